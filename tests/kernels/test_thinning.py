"""Thinning points, against its definition."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from stratamesh.kernels.spatial.thinning import kept_apart


@pytest.mark.parametrize("count", [0, 1, 800])
def test_a_point_goes_just_if_an_earlier_one_that_is_kept_is_near(count):
    rng = np.random.default_rng(0)
    points, radius = rng.random((count, 3)), rng.uniform(0, 0.2, count)
    kept = kept_apart(points, radius)
    assert np.array_equal(~kept, (np.tril(cdist(points, points) < radius[:, None], -1) & kept).any(axis=1))
