"""Where a plane crosses faces and cells.

Each point is in front of the plane or behind it, never in it: those within a slack are put on one side, as if the
plane lay a hair to the other. So a closed solid always gives closed loops. A crossing is named by the two nodes of its
edge, and loops are joined by those names, never by distance.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...kernels.cells.shapes import FACE_COUNT, FACES
from ...kernels.graphs.keys import first_equal
from ...model.arrays import Bools, Floats, Ints, ranks_within
from ...model.outlines import Outlines
from ...model.polygons import Polygons
from ...model.section import Leg

_CORNERS = int(FACES.max()) + 1  # the most that a cell has
_EDGES = 9  # likewise: those of a wedge


class Plane(NamedTuple):
    """That of a leg, moved a hair to the front (`side` 1) or to the back (-1)."""

    leg: Leg
    slack: float
    side: int

    def offsets(self, points: Floats, nodes: Ints) -> Floats:
        """How far some nodes lie in front of the leg. Each gets the same bits wherever it is listed."""
        few = nodes.size < len(points)
        normal = self.leg.normal
        away = np.full(nodes.shape if few else len(points), -self.leg.origin @ normal)
        for axis in np.flatnonzero(normal):
            away += (points[:, axis].take(nodes) if few else points[:, axis]) * normal[axis]
        return np.asarray(away if few else away.take(nodes))

    def has_in_front(self, offsets: Floats) -> Bools:
        return offsets > self.slack if self.side > 0 else offsets >= -self.slack

    def holds(self, offsets: Floats) -> Bools:
        """For each offset, whether the node lies in the plane."""
        return np.abs(offsets) <= self.slack


class Crossing(NamedTuple):
    edges: Outlines
    nodes: Ints  # (n, 2) the ends of the edge that each point lies on
    share: Floats  # of the way from the first of those to the second
    touches: bool  # whether an edge lies in the plane, without which its side makes no difference


def across_faces(points: Floats, faces: Polygons, owner: Ints, plane: Plane) -> Crossing:
    """The faces are wound out of their owners."""
    nodes, following = faces.nodes, faces.following
    away = plane.offsets(points, nodes)
    in_front = plane.has_in_front(away)
    corner = np.flatnonzero(in_front != in_front[following])
    face, sinks, after = faces.polygon[corner], in_front[corner], following[corner]
    front, back = nodes[np.where(sinks, corner, after)], nodes[np.where(sinks, after, corner)]
    point, flat, ends, share = _placed(points, front, back, plane)
    order = _along_faces(face, flat, point)
    tails, heads = order[sinks[order]], order[~sinks[order]]
    edges, held = Outlines(flat, point[tails], point[heads], owner[face[tails]]), np.flatnonzero(plane.holds(away))
    return Crossing(edges, ends, share, bool(plane.holds(away[following[held]]).any()))


def across_solids(points: Floats, nodes: Ints, shapes: Ints, cells: Ints, plane: Plane) -> Crossing:
    """The same as for the faces of these tetrahedra, pyramids and wedges, but looked up by which corners are in front.

    A row of `nodes` is filled up with copies of a corner.
    """
    own = nodes.take(cells, axis=0)
    away = plane.offsets(points, own)
    case = shapes.take(cells) << _CORNERS
    for corner, in_front in enumerate(plane.has_in_front(away).T):
        case |= in_front.view(np.uint8) << corner
    counts, table = _cases()
    cut = np.flatnonzero(counts.take(case))
    row, rank = ranks_within(counts.take(case[cut]))
    row = cut.take(row)
    front, back, onward = table.take(case.take(row) * _EDGES + rank, axis=1)
    first = row * own.shape[1]
    point, flat, ends, share = _placed(points, own.take(first + front), own.take(first + back), plane)
    edges = Outlines(flat, point, point.take(np.arange(len(row)) + onward), cells.take(row))
    held = np.flatnonzero(plane.holds(away))
    row, node = held // own.shape[1], own.take(held)
    return Crossing(edges, ends, share, bool(((row[1:] == row[:-1]) & (node[1:] != node[:-1])).any()))


def _placed(points: Floats, front: Ints, back: Ints, plane: Plane) -> tuple[Ints, Floats, Ints, Floats]:
    """A number for each crossed edge, the same where one comes again; and by number its place, its ends and a share."""
    leader = first_equal(front * len(points) + back)
    is_first, leg = leader == np.arange(len(leader)), plane.leg
    ends = np.array([front[is_first], back[is_first]])
    away = plane.offsets(points, ends)
    near, far = np.where(plane.holds(away), 0.0, away)
    share = near / (near - far)
    x, y, z = (axis.take(ends) - start for axis, start in zip(points.T, leg.origin, strict=True))
    along = (x * way[0] + y * way[1] + z * way[2] for way in (leg.right, leg.up))
    flat = np.column_stack([one * (1 - share) + other * share for one, other in along])  # exact at a node in the plane
    return (np.cumsum(is_first) - 1).take(leader), flat, ends.T, share


def _along_faces(face: Ints, flat: Floats, point: Ints) -> Ints:
    """The crossings in an order in which each face's k-th way down pairs with its k-th way up.

    A face that is not convex can be crossed more than twice. Its crossings are sorted along the line that they lie on.
    """
    order = np.arange(len(face))
    if (face[2:] == face[:-2]).any():
        many = np.flatnonzero(np.bincount(face)[face] > 2)
        _, starts, own = np.unique(face[many], return_index=True, return_inverse=True)
        places = flat[point[many]]
        longer = (np.maximum.reduceat(places, starts) - np.minimum.reduceat(places, starts)).argmax(axis=1)
        order[many] = many[np.lexsort((places[np.arange(len(many)), longer[own]], own))]
    return order


@cache
def _cases() -> tuple[Ints, Ints]:
    """For each shape and each set of corners in front: how many edges are crossed, and a column for each of those.

    A column has the edge's corner in front, the one behind, and how many columns on the outline goes next. Across a
    face it goes from where the border sinks to where that next rises, on which the cells on both sides agree.
    """
    counts = np.zeros(len(FACES) << _CORNERS, np.int64)
    table = np.zeros((3, len(counts) * _EDGES), np.int64)
    for case in range(len(counts)):
        onward: dict[tuple[int, ...], tuple[int, ...]] = {}
        for face in FACES[case >> _CORNERS, : FACE_COUNT[case >> _CORNERS]]:
            ring = face[face >= 0].tolist()
            sides = [(a, b) for a, b in zip(ring, ring[1:] + ring[:1], strict=True) if (case >> a ^ case >> b) & 1]
            pairs = zip(sides, sides[1:] + sides[:1], strict=True)
            onward |= {sinking: rising[::-1] for sinking, rising in pairs if case >> sinking[0] & 1}
        edges: list[tuple[int, ...]] = []  # in the order of their loops, which saves sorting them
        for edge in onward:
            while edge not in edges:
                edges, edge = [*edges, edge], onward[edge]
        counts[case] = len(edges)
        for rank, edge in enumerate(edges):
            table[:, case * _EDGES + rank] = (*edge, edges.index(onward[edge]) - rank)
    return counts, table
