"""Cut columns into equal parts, and with them every cell and face that has one for an edge."""

import numpy as np

from ....kernels.graphs.components import components
from ....kernels.graphs.rows import find_sets, number_rows
from ....model.arrays import Floats, Ints, ranks_within
from .stacks import Stacks

_EDGES = np.array([(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)])  # of a tetrahedron; the first three of a triangle


class Cuts:
    """The new nodes on the columns. Each method returns the pieces, and the row that each came from."""

    def __init__(self, points: Floats, stacks: Stacks, wanted: Ints) -> None:
        """`wanted` is the count for each region. Stacks that share a column, as across a fault, get the largest."""
        standing = stacks.standing.ravel()
        ends, stack = np.sort(stacks.columns[standing], axis=1), np.flatnonzero(standing) // 3
        first, column = number_rows(ends)
        groups, group = components(len(stacks.nodes), stack, stack[first[column]])
        most = np.ones(groups, np.int64)
        np.maximum.at(most, group, wanted[stacks.region])
        self.of_stack: Ints = most[group]
        parts = self.of_stack[stack[first]]
        self._ends, self._parts = ends[first[parts > 1]], parts[parts > 1]
        self._first = len(points) + np.cumsum(self._parts - 1) - (self._parts - 1)
        column, step = ranks_within(self._parts - 1)
        low, high = points[self._ends[column, 0]], points[self._ends[column, 1]]
        self.points: Floats = np.concatenate([points, low + ((step + 1) / self._parts[column])[:, None] * (high - low)])

    def wedges(self, nodes: Ints) -> tuple[Ints, Ints]:
        return self._sliced(nodes, [(0, 3), (1, 4), (2, 5)])

    def quads(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Quadrilaterals, or pyramids with one for a base."""
        turned = nodes.copy()
        rows = find_sets(self._ends, nodes[:, :2]) >= 0
        turned[rows, :4] = np.roll(nodes[rows, :4], 1, axis=1)
        return self._sliced(turned, [(0, 3), (1, 2)])

    def simplices(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Triangles or tetrahedra. Cutting the lowest column first makes neighbours agree on the face between them."""
        edges = _EDGES[: 3 * (nodes.shape[1] - 2)]
        done, sources, source = [], [], np.arange(len(nodes))
        on_column = np.bincount(self._ends.ravel(), minlength=len(self.points)) > 0
        while True:
            column, near = np.full((len(nodes), len(edges)), len(self._ends)), on_column[nodes].sum(axis=1) > 1
            found = find_sets(self._ends, nodes[near][:, edges].reshape(-1, 2)).reshape(-1, len(edges))
            column[near] = np.where(found < 0, len(self._ends), found)
            whole = column.min(axis=1) == len(self._ends)
            done.append(nodes[whole])
            sources.append(source[whole])
            if whole.all():
                return np.concatenate(done), np.concatenate(sources)
            row, step = ranks_within(np.where(whole, 0, np.r_[self._parts, 0][column.min(axis=1)]))
            tail, head = edges[column.argmin(axis=1)[row]].T
            nodes, source, piece = nodes[row], source[row], np.arange(len(row))
            nodes[piece, tail], nodes[piece, head] = self._part(nodes[piece, tail], nodes[piece, head], step)

    def along(self, path: Ints) -> Ints:
        """A well's nodes, with the new ones on its edges."""
        row, step = ranks_within(np.r_[self._parts, 1][find_sets(self._ends, np.column_stack([path[:-1], path[1:]]))])
        return np.r_[self._part(path[row], path[row + 1], step)[0], path[-1]]

    def _sliced(self, nodes: Ints, columns: list[tuple[int, int]]) -> tuple[Ints, Ints]:
        row, step = ranks_within(np.r_[self._parts, 1][find_sets(self._ends, nodes[:, columns[0]])])
        nodes = nodes[row]
        for tail, head in columns:
            nodes[:, tail], nodes[:, head] = self._part(nodes[:, tail], nodes[:, head], step)
        return nodes, row

    def _part(self, tail: Ints, head: Ints, step: Ints) -> tuple[Ints, Ints]:
        """The ends of part `step` of each edge, counted from its tail. An edge that is not cut has one part."""
        column = find_sets(self._ends, np.column_stack([tail, head]))
        parts, first = np.r_[self._parts, 1][column], np.r_[self._first, 0][column]
        start, end = (first - 1 + np.where(tail < head, at, parts - at) for at in (step, step + 1))
        return np.where(step == 0, tail, start), np.where(step + 1 == parts, head, end)
