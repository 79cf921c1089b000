"""Which triangles of a window move with a surface, and what they rest on (Caumon et al. 2004, appendix).

A sheet is a part of a surface that runs on through its contacts. The edited surface *leads*. A sheet
that ends on it *follows*. A sheet that runs on past the end of either is a *wall*: it stays, and they
slide on it. The moving triangles get points of their own, which frees them from the walls.
"""

from dataclasses import dataclass

import numpy as np

from ...kernels.graphs.components import components, first_of_each
from ...kernels.graphs.edges import following
from ...kernels.graphs.rows import number_rows
from ...model.arrays import Bools, Floats, Ints, unit_vectors
from ...model.model import Model

_STRAIGHT = -np.cos(np.radians(30))  # the domain's boundary runs on across an edge where it bends by less


@dataclass(frozen=True, eq=False)
class Roles:
    model: Model
    sheet: Ints  # (m,)
    moving: Bools  # (m,)
    leading: Bools  # (m,)
    source: Ints  # for each loose point, the model's point that it was
    triangles: Ints  # (m, 3) loose point i has the number len(model.points) + i
    contacts: Ints  # (k, 2) the edges of moving triangles that rest on walls
    contact_wall: Ints  # (k,) a triangle of the wall on each

    @property
    def points(self) -> Floats:
        return np.r_[self.model.points, self.model.points[self.source]]

    @property
    def walls(self) -> Bools:
        """For each triangle, whether something slides on its sheet."""
        return np.isin(self.sheet, self.sheet[self.contact_wall])


def find_roles(model: Model, name: str, inside: Bools) -> Roles:
    """`inside` flags the points that may move."""
    edges = model.topology.edges
    one, other = _continuations(model)
    count, sheet = components(len(model.triangles), one // 3, other // 3)
    own = model.surface == model.index(name)
    leading = own & inside[model.triangles].any(axis=1)
    led = np.zeros(len(model.points), bool)
    led[model.triangles[leading]] = True
    at_leader = (led & inside)[edges.ends].any(axis=1)

    sheet_moves, side_sheet = np.bincount(sheet[own], minlength=count) > 0, np.repeat(sheet, 3)
    while True:
        moves = sheet_moves[side_sheet]
        wall = np.full(len(edges.ends), -1)
        wall[edges.edge[one[~moves[one]]]] = one[~moves[one]] // 3
        has_mover = np.bincount(edges.edge[moves], minlength=len(wall)) > 0
        resting = ~moves & (has_mover & (wall < 0))[edges.edge]
        following_sheets = side_sheet[resting & at_leader[edges.edge]]
        if not len(following_sheets):
            break
        sheet_moves[following_sheets] = True

    free = inside.copy()
    free[edges.ends[edges.edge[resting]]] = False  # what rests on a follower holds it there
    moving = sheet_moves[sheet] & free[model.triangles].any(axis=1)
    source, triangles = _loosened(model, moving, free)
    sides = np.flatnonzero(np.repeat(moving, 3) & ((wall >= 0) & free[edges.ends].any(axis=1))[edges.edge])
    contacts = np.column_stack([triangles.ravel()[sides], triangles.ravel()[following(sides)]])
    return Roles(model, sheet, moving, own & moving, source, triangles, contacts, wall[edges.edge[sides]])


def _continuations(model: Model) -> tuple[Ints, Ints]:
    """The pairs of sides across which a sheet runs on. All of the boundary counts as one surface."""
    edges, bounding = model.topology.edges, np.repeat(model.of_kind("boundary"), 3)
    _, fan = number_rows(np.column_stack([edges.edge, np.where(bounding, -1, np.repeat(model.surface, 3))]))
    paired = np.flatnonzero(np.bincount(fan)[fan] == 2)
    one, other = paired[np.argsort(fan[paired], kind="stable")].reshape(-1, 2).T
    runs_on, walls = np.ones(len(one), bool), np.flatnonzero(bounding[one])
    runs_on[walls] = np.einsum("ij,ij->i", inward(model, one[walls]), inward(model, other[walls])) < _STRAIGHT
    return one[runs_on], other[runs_on]


def inward(model: Model, sides: Ints) -> Floats:
    """The direction from each side into its triangle."""
    corner = model.triangles.ravel()
    tail, head, apex = (model.points[corner[side]] for side in (sides, following(sides), following(following(sides))))
    return unit_vectors(np.cross(np.cross(head - tail, apex - tail), head - tail))


def _loosened(model: Model, moving: Bools, free: Bools) -> tuple[Ints, Ints]:
    """A new point for each fan of moving triangles on a free point. So two borders that only cross come apart."""
    edges, point = model.topology.edges, model.triangles.ravel()
    sides = np.flatnonzero(np.repeat(moving, 3))
    twins = sides[first_of_each(edges.edge[sides], len(edges.ends))[edges.edge[sides]]]
    alike = point[sides] == point[twins]
    tails, heads = np.where(alike, twins, following(twins)), np.where(alike, following(twins), twins)
    _, fan = components(len(point), np.r_[sides, following(sides)], np.r_[tails, heads])
    corners = sides[free[point[sides]]]
    _, first, loose = np.unique(fan[corners], return_index=True, return_inverse=True)
    triangles = point.copy()
    triangles[corners] = len(model.points) + loose
    return point[corners[first]], triangles.reshape(-1, 3)
