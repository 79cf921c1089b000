"""`MiddleNodes`: the part of a `VolumeMesh` that numbers its edges, and gives each a node for the second order."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from .arrays import Bools, Floats, Ints
from .cell_shapes import SECOND_ORDER, SHAPES, Shape
from .cells import Cells
from .curved_cells import Jacobians, jacobians, straight_nodes
from .errors import InvalidModelError, place_text


class Block(NamedTuple):
    """The cells of one type."""

    type: str
    nodes: Ints
    rows: slice  # their place among all cells


class MiddleNodes(Cells):
    if TYPE_CHECKING:  # fields of a `VolumeMesh`
        order: int
        curved_edges: Ints
        bows: Floats

    @abstractmethod
    def blocks(self) -> Iterator[Block]: ...

    def elements(self) -> Iterator[tuple[Shape, Ints, slice]]:
        """As `blocks`, with shapes and nodes of the mesh's own order."""
        for name, corners, rows in self.blocks():
            yield (*self.element(SHAPES[name], corners), rows)

    def element(self, shape: Shape, corners: Ints) -> tuple[Shape, Ints]:
        """Cells, faces or edges of one shape, in the mesh's own order. The nodes index `element_points`."""
        if self.order == 1 or not (second := SECOND_ORDER[shape.name]).edges:
            return shape, corners
        return second, np.hstack([corners, len(self.points) + self.edge_numbers(corners[:, np.array(second.edges)])])

    @cached_property
    def element_points(self) -> Floats:
        """`points`, and for the second order a middle node for each of `edges` after them."""
        if self.order == 1:
            return self.points
        return np.concatenate([self.points, self.points[self.edges].mean(axis=1) + self.edge_bows])

    @property
    def edge_bows(self) -> Floats:
        """(e, 3) for each of `edges`, straight or not."""
        bows = np.zeros((len(self._edge_keys), 3))
        bows[self.edge_numbers(self.curved_edges)] = self.bows
        return bows

    def with_bows(self, edge_bows: Floats) -> Self:
        """The same corners, of the second order."""
        rows = np.flatnonzero(edge_bows.any(axis=1))
        return self.replace(order=2, curved_edges=self.edges[rows], bows=edge_bows[rows])

    def curved_blocks(self) -> Iterator[tuple[str, Ints, Ints, Ints]]:
        """By type, the cells with a curved edge: their corners, their numbers, and each node's row of `bows`, or -1."""
        if not len(self.bows):
            return
        bow = np.full(len(self.points) + len(self._edge_keys), -1)
        bow[len(self.points) + self.edge_numbers(self.curved_edges)] = np.arange(len(self.bows))
        for (name, corners, rows), (_, nodes, _) in zip(self.blocks(), self.elements(), strict=True):
            own = np.flatnonzero((bow[nodes] >= 0).any(axis=1))
            yield name, corners[own], rows.start + own, bow[nodes[own]]

    @cached_property
    def curved_jacobians(self) -> list[tuple[Ints, Jacobians]]:
        """Of the cells with a curved edge, type by type."""
        bows = np.concatenate([self.bows, np.zeros((1, 3))])
        return [
            (cells, jacobians(name, straight_nodes(name, self.points[corners]) + bows[bow]))
            for name, corners, cells, bow in self.curved_blocks()
        ]

    @property
    def edges(self) -> Ints:
        """(e, 2) of all cells, sorted, with the lower node first."""
        return np.column_stack(np.divmod(self._edge_keys, len(self.points)))

    def edge_numbers(self, ends: Ints) -> Ints:
        """The row of `edges` for each (..., 2) pair of nodes. Raises `InvalidModelError` if one is no edge."""
        keys = self._keys(ends)
        rows = np.minimum(np.searchsorted(self._edge_keys, keys), len(self._edge_keys) - 1)
        if len(missing := ends[self._edge_keys[rows] != keys]):
            place = place_text(self.points[missing[0]].mean(axis=0))
            raise InvalidModelError(f"Mesh {self.name!r} needs a middle node at {place}, where no cell has an edge")
        return rows

    def has_edges(self, ends: Ints) -> Bools:
        return np.isin(self._keys(ends), self._edge_keys)

    @cached_property
    def _edge_keys(self) -> Ints:
        keys = [self._keys(own[:, np.array(SECOND_ORDER[name].edges)]).ravel() for name, own, _ in self.blocks()]
        return np.unique(np.concatenate(keys))

    def _keys(self, ends: Ints) -> Ints:
        return np.minimum(ends[..., 0], ends[..., 1]) * len(self.points) + np.maximum(ends[..., 0], ends[..., 1])
