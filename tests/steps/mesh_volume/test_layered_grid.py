"""Layered and corner-point cells, against their models and against known geometry."""

import re

import generated as g
import numpy as np
import pytest
import shapely
from basins import Basin
from flow_runs import block
from raw_shapes import join, sheet
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

import stratamesh as sm
from stratamesh.meshing.locate import regions_at
from stratamesh.meshing.outline import Prism
from stratamesh.model.packing import packed, unpacked

SORTS = [{"cells": "layered"}, {"cells": "corner_point"}, {"cells": "corner_point", "pillars": "vertical"}]
each_sort = pytest.mark.parametrize("sort", SORTS, ids=lambda sort: " ".join(sort.values()))


def misplaced(grid, model):
    """The share of the rock that the grid puts in another layer, or leaves out."""
    points = np.random.default_rng(0).uniform(*model.bounds, (3000, 3))
    region = regions_at(model, points)
    cell = grid.locate(points[region >= 0])
    found = np.array([own.layer for own in grid.regions])[grid.region[cell]]
    return ((found != np.array(model.regions.layer)[region[region >= 0]]) | (cell < 0)).mean()


def polyhedra_volumes(grid):
    """By the divergence theorem, from the faces that viewers get. They must close."""
    cell, faces = grid.cell_faces()
    ring = grid.points[faces.nodes] - grid.centres[cell[faces.polygon]]
    middle = (np.add.reduceat(ring, faces.starts[:-1]) / faces.sizes[:, None])[faces.polygon]
    area = np.cross(ring - middle, ring[faces.following] - middle) / 2
    assert all(np.abs(np.bincount(cell[faces.polygon], own)).max() < 1e-6 for own in area.T)
    return np.bincount(cell[faces.polygon], (area * middle).sum(axis=1)) / 3


@each_sort
@pytest.mark.parametrize("make", [g.onlap, g.dying_fault, g.faulted_thin_layer], ids=lambda make: make.__name__)
def test_the_right_rock_is_in_the_right_place(make, sort):
    model = make() if make is g.faulted_thin_layer else make(cells=8)
    grid = sm.mesh_volume(model, size=60, sublayers=2, **sort)
    assert sm.check(grid).ok and misplaced(grid, model) < 0.01
    stepped = make is g.faulted_thin_layer and sort != SORTS[1]  # upright walls then close the heave
    assert ["horizons moved" in text for text in grid.report["warnings"]] == [True] * stepped
    assert polyhedra_volumes(grid) == pytest.approx(grid.volumes, rel=0.01)
    assert grid.volumes.sum() == pytest.approx(model.regions.volumes.sum(), rel=1e-5)
    volumes = dict(zip(grid.layers, np.bincount(grid.layer, grid.volumes), strict=True))
    assert volumes == pytest.approx(model.regions.layer_volumes, rel=0.01)
    assert sm.quality(grid).as_dict()["skew"]["mean"] < (3 if sort == SORTS[1] else 1e-3)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("style", ["normal", "crossed", "eroded", "subcrop", "wedge", "topography"])
def test_seeded_basins(style, seed):
    model = Basin(style, seed).sealed()
    for sort in SORTS:
        grid = sm.mesh_volume(model, size=50, sublayers=2, **sort)
        assert sm.check(grid).ok and misplaced(grid, model) < 0.015


@each_sort
def test_cells_connect_to_those_that_they_face(sort):
    model = block([0, -20, -50, -100], [0, -30, -60, -100])
    grid = sm.mesh_volume(model, size=100, sublayers={"L1": 3}, rotation=0 if sort != SORTS[0] else None, **sort)
    links, names = grid.connections, np.array(grid.zones)[grid.sublayer]
    across = np.flatnonzero(links.surface == model.index("F"))
    west_first = np.take_along_axis(links.cells[across], np.argsort(grid.centres[links.cells[across], 0]), axis=1)
    pairs = np.char.add(*names[west_first].T)
    areas = {pair: links.area[across][pairs == pair].sum() / 400 for pair in set(pairs)}
    assert areas == pytest.approx({"L0L0": 20, "L1L0": 10, "L1L1": 20, "L2L1": 10, "L2L2": 40})
    assert links.centre[across, 0] == pytest.approx(500) and grid.zones == ("L0", "L1", "L1", "L1", "L2")
    assert np.array_equal(grid.region, regions_at(model, grid.centres))
    assert set(grid.top[names == "L1"].round(6)) == {-20, -30, -40, -50}


