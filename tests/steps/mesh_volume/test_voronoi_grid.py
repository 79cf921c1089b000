"""Voronoi grids: closed cells that fill their regions, and true neighbours."""

from collections import Counter

import generated as g
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree

import stratamesh as sm
from stratamesh.meshing.locate import labels_at
from stratamesh.model.volume_mesh import OUTER_SIDES


def voronoi(model, **options):
    return sm.mesh_volume(model, cells="voronoi", **options)


def assert_sound(grid, model):
    cell, faces = grid.cell_faces()
    rows = np.column_stack([cell[faces.polygon], faces.nodes, faces.nodes[faces.following]])
    assert Counter(map(tuple, rows.tolist())) == Counter(map(tuple, rows[:, [0, 2, 1]].tolist()))
    assert grid.volumes.min() > 0
    assert grid.volumes.sum() == pytest.approx(model.regions.volumes.sum(), rel=1e-9)
    assert grid.region_volumes == pytest.approx(model.regions.volumes, rel=1e-6)
    assert np.array_equal(labels_at(model.points, model.triangles, model.regions.sides, grid.sites), grid.region)

    # The area vectors of a closed cell's connections and outer faces cancel.
    links, outer, total = grid.connections, grid.boundary, np.zeros((len(grid), 3))
    np.add.at(total, links.cells[:, 0], links.area[:, None] * links.normal)
    np.add.at(total, links.cells[:, 1], -links.area[:, None] * links.normal)
    np.add.at(total, outer.cell, outer.area[:, None] * outer.normal)
    around = np.bincount(np.r_[links.cells.ravel(), outer.cell], np.r_[np.repeat(links.area, 2), outer.area])
    assert (np.linalg.norm(total, axis=1) < 1e-3 * around).all()
    assert links.distances.min() > 0 and len(np.unique(links.cells, axis=0)) == len(links.area)


@pytest.fixture(scope="module")
def series():
    model = g.layer_cake(lambda u, v: [-330.0, -250.0, -245.0, -120.0], cells=3)
    return voronoi(model, sites=1200)


@pytest.mark.parametrize("name", g.HARD)
def test_cells_fill_hard_models(name):
    model = g.shuffled(g.HARD[name](), shift=(4.6e5, 5.9e6, -1000))
    assert_sound(voronoi(model, sites=500), model)


@settings(max_examples=8)
@given(st.integers(0, 999), st.integers(4, 300), st.sampled_from([g.onlap, g.dying_fault, g.thin_layers]))
def test_cells_fill_at_any_coarseness(seed, sites, make):
    model = make(seed, cells=8)
    assert_sound(voronoi(model, sites=sites, seed=seed), model)


def test_volumes_are_those_of_the_nearest_site():
    model = g.onlap(cells=10)
    grid = voronoi(model, sites=60)
    places = np.random.default_rng(0).uniform(*model.bounds, (200_000, 3))
    region, counts = labels_at(model.points, model.triangles, model.regions.sides, places), np.zeros(len(grid))
    for own in range(len(model.regions)):
        cells = np.flatnonzero(grid.region == own)
        np.add.at(counts, cells[cKDTree(grid.sites[cells]).query(places[region == own])[1]], 1)
    expected = grid.volumes / grid.volumes.sum() * len(places)
    assert (np.abs(counts - expected) < 5 * np.sqrt(expected + 1)).all()


def test_level_layers_give_orthogonal_faces(series):
    links, report = series.connections, series.report
    assert report["quality"]["skew"]["mean"] < 0.05 and report["face_distance"]["max"] == 0
    assert links.area[links.surface >= 0].sum() == pytest.approx(4 * g.WIDTH * g.LENGTH, rel=1e-4)
    assert np.array_equal(links.surface >= 0, np.not_equal(*series.region[links.cells].T))
    top = series.boundary.side == OUTER_SIDES.index("top")
    assert series.boundary.area[top].sum() == pytest.approx(g.WIDTH * g.LENGTH)
    assert series.boundary.distance[top] == pytest.approx(-series.sites[series.boundary.cell[top], 2])
    assert all(0 in series.neighbours(other) for other in series.neighbours(0))


def test_a_fault_within_a_region_is_followed_and_its_distance_reported():
    model = g.dying_fault()
    grid, fault = voronoi(model, sites=1500), model.index("fault")
    on_fault = grid.connections.surface == fault
    assert grid.connections.area[on_fault].sum() == pytest.approx(model.areas[model.surface == fault].sum(), rel=0.2)
    assert 0 < grid.report["face_distance"]["mean"] < 0.02 * grid.report["size"]


def test_surfaces_that_the_cells_do_not_resolve_are_named(series):
    assert not series.report["warnings"]
    model = g.dying_fault()
    stretched = model.replace(points=model.points * [30, 30, 1])
    assert any("Choose a smaller size" in warning for warning in voronoi(stretched, sites=100).report["warnings"])


def test_wells_receivers_sizes_and_properties():
    model = g.thin_layers(thickness=10.0, cells=8)
    well, place = [(300, 400, 50), (350, 420, -450)], (700.0, 300.0, -100.0)
    options = {"wells": {"w": well}, "well_size": 25.0, "receivers": {"r": place}, "properties": {"k": (1, 0, 0, 2)}}
    grid = voronoi(model, size=100.0, **options)
    assert_sound(grid, model)
    passed = grid.wells["w"]
    assert len(set(grid.region[passed])) == 4 and np.median(grid.volumes[passed]) < 40**3
    assert grid.sites[grid.receivers["r"]] == pytest.approx(place, abs=0.01)
    assert grid.properties["k"] == pytest.approx(1 + 2 * grid.sites[:, 2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"split_faults": True}, "split_faults does not go"),
        ({"sublayers": 2}, "sublayers does not go"),
        ({"receivers": {"r": (0, 0, 900)}}, "Receiver 'r'"),
        ({"wells": {"w": [(5, 5, 100), (5, 5, 400)]}}, "Well 'w'"),
        ({"size": 0.5}, "memory"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(sm.OptionError, match=message):
        voronoi(g.dying_fault(cells=8), **{"size": 300.0} | options)


def test_check_finds_a_missing_face(series):
    assert sm.check(series).ok and sm.quality(series).quality.min() > 0.9
    rows = np.arange(1, len(series.face_cells))
    report = sm.check(series.replace(faces=series.faces.take(rows), face_cells=series.face_cells[rows]))
    assert not report.ok and set(report.findings[0].cells) == set(series.face_cells[0]) - {-1}


def test_cloudspin(data):
    model = sm.read(data / "sealed" / "CloudSpin.ml")
    assert_sound(voronoi(model, sites=1000), model)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["modelA1", "modelA2", "modelA4", "CloudSpin"])
@pytest.mark.parametrize("sites", [500, 2000, 12_000])
def test_public_models_at_every_size(data, name, sites):
    model = sm.read(data / "sealed" / f"{name}.ml")
    assert_sound(voronoi(model, sites=sites), model)
