"""Whether two triangles meet elsewhere than in the vertices and edges that they share. Exact."""

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..vectors import Vector, at, corners_of, dominant_axis, normal
from .orientation import Flat, collinear, flatten, open_axis, orient2d, orient3d, sure_orient2d

Triple = tuple[int, int, int]


@leaf
def triple(triangles: ndarray, row: int) -> Triple:
    return triangles[row, 0], triangles[row, 1], triangles[row, 2]


@leaf
def has(triangle: Triple, vertex: int) -> bool:
    return (triangle[0] == vertex) | (triangle[1] == vertex) | (triangle[2] == vertex)


@inner
def triangles_cross(points: ndarray, one: Triple, other: Triple) -> bool:
    """Neither triangle may be degenerate. Vertices are shared by index. A duplicate does not cross."""
    a, b, c = at(points, one[0]), at(points, one[1]), at(points, one[2])
    p, q, r = at(points, other[0]), at(points, other[1]), at(points, other[2])
    # Neighbours on a flat surface are the common case, and the slowest in 3D: settle them in 2D.
    axis = dominant_axis(normal(a, b, c))
    first = flatten(a, axis), flatten(b, axis), flatten(c, axis)
    second = flatten(p, axis), flatten(q, axis), flatten(r, axis)
    if _edge_separates(one, first, other, second) or _edge_separates(other, second, one, first):
        return False
    return _cross_in_space(points, one, other)


@inner
def _edge_separates(one: Triple, flat: tuple[Flat, Flat, Flat], other: Triple, others: tuple[Flat, Flat, Flat]) -> bool:
    """Whether, in a projection, every vertex of `other` is an end of one edge of `one` or surely beyond it."""
    inside = sure_orient2d(flat[0], flat[1], flat[2])
    if inside == 0:
        return False
    for side in range(3):
        following = side + 1 if side < 2 else 0
        beyond = True
        for corner in range(3):
            on_edge = (other[corner] == one[side]) | (other[corner] == one[following])
            beyond &= on_edge | (sure_orient2d(flat[side], flat[following], others[corner]) == -inside)
        if beyond:
            return True
    return False


@inner
def _cross_in_space(points: ndarray, one: Triple, other: Triple) -> bool:
    shared = int(has(other, one[0])) + int(has(other, one[1])) + int(has(other, one[2]))
    if shared == 3:
        return False
    if shared == 2:
        return _folded_flat(points, one, other)
    # Any other contact involves an edge with no shared end.
    for turn in range(2):
        edges, face = (one, other) if turn == 0 else (other, one)
        a, b, c = at(points, face[0]), at(points, face[1]), at(points, face[2])
        for side in range(3):
            tail, head = edges[side], edges[(side + 1) % 3]
            if not (has(face, tail) or has(face, head)) and segment_meets(at(points, tail), at(points, head), a, b, c):
                return True
    return False


@inner
def _folded_flat(points: ndarray, one: Triple, other: Triple) -> bool:
    """Whether two triangles on a common edge lie in one plane, on the same side of it."""
    own = 0 if not has(other, one[0]) else (1 if not has(other, one[1]) else 2)
    far = 0 if not has(one, other[0]) else (1 if not has(one, other[1]) else 2)
    a, b = at(points, one[(own + 1) % 3]), at(points, one[(own + 2) % 3])
    c, d = at(points, one[own]), at(points, other[far])
    if orient3d(a, b, c, d) != 0:
        return False
    axis = open_axis(a, b, c)
    tail, head = flatten(a, axis), flatten(b, axis)
    return orient2d(tail, head, flatten(c, axis)) == orient2d(tail, head, flatten(d, axis))


@inner
def segment_meets(p: Vector, q: Vector, a: Vector, b: Vector, c: Vector) -> bool:
    """Whether the closed segment pq touches the closed triangle abc."""
    start, end = orient3d(a, b, c, p), orient3d(a, b, c, q)
    if start == end:
        return start == 0 and _segment_meets_in_plane(p, q, (a, b, c))
    ab, bc, ca = orient3d(p, q, a, b), orient3d(p, q, b, c), orient3d(p, q, c, a)
    return min(ab, bc, ca) >= 0 or max(ab, bc, ca) <= 0


@inner
def _segment_meets_in_plane(start: Vector, end: Vector, face: tuple[Vector, Vector, Vector]) -> bool:
    """They are apart if an edge's line or the segment's own line separates them."""
    axis = open_axis(face[0], face[1], face[2])
    p, q = flatten(start, axis), flatten(end, axis)
    flat = flatten(face[0], axis), flatten(face[1], axis), flatten(face[2], axis)
    outside, sides = -orient2d(flat[0], flat[1], flat[2]), 0
    for side in range(3):
        tail, head = flat[side], flat[(side + 1) % 3]
        if orient2d(tail, head, p) == outside and orient2d(tail, head, q) == outside:
            return False
        sides += orient2d(p, q, tail)
    return abs(sides) < 3


def is_degenerate(points: ndarray, triangles: ndarray) -> ndarray:
    """For each triangle, whether its area is exactly zero."""
    degenerate = np.empty(len(triangles), bool)
    mark_degenerate(points, triangles, degenerate)
    return degenerate


@kernel
def mark_degenerate(points: ndarray, triangles: ndarray, degenerate: ndarray) -> None:
    """Flag the triangles whose area is exactly zero."""
    for row in range(len(triangles)):
        a, b, c = corners_of(points, triangles, row)
        degenerate[row] = collinear(a, b, c)
