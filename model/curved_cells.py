"""The Jacobian of cells of the second order: their volumes, and whether they are positive throughout.

The Jacobian is a polynomial on the reference cell. Written in Bernstein's basis, it is nowhere less than its least
coefficient (Johnen, Remacle and Geuzaine 2013). A pyramid's is one too, once its apex is spread to a square.
"""

from functools import cache
from itertools import product
from math import factorial, prod
from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .cell_shapes import SECOND_ORDER

_AT_ONCE = 400_000  # values of the Jacobian, which bounds the memory of their matrices
_BELOW_APEX = 0.999  # of a pyramid's height: at the apex itself the Jacobian has no single value

_CORNERS = {
    "tetra": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "pyramid": [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1)],
    "wedge": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1)],
}
# The shape functions span the terms x^i y^j z^k / (1 - z)^m, listed as (i, j, k, m). The pyramid's are Bedrosian's.
_QUADRATIC = [(*powers, 0) for powers in product(range(3), repeat=3) if sum(powers) <= 2]
_TERMS = {
    "tetra": _QUADRATIC,
    "pyramid": [*_QUADRATIC, (1, 1, 0, 1), (2, 1, 0, 1), (1, 2, 0, 1)],
    "wedge": [*_QUADRATIC, (2, 0, 1, 0), (1, 1, 1, 0), (0, 2, 1, 0), (1, 0, 2, 0), (0, 1, 2, 0)],
}
# Each cell is a product of simplices: the dimension of each, and the Jacobian's degree on it.
_FACTORS = {"tetra": [(3, 3)], "pyramid": [(1, 5), (1, 5), (1, 3)], "wedge": [(2, 4), (1, 5)]}


class Jacobians(NamedTuple):
    """One value a cell."""

    least: Floats  # on a lattice that includes the corners. If it is negative, the cell is folded
    bound: Floats  # if this is positive, the cell is positive everywhere
    volume: Floats


class _Lattice(NamedTuple):
    slopes: Floats  # (3 places, nodes) of the shape functions, axis by axis
    to_bernstein: Floats  # (places, places)
    weights: Floats  # (places,) that integrate the Jacobian exactly


def jacobians(shape: str, nodes: Floats) -> Jacobians:
    """Of "tetra", "pyramid" or "wedge" cells, from the (c, k, 3) places of their corners and middle nodes."""
    lattice, found = _lattice(shape), np.empty((3, len(nodes)))
    step = _AT_ONCE // len(lattice.weights)
    for start in range(0, len(nodes), step):
        own = nodes[start : start + step]
        matrices = lattice.slopes @ np.ascontiguousarray((own - own[:, :1]).T)
        a, b, c = matrices.reshape(3, 3, len(lattice.weights), -1)
        values = sum(a[k] * (b[k - 2] * c[k - 1] - b[k - 1] * c[k - 2]) for k in range(3))
        bound = (lattice.to_bernstein @ values).min(axis=0)
        found[:, start : start + step] = np.min(values, axis=0), bound, lattice.weights @ values
    return Jacobians(*found)


def straight_nodes(shape: str, corners: Floats) -> Floats:
    """The (c, k, 3) corners of cells, followed by the middles of their edges."""
    return np.concatenate([corners, corners[:, np.array(SECOND_ORDER[shape].edges)].mean(axis=2)], axis=1)


@cache
def _lattice(shape: str) -> _Lattice:
    powers = [_simplex_powers(*factor) for factor in _FACTORS[shape]]
    axes = [own[:, 1:] / own[0].sum() for own in powers]
    integrals = [np.full(len(own), 1 / (len(own) * factorial(own.shape[1] - 1))) for own in powers]
    if shape == "pyramid":
        axes[2] = axes[2] * _BELOW_APEX
        integrals[2] = (powers[2][:, 0] + 1) * (powers[2][:, 0] + 2) / 120  # the square shrinks as (1 - z)^2
    basis, weights = np.ones((1, 1)), np.ones(1)
    for own, axis, integral in zip(powers, axes, integrals, strict=True):
        basis, weights = np.kron(basis, _bernstein(own, axis)), np.kron(weights, integral)
    places = np.array([np.concatenate(rows) for rows in product(*axes)])
    if shape == "pyramid":
        places[:, :2] *= 1 - places[:, 2:]
    to_bernstein = np.linalg.inv(basis)
    return _Lattice(_slopes(shape, places), to_bernstein, weights @ to_bernstein)


def _simplex_powers(dimension: int, degree: int) -> np.ndarray:
    """All rows of `dimension` + 1 whole numbers that add up to `degree`."""
    return np.array([row for row in product(range(degree + 1), repeat=dimension + 1) if sum(row) == degree])


def _bernstein(powers: np.ndarray, places: Floats) -> Floats:
    """(places, powers)"""
    barycentric = np.column_stack([1 - places.sum(axis=1), places])
    counts = [factorial(sum(row)) / prod(map(factorial, row)) for row in powers.tolist()]
    return (barycentric[:, None] ** powers).prod(axis=2) * counts


def _slopes(shape: str, places: Floats) -> Floats:
    """By a step along the imaginary axis, which gives derivatives to rounding."""
    step, nodes = 1e-30, straight_nodes(shape, np.array([_CORNERS[shape]], float))[0]
    derivatives = np.concatenate([_terms(shape, places + 1j * step * axis).imag / step for axis in np.eye(3)])
    return derivatives @ np.linalg.inv(_terms(shape, nodes))


def _terms(shape: str, places: np.ndarray) -> np.ndarray:
    x, y, z = places.T
    rest = np.where(z == 1, 1, 1 - z)  # at the apex, the terms that are divided by it vanish
    return np.column_stack([x**i * y**j * z**k / rest**m for i, j, k, m in _TERMS[shape]])
