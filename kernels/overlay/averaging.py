"""Average unit vectors in space: spread them on a sparse grid of unit cells, and read them back.

This costs the same at any width, and gives the corners of a sliver one direction.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf
from ..threads import in_chunks
from ..vectors import ZERO, Vector, along, at, between, norm, put, unit

CELLS = 2**20  # along each axis at most, so that a cell's number fits 63 bits
_MARGIN = 2.25  # cells below the lowest site: room for its neighbours' numbers
_STRIDES = np.array([1, CELLS, CELLS**2])
_CORNERS = np.array(list(product((0, 1), repeat=3)))[:, ::-1] @ _STRIDES  # bit k of a corner is along axis k
_CANCELLED = 0.05  # a mean of unit vectors that is shorter than this says nothing, as around a closed surface


class _Grid(NamedTuple):
    cell: ndarray  # of each site, or -1 if it is out of reach
    nodes: ndarray  # (cells, 8)
    sums: ndarray  # (nodes, 4) of the weighted vectors, then of the weights
    full: ndarray  # for each node, whether the mean holds there


def average(sites: ndarray, scale: float, mass: ndarray, centres: ndarray, vectors: ndarray) -> None:
    """Replace `vectors` by their mean in the cells of the sites `centres`, and fade that out over the next cell.

    The sites have no negative coordinate. Times `scale`, they are in cells.
    """
    cell = np.empty(len(sites), np.int64)
    _number_cells(sites, scale, cell)
    marked = np.zeros(len(sites), bool)
    marked[centres] = True
    reached = cell[marked]
    reached = np.unique(reached[np.diff(reached, prepend=-1) != 0])
    full = np.unique(reached[:, None] + _CORNERS)
    for stride in _STRIDES:
        reached = np.unique(reached[:, None] + stride * np.arange(-2, 3))
    nodes, node = np.unique(reached[:, None] + _CORNERS, return_inverse=True)
    grid = _Grid(cell, node.reshape(-1, 8), np.zeros((len(nodes), 4)), np.isin(nodes, full))
    _spread_vectors(sites, scale, mass, vectors, reached, grid)
    in_chunks(_read_vectors, len(sites), sites, scale, vectors, grid)


@leaf
def _in_cells(sites: ndarray, row: int, scale: float) -> Vector:
    return along((_MARGIN, _MARGIN, _MARGIN), at(sites, row), scale)


@leaf
def _weight(place: Vector, corner: int) -> float:
    weight = 1.0
    for axis in range(3):
        inside = place[axis] - int(place[axis])
        weight *= inside if corner >> axis & 1 else 1.0 - inside
    return weight


@kernel
def _number_cells(sites: ndarray, scale: float, cell: ndarray) -> None:
    for row in range(len(sites)):
        x, y, z = _in_cells(sites, row, scale)
        cell[row] = int(x) + CELLS * (int(y) + CELLS * int(z))


@kernel
def _spread_vectors(
    sites: ndarray, scale: float, mass: ndarray, vectors: ndarray, reached: ndarray, grid: _Grid
) -> None:
    """Also turns each site's cell number into its place in the sorted `reached`."""
    for row in range(len(sites)):
        low, high = 0, len(reached) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if reached[middle] < grid.cell[row] else (low, middle)
        grid.cell[row] = low if reached[low] == grid.cell[row] else -1
        for corner in range(8 if grid.cell[row] >= 0 else 0):
            node, weight = grid.nodes[low, corner], mass[row] * _weight(_in_cells(sites, row, scale), corner)
            put(grid.sums, node, along(at(grid.sums, node), at(vectors, row), weight))
            grid.sums[node, 3] += weight


@kernel
def _read_vectors(sites: ndarray, scale: float, vectors: ndarray, grid: _Grid, start: int, stop: int) -> None:
    for row in range(start, stop):
        mean, total, share = ZERO, 0.0, 0.0
        for corner in range(8 if grid.cell[row] >= 0 else 0):
            node, weight = grid.nodes[grid.cell[row], corner], _weight(_in_cells(sites, row, scale), corner)
            mean = along(mean, at(grid.sums, node), weight)
            total, share = total + weight * grid.sums[node, 3], share + weight * grid.full[node]
        blended = between(at(vectors, row), unit(mean), share)
        if share > 0.0 and norm(mean) > _CANCELLED * total and norm(blended) > 0.0:
            put(vectors, row, unit(blended))
