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
    tail, head = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    key = np.minimum(tail, head) * len(points) + np.maximum(tail, head)
    order = np.argsort(key)
    sorted_key = key[order]
    starts = np.flatnonzero(np.r_[True, sorted_key[1:] != sorted_key[:-1], True])
    ends = np.column_stack(np.divmod(sorted_key[starts[:-1]], len(points)))
    sides = len(tail)
    edges = RadialEdges(
        ends, np.diff(starts), np.empty(len(ends), np.int64), np.empty_like(key), np.empty_like(key), tail < head
    )
    _link_radial_edges(points, tail.reshape(sides), order, starts, edges)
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
def _link_radial_edges(points: ndarray, corners: ndarray, order: ndarray, starts: ndarray, edges: RadialEdges) -> None:
    for edge in range(len(edges.ends)):
        start, stop = starts[edge], starts[edge + 1]
        # The lowest side leads, whatever the sort did with ties.
        for slot in range(start + 1, stop):
            if order[slot] < order[start]:
                order[slot], order[start] = order[start], order[slot]
        a, b = at(points, edges.ends[edge, 0]), at(points, edges.ends[edge, 1])
        for slot in range(start + 2, stop):
            side, place, zero = order[slot], slot, _apex(points, corners, order[start])
            while place > start + 1 and turns_first(
                a, b, zero, _apex(points, corners, side), _apex(points, corners, order[place - 1])
            ):
                order[place] = order[place - 1]
                place -= 1
            order[place] = side
        edges.first[edge] = order[start]
        for slot in range(start, stop):
            edges.edge[order[slot]] = edge
            edges.next[order[slot]] = order[slot + 1 if slot + 1 < stop else start]


@leaf
def _apex(points: ndarray, corners: ndarray, side: int) -> Vector:
    return at(points, corners[side - side % 3 + (side + 2) % 3])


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
