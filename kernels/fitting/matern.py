"""Simple kriging of a few values in the plane, with a sum of Matern covariances of order 5/2.

The value at a place is a base, plus side * part for each of some parts. All are independent, and each part has the
base's covariance times a share.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel

_FAR = 60.0  # in decay lengths: a correlation is then under 1e-22, and further out a slow subnormal number


class Matern(NamedTuple):
    rates: ndarray  # of each term: one over its decay length
    variances: ndarray
    share: float  # of a part
    noise: float  # a variance, above 0


def kriged(covariance: Matern, places: ndarray, sides: ndarray, values: ndarray, targets: ndarray) -> ndarray:
    """(targets, 1 + parts): the base and each part. `sides` is (places, parts)."""
    places, sides, targets = map(np.ascontiguousarray, (places, sides, targets))
    matrix, result = np.empty((len(values), len(values) + 1)), np.zeros((len(targets), 1 + sides.shape[1]))
    matrix[:, -1] = values
    if not _krige(covariance, places, sides, matrix, targets, result):
        raise np.linalg.LinAlgError("The covariance is not positive definite")
    return result


@kernel
def _krige(
    covariance: Matern, places: ndarray, sides: ndarray, matrix: ndarray, targets: ndarray, result: ndarray
) -> bool:
    count = len(places)
    for i in range(count):
        for j in range(i, count):
            alike = 0.0
            for part in range(sides.shape[1]):
                alike += sides[i, part] * sides[j, part]
            between = _at(covariance, places[i, 0] - places[j, 0], places[i, 1] - places[j, 1])
            matrix[i, j] = between * (1.0 + covariance.share * alike)
        matrix[i, i] += covariance.noise
    if not _solve(matrix):
        return False
    for target in range(len(targets)):
        for i in range(count):
            between = _at(covariance, targets[target, 0] - places[i, 0], targets[target, 1] - places[i, 1])
            result[target, 0] += between * matrix[i, count]
            for part in range(sides.shape[1]):
                result[target, 1 + part] += between * matrix[i, count] * covariance.share * sides[i, part]
    return True


@inner
def _at(covariance: Matern, x: float, y: float) -> float:
    distance, total = math.sqrt(x * x + y * y), 0.0
    for term in range(len(covariance.rates)):
        scaled = distance * covariance.rates[term]
        if scaled < _FAR:
            total += covariance.variances[term] * math.exp(-scaled) * ((scaled * (1 / 3) + 1) * scaled + 1)
    return total


@inner
def _solve(matrix: ndarray) -> bool:
    """Eliminate in the upper half of a positive definite system. Its last column turns from values into weights."""
    count = len(matrix)
    for pivot in range(count):
        if not matrix[pivot, pivot] > 0.0:
            return False
        for row in range(pivot + 1, count):
            factor, own, above = matrix[pivot, row] / matrix[pivot, pivot], matrix[row, row:], matrix[pivot, row:]
            for column in range(len(own)):  # from 0, so that it is vectorised
                own[column] -= factor * above[column]
    for row in range(count - 1, -1, -1):
        rest = matrix[row, count]
        for column in range(row + 1, count):
            rest -= matrix[row, column] * matrix[column, count]
        matrix[row, count] = rest / matrix[row, row]
    return True
