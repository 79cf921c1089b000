"""What a Gaussian likelihood needs of a small covariance matrix.

LAPACK would share so small a matrix among threads, which on a busy machine wait for each other for far longer
than the work takes. A fit asks hundreds of times.
"""

import math

from numpy import ndarray

from ..jit import kernel


@kernel
def eliminate(covariance: ndarray, values: ndarray) -> tuple[float, float]:
    """values . covariance⁻¹ . values, and half the logarithm of the determinant. Overwrites both arrays.

    Both are infinite unless the matrix is positive definite.
    """
    squares, log_scale = 0.0, 0.0
    for k in range(len(values)):
        pivot = covariance[k, k]
        if not pivot > 0.0:
            return math.inf, math.inf
        squares, log_scale = squares + values[k] ** 2 / pivot, log_scale + 0.5 * math.log(pivot)
        for row in range(k + 1, len(values)):
            share, upper, own = covariance[k, row] / pivot, covariance[k, row:], covariance[row, row:]
            values[row] -= share * values[k]
            for column in range(len(own)):
                own[column] -= share * upper[column]
    return squares, log_scale
