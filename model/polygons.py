"""Polygons of any length, kept in two flat arrays."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, ranks_within, sums


class Polygons(NamedTuple):
    """Polygon i is nodes[starts[i]:starts[i + 1]]."""

    starts: Ints
    nodes: Ints

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def polygon(self) -> Ints:
        """The polygon of each entry of `nodes`."""
        return np.repeat(np.arange(len(self.starts) - 1), self.sizes)

    @property
    def following(self) -> Ints:
        """For each entry of `nodes`, the next one around its polygon."""
        return next_corners(self.starts)

    def take(self, rows: Ints, turned: np.ndarray | None = None) -> "Polygons":
        """Some of the polygons; the `turned` ones wound the other way."""
        sizes = self.sizes[rows]
        row, rank = ranks_within(sizes)
        if turned is not None:
            rank = np.where(turned[row], sizes[row] - 1 - rank, rank)
        return Polygons(np.r_[0, np.cumsum(sizes)], self.nodes[self.starts[rows][row] + rank])

    def fans(self) -> tuple[Ints, Ints]:
        """Triangles from each polygon's first node, and the polygon of each. Their signed areas add up to its own."""
        row, rank = ranks_within(self.sizes - 2)
        first = self.starts[row]
        return self.nodes[np.column_stack([first, first + rank + 1, first + rank + 2])], row

    def area_vectors(self, points: Floats) -> Floats:
        from ..kernels.faces import face_vectors

        triangles, row = self.fans()
        return sums(row, face_vectors(points, triangles), len(self.starts) - 1)


def next_corners(starts: Ints) -> Ints:
    """For each corner of polygons that start at these places, the one after it."""
    following = np.arange(1, starts[-1] + 1)
    following[starts[1:] - 1] = starts[:-1]
    return following


def concatenate_polygons(parts: list[Polygons]) -> Polygons:
    sizes = np.concatenate([part.sizes for part in parts])
    return Polygons(np.r_[0, np.cumsum(sizes)], np.concatenate([part.nodes for part in parts]))


def unpadded(table: Ints) -> Polygons:
    """From rows of nodes that are filled up with -1."""
    return Polygons(np.r_[0, np.cumsum((table >= 0).sum(axis=1))], table[table >= 0])
