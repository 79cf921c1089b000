"""`move`: it arrives or says why not, walls keep their shape, and the model stays sealed."""

import numpy as np
import pytest
from edit_helpers import assert_sealed_like, block, distances, drift, faulted, moved_at_random, samples
from generated import HARD, layer_cake, shuffled, terrain
from hypothesis import given, settings
from hypothesis import strategies as st
from raw_shapes import box, join, level
from references import corner_sets

import stratamesh as sm
from stratamesh.model.model import Property
from stratamesh.steps.example import example_model


def assert_arrives(model, name, at, by, radius):
    moved = sm.move(model, name, at, by, radius)
    assert_sealed_like(moved, model)
    assert moved.report["arrived"] and moved.report["stopped_by"] is None
    assert distances(np.add(moved.report["at"], by), moved, name)[0] <= 0.01 * np.linalg.norm(by)
    return moved


def test_a_move_is_a_smooth_bump_and_leaves_the_rest_alone():
    model, at = block(), np.array([350.0, 500.0, 600.0])
    before = model.points.copy()
    moved = assert_arrives(model, "high", at, (0, 0, 40), 300.0)
    points = moved.part(moved.index("high"))[0]
    away, lift = np.linalg.norm(points[:, :2] - at[:2], axis=1), points[:, 2] - 600
    assert lift.min() > -0.1 and lift.max() < 40.4 and np.abs(lift[away > 380]).max() < 1e-9
    assert lift[away < 60].min() > 35 and 12 < lift[np.abs(away - 150) < 20].mean() < 28
    far = np.linalg.norm(model.points[model.triangles] - at, axis=2).min(axis=1) > 420
    assert corner_sets(model, far) <= corner_sets(moved) and (model.points == before).all()
    changes = np.array([row["change"] for row in moved.report["volumes"]])
    assert changes.max() == pytest.approx(2 * np.pi / 7 * 300**2 * 40, rel=0.15)  # the integral of the falloff
    assert changes.sum() == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("at", "by"),
    [((0, 500, 600), (0, 0, 50)), ((0, 0, 600), (0, 0, -50)), ((20, 500, 600), (-30, 10, 40))],
    ids=["side", "corner", "slanting"],
)
def test_a_border_slides_on_the_box(at, by):
    moved = sm.move(block(), "high", at, by, 300.0)
    assert_sealed_like(moved, block())
    assert moved.report["arrived"] and drift(block(), moved, "box") < 1e-12
    assert distances(np.maximum(np.add(at, by), 0), moved, "high")[0] < 0.5


@pytest.mark.parametrize("by", [30.0, -30.0, 160.0], ids=["up", "down", "past the other cut-off"])
def test_a_border_slides_on_a_fault_which_keeps_its_shape(by):
    model = faulted()
    contact = samples(model, "h")
    contact = contact[(distances(contact, model, "major") < 1e-9) & (np.abs(contact[:, 2] - 400) < 1)]
    at = contact[np.abs(contact[:, 1] - 500).argmin()]
    moved = sm.move(model, "h", at, (0.3 * by, 0, by), 300.0)
    assert_sealed_like(moved, model)
    assert moved.report["arrived"] and drift(model, moved, "major") < 5e-4
    assert distances(at + (0.3 * by, 0, by), moved, "h")[0] < 0.01 * abs(by)


def test_horizons_follow_a_fault_and_keep_their_shape():
    model = faulted()
    at = samples(model, "major")[np.linalg.norm(samples(model, "major") - (500, 500, 450), axis=1).argmin()]
    moved = assert_arrives(model, "major", at, (50, 0, 0), 350.0)
    heights = moved.part(moved.index("h"))[0][:, 2]
    assert np.minimum(np.abs(heights - 400), np.abs(heights - 500)).max() < 1
    assert drift(model, moved, "h") * model.diagonal > 35


@pytest.mark.parametrize(("name", "by"), [("wedge", -10), ("wedge", 10), ("base", 10), ("base", -10)])
def test_a_contact_at_a_low_angle_slides_all_the_way(name, by):
    """The wedge ends on the base at x = 500, at 8°."""
    model = layer_cake(lambda u, v: [-250.0, np.maximum(-250 + 140 * (0.5 - u), -250)], cells=16)
    model = model.replace(surfaces=(sm.Surface("base", "horizon"), sm.Surface("wedge", "horizon"), *model.surfaces[2:]))
    moved = sm.move(model, name, (500, 400, -250), (0, 0, by), 390.0)
    assert_sealed_like(moved, model)
    points = moved.part(moved.index("wedge"))[0]
    tip = points[(np.abs(points[:, 1] - 400) < 50) & (distances(points, moved, "base") < 1e-9), 0]
    assert moved.report["arrived"] and tip - 500 == pytest.approx((by if name == "wedge" else -by) / 0.14, rel=0.2)
    if name == "base":
        assert np.abs(points[:, 2] + 250 - 0.14 * (500 - points[:, 0])).max() < 1.5


