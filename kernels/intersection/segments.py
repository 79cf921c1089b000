"""What each pair of crossing triangles has in common, as segments between named points."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..predicates.orientation import flatten, open_axis, orient2d, orient3d
from ..predicates.triangles import Triple, triple
from ..threads import in_chunks
from ..vectors import at
from .points import Recipe

_MOST_SEGMENTS = 6  # of one pair: in a common plane, each edge of each triangle can cut the other


class Cuts(NamedTuple):
    """A cut is a segment that must become edges of one triangle. A touch is a cut with equal ends."""

    triangle: ndarray  # (k,) sorted
    ends: ndarray  # (k, 2) rows of `recipes`
    recipes: ndarray  # (r, 5), each once; the corners of the cut triangles are among them
    coplanar: ndarray  # whether each pair lies in one plane


def find_cuts(points: ndarray, triangles: ndarray, pairs: ndarray) -> Cuts:
    coplanar = np.zeros(len(pairs), bool)

    def work(start: int, stop: int) -> tuple[ndarray, ndarray]:
        room = _MOST_SEGMENTS * (stop - start) + 1
        owner, ends = np.empty(room, np.int64), np.empty((2 * room, 5), np.int64)
        count = _meet_pairs(points, triangles, pairs[start:stop], owner, ends, coplanar[start:stop])
        return owner[:count], ends[: 2 * count]

    owner, ends = (np.concatenate(parts) for parts in zip(*in_chunks(work, len(pairs), grain=512), strict=True))
    corners = np.full((len(used := np.unique(triangles[pairs])), 5), -1)
    corners[:, 0] = used
    recipes = np.concatenate([corners, ends])
    number, table = np.empty(len(recipes), np.int64), np.full(2 << len(recipes).bit_length(), -1)
    count = _number_recipes(recipes, table, number)
    order = np.argsort(owner, kind="stable")
    return Cuts(owner[order], number[len(used) :].reshape(-1, 2)[order], recipes[:count], coplanar)


@kernel
def _number_recipes(recipes: ndarray, table: ndarray, number: ndarray) -> int:
    """Move the distinct recipes to the front, in order, through a hash table. Returns their count."""
    count, mask = 0, len(table) - 1
    for row in range(len(recipes)):
        recipe, slot = _recipe_at(recipes, row), 0
        for vertex in recipe:
            slot = ((slot + vertex) * 1_000_003) % 2_147_483_647
        slot = (slot * 48_271 >> 7) & mask
        while table[slot] >= 0 and _recipe_at(recipes, table[slot]) != recipe:
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot] = count
            _put_recipe(recipes, count, recipe)
            count += 1
        number[row] = table[slot]
    return count


@kernel
def _meet_pairs(
    points: ndarray, triangles: ndarray, pairs: ndarray, owner: ndarray, ends: ndarray, coplanar: ndarray
) -> int:
    """Write cut k as owner[k] and ends[2 k : 2 k + 2]. Returns the number of cuts."""
    count = 0
    for pair in range(len(pairs)):
        found = 0
        for turn in range(2):
            edges, face = triple(triangles, pairs[pair, turn]), triple(triangles, pairs[pair, 1 - turn])
            a, b, c = at(points, face[0]), at(points, face[1]), at(points, face[2])
            sides = (
                orient3d(a, b, c, at(points, edges[0])),
                orient3d(a, b, c, at(points, edges[1])),
                orient3d(a, b, c, at(points, edges[2])),
            )
            coplanar[pair] = sides[0] == 0 and sides[1] == 0 and sides[2] == 0
            for side in range(3):
                tail, head = edges[side], edges[(side + 1) % 3]
                if coplanar[pair]:
                    if _clip_in_plane(points, tail, head, face, ends, 2 * count):
                        owner[count] = pairs[pair, 1 - turn]
                        count += 1
                elif sides[side] == 0 and _holds(points, face, tail):
                    found = _note(ends, 2 * count, found, _vertex(tail))
                elif sides[side] * sides[(side + 1) % 3] < 0:
                    found = _note(ends, 2 * count, found, _piercing(points, tail, head, face))
        if found:
            for turn in range(2):
                owner[count + turn] = pairs[pair, turn]
                _put_recipe(ends, 2 * count + 2 + turn, _recipe_at(ends, 2 * count + turn))
            count += 2
    return count


@inner
def _note(ends: ndarray, row: int, found: int, recipe: Recipe) -> int:
    """Record an end of the segment at `row`, unless it is none or is known. Returns the number of ends."""
    if recipe[0] < 0 or (found and recipe == _recipe_at(ends, row)):
        return found
    if not found:
        _put_recipe(ends, row, recipe)
    _put_recipe(ends, row + 1, recipe)
    return found + 1


@inner
def _piercing(points: ndarray, tail: int, head: int, face: Triple) -> Recipe:
    """Where an edge whose ends are on either side of a face's plane meets the face, by its simplest name."""
    p, q = at(points, tail), at(points, head)
    low, high, zeros, on, off = 0, 0, 0, 0, 0
    for side in range(3):
        turn = orient3d(p, q, at(points, face[side]), at(points, face[(side + 1) % 3]))
        low, high, zeros = min(low, turn), max(high, turn), zeros + (turn == 0)
        on, off = (side, off) if turn == 0 else (on, side)
    if low < 0 < high:
        return _vertex(-1)
    if zeros == 2:
        return _vertex(face[(off + 2) % 3])
    if zeros == 1:
        return _edges_crossing(tail, head, face[on], face[(on + 1) % 3])
    return min(tail, head), max(tail, head), face[0], face[1], face[2]


