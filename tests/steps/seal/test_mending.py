"""Dirty input is mended, and the report says how."""

import numpy as np
import pytest
from body_shapes import CUBE, PLACINGS, area_of, assert_meshes, body, by_name, cylinder, polygon_area, sealed_in_cube
from generated import shuffled
from raw_shapes import join, level, upright

import stratamesh as sm

placings = pytest.mark.parametrize(("degrees", "shift"), PLACINGS)


def bumpy():
    """On 6 by 6 nodes; node 6 i + j is at x = 200 i, y = 200 j."""
    return level("h", lambda x, y: 500 + 8 * np.sin(x / 90) * np.cos(y / 70), (0, 1000), (0, 1000), cells=5)


def with_more(part, triangles, points=()):
    return part[0], np.r_[part[1], np.reshape(points, (-1, 3))], np.r_[part[2], triangles]


def flaws(model):
    return [(entry["surface"], entry["flaw"]) for entry in model.report["mended"]]


@pytest.mark.parametrize(
    ("triangles", "points", "flaw"),
    [
        ([[14, 20, 21], [21, 20, 14]], (), "repeated"),
        ([[14, 15, 20]], (), "spare"),
        ([[2, 3, 8]], (), "spare"),  # in a cell on the border
        ([[0, 1, 6]], (), "spare"),  # in a corner
        ([[14, 15, 20], [15, 21, 20]], (), "spare"),  # both diagonals of a cell, as from marching cubes
        ([[7, 19, 22]], (), "spare"),  # across several cells
        ([[36, 37, 38]], [[450, 450, 503], [560, 450, 498], [500, 560, 501]], "spare"),
        ([[14, 15, 36]], [[400, 500, 530]], "spare"),
        ([[14, 15, 36], [15, 16, 36]], [[400, 600, 520]], "spare"),
    ],
)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_dirty_horizon_seals_like_a_clean_one(triangles, points, flaw, seed):
    model = sm.seal(shuffled(join(with_more(bumpy(), triangles, points)), seed), box=CUBE)
    assert by_name(model) == pytest.approx(by_name(sealed_in_cube(bumpy())), rel=1e-3)
    assert (flaws(model), model.report["warnings"]) == ([("h", flaw)], [])
    assert "flaws mended: 1" in model.report["summary"]


def test_a_large_fin_is_warned_of():
    model = sealed_in_cube(with_more(bumpy(), [[14, 15, 36]], [[400, 500, 900]]))
    assert "'h' lost a fin" in model.report["warnings"][0]


def test_a_splay_and_a_small_fault_block_are_no_scraps():
    fault = upright("f", 500.0, (0, 1000), (0, 1000), cells=4)
    model = sealed_in_cube(with_more(fault, [[11, 12, 25], [12, 13, 25]], [[800, 500, 500]]))
    assert (flaws(model), area_of(model, "f")) == ([], pytest.approx(1.075e6))
    chip = level("h", 490.0, (-20, 10), cells=1)
    model = sealed_in_cube(with_more(level("h", 500.0, (10, 1020)), chip[2] + 81, chip[1]), upright("f", 10.0))
    assert (flaws(model), len(model.regions)) == ([], 4)


@placings
@pytest.mark.parametrize("kept", [np.s_[1:], np.s_[:48], np.s_[:-5]], ids=["a triangle", "both ends", "a part of one"])
def test_holes_in_a_body_are_capped(kept, degrees, shift):
    surface, points, triangles = cylinder("drive", (500, 500, 500), 20, 400)
    model = sealed_in_cube((surface, points, triangles[kept]), level("h", 505.0), placing=(degrees, shift))
    assert by_name(model)["drive"] == pytest.approx(400 * polygon_area(20))
    assert (flaws(model), len(model.regions)) == ([("drive", "hole")], 3)


@placings
@pytest.mark.parametrize(("other", "size"), [((400, 800) * 3, 90e6), ((500, 600, 200, 500, 200, 500), 36e6)])
def test_the_parts_of_one_body_become_one_solid(other, size, degrees, shift):
    _, points, triangles = body("part", other)
    model = sealed_in_cube(with_more(body("ore", (200, 500) * 3), triangles + 8, points), placing=(degrees, shift))
    assert by_name(model) == pytest.approx({"ore": size, "region_1": 1e9 - size})
    assert ("ore", "inner wall") in flaws(model)


def test_voxels_that_touch_along_an_edge_and_a_hollow_body():
    _, points, triangles = body("voxel", (500, 600, 500, 600, 200, 500))
    model = sealed_in_cube(with_more(body("ore", (200, 500) * 3), triangles + 8, points))
    assert model.regions.layer_volumes["ore"] == pytest.approx(30e6)
    assert_meshes(model)
    _, points, triangles = body("hollow", (300, 400) * 3)
    model = sealed_in_cube(with_more(body("ore", (200, 500) * 3), triangles + 8, points))
    assert model.regions.layer_volumes == pytest.approx({"ore": 26e6, "region": 974e6})


def test_one_spare_triangle(data):
    model = sm.seal(sm.read(data / "cases/implicit/horizon_with_one_spare_triangle.obj"), box=CUBE)
    assert (len(model.regions), flaws(model), model.report["warnings"]) == (2, [("h1", "spare")], [])
    assert_meshes(model)


def test_loose_triangles_that_miss_each_other_by_rounding_are_joined():
    surface, points, triangles = body("ore", (300, 600, 300, 600, 200, 450))
    corners = points[np.array(triangles)].reshape(-1, 3) + np.random.default_rng(0).normal(0, 1e-4, (36, 3))
    model = sm.seal(join((surface, corners, np.arange(36).reshape(-1, 3)), level("h", 400.0)), box=CUBE)
    assert [own["flaw"] for own in model.report["mended"]] == ["cracks"]
    assert model.report["layers"]["ore"] == pytest.approx(22.5e6, rel=1e-4)
