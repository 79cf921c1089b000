"""The directions of projection: continuous normals, evened out where they would cross."""

from itertools import product

import numpy as np
from scipy.sparse import csr_array

from ...kernels.overlay.normals import sum_normals
from ...model.arrays import Floats, Ints, as_floats, lengths, unit_vectors
from ...model.sheet import Sheet

_CELLS = 2**20  # along each axis of a grid at most, so that a cell's number fits 63 bits
_STRIDES = np.array([1, _CELLS, _CELLS**2])
_CORNERS = np.array(list(product((0, 1), repeat=3)))
_AROUND = np.array(list(product((-1, 0, 1), repeat=3))) @ _STRIDES
_CANCELLED = 0.05  # a mean of unit normals that is shorter than this says nothing, as around a closed surface


class Directions:
    """A unit vector at each point of a sheet, then one at the middle of each edge."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._count = sheet, len(sheet.points)
        total = np.zeros((self._count + len(sheet.ends), 3))
        sum_normals(sheet.points, sheet.triangles, sheet.edges, total[: self._count], total[self._count :])
        total[~total.any(axis=1), 2] = 1.0
        self._vectors, self.untouched = unit_vectors(total), True

    @property
    def at_points(self) -> Floats:
        return self._vectors[: self._count]

    @property
    def at_edges(self) -> Floats:
        return self._vectors[self._count :]

    def even_out(self, triangles: Ints, widths: Floats) -> None:
        """Average the directions over at least these widths, around these triangles."""
        sheet = self._sheet
        sites = np.concatenate([sheet.points, sheet.points[sheet.ends].mean(axis=1)])
        sites -= sites.min(axis=0)
        mass = as_floats(np.bincount(sheet.edges.ravel() + self._count, np.repeat(sheet.areas, 3), len(sites)))
        level = np.floor(np.log2(np.clip(sheet.diagonal / widths, 2.0**-20, _CELLS / 4)))
        self.untouched = False
        self._vectors = self._vectors.copy()  # earlier attempts keep theirs
        for own in np.unique(level)[::-1]:
            rows = triangles[level == own]
            centres = np.r_[sheet.triangles[rows].ravel(), self._count + sheet.edges[rows].ravel()]
            self._average(sites * (2.0**own / sheet.diagonal) + 2.25, mass, centres)

    def _average(self, sites: Floats, mass: Floats, centres: Ints) -> None:
        """Spread the directions on a unit grid and read them back: fully in the cells of `centres`, fading beyond.

        Averaging in space costs the same at any width, and gives the corners of a sliver one direction.
        """
        cell = sites.astype(np.int64) @ _STRIDES
        reached = np.unique(cell[centres])
        full = np.unique(reached[:, None] + _CORNERS @ _STRIDES)
        for _ in range(2):
            reached = np.unique(reached[:, None] + _AROUND)
        rows = np.flatnonzero(np.isin(cell, reached))
        cells, cell = np.unique(cell[rows], return_inverse=True)
        nodes, node = np.unique(cells[:, None] + _CORNERS @ _STRIDES, return_inverse=True)
        spread = _trilinear(sites[rows] % 1, node.reshape(-1, 8)[cell], len(nodes))
        vectors = self._vectors[rows]
        read = spread @ (spread.T @ (mass[rows, None] * np.column_stack([vectors, np.ones(len(rows))])))
        share = (spread @ np.isin(nodes, full)) * (lengths(read[:, :3]) > _CANCELLED * read[:, 3])
        blended = vectors + share[:, None] * (unit_vectors(read[:, :3]) - vectors)
        self._vectors[rows] = np.where(blended.any(axis=1, keepdims=True), unit_vectors(blended), vectors)


def _trilinear(inside: Floats, node: Ints, nodes: int) -> csr_array:
    """The matrix that interpolates from nodes to sites, given each site's place in its cell and its eight nodes."""
    x, y, z = (np.column_stack([1 - axis, axis]) for axis in inside.T)
    weights = x[:, :, None, None] * y[:, None, :, None] * z[:, None, None, :]
    return csr_array((weights.ravel(), node.ravel(), 8 * np.arange(len(node) + 1)), shape=(len(node), nodes))
