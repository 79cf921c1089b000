"""Surfaces that touch to within rounding leave no flat cell."""

import numpy as np
import pytest
from generated import from_soups
from raw_shapes import moved, on_one_grid

import stratamesh as sm
from stratamesh.kernels.cells.shapes import dihedral_range, volumes_and_centres
from stratamesh.meshing.caps import without_caps
from stratamesh.meshing.filling.shells import Filled
from stratamesh.steps.mesh_volume.mixed.apexes import eased_apexes
from stratamesh.steps.mesh_volume.touching import part_surfaces


@pytest.mark.parametrize("shift", [0.0, 6.7e6])
@pytest.mark.parametrize("far", [(0, 100, 30), (300, 10, 30)], ids=["flip", "split"])
def test_a_triangle_that_lies_on_another_surface_is_taken_off_it(far, shift):
    a, tip, b = (-100, 0, 0), (0, -100, 0), (100, 0, 0)
    under, beyond = (0, 200, -1e-7), (0, -300, 0)
    flat = np.array([[a, tip, under], [tip, b, under], [a, beyond, tip], [tip, beyond, b]], float)
    curved = np.array([[a, tip, b], [a, b, far]], float)
    model = from_soups([("flat", "fault", [flat]), ("curved", "fault", [curved])])
    model = moved(model, (0.3, 0.5, 0.7), shift)
    mended = without_caps(model)
    assert sm.check(mended).ok and (mended.triangles[:4] == model.triangles[:4]).all()
    on_flat = np.isin(mended.triangles[4:], mended.triangles[:4])
    assert on_flat.sum(axis=1).max() == 2 and len(on_flat) == (4 if far[0] else 2)


def test_a_flat_cell_is_opened_by_a_node_that_is_not_held():
    points = np.array([[0, 0, 0], [9, 0, 0], [0, 9, 0], [3, 3, 1e-10], [3, 3, 9.0]])
    cells = np.array([[0, 1, 2, 3], [0, 1, 3, 4], [1, 2, 3, 4], [2, 0, 3, 4]])
    filled = Filled(points, cells, np.zeros(4, int), np.full((4, 4), -1), cells[:1, :3], np.zeros(1, int))
    sides = np.array([[0, -1]])
    opened = part_surfaces(filled, sides, np.array([4])).points
    assert np.flatnonzero((opened != points).any(axis=1)).tolist() == [3] and np.abs(opened - points).max() < 0.05
    assert dihedral_range(opened, cells)[:, 0].min() > 0.1
    assert np.linalg.det(opened[cells[:, 1:]] - opened[cells[:, :1]]).min() > 0
    assert (part_surfaces(filled, sides, np.array([3])).points == points).all()


@pytest.mark.parametrize("sites", [600, 1000])
def test_matching_leaves_no_flat_cell_in_the_corners_of_wedges(sites):
    model = sm.seal(on_one_grid(np.random.default_rng(5)))
    mesh = sm.mesh_volume(model, cells="mixed", sites=sites)
    assert len(mesh.wedges) and sm.quality(mesh).min_dihedral.min() > 0.1


@pytest.mark.parametrize("on_surface", [False, True])
def test_an_apex_leaves_the_wall_that_it_grazes_unless_it_is_on_a_surface(on_surface):
    """A cube of one pyramid and ten tetrahedra about the apex, which all but touches the top."""
    points = np.array([*((x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)), (0.5, 0.5, 0.999)], float)
    quads = np.array([(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)])
    caps = np.c_[quads[:1], [8]]
    tetrahedra = np.c_[quads[1:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), [8] * 10]
    assert dihedral_range(points, tetrahedra).min() < 0.2
    eased = eased_apexes(points, tetrahedra, caps, tetrahedra[: int(on_surface)])
    assert (eased[:8] == points[:8]).all() and volumes_and_centres(eased, tetrahedra)[0].min() > 0
    assert (eased == points).all() if on_surface else dihedral_range(eased, tetrahedra).min() > 10


@pytest.mark.parametrize("seed", [0, 1])
def test_caps_beside_the_thrust_of_a4_leave_no_flat_cell(data, seed):
    mesh = sm.mesh_volume(sm.read(data / "sealed" / "modelA4.ml"), cells="mixed", sites=2000, seed=seed)
    assert sm.quality(mesh).min_dihedral.min() > 1
