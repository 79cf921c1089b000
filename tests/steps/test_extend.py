"""Surfaces carried out to the domain."""

import numpy as np
import pytest
from survey_shapes import CORNER, cut, disc, errors, folded, model_of, only_free_borders, plan_area, sheet

import stratamesh as sm
from stratamesh.steps.example import example_model


def box(x0=-300, x1=1400, y0=-200, y1=1250, z0=-400, z1=400):
    return (np.array([[x0, x1], [y0, y1], [z0, z1]]) + CORNER[:, None]).ravel().tolist()


@pytest.mark.parametrize("method", ["kriging", "rbf"])
def test_a_horizon_reaches_the_box_exactly(method):
    model = cut(model_of(), lambda x, y, z: (x + y > 1500) | disc(400, 400, 80)(x, y, z))
    wider, old = sm.extend(model, box=box(), method=method), len(model.triangles)
    np.testing.assert_array_equal(wider.points[wider.triangles[:old]], model.points[model.triangles])
    assert wider.bounds[:, :2].T.ravel().tolist() == box()[:4]
    assert len(wider.topology.lines) == 2 and only_free_borders(wider)  # the hole stays
    assert plan_area(sm.fill_holes(wider)).sum() == pytest.approx(1700 * 1450)
    near = np.abs(wider.points - CORNER - 500)[:, :2].max(axis=1) < 540
    assert np.abs(errors(wider.points[near & ((wider.points - CORNER)[:, :2].sum(axis=1) < 1550)])).max() < 2
    assert wider.surfaces[0].properties["extended"].values[:, 0].tolist() == [0] * old + [1] * (
        len(wider.triangles) - old
    )
    assert sm.quality(wider).quality[old:].mean() > 0.8


@pytest.mark.parametrize(("west", "rotation"), [(0, 0), (310, 0), (-300, 25)])
def test_a_box_that_the_surface_touches_or_passes(west, rotation):
    wider = sm.extend(model_of(), box=box(x0=west), rotation=rotation)
    assert only_free_borders(wider) and plan_area(wider).min() > 0
    sealed = sm.seal(wider, box=box(x0=west), rotation=rotation)
    assert len(sealed.regions) == 2
    assert plan_area(sealed)[sealed.surface == 0].sum() == pytest.approx((1400 - west) * 1450)


def test_a_stack_stays_in_order_and_the_smaller_follows_the_wider():
    model = model_of(sheet(lambda x, y: folded(x, y) + 10, width=600.0, nodes=25), sheet(name="base"))
    for options in ({}, {"box": box()}):
        wider = sm.extend(model, **options)
        assert only_free_borders(wider)
        assert wider.report["extended"][1]["follows"] == "base" and not wider.report["crossings"]
    assert sm.extend(model).report["summary"] == "Extended 1 of 2 surfaces"


def test_an_extension_that_crosses_another_horizon_is_reported():
    dipping = sheet(lambda x, y: 150 - 0.25 * x, width=300.0, nodes=13)
    model = model_of(dipping, sheet(lambda x, y: 0 * x, name="base"))
    wider = sm.extend(model, box=box(), method="rbf")
    (crossing,) = wider.report["crossings"]
    assert sorted(crossing["surfaces"]) == ["base", "top"] and crossing["message"] in wider.report["summary"]
    assert crossing["place"][0] - CORNER[0] == pytest.approx(600, abs=50)


def test_a_heave_between_two_blocks_stays_open():
    model = cut(model_of(sheet(lambda x, y: 0.2 * folded(x, y) - 40 * (x > 510))), lambda x, y, z: np.abs(x - 500) < 10)
    wider = sm.extend(model, box=box())
    centres = wider.points[wider.triangles].mean(axis=1) - CORNER
    assert not ((np.abs(centres[:, 0] - 500) < 25) & (np.abs(centres[:, 1] - 500) < 480)).any()
    assert only_free_borders(wider)


def test_a_fault_is_extended_only_by_name():
    surface, points, triangles = sheet(lambda x, y: 0.1 * folded(x, y) + 0.3 * y, "F1", "fault", nodes=11, width=300.0)
    model = model_of(sheet(), (surface, (points - CORNER)[:, [2, 0, 1]] + (500, 300, -150) + CORNER, triangles))
    assert len(sm.extend(model, box=box()).rows(1)) == len(triangles)
    fault = sm.extend(model, box=box(), surfaces=["F1"]).part(1)[0]
    assert [*fault[:, 1:].min(axis=0), *fault[:, 1:].max(axis=0)] == [box()[k] for k in (2, 4, 3, 5)]


def test_a_sealed_model_has_nothing_to_extend():
    model = example_model()
    assert len(sm.extend(model).triangles) == len(model.triangles)


def test_an_overturned_surface_is_refused_with_its_name():
    surface, points, triangles = sheet()
    x, y, _ = (points - CORNER).T
    model = model_of((surface, np.c_[x + 300 * np.sin(x / 130), y + x / 9, x / 5] + CORNER, triangles))
    with pytest.raises(sm.InvalidModelError, match="'top' cannot be extended"):
        sm.extend(model, box=box())


def test_a_box_in_other_coordinates_is_refused():
    with pytest.raises(sm.OptionError, match="'top' lies wholly outside"):
        sm.extend(model_of(), box=(0, 1000, 0, 800, -600, 0))
