"""Stacks: the cells that join a triangle on one side of a thin layer to its match on the other.

b0 ------ b2      A stack is the row a0 a1 a2 b0 b1 b2, and the normal of a points at b. Edge
| \\      / |      a_k b_k is a column: a part of a Voronoi cell that touches two surfaces, in table 1
|    b1    |      of Pellerin et al. (2014b). Where the layer pinches out, a_k is b_k. Three columns
a0 --|--- a2      make a prism, two a pyramid and one a tetrahedron.
  \\  |   /
     a1           Flank k is the face a_k a_k+1 b_k+1 b_k, wound outwards.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....kernels.graphs.components import components
from ....kernels.graphs.rows import find_sets, number_rows
from ....model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ....model.model import Model, Surface

PARALLEL = np.cos(np.radians(30))  # sheets that open wider than this hold good tetrahedra, and do not face each other
_UPRIGHT = 0.1  # the least sine of the angle between a column and the triangles that it stands on
_FLANKS = np.array([(0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)])
_ISLAND = 4  # fewer stacks than this, on their own, would take more pyramids than they save tetrahedra


class Surfaces(NamedTuple):
    """The surfaces to mesh, with the input's numbers for surfaces and regions. Some points may be unused."""

    points: Floats
    triangles: Ints
    surface: Ints
    sides: Ints  # (m, 2) the region in front and behind, or -1

    def draft(self, names: Sequence[str]) -> tuple[Model, Ints]:
        """A bare model of them, and the input's number for each of its surfaces."""
        used, surface = np.unique(self.surface, return_inverse=True)
        return Model(self.points, self.triangles, surface, tuple(Surface(names[k], "horizon") for k in used)), used


class Stacks(NamedTuple):
    nodes: Ints  # (k, 6)
    region: Ints

    def only(self, rows: Bools | Ints) -> "Stacks":
        return Stacks(self.nodes[rows], self.region[rows])

    def between(self, triangles: Ints) -> "Stacks":
        """Those that have both their triangles among these."""
        return self.only((find_sets(triangles, self.nodes.reshape(-1, 3)) >= 0).reshape(-1, 2).all(axis=1))

    @property
    def standing(self) -> Bools:
        """(k, 3): which columns have a height."""
        return np.not_equal(self.nodes[:, :3], self.nodes[:, 3:])

    @property
    def flanks(self) -> Ints:
        """(3 k, 4): flank 3 s + k is flank k of stack s."""
        return self.nodes[:, _FLANKS].reshape(-1, 4)

    @property
    def columns(self) -> Ints:
        """(3 k, 2), those without height too."""
        return np.column_stack([self.nodes[:, :3].ravel(), self.nodes[:, 3:].ravel()])


class PrismRules(NamedTuple):
    """For each region, what the user said of prisms."""

    forced: Bools
    forbidden: Bools


NO_STACKS = Stacks(np.empty((0, 6), np.int64), np.empty(0, np.int64))


def well_shaped(points: Floats, stacks: Stacks) -> Bools:
    """Whether every tetrahedron on a column and two other nodes is clearly positive.

    That covers the corner Jacobians, the Jacobian inside, every cut into sublayers and every split into tetrahedra.
    """
    corners, sound = points[stacks.nodes], stacks.standing.any(axis=1)
    for k in range(3):
        foot, rise = corners[:, k], unit_vectors(corners[:, k + 3] - corners[:, k])
        for one in (0, 3):
            for other in (0, 3):
                across = np.cross(corners[:, (k + 1) % 3 + one] - foot, corners[:, (k + 2) % 3 + other] - foot)
                # Against the triangle's own area, since a tall prism's diagonal sections are steep by nature.
                base = np.cross(corners[:, (k + 1) % 3] - foot, corners[:, (k + 2) % 3] - foot)
                upright = np.einsum("ij,ij->i", across, rise) > _UPRIGHT * lengths(base)
                sound &= upright | ~stacks.standing[:, k]
    return sound


def in_islands(stacks: Stacks) -> Bools:
    """The stacks that hang together, flank to flank, with too few others."""
    first, flank = number_rows(np.sort(stacks.flanks, axis=1))
    _, group = components(len(stacks.nodes), np.arange(len(flank)) // 3, first[flank] // 3)
    return np.bincount(group)[group] < _ISLAND


def as_cells(stacks: Stacks) -> list[tuple[Ints, Ints]]:
    """The nodes and regions of the tetrahedra, the pyramids and the wedges."""
    standing, cells = stacks.standing, []
    for columns, picks in ((1, [0, 1, 2, 3]), (2, [1, 4, 5, 2, 0]), (3, [0, 1, 2, 3, 4, 5])):
        rows = np.flatnonzero(standing.sum(axis=1) == columns)
        odd_one = (standing[rows] == (columns == 1)).argmax(axis=1)
        turn = (odd_one[:, None] + np.arange(3)) % 3
        nodes = stacks.nodes[rows[:, None], np.hstack([turn, turn + 3])]
        cells.append((nodes[:, picks], stacks.region[rows]))
    return cells