@each_sort
def test_the_faces_of_a_leaning_fault_part_its_blocks(sort):
    model = block([0, -100, -120, -300], [0, -130, -150, -300], lean=-0.5)
    grid = sm.mesh_volume(model, size=60, sublayers=5, **sort)
    open_ = grid.connections.cells[grid.connections.surface != model.index("F")]
    count, side = connected_components(coo_matrix((np.ones(len(open_)), open_.T), (len(grid),) * 2), directed=False)
    assert count == 2 and abs(np.bincount(side, grid.volumes)[0] / grid.volumes.sum() - 0.5) < 0.03


def test_pillars_lie_in_a_leaning_fault():
    model = block([0, -100, -120, -300], [0, -130, -150, -300], lean=-0.5)
    grid = sm.mesh_volume(model, cells="corner_point", size=70)
    x, _, z = grid.connections.centre[grid.connections.surface == model.index("F")].T
    assert x == pytest.approx(500 - 0.5 * (z + 800 / 6)) and not grid.report["attempts"]
    assert grid.region_volumes == pytest.approx(model.regions.volumes, rel=1e-4)
    assert grid.corner_point.volumes[tuple(grid.indices.T)] == pytest.approx(grid.volumes)


@pytest.mark.parametrize("sort", SORTS[:2], ids=str)
def test_a_flat_fault_keeps_its_throw_and_the_layers_their_volumes(sort):
    model = block([0, -100, -110, -200], [0, -130, -140, -200], lean=-1.2)
    grid = sm.mesh_volume(model, size=150, **sort)
    links, sand = grid.connections, grid.sublayer == 1
    assert grid.volumes[sand].sum() == pytest.approx(model.regions.layer_volumes["L1"], rel=0.003)
    assert "horizons were moved" in grid.report["attempts"][-1]["instead"]
    warning = grid.report["warnings"][0]
    shift, x, z = map(float, re.search(r"'L1'.* moved by up to (\S+), at \((\S+), \S+, (\S+)\)", warning).groups())
    true = np.array([-100, -110, -130, -140])
    assert shift == pytest.approx(np.abs(grid.columns.heights[:, 1:3, None] - true).min(axis=2).max(), rel=0.01)
    assert abs(x - 500) < 450 and np.abs(z - true).min() < 1e-6
    tops = grid.top[links.cells[sand[links.cells].all(axis=1)]]
    assert np.abs(np.diff(tops)).max() < 10, "no sand is joined to that beyond the fault"


def random_map(seed):
    """A star-shaped outline far from the origin, rivers that cross it and each other, and wells anywhere."""
    rng, origin = np.random.default_rng(seed), np.array([4e5, 6e6])
    angles = np.linspace(0, 2 * np.pi, rng.choice([5, 12, 40, 300]), endpoint=False)
    radii = 900 + 200 * np.sin(3 * angles + seed) + rng.uniform(-1, 1, len(angles)) * 2000 / len(angles)
    loop = origin + radii[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    walks = (rng.uniform(-250, 250, 2) + np.cumsum(rng.normal(rng.normal(0, 40, 2), 30, (30, 2)), 0) for _ in range(4))
    wells = {f"w{k}": np.c_[[origin + rng.uniform(-200, 200, 2)] * 2, [5, -40]] for k in range(4)}
    return loop, {f"r{k}": origin + walk for k, walk in enumerate(walks)}, wells


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(k, marks=pytest.mark.sweep) for k in range(4, 60))])
def test_the_map_follows_the_outline_rivers_and_wells(seed):
    loop, rivers, wells = random_map(seed)
    grid = sm.mesh_volume(Prism([loop], (-50, 0)).model(), cells="layered", size=120, lines=rivers, wells=wells)
    outline, plan = shapely.Polygon(loop), grid.columns.plan
    assert sm.check(grid).ok and grid.volumes.sum() / 50 == pytest.approx(outline.area, rel=5e-4)
    links = grid.connections
    assert np.diff(grid.centres[links.cells], axis=1)[:, 0] == pytest.approx(
        links.normal * links.distances.sum(1)[:, None], abs=0.01
    )
    ring = plan.pillars[plan.polygons.nodes, :2]
    faces = shapely.multilinestrings(np.stack([ring, ring[plan.following]], axis=1))
    for name, points in rivers.items():
        inside = shapely.LineString(points) & outline
        assert grid.line_lengths[name].sum() == pytest.approx(inside.length, abs=40)
        assert np.median(shapely.distance(shapely.points(shapely.get_coordinates(inside)), faces)) < 5
    for name, path in wells.items():
        assert grid.centres[grid.wells[name], :2] == pytest.approx(path[:1, :2], abs=1e-6)
        assert grid.well_lengths[name] == pytest.approx([40], rel=1e-3)