@inner
def _clip_in_plane(points: ndarray, tail: int, head: int, face: Triple, ends: ndarray, row: int) -> int:
    """Note the ends of the part of an edge that lies in a face of the same plane. Returns their number."""
    axis, found = open_axis(at(points, face[0]), at(points, face[1]), at(points, face[2])), 0
    for vertex in (tail, head):
        if _holds(points, face, vertex):
            found = _note(ends, row, found, _vertex(vertex))
    p, q = flatten(at(points, tail), axis), flatten(at(points, head), axis)
    for side in range(3):
        here, there = face[side], face[(side + 1) % 3]
        a, b = flatten(at(points, here), axis), flatten(at(points, there), axis)
        turn = orient2d(p, q, a)
        if turn == 0:
            if min(p[0], q[0]) <= a[0] <= max(p[0], q[0]) and min(p[1], q[1]) <= a[1] <= max(p[1], q[1]):
                found = _note(ends, row, found, _vertex(here))
        elif turn * orient2d(p, q, b) < 0 and orient2d(a, b, p) * orient2d(a, b, q) < 0:
            found = _note(ends, row, found, _edges_crossing(tail, head, here, there))
    return found


@inner
def _holds(points: ndarray, face: Triple, vertex: int) -> bool:
    """Whether a vertex in a face's plane is in the face or on its rim."""
    axis = open_axis(at(points, face[0]), at(points, face[1]), at(points, face[2]))
    low = high = 0
    for side in range(3):
        tail, head = flatten(at(points, face[side]), axis), flatten(at(points, face[(side + 1) % 3]), axis)
        turn = orient2d(tail, head, flatten(at(points, vertex), axis))
        low, high = min(low, turn), max(high, turn)
    return low == 0 or high == 0


@inner
def _edges_crossing(a: int, b: int, c: int, d: int) -> Recipe:
    if min(a, b) > min(c, d):
        a, b, c, d = c, d, a, b
    return min(a, b), max(a, b), min(c, d), max(c, d), -1


@leaf
def _vertex(vertex: int) -> Recipe:
    return vertex, -1, -1, -1, -1


@leaf
def _recipe_at(recipes: ndarray, row: int) -> Recipe:
    return recipes[row, 0], recipes[row, 1], recipes[row, 2], recipes[row, 3], recipes[row, 4]


@leaf
def _put_recipe(recipes: ndarray, row: int, recipe: Recipe) -> None:
    recipes[row, 0], recipes[row, 1], recipes[row, 2], recipes[row, 3], recipes[row, 4] = recipe
