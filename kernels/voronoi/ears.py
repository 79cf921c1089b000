"""Triangulate loops of sides on a curved sheet, by cutting off the shortest ear first."""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..vectors import Vector, at, distance2, dot, normal, put

_STRAIGHT = 1e-9  # the sine of a turn that rounding can fake
TAIL, HEAD, FOLLOWING, PRECEDING = range(4)  # columns of `_Loops.sides`


class _Loops(NamedTuple):
    """The ear of a side is the triangle of that side and the following one."""

    points: ndarray
    sides: ndarray  # (k, 4)
    up: ndarray  # (k, 3) the sheet's normal at each head
    span: ndarray  # (k,) the squared length of the edge that would cut off each ear; infinite if none can
    winner: ndarray  # (2 k,) a tournament: entry k + i is side i, and entry i the shorter of 2 i and 2 i + 1
    edges: ndarray  # (e + k, 2) edges in use: the higher point, and the next edge on the same lower one
    first_edge: ndarray  # (n,) on each point


def cut_ears(points: ndarray, ends: ndarray, following: ndarray, up: ndarray, taken: ndarray) -> ndarray | None:
    """Close the loops of (k, 2) sides, making none of the (e, 2) `taken` edges again.

    Returns rows of a side and the three points of a triangle in its loop, or None if a loop cannot be closed.
    """
    count, sides = len(ends), np.column_stack([ends, following, np.argsort(following)])
    edges, first_edge = np.empty((len(taken) + count, 2), np.int64), np.full(len(points), -1)
    loops = _Loops(points, sides, up.copy(), np.full(count, np.inf), np.tile(np.arange(count), 2), edges, first_edge)
    triangles = np.empty((count, 4), np.int64)
    made = _cut_ears(loops, np.ascontiguousarray(taken), triangles)
    return triangles[:made] if made >= 0 else None


@kernel
def _cut_ears(loops: _Loops, taken: ndarray, triangles: ndarray) -> int:
    sides, made, left = loops.sides, 0, len(loops.sides)
    for row in range(len(taken)):
        _take(loops, row, taken[row, 0], taken[row, 1])
    for side in range(len(sides)):
        _consider(loops, side)
    while left and loops.span[loops.winner[1]] < np.inf:
        side = loops.winner[1]
        second = sides[side, FOLLOWING]
        third, a, c = sides[second, FOLLOWING], sides[side, TAIL], sides[second, HEAD]
        closes = sides[third, FOLLOWING] == side
        _enter(loops, side, np.inf)
        if not closes and _is_taken(loops, a, c):
            continue
        triangles[made, 0], triangles[made, 1], triangles[made, 2], triangles[made, 3] = side, a, sides[side, HEAD], c
        _take(loops, len(taken) + made, a, c)
        _enter(loops, second, np.inf)
        made, left = made + 1, left - (3 if closes else 1)
        if closes:
            _enter(loops, third, np.inf)
            continue
        sides[side, HEAD], sides[side, FOLLOWING], sides[third, PRECEDING] = c, third, side
        put(loops.up, side, at(loops.up, second))
        for near in (side, sides[side, PRECEDING], sides[sides[side, PRECEDING], PRECEDING], third):
            _consider(loops, near)
    return -1 if left else made


@inner
def _consider(loops: _Loops, side: int) -> None:
    """An ear must turn left, and hold neither of the points beside it."""
    points, sides, up, second = loops.points, loops.sides, at(loops.up, side), loops.sides[side, FOLLOWING]
    a, b, c = at(points, sides[side, TAIL]), at(points, sides[side, HEAD]), at(points, sides[second, HEAD])
    is_ear = _turns_left(a, b, c, up)
    for beside in (sides[sides[side, PRECEDING], TAIL], sides[sides[second, FOLLOWING], HEAD]):
        point = at(points, beside)
        if _turns_left(c, a, point, up) and _turns_left(a, b, point, up) and _turns_left(b, c, point, up):
            is_ear = False
    _enter(loops, side, distance2(a, c) if is_ear else np.inf)


@inner
def _turns_left(a: Vector, b: Vector, c: Vector, up: Vector) -> bool:
    return dot(up, normal(b, c, a)) > _STRAIGHT * math.sqrt(distance2(a, b) * distance2(b, c))


@inner
def _enter(loops: _Loops, side: int, span: float) -> None:
    loops.span[side], entry = span, (len(loops.span) + side) // 2
    while entry:
        one, other = loops.winner[2 * entry], loops.winner[2 * entry + 1]
        first = loops.span[one] < loops.span[other] or (loops.span[one] == loops.span[other] and one < other)
        loops.winner[entry] = one if first else other
        entry //= 2


@leaf
def _take(loops: _Loops, row: int, a: int, b: int) -> None:
    loops.edges[row, 0], loops.edges[row, 1], loops.first_edge[min(a, b)] = max(a, b), loops.first_edge[min(a, b)], row


@leaf
def _is_taken(loops: _Loops, a: int, b: int) -> bool:
    row = loops.first_edge[min(a, b)]
    while row >= 0 and loops.edges[row, 0] != max(a, b):
        row = loops.edges[row, 1]
    return row >= 0
