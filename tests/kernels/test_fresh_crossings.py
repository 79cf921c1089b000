"""Leaving out what is clear of the fresh triangles' planes loses no crossing."""

import numpy as np
import pytest

from stratamesh.kernels.intersection.arrangement import fresh_crossings
from stratamesh.kernels.intersection.soup import Soup
from stratamesh.kernels.spatial.crossings import crossing_pairs


@pytest.mark.parametrize("origin", [0.0, 6e6])
def test_long_slanted_triangles_find_all_that_they_touch(origin):
    """On a lattice, many only touch in a point."""
    rng = np.random.default_rng(0)
    long = rng.integers(0, 20, (12, 3, 3))
    small = np.argwhere(np.ones((10, 10, 10)))[:, None] * 2 + np.eye(3, dtype=int)
    points, corners = np.unique(np.r_[long, small].reshape(-1, 3), axis=0, return_inverse=True)
    points, triangles = origin + points / 8, corners.reshape(-1, 3)
    soup = Soup(points, triangles, np.arange(len(triangles)), np.arange(len(triangles)) < len(long))
    every = crossing_pairs(points, triangles)
    assert len(every) > 100 and np.array_equal(fresh_crossings(soup), every)