@pytest.mark.parametrize("by", [(0, 40, 0), (25, 30, 0)])
def test_the_tip_of_a_fault_goes_where_it_is_pulled(by):
    model = HARD["dying fault"]()
    points = model.part(model.index("fault"))[0]
    tip = points[points[:, 1] == points[:, 1].max()]
    assert_arrives(model, "fault", tip[tip[:, 2].argmax()], by, 250.0)


@pytest.mark.parametrize(("by", "other", "room"), [(-5000, "low", 300), (5000, "box", 400)])
def test_a_move_that_goes_too_far_stops_short_and_says_why(by, other, room):
    moved = sm.move(block(), "high", (350, 500, 600), (0, 0, by), 340.0)
    assert_sealed_like(moved, block())
    report = moved.report
    assert not report["arrived"] and report["stopped_by"]["surface"] == other and other in report["summary"]
    assert 0.9 * room < abs(report["moved"][2]) < room
    assert distances(np.add(report["at"], report["moved"]), moved, "high")[0] < 0.01 * room


@settings(max_examples=12)
@given(st.integers(0, 1000), st.integers(0, 1000), st.floats(0.01, 120), st.booleans(), st.floats(200, 900))
def test_any_move_with_room_arrives(x, y, length, up, radius):
    moved = assert_arrives(block(), "high", (x, y, 600), (0, 0, length if up else -length), radius)
    assert max(drift(block(), moved, name) for name in ("box", "fault", "low")) < 5e-4


def test_properties_units_and_names_are_carried():
    model = example_model()
    index = model.index("Top Shale")
    east = model.points[model.triangles[model.rows(index)]][..., :1]
    surfaces = list(model.surfaces)
    surfaces[index] = sm.Surface("Top Shale", "horizon", 1, {"east": Property(east, "m")})
    points = model.part(index)[0]
    moved = assert_arrives(model.replace(surfaces=tuple(surfaces)), "Top Shale", points[100], (0, 0, 30), 600.0)
    carried = moved.surfaces[index].properties["east"]
    assert carried.values == pytest.approx(moved.points[moved.triangles[moved.rows(index)]][..., :1], abs=15)
    assert (moved.unit, moved.name, carried.unit, moved.surfaces[index].age) == ("m", "Graben", "m", 1)


def test_winding_order_and_map_coordinates_do_not_matter():
    shift = np.array([4e5, 6e6, -2e3])
    assert_arrives(shuffled(block(), 1, shift), "high", shift + (650, 30, 600), (0, 0, 35), 250.0)


def test_a_lone_fault_and_a_move_of_nothing():
    model = sm.set_geology(terrain(cells=12), kinds={"terrain": "fault"})
    assert_arrives(model, "terrain", model.points[80], (0, 0, 25), 200.0)
    assert corner_sets(sm.move(block(), "low", (1, 1, 300), (0, 0, 0))) == corner_sets(block())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"surface": "hihg"}, "no surface 'hihg'. The model has: .*high"),
        ({"surface": "box"}, "boundary"),
        ({"at": (350, 500, -600)}, "1200 from 'high', which is too far"),
        ({"at": (1, 2)}, "three numbers"),
        ({"by": (0, 0, np.nan)}, "finite"),
        ({"radius": 0}, "radius"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.move(block(), **{"surface": "high", "at": (350, 500, 600), "by": (0, 0, 5)} | options)


def test_an_unsealed_model_is_refused_and_a_move_can_be_cancelled():
    model = block()
    points = model.points.copy()
    points[np.linalg.norm(points - (350, 500, 600), axis=1).argmin(), 2] = 100
    with pytest.raises(sm.StratameshError, match="must be sealed"):
        sm.move(model.replace(points=points), "low", (1, 1, 300), (0, 0, 5))

    def cancel(fraction, stage):
        if stage.startswith("Moving"):
            raise sm.Cancelled

    with pytest.raises(sm.Cancelled):
        sm.move(model, "low", (1, 1, 300), (0, 0, 5), progress=cancel)


def test_many_moves_keep_the_resolution_of_a_fine_horizon_in_a_coarse_box():
    start = model = sm.seal(join(box(), level("h", lambda x, y: 500 + 40 * np.sin(x / 150), cells=24)))
    for step in range(12):
        at = model.part(model.index("h"))[0][0]
        model = sm.move(model, "h", at, (0, 0, (-1) ** step * 15), 1500.0)
    assert len(model.rows(model.index("h"))) == pytest.approx(len(start.rows(start.index("h"))), rel=0.3)


@pytest.mark.parametrize("count", [5, pytest.param(60, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("name", HARD)
def test_random_moves_on_hard_models(name, count):
    model = HARD[name]()
    *_, last = moved_at_random(model, count, seed=1)
    assert corner_sets(last) != corner_sets(model)


@pytest.mark.parametrize("count", [8, pytest.param(300, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("name", ["modelA2", "modelA4", "CloudSpin"])
def test_random_moves_on_public_models(data, name, count):
    reports = [each.report for each in moved_at_random(sm.read(data / "sealed" / f"{name}.ml"), count, seed=2)]
    assert sum(report["arrived"] for report in reports) >= 0.6 * count
