"""Sites that go in after TetGen has filled the walls, as they do in large meshes."""

from importlib import import_module

import generated as g
import numpy as np
import pytest
from scipy.spatial import Delaunay

import stratamesh as sm
from stratamesh.meshing.filling.inserting import with_sites
from stratamesh.meshing.filling.shells import fill_shells
from stratamesh.meshing.filling.tetgen_process import TetGenError
from stratamesh.meshing.locate import regions_at
from stratamesh.steps.example import example_model

step = import_module("stratamesh.steps.mesh_volume.tetrahedra")


@pytest.fixture
def walls_first(monkeypatch):
    monkeypatch.setattr(step, "_MANY_CELLS", 0)
    monkeypatch.setattr(step, "_CELLS_A_TRIANGLE", 0)


def empty(model):
    return fill_shells(model.points, model.triangles, model.regions.sides)


def as_sets(cells):
    return set(map(frozenset, cells.tolist()))


def test_within_a_tetrahedron_the_cells_are_qhulls():
    corners, faces = 30 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]), [[0, 1, 2], [0, 3, 1]]
    model = sm.Model.single(sm.Surface("box", "boundary"), corners, [*faces, [0, 2, 3], [1, 3, 2]])
    filled = with_sites(empty(model), np.random.default_rng(0).uniform(-9, 9, (2000, 3)), np.zeros(2000, np.int64))
    assert as_sets(filled.tetrahedra) == as_sets(Delaunay(filled.points).simplices)


@pytest.mark.parametrize("make", [g.dying_fault, g.nested_spheres, g.onlap, g.thin_layers])
def test_sites_in_any_order_fill_each_region_and_keep_every_wall(make):
    model = sm.remesh(g.shuffled(make(), shift=(4.6e5, 5.9e6, 0)), sites=400)
    sites = np.random.default_rng(0).uniform(*model.bounds, (3000, 3))
    region = regions_at(model, sites)
    filled = with_sites(empty(model), sites[region >= 0], region[region >= 0])
    corners = filled.points[filled.tetrahedra]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert volumes.min() > -1e-18 * volumes.sum() and len(np.unique(filled.tetrahedra)) == len(filled.points)
    assert np.bincount(filled.label, volumes) == pytest.approx(model.regions.volumes, rel=1e-9)
    faces, across = filled.tetrahedra[:, [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]], filled.across
    assert as_sets(faces[across < 0]) == as_sets(model.triangles)
    assert np.array_equal(np.sort(faces[across >= 0]), np.sort(faces.reshape(-1, 3)[across[across >= 0]]))


def test_a_site_outside_is_refused():
    with pytest.raises(TetGenError, match="could not be joined"):
        with_sites(empty(g.cube()), np.array([[0.4, 0.3, 0.2], [2.0, 0.5, 0.5]]), np.zeros(2, np.int64))


def test_the_cells_are_as_good_and_the_same_on_any_number_of_threads(request, monkeypatch):
    model, meshes = sm.remesh(example_model(), sites=2000), []
    options = {"receivers": {"R": model.bounds.mean(axis=0)}, "keep_surfaces": True}
    usual = sm.mesh_volume(model, **options)
    request.getfixturevalue("walls_first")
    for threads in "13":
        monkeypatch.setenv("STRATAMESH_THREADS", threads)
        meshes.append(sm.mesh_volume(model, **options))
    one, other = meshes
    assert np.array_equal(one.points, other.points) and np.array_equal(one.tetrahedra, other.tetrahedra)
    assert not one.report["attempts"] and np.array_equal(one.points[one.receivers["R"]], model.bounds.mean(axis=0))
    assert len(one) == pytest.approx(len(usual), rel=0.02)
    assert sm.quality(one).min_dihedral.mean() > sm.quality(usual).min_dihedral.mean() - 0.2


def test_after_a_failure_tetgen_gets_all_and_the_report_says_so(walls_first, monkeypatch):
    def fail(*_):
        raise TetGenError("No room")

    monkeypatch.setattr(step, "with_sites", fail)
    mesh = sm.mesh_volume(g.cube(), sites=300)
    assert sm.check(mesh).ok and [attempt["why"] for attempt in mesh.report["attempts"]] == ["No room"]