def test_a_hole_in_the_outline_has_no_columns():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
    model = Prism([1000 * square, (400 + 200 * square)[::-1]], (-50, 0)).model()
    for cells in ("layered", "corner_point"):
        grid = sm.mesh_volume(model, cells=cells, size=100)
        assert grid.volumes.sum() == pytest.approx(50 * 960_000) and grid.locate([500, 500, -20]) == -1
        assert grid.boundary.area[grid.boundary.side > 1].sum() == pytest.approx(50 * 4800)


def test_the_lattice_turns_with_the_model():
    model, turn = block([0, -20, -50]), np.radians(30)
    turned = model.replace(
        points=model.points @ [[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]]
    )
    grid = sm.mesh_volume(turned, cells="corner_point", size=100)
    assert grid.shape == (10, 4, 2) and len(grid) == 80 and grid.report["rotation"] == pytest.approx(30)
    upright = sm.mesh_volume(turned, cells="corner_point", size=20, rotation=0)
    assert len(upright) < 0.6 * np.prod(upright.shape) and upright.volumes.sum() == pytest.approx(2e7, rel=0.01)


@pytest.mark.parametrize("cells", ["layered", "corner_point", "voronoi"])
def test_wells_lines_and_receivers_get_their_cells_and_are_stored(cells):
    model, path = block([0, -20, -20.5, -100]), np.array([[100, 100, 50], [100, 100, -10], [700, 300, -90]])
    given = {"wells": {"w": path}, "lines": {"r": [[0, 200], [1000, 200]]}, "receivers": {"a": (800, 90, -20.2)}}
    grid = sm.mesh_volume(model, cells=cells, size=110, properties={"k": 2}, **given)
    back, slant = unpacked(*packed(grid)), np.linalg.norm(path[2] - path[1]) / 80
    for own in (grid, back):
        layers = np.array(own.layers)[own.layer]
        in_layers = [own.well_lengths["w"][layers[own.wells["w"]] == name].sum() for name in ("L0", "L1", "L2")]
        assert in_layers == pytest.approx([10 + 10 * slant, 0.5 * slant, 69.5 * slant], rel=0.01)
        assert own.line_lengths["r"].sum() == pytest.approx(1000) and set(layers[own.lines["r"]]) == {"L0"}
        assert layers[own.receivers["a"]] == "L1"
    assert type(back) is type(grid) and all(map(np.array_equal, back.connections, grid.connections))


@each_sort
def test_what_columns_cannot_hold_is_refused_with_its_place(sort):
    thrust = block([0, -50, -70, -200], [0, -110, -130, -200], lean=1.8)
    with pytest.raises(sm.InvalidModelError, match=r"repeated layers: at \([45]\d\d.*'L[12]' lies over 'L[01]'"):
        sm.mesh_volume(thrust, **sort)
    fold = sheet(
        "H", lambda u, v: (u + 250 * np.sin(u / 160 + 0.01), v, 200 + 0.6 * u), (-40, 1040), (-20, 1020), (30, 2)
    )
    with pytest.raises(sm.InvalidModelError, match=r"overturned or repeated layers: at \([45]\d\d"):
        sm.mesh_volume(sm.seal(join(fold), box=(0, 1000, 0, 1000, 0, 1000)), **sort)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": "layered", "size": 1e-3}, "GB of memory"),
        ({"cells": "layered", "size": 100, "fault_size": 1e-6}, "GB of memory"),
        ({"cells": "corner_point", "size": 0.5, "sublayers": 1000}, "GB of memory"),
        ({"cells": "corner_point", "fault_size": 10}, "fault_size"),
        ({"cells": "layered", "rotation": 10}, "rotation"),
        ({"cells": "layered", "surface_sizes": {"F": 10}}, "one width at all depths"),
        ({"cells": "layered", "sublayers": {"Sand": 2}}, "'Sand'"),
        ({"cells": "layered", "wells": {"w": [[5, 5, 10], [5, 5, 90]]}}, "'w' does not enter"),
        ({"cells": "corner_point", "receivers": {"a": (5, 5, 90)}}, "'a' at .* outside"),
    ],
    ids=str,
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.mesh_volume(block([0, -20, -50], [0, -30, -50]), **options)


@pytest.mark.parametrize("cells", ["layered", "corner_point"])
def test_check_finds_a_base_over_its_top(cells):
    grid = sm.mesh_volume(block([0, -20, -50]), cells=cells, size=1e6)
    record, arrays = packed(grid)
    arrays["heights"] = arrays["heights"].copy()
    arrays["heights"][0, 1] = 5
    (finding,) = sm.check(unpacked(record, arrays)).findings
    assert sm.check(grid).ok and "inside out" in finding.message
