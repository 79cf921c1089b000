"""Kriging in a disc, against the textbook's formulas."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.special import gamma, kv

from stratamesh.kernels.fitting.matern import Matern, kriged

COVARIANCE = Matern(np.array([200.0, 12.0, 2.0]), np.array([0.1, 0.5, 2.0]), 0.5, 1e-3)


def between(places, others):
    scaled = np.maximum(cdist(places, others), 1e-12)[..., None] * COVARIANCE.rates
    return (2**-1.5 / gamma(2.5) * scaled**2.5 * kv(2.5, scaled)) @ COVARIANCE.variances


@pytest.mark.parametrize(("count", "parts"), [(1, 0), (40, 0), (128, 3)])
def test_it_solves_the_kriging_system(count, parts):
    rng = np.random.default_rng(count)
    places, targets, sides = (rng.uniform(-1, 1, shape) for shape in ((count, 2), (9, 2), (count, parts)))
    values = rng.normal(size=count)
    matrix = between(places, places) * (1 + COVARIANCE.share * sides @ sides.T) + COVARIANCE.noise * np.eye(count)
    loads = np.linalg.solve(matrix, values)[:, None] * np.c_[np.ones(count), COVARIANCE.share * sides]
    assert kriged(COVARIANCE, places, sides, values, targets) == pytest.approx(between(targets, places) @ loads)


def test_a_singular_system_is_an_error():
    with pytest.raises(np.linalg.LinAlgError):
        kriged(COVARIANCE._replace(noise=0.0), np.zeros((2, 2)), np.zeros((2, 0)), np.ones(2), np.zeros((1, 2)))
