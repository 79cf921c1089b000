"""Sections agree with an independent slice, and with the known answer where a plane meets vertices or walls."""

from functools import cache

import numpy as np
import pytest
import shapely
from body_shapes import body
from generated import dying_fault, nested_spheres, onlap, shuffled, sliver_layers
from hypothesis import given, settings
from hypothesis import strategies as st
from raw_shapes import box, join, level, moved, upright
from section_helpers import reference_areas

import stratamesh as sm
from stratamesh.steps.example import example_model
from stratamesh.steps.raw_example import raw_example

MAP = np.array([4.6e5, 5.93e6, -2e3])
KINDS = ["tet", "mixed", "voronoi", "layered", "corner_point"]


@cache
def block():
    """Layers 400, 300 and 300 thick from the top down, in a cube of 1000 with an upright fault at x = 700."""
    horizons = level("low", 300.0, cells=3), level("high", 600.0, cells=3)
    return sm.seal(join(box(), *horizons, upright("fault", 700.0, cells=3)))


@cache
def filled(kind):
    return block() if kind == "surfaces" else sm.mesh_volume(block(), cells=kind, size=250)


def shapes(section):
    return [
        shapely.Polygon(own) for own in np.split(section.flat[section.polygons.nodes], section.polygons.starts[1:-1])
    ]


def assert_agrees(model, seed, count):
    rng = np.random.default_rng(seed)
    for normal in [(0, 0, 1), (0.6, 0.8, 0), *rng.normal(size=(count, 3))]:
        point = model.bounds[0] + rng.uniform(0.3, 0.7, 3) * np.ptp(model.bounds, axis=0)
        found = sm.section(model, point=point, normal=normal)
        assert found.layer_areas == pytest.approx(reference_areas(model, point, normal), rel=1e-3)
        assert (found.areas > 0).all()


def test_layers_agree_with_an_independent_slice():
    for seed, model in enumerate([example_model(), onlap(), sliver_layers(), dying_fault(), nested_spheres()]):
        assert_agrees(shuffled(model, seed, MAP), seed, 1)


@pytest.mark.parametrize("name", ["modelA4", "CloudSpin", "modelA1", "modelA2"])
def test_public_layers_agree_with_an_independent_slice(data, name):
    assert_agrees(sm.read(data / "sealed" / f"{name}.ml"), 0, 2)


def test_a_fence_agrees_leg_by_leg():
    model, line = (
        example_model(),
        np.array([(511000, 6780500), (514301, 6783003), (516007, 6781001), (513000, 6780800)]),
    )
    wanted = {}
    for ends in zip(line, line[1:], strict=False):
        (dx, dy), point = ends[1] - ends[0], np.r_[ends[0], 0]
        for layer, area in reference_areas(model, point, (dy, -dx, 0), ends).items():
            wanted[layer] = wanted.get(layer, 0) + area
    fence = sm.section(model, line)
    assert fence.layer_areas == pytest.approx(wanted, rel=1e-6)
    assert (
        shapely.distance(shapely.LineString(line), shapely.points(fence.points[:, :2])[fence.polygons.nodes]).max()
        < 1e-6
    )
    voronoi = sm.mesh_volume(model, cells="voronoi", sites=300)
    assert sm.section(voronoi, line).layer_areas == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("kind", ["surfaces", *KINDS])
def test_planes_in_walls_and_through_edges(kind):
    data, layers = filled(kind), np.array([400, 300, 300])
    lines = {
        **{(x, 0, x, 1000): 1000 for x in (0, 500, 700, 1000)},
        **{(1000, y, 0, y): 1000 for y in (0, 1000)},
        (0, 0, 1000, 1000): 1000 * 2**0.5,
        (700, 500, 2000, 500): 300,
        (0, 0, 1000, 0, 1000, 1000, 0, 1000, 0, 0): 4000,
    }
    for line, length in lines.items():
        assert list(sm.section(data, line).layer_areas.values()) == pytest.approx(length * layers), line
    top, middle, bottom = sm.section(data).layer_areas
    for height, layer in {1000: top, 600: middle, 300: bottom, 0: bottom}.items():
        assert sm.section(data, level=height).layer_areas == pytest.approx({layer: 1e6})


@settings(max_examples=60)
@given(st.sampled_from(["surfaces", *KINDS]), st.integers(0, 10**6))
def test_a_plane_through_three_nodes_is_tiled(kind, seed):
    """The polygons cover the cube's own section once."""
    data = filled(kind)
    a, b, c = data.points[np.random.default_rng(seed).choice(len(data.points), 3, replace=False)]
    normal = np.cross(b - a, c - a)
    away = (block().points - a) @ normal
    if np.linalg.norm(normal) < 1 or min(-away.min(), away.max()) < np.linalg.norm(normal):
        return
    found = sm.section(data, point=a, normal=normal)
    hull = shapely.MultiPoint(found.flat[found.polygons.nodes]).convex_hull
    beside = reference_areas(block(), a + 1e-5 * normal / np.linalg.norm(normal), normal)
    assert found.areas.sum() == pytest.approx(hull.area, rel=1e-4) == pytest.approx(sum(beside.values()), rel=1e-4)
    assert (found.areas > 0).all()


