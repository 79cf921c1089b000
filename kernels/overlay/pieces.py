"""Find all pieces: from where a triangle of A has landed, flood over B for as long as its shaft is met."""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..scratch import stack_floats, stack_ints
from ..spatial.tree import BoxTree, box_around, union
from ..spatial.walks import WALK_SIZE, begin, next_in_box, slots
from ..threads import in_chunks
from ..vectors import along, corners_of, distance2, dot, norm, put, sub
from .clipping import (
    NOTHING,
    ON_A,
    ON_B,
    PIECE,
    POLYGON_SIZE,
    TWIN,
    WIDTH,
    Projection,
    Shaft,
    blend,
    common_piece,
    middle,
    shaft_of,
    weights_at,
)

_COVERED = 1e-12  # a triangle whose pieces' shares sum to 1 within this needs no further search


class Search(NamedTuple):
    """What the flood needs besides the projection."""

    active: ndarray  # for each triangle of A, whether it takes part
    seeds: ndarray  # for each vertex of A, the triangle of B where it landed
    neighbours: ndarray  # (m, 3) the triangle across each side of B, or -1
    tree: BoxTree  # over B
    true_a: ndarray  # the points between which gaps are measured
    true_b: ndarray


class Pieces(NamedTuple):
    """One row a pair of triangles, in the order of A."""

    a: ndarray
    b: ndarray
    kind: ndarray  # PIECE, TWISTED or HIDDEN
    share_a: ndarray  # of the triangle's area
    share_b: ndarray
    gap: ndarray  # at its middle; negative where B is behind A

    def only(self, rows: ndarray | slice) -> "Pieces":
        return Pieces(*(column[rows] for column in self))


class Outlines(NamedTuple):
    """Piece i has the corners starts[i]:starts[i + 1], anticlockwise, as barycentric weights."""

    starts: ndarray
    on_a: ndarray
    on_b: ndarray


def find_pieces(projection: Projection, search: Search) -> Pieces:
    count_a, count_b = len(projection.triangles_a), len(projection.triangles_b)

    def flood(start: int, stop: int) -> Pieces:
        room = (stop - start) * (10 + 4 * count_b // count_a)
        while True:
            found = Pieces(*np.empty((3, room), np.int64), *np.empty((3, room)))
            met_by, queue = np.zeros(count_b, np.int64), np.empty(count_b, np.int64)
            room = _flood_shafts(projection, search, met_by, queue, found, start, stop)
            if room <= len(found.a):
                return found.only(slice(room))

    return Pieces(*map(np.concatenate, zip(*in_chunks(flood, count_a), strict=True)))


def outlines(projection: Projection, a: ndarray, b: ndarray) -> Outlines:
    """The polygons of the pieces of these pairs. They take five times the memory of `Pieces`, so are not kept."""
    starts = np.zeros(len(a) + 1, np.int64)
    in_chunks(_trace_outlines, len(a), projection, a, b, Outlines(starts, np.empty((0, 3)), np.empty((0, 3))))
    traced = Outlines(np.cumsum(starts), np.empty((starts.sum(), 3)), np.empty((starts.sum(), 3)))
    if len(traced.on_a):
        in_chunks(_trace_outlines, len(a), projection, a, b, traced)
    return traced


@kernel
def _trace_outlines(projection: Projection, a: ndarray, b: ndarray, traced: Outlines, start: int, stop: int) -> None:
    """Write the corners, or their numbers while there is no room for them."""
    polygon = stack_floats(POLYGON_SIZE)
    for row in range(start, stop):
        other = corners_of(projection.points_b, projection.triangles_b, b[row])
        count = common_piece(shaft_of(projection, a[row]), other, projection.tolerance, polygon)[1]
        if len(traced.on_a) == 0:
            traced.starts[row + 1] = count
            continue
        for corner in range(count):
            put(traced.on_a, traced.starts[row] + corner, weights_at(polygon, corner, ON_A))
            put(traced.on_b, traced.starts[row] + corner, weights_at(polygon, corner, ON_B))


@kernel
def _flood_shafts(
    projection: Projection, search: Search, met_by: ndarray, queue: ndarray, found: Pieces, start: int, stop: int
) -> int:
    """Returns the room needed, counting on when `found` is full. `met_by` holds triangles of A, plus 1."""
    polygon, used, needed = stack_floats(POLYGON_SIZE), 0, 0
    for a in range(start, stop):
        if not search.active[a]:
            continue
        shaft, first, done, size, covered, searched = shaft_of(projection, a), used, 0, 0, 0.0, False
        for k in range(3):
            size = _enqueue(search.seeds[projection.triangles_a[a, k]], a, met_by, queue, size)
        while done < size and abs(covered - 1.0) > _COVERED:
            b, done = queue[done], done + 1
            other = corners_of(projection.points_b, projection.triangles_b, b)
            kind, count, share_a, share_b = common_piece(shaft, other, projection.tolerance, polygon)
            if kind == TWIN:  # it stands alone, however crumpled its neighbours are
                kind, used, covered = PIECE, first, 0.0
            if kind != NOTHING:
                if used < len(found.a):
                    found.a[used], found.b[used], found.kind[used] = a, b, kind
                    found.share_a[used], found.share_b[used] = share_a, share_b
                    found.gap[used] = _gap(projection, search, shaft, a, b, polygon, count) if kind == PIECE else 0.0
                used, covered, needed = used + 1, covered + share_a, max(needed, used + 1)
            for corner in range(count):
                for k in range(3):
                    if polygon[WIDTH * corner + ON_B + k] == 0.0:
                        size = _enqueue(search.neighbours[b, (k + 1) % 3], a, met_by, queue, size)
            if done == size and not searched and abs(covered - 1.0) > _COVERED:
                size, searched = _enqueue_nearby(search.tree, shaft, a, met_by, queue, size), True
    return used if needed <= len(found.a) else needed


@inner
def _enqueue(b: int, a: int, met_by: ndarray, queue: ndarray, size: int) -> int:
    if b < 0 or met_by[b] == a + 1:
        return size
    met_by[b], queue[size] = a + 1, b
    return size + 1


@inner
def _enqueue_nearby(tree: BoxTree, shaft: Shaft, a: int, met_by: ndarray, queue: ndarray, size: int) -> int:
    """The triangles within an edge length, along the direction: a flood does not cross holes and borders."""
    p, q, r = shaft.corners
    step, far = shaft.direction, math.sqrt(max(distance2(p, q), distance2(q, r), distance2(r, p)))
    above = box_around(along(p, step, far), along(q, step, far), along(r, step, far))
    around = union(above, box_around(along(p, step, -far), along(q, step, -far), along(r, step, -far)))
    walk = stack_ints(WALK_SIZE)
    begin(walk, 0)
    while next_in_box(tree.nodes, tree.boxes, walk, around, 0):
        for slot in slots(tree, walk):
            size = _enqueue(tree.items[slot], a, met_by, queue, size)
    return size


@inner
def _gap(projection: Projection, search: Search, shaft: Shaft, a: int, b: int, polygon: ndarray, count: int) -> float:
    here = blend(corners_of(search.true_a, projection.triangles_a, a), middle(polygon, count, ON_A))
    step = sub(blend(corners_of(search.true_b, projection.triangles_b, b), middle(polygon, count, ON_B)), here)
    return norm(step) if dot(step, shaft.direction) >= 0.0 else -norm(step)
