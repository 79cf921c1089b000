"""The edges of a non-manifold mesh, with the triangles around each in turning order (Weiler 1988).

Side 3 t + k of triangle t runs from its corner k to its corner k + 1. Corners are numbered alike.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..predicates.orientation import orient3d
from ..vectors import Vector, at, dot, normal


class RadialEdges(NamedTuple):
    """Sides turn anticlockwise about an edge that points at the viewer.

    So the front of a forward side's triangle faces the next side, and the back of a backward one does.
    """

    ends: ndarray  # (e, 2) points, the lower first
    valence: ndarray  # (e,) number of triangles
    first: ndarray  # (e,) one side on the edge
    edge: ndarray  # (3 m,) the edge of each side
    next: ndarray  # (3 m,) the next side around the same edge; itself on a free border
    forward: ndarray  # (3 m,) whether the side runs from ends[0] to ends[1]


def radial_edges(points: ndarray, triangles: ndarray) -> RadialEdges:
    ends, count = side_ends(triangles), triangles.size
    order, starts = np.empty(count, np.int64), np.empty(count + 1, np.int64)
    starts = starts[: _group_sides(ends, np.empty(len(points) + 1, np.int64), order, starts) + 1]
    own, (edge, after) = np.empty((len(starts) - 1, 2), np.int64), np.empty((2, count), np.int64)
    edges = RadialEdges(own, np.diff(starts), np.empty(len(own), np.int64), edge, after, ends[:, 0] < ends[:, 1])
    _link_radial_edges(points, ends, order, starts, edges)
    return edges


def side_ends(triangles: ndarray) -> ndarray:
    """(3 m, 2) the tail and the head of every side."""
    return triangles.take([0, 1, 1, 2, 2, 0], axis=1).reshape(-1, 2)


def edge_keys(ends: ndarray, count: int) -> ndarray:
    """A number for each of (k, 2) edges between `count` points that does not depend on its direction."""
    return np.minimum(ends[:, 0], ends[:, 1]) * count + np.maximum(ends[:, 0], ends[:, 1])


def following(corner: ndarray) -> ndarray:
    """The next corner of the same triangle: where the side of that number ends."""
    return corner + np.where(corner % 3 == 2, -2, 1)


@kernel
def _group_sides(ends: ndarray, places: ndarray, order: ndarray, starts: ndarray) -> int:
    """Sort the sides by their lower point and then their higher one. Returns the number of edges."""
    for side in range(len(order)):
        order[side] = side
    _sort_by_end(ends, False, places, order, starts)
    _sort_by_end(ends, True, places, starts, order)
    count, last = 0, (-1, -1)
    for slot in range(len(order)):
        edge = _end(ends, order[slot], True), _end(ends, order[slot], False)
        starts[count], count, last = slot, count + (edge != last), edge
    starts[count] = len(order)
    return count


@inner
def _sort_by_end(ends: ndarray, lower: bool, places: ndarray, sides: ndarray, result: ndarray) -> None:
    """A counting sort, which keeps the order of ties."""
    for point in range(len(places)):
        places[point] = 0
    for side in range(len(ends)):
        places[_end(ends, side, lower) + 1] += 1
    for point in range(1, len(places)):
        places[point] += places[point - 1]
    for slot in range(len(ends)):
        point = _end(ends, sides[slot], lower)
        result[places[point]] = sides[slot]
        places[point] += 1


@leaf
def _end(ends: ndarray, side: int, lower: bool) -> int:
    return min(ends[side, 0], ends[side, 1]) if lower else max(ends[side, 0], ends[side, 1])


@kernel
def _link_radial_edges(points: ndarray, ends: ndarray, order: ndarray, starts: ndarray, edges: RadialEdges) -> None:
    for edge in range(len(edges.ends)):
        start, stop = starts[edge], starts[edge + 1]
        edges.ends[edge, 0], edges.ends[edge, 1] = _end(ends, order[start], True), _end(ends, order[start], False)
        a, b = at(points, edges.ends[edge, 0]), at(points, edges.ends[edge, 1])
        for slot in range(start + 2, stop):
            side, place, zero = order[slot], slot, _apex(points, ends, order[start])
            while place > start + 1 and turns_first(
                a, b, zero, _apex(points, ends, side), _apex(points, ends, order[place - 1])
            ):
                order[place] = order[place - 1]
                place -= 1
            order[place] = side
        edges.first[edge] = order[start]
        for slot in range(start, stop):
            edges.edge[order[slot]] = edge
            edges.next[order[slot]] = order[slot + 1 if slot + 1 < stop else start]


@leaf
def _apex(points: ndarray, ends: ndarray, side: int) -> Vector:
    return at(points, ends[side - side % 3 + (side + 2) % 3, 0])


@inner
def turns_first(a: Vector, b: Vector, zero: Vector, one: Vector, other: Vector) -> bool:
    """Whether a half-plane that turns about ab from `zero` meets `one` before `other`."""
    mine, theirs = _stretch(a, b, zero, one), _stretch(a, b, zero, other)
    return mine < theirs if mine != theirs else orient3d(a, b, one, other) > 0


@inner
def _stretch(a: Vector, b: Vector, zero: Vector, point: Vector) -> int:
    """0 at no turn, 1 under half a turn, 2 at half a turn, 3 beyond."""
    side = orient3d(a, b, zero, point)
    if side != 0:
        return 2 - side
    return 0 if dot(normal(a, b, zero), normal(a, b, point)) > 0.0 else 2