def test_a_turned_wall_at_map_coordinates_in_millimetres():
    turned = moved(block(), (0, 0, 0.5), MAP)
    model = turned.replace(points=turned.points.round(3))
    for corners in ([(0, 0, 0), (1000, 0, 0)], [(1000, 1000, 0), (1000, 0, 0)]):
        line = [model.points[np.abs(block().points - own).sum(axis=1).argmin()] for own in corners]
        assert list(sm.section(model, line).layer_areas.values()) == pytest.approx([4e5, 3e5, 3e5], rel=1e-5)


def test_rock_with_holes_gives_simple_polygons():
    """Two holes lie one above the other, and one holds another."""
    bounds = (
        (100, 300, 100, 900, 100, 300),
        (100, 300, 100, 900, 500, 700),
        (500, 900, 100, 900, 100, 900),
        (600, 700, 400, 600, 400, 500),
    )
    model = moved(join(box(), *(body(f"b{k}", own) for k, own in enumerate(bounds))), None, MAP)
    found = sm.section(model)
    assert sorted(found.areas_by("region").values()) == pytest.approx([1e4, 4e4, 4e4, 3.1e5, 6e5])
    assert (found.areas > 0).all() and shapely.is_valid(shapes(found)).all()
    assert shapely.union_all(shapes(found)).area == pytest.approx(1e6)
    ending_in_holes = sm.section(model, np.array([(200, 500), (650, 500)]) + MAP[:2])
    assert sorted(ending_in_holes.areas_by("region").values()) == pytest.approx([5e3, 2e4, 2e4, 1.15e5, 2.9e5])


@pytest.mark.parametrize("kind", ["surfaces", *KINDS])
def test_faults_and_horizons_are_traced(kind):
    found = sm.section(filled(kind), (0, 430, 1000, 430))
    lines = {own.name: shapely.MultiLineString(own.lines) for own in found.traces}
    for name, ends in {"fault": [(700, 0), (700, 1000)], "low": [(0, 300), (1000, 300)]}.items():
        assert shapely.hausdorff_distance(lines[name], shapely.LineString(ends)) < 1e-3
        assert lines[name].length == pytest.approx(1000)
    assert found.report["faults"] == ["fault"]


def test_raw_surfaces_give_lines():
    found = sm.section(raw_example())
    assert not found.layer_areas and "not sealed" in found.report["summary"] and not found.report["warnings"]
    assert {"West fault", "Top Shale"} <= {own.name for own in found.traces}


def test_cells_carry_their_values():
    mesh = filled("tet")
    mesh = mesh.replace(properties={"k": mesh.centres}, node_properties={"head": mesh.points[:, 2]})
    found = sm.section(mesh, color_by="k_z")
    assert np.array_equal(found.values, mesh.centres[found.cell, 2])
    assert sm.section(mesh, color_by="head").values == pytest.approx(found.values)


def test_wells_are_projected_within_the_corridor():
    wells = {
        "near": [(200, 530, 1100), (200, 530, 0)],
        "far": [(200, 900, 1100), (200, 900, 0)],
        "through": [(400, 0, 1000), (600, 1000, 0)],
    }
    found = sm.section(block(), (0, 500, 1000, 500), wells=wells)
    near, through = found.wells
    assert (near.offset, through.offset, found.report["wells_left_out"]) == (30, 0, ["far"])
    assert np.allclose(near.lines[0][[0, -1]], [(200, 1100), (200, 0)]) and np.allclose(through.crossings, (500, 500))
    assert np.allclose(through.lines[0][[0, -1]], [(490, 550), (510, 450)], atol=3)
    assert len(sm.section(block(), wells=wells, corridor=401).wells) == 3


def test_a_line_can_be_a_survey():
    line = sm.MapLine("a", [(0, 0), (500, 0), (500, 1000)])
    assert sm.section(block(), sm.Survey(map_lines=(line,))).report["area"] == pytest.approx(1.5e6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"line": (0, 0, 0, 0)}, "two points that differ"),
        ({"line": (0, 0, 1)}, "x0, y0, x1, y1"),
        ({"line": (0, 0, 1, np.nan)}, "finite"),
        ({"line": "north"}, "x0, y0, x1, y1"),
        ({"line": (2000, 0, 3000, 0)}, r"cuts nothing .* \(0, 0, 0\) and \(1000, 1000, 1000\)"),
        ({"level": -5}, "cuts nothing"),
        ({"level": 5, "normal": (1, 0, 0)}, "not both"),
        ({"level": 5, "line": (0, 0, 1, 1)}, "not both"),
        ({"normal": (0, 0, 0)}, "direction"),
        ({"normal": (0, 1)}, "three"),
        ({"color_by": "k"}, "it can be 'layer'"),
        ({"colors": {"Chalk": "#ffffff"}}, "no layer"),
        ({"exaggeration": 0}, "above zero"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.section(block(), **options)


def test_a_corner_point_grid_with_a_pinch_out_is_cut_by_zone():
    lattice = filled("corner_point").corner_point
    corners = lattice.corners.copy()
    west = corners[..., 0] < 700.5
    corners[..., 2] = np.where(west & (np.abs(corners[..., 2] - 600) < 1), 300, corners[..., 2])
    found = sm.section(lattice.replace(corners=corners), (0, 430, 700, 430))
    top, _, bottom = lattice.codes["zone"].values()
    assert found.layer_areas == pytest.approx({top: 700 * 700, bottom: 700 * 300})
