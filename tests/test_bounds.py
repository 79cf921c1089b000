"""A sample of all steps with Numba's bounds checks on: `python3 tools/run.py bounds`.

Kernels otherwise index without a check, so that a wrong index reads or spoils memory in silence.
"""

import generated
import numpy as np
import pytest
from raw_shapes import lattice_soup, moved
from step_runs import reports

import stratamesh as sm
from stratamesh.kernels.faces import face_vectors
from stratamesh.kernels.spatial.nearest import index_shapes, nearest

pytestmark = pytest.mark.bounds


def test_the_checks_are_on_and_reach_the_kernels_that_kernels_call():
    """The fourth point is beyond the array, but within memory that is safe to read if they are off."""
    points, sound, wrong = np.eye(4, 3)[:3], np.array([[0, 1, 2]]), np.array([[0, 1, 3]])
    assert face_vectors(points, sound).any()
    with pytest.raises(IndexError):
        face_vectors(points, wrong)
    with pytest.raises(IndexError):
        nearest(index_shapes(points, sound)._replace(triangles=wrong), np.zeros((1, 3)))


def test_every_step():
    assert all(report["summary"] for _, report in reports())


@pytest.mark.parametrize("seed", range(3))
def test_degenerate_intersections(seed):
    assert not sm.check(sm.intersect(moved(lattice_soup(seed), (0.3, 0.5, 0.7)))).counts["crossing"]


@pytest.mark.parametrize("name", generated.HARD)
def test_hard_models(name):
    assert sm.check(sm.mesh_volume(generated.HARD[name](), sites=300)).ok
