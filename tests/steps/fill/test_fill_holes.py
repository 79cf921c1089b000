"""Holes are closed conformally, and heaves are not."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from survey_shapes import CORNER, cut, disc, errors, folded, model_of, only_free_borders, plan_area, sheet

import stratamesh as sm
from stratamesh.kernels.planar.delaunay import TangledError, triangulate_region
from stratamesh.kernels.planar.regions import area_of, loop_segments
from stratamesh.model.transfer import turned_over, with_triangles
from stratamesh.steps.example import example_model


def faulted(x, y):
    """A throw of up to 40 at x = 510, which dies out north and south."""
    return 0.2 * folded(x, y) - 40 * (x > 510) * np.cos(np.clip((y - 500) / 350, -1, 1) * np.pi / 2) ** 2


def heave(x, y, z):
    return (np.abs(x - 500) < 10) & (np.abs(y - 500) < 330)


@pytest.mark.parametrize("method", ["kriging", "rbf"])
def test_a_hole_is_filled_marked_and_nothing_else_changes(method):
    surface, points, triangles = sheet()
    heat = {"heat": sm.Property(np.ones((len(triangles), 3, 1)))}
    holed = cut(model_of((sm.Surface("top", properties=heat), points, triangles)), disc(450, 520, 130))
    filled, old = sm.fill_holes(holed, method=method), len(holed.triangles)
    np.testing.assert_array_equal(filled.points[filled.triangles[:old]], holed.points[holed.triangles])
    assert len(filled.topology.lines) == 1 and only_free_borders(filled)
    assert plan_area(filled).min() > 0 and plan_area(filled).sum() == pytest.approx(1e6)
    assert np.abs(errors(filled.points)).max() < 1
    assert sm.quality(filled).min_angle.min() > 20
    properties = filled.surfaces[0].properties
    assert properties["filled"].values[:, 0].tolist() == [0] * old + [1] * (len(filled.triangles) - old)
    assert np.isnan(properties["heat"].values[old:]).all() and (properties["heat"].values[:old] == 1).all()
    assert ("variance" in properties) == (method == "kriging")


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(3, 13), st.integers(3, 13)), min_size=1, max_size=25), st.booleans())
def test_any_pattern_of_blank_nodes(blanks, scrambled):
    """Holes that touch in a point, islands, and triangles wound at random."""
    holed = model_of(sheet(nodes=17, width=400.0))
    holed = cut(holed, lambda x, y, z: np.isin(np.round(x / 25) + 1j * np.round(y / 25), [complex(*b) for b in blanks]))
    holed = turned_over(holed, scrambled & (np.arange(len(holed.triangles)) % 3 == 0))
    filled = sm.fill_holes(holed, method="rbf")
    assert np.abs(plan_area(filled)).sum() == pytest.approx(400**2)
    assert filled.topology.counts() == {"patches": 1, "lines": 1, "corners": 0} and only_free_borders(filled)


def test_an_island_is_joined():
    holed = cut(model_of(), lambda x, y, z: np.abs(np.hypot(x - 500, y - 500) - 200) < 40)
    filled = sm.fill_holes(holed)
    assert (holed.topology.patch_count, filled.topology.patch_count) == (2, 1)
    assert plan_area(filled).sum() == pytest.approx(1e6) and np.abs(errors(filled.points)).max() < 1


def test_a_heave_stays_open_unless_asked_for():
    holed = cut(cut(model_of(sheet(faulted)), heave), disc(200, 300, 60))
    filled = sm.fill_holes(holed)
    assert (len(filled.report["filled"]), [hole["heave"] for hole in filled.report["left_open"]]) == (1, [True])
    assert len(filled.topology.lines) == 2
    assert len(sm.fill_holes(holed, heaves=True).topology.lines) == 1
    assert len(sm.fill_holes(cut(model_of(), heave)).topology.lines) == 1  # the same slot with no throw


def test_a_hole_that_a_fault_passes_through_is_a_heave():
    wall = np.array([[500, 400, -200], [500, 600, -200], [500, 600, 200], [500, 400, 200]]) + CORNER
    holed = cut(model_of(sheet(), (sm.Surface("F1", "fault"), wall, [[0, 1, 2], [0, 2, 3]])), heave)
    assert [hole["heave"] for hole in sm.fill_holes(holed).report["left_open"]] == [True]
    assert len(sm.fill_holes(holed, heaves=True).report["filled"]) == 1


def test_a_thin_layer_follows_its_neighbour():
    def bumped(x, y):
        return folded(x, y) + 40 * np.exp(-((x - 500) ** 2 + (y - 500) ** 2) / 60**2)

    holed = cut(model_of(sheet(lambda x, y: bumped(x, y) + 8), sheet(bumped, "base")), disc(500, 500, 170))
    filled = sm.fill_holes(holed)
    assert filled.report["filled"][0]["follows"] == "base" and only_free_borders(filled)
    assert np.abs(errors(filled.part(0)[0], bumped) - 8).max() < 3


def test_a_sealed_model_is_sealed_again():
    model = sm.remesh(example_model(), sites=8000)
    assert sm.fill_holes(model).report["summary"] == "Found no hole"
    on_lines = np.isin(model.triangles, np.concatenate(model.topology.lines)).any(axis=1)
    holed = model
    for index in map(model.index, ("Top Shale", "West fault", "North")):
        place = model.points[np.setdiff1d(model.triangles[model.rows(index)], model.triangles[on_lines])[0]] - CORNER
        holed = cut(holed, lambda *xyz, place=place: (np.column_stack(xyz) == place).all(axis=1), index)
    filled = sm.fill_holes(holed)
    assert not sm.check(holed).ok and sm.check(filled).ok
    assert filled.regions.names == model.regions.names
    assert filled.regions.volumes == pytest.approx(model.regions.volumes, rel=0.01)


def test_the_side_of_a_ball_is_mended_and_a_tube_is_left():
    _, points, triangles = sheet(nodes=25)
    turn, rise = (points - CORNER).T[:2] / 1000

    def rolled(radius, height):
        ring = np.exp(2j * np.pi * (turn % 1)) * radius
        return model_of((sm.Surface("salt"), np.c_[ring.real, ring.imag, height] + CORNER, triangles))

    assert sm.fill_holes(rolled(300, 2000 * rise)).report["summary"] == "Found no hole"
    latitude = (rise - 0.5) * 0.9 * np.pi
    ball = sm.fill_holes(cut(rolled(300 * np.cos(latitude), 300 * np.sin(latitude)), lambda x, y, z: x > 280))
    assert sm.check(ball).ok
    assert np.abs(np.linalg.norm(ball.points - CORNER, axis=1) - 300).max() < 6


def test_choosing_holes():
    holed = cut(cut(model_of(), disc(300, 300, 150)), disc(700, 700, 40))
    report = sm.fill_holes(holed, max_width=200, surfaces="top").report
    assert report["filled"][0]["width"] < 200 < report["left_open"][0]["width"]
    for options in ({"surfaces": ["base"]}, {"max_width": np.nan}, {"method": "flat"}):
        with pytest.raises(sm.OptionError):
            sm.fill_holes(holed, **options)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=3, max_size=9, unique=True))
def test_polygons_are_triangulated_exactly_if_shapely_finds_them_simple(corners):
    points = np.array(corners, float) + np.random.default_rng(0).random((len(corners), 2)) / 100
    polygon = shapely.Polygon(points)
    try:
        triangles = triangulate_region(points, loop_segments(len(points)))
    except TangledError:
        assert not polygon.is_valid
        return
    areas = [area_of(points[row]) for row in triangles]
    assert polygon.is_valid and min(areas) > 0 and sum(areas) == pytest.approx(polygon.area)


def test_real_heaves_stay_open_with_no_fault_to_show_them(data):
    """They are narrower than the edges of their rims, and some overhang."""
    model = sm.read(data / "sealed" / "CloudSpin.ml")
    rows = np.flatnonzero(model.of_kind("horizon"))
    horizons = with_triangles(model, model.points, model.triangles[rows], rows).welded()
    report = sm.fill_holes(horizons).report
    assert not report["filled"] and [hole["heave"] for hole in report["left_open"]] == [True] * 18
