"""Points named by what made them, and evaluated exactly in homogeneous coordinates.

A recipe is five vertices. (a, b, p, q, r) is where edge ab passes through the plane pqr;
(a, b, c, d, -1) is where edges ab and cd cross; (a, -1, -1, -1, -1) is the vertex a itself.
"""

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..threads import in_chunks
from ..vectors import Vector, put
from .numbers import ONE, POOL_SIZE, clear, difference, from_float, minor, quotient, sign

Recipe = tuple[int, int, int, int, int]
Exact = tuple[int, int, int, int]  # x, y, z and w, as numbers in a pool


def rounded_points(points: ndarray, recipes: ndarray) -> ndarray:
    """The float64 nearest to each coordinate of (k, 5) recipes."""
    found = np.empty((len(recipes), 3))

    def work(start: int, stop: int) -> None:
        _round_points(np.empty(POOL_SIZE, np.int64), points, recipes[start:stop], found[start:stop])

    in_chunks(work, len(recipes), grain=512)
    return found


@inner
def evaluate(pool: ndarray, points: ndarray, recipes: ndarray, row: int) -> Exact:
    a = _vertex(pool, points, recipes[row, 0])
    if recipes[row, 1] < 0:
        return a
    b, p = _vertex(pool, points, recipes[row, 1]), _vertex(pool, points, recipes[row, 2])
    q = _vertex(pool, points, recipes[row, 3])
    if recipes[row, 4] < 0:
        return lines_crossing(pool, a, b, p, q)
    u, v = _offset(pool, q, p), _offset(pool, _vertex(pool, points, recipes[row, 4]), p)
    # The normal u x v, with its y and z negated, since `minor` subtracts.
    x, y, z = (
        minor(pool, u[1], v[2], u[2], v[1]),
        minor(pool, u[0], v[2], u[2], v[0]),
        minor(pool, u[1], v[0], u[0], v[1]),
    )
    tail, head = _offset(pool, a, p), _offset(pool, b, p)
    at_a = minor(pool, minor(pool, x, tail[0], y, tail[1]), ONE, z, tail[2])
    at_b = minor(pool, minor(pool, x, head[0], y, head[1]), ONE, z, head[2])
    return _zero_between(pool, a, b, at_a, at_b)


@inner
def lines_crossing(pool: ndarray, a: Exact, b: Exact, c: Exact, d: Exact) -> Exact:
    """Where the segments ab and cd, which lie in one plane, cross."""
    at_a = at_b = ONE
    for axis in range(3):
        at_a, at_b = _determinant(pool, c, d, a, axis), _determinant(pool, c, d, b, axis)
        if sign(pool, at_a) != 0:
            break
    return _zero_between(pool, a, b, at_a, at_b)


@inner
def exact_turn(pool: ndarray, a: Exact, b: Exact, c: Exact, axis: int) -> int:
    """`orient2d`, seen from the positive end of an axis."""
    return sign(pool, _determinant(pool, a, b, c, axis)) * sign(pool, a[3]) * sign(pool, b[3]) * sign(pool, c[3])


@inner
def rounded(pool: ndarray, point: Exact) -> Vector:
    return quotient(pool, point[0], point[3]), quotient(pool, point[1], point[3]), quotient(pool, point[2], point[3])


@inner
def _vertex(pool: ndarray, points: ndarray, row: int) -> Exact:
    return from_float(pool, points[row, 0]), from_float(pool, points[row, 1]), from_float(pool, points[row, 2]), ONE


@inner
def _offset(pool: ndarray, a: Exact, b: Exact) -> tuple[int, int, int]:
    """a - b, for two vertices."""
    return difference(pool, a[0], b[0]), difference(pool, a[1], b[1]), difference(pool, a[2], b[2])


@inner
def _determinant(pool: ndarray, a: Exact, b: Exact, c: Exact, axis: int) -> int:
    u, v = (axis + 1) % 3, (axis + 2) % 3
    two = minor(pool, a[u], minor(pool, b[v], c[3], b[3], c[v]), a[v], minor(pool, b[u], c[3], b[3], c[u]))
    return minor(pool, two, ONE, a[3], minor(pool, b[v], c[u], b[u], c[v]))


@inner
def _zero_between(pool: ndarray, a: Exact, b: Exact, at_a: int, at_b: int) -> Exact:
    """Where a linear function with these values at a and b is zero."""
    return (
        minor(pool, at_b, a[0], at_a, b[0]),
        minor(pool, at_b, a[1], at_a, b[1]),
        minor(pool, at_b, a[2], at_a, b[2]),
        minor(pool, at_b, a[3], at_a, b[3]),
    )


@kernel
def _round_points(pool: ndarray, points: ndarray, recipes: ndarray, found: ndarray) -> None:
    for row in range(len(recipes)):
        clear(pool)
        put(found, row, rounded(pool, evaluate(pool, points, recipes, row)))
