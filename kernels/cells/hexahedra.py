"""Which trilinear cell holds a point. Corner a + 2 b + 4 c of a cell is the image of (a, b, c) in the unit cube."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_ints
from ..spatial.tree import BoxTree, build_tree
from ..spatial.walks import WALK_SIZE, begin, next_near, slots
from ..threads import in_chunks
from ..vectors import Vector, at, between, cross, dot, sub

NEWTON_STEPS = 12  # a cell is nearly affine, so three or four reach rounding
ON_FACE = 1e-6  # of a cell: how far outside it rounding may put a point of its face


class Hexahedra(NamedTuple):
    corners: ndarray  # (8 n, 3)
    # (n, 3, 5) for each pair of opposite faces, a direction across them and the cell's span along it. Reservoir cells
    # are thin and tilted, so these slabs turn away most points that their boxes let in.
    slabs: ndarray
    tree: BoxTree


def index_hexahedra(corners: ndarray) -> Hexahedra:
    """Of (n, 8, 3) corners."""
    cube = (corners - corners[:, :1]).reshape(-1, 2, 2, 2, 3)
    edges = np.stack([np.diff(cube, axis=axis).sum(axis=(1, 2, 3)) for axis in (3, 2, 1)], axis=1)
    across = np.cross(np.roll(edges, 1, axis=1), np.roll(edges, 2, axis=1))
    slabs = np.dstack([across, *_spans(across @ corners.swapaxes(1, 2), 2)])
    return Hexahedra(np.ascontiguousarray(corners).reshape(-1, 3), slabs, build_tree(np.hstack(_spans(corners, 1))))


def holding(cells: Hexahedra, points: ndarray) -> ndarray:
    """The cell that holds each point, or -1."""
    found = np.empty(len(points), np.int64)
    in_chunks(_find_hexahedra, len(points), cells, np.ascontiguousarray(points), found)
    return found


def _spans(values: ndarray, axis: int) -> tuple[ndarray, ndarray]:
    low, high = values.min(axis=axis), values.max(axis=axis)
    return low - ON_FACE * (high - low), high + ON_FACE * (high - low)


@kernel
def _find_hexahedra(cells: Hexahedra, points: ndarray, found: ndarray, start: int, stop: int) -> None:
    walk = stack_ints(WALK_SIZE)
    for row in range(start, stop):
        point, found[row] = at(points, row), -1
        begin(walk, 0)
        while found[row] < 0 and next_near(cells.tree, walk, point, 1e-300):
            for slot in slots(cells.tree, walk):
                cell = cells.tree.items[slot]
                if _in_slabs(cells.slabs, cell, point) and _holds(cells.corners, 8 * cell, point):
                    found[row] = cell
                    break


@leaf
def _in_slabs(slabs: ndarray, cell: int, point: Vector) -> bool:
    for k in range(2, -1, -1):
        reach = dot((slabs[cell, k, 0], slabs[cell, k, 1], slabs[cell, k, 2]), point)
        if not slabs[cell, k, 3] <= reach <= slabs[cell, k, 4]:
            return False
    return True


@inner
def _holds(corners: ndarray, first: int, point: Vector) -> bool:
    """By Newton's method from the centre."""
    u = v = w = 0.5
    for _ in range(NEWTON_STEPS):
        top, top_u, top_v = _on_face(corners, first, point, u, v)
        base, base_u, base_v = _on_face(corners, first + 4, point, u, v)
        miss, a, b, c = between(top, base, w), between(top_u, base_u, w), between(top_v, base_v, w), sub(base, top)
        volume = dot(a, cross(b, c))
        if volume == 0.0:
            return False
        du, dv, dw = dot(miss, cross(b, c)) / volume, dot(miss, cross(c, a)) / volume, dot(miss, cross(a, b)) / volume
        u, v, w = u - du, v - dv, w - dw
        if abs(du) + abs(dv) + abs(dw) < ON_FACE:
            return max(abs(u - 0.5), abs(v - 0.5), abs(w - 0.5)) <= 0.5 + ON_FACE
    return False


@leaf
def _on_face(corners: ndarray, first: int, origin: Vector, u: float, v: float) -> tuple[Vector, Vector, Vector]:
    """The place at (u, v) on a top or a base, from `origin`, and its change with each of the two."""
    a, b = sub(at(corners, first), origin), sub(at(corners, first + 1), origin)
    c, d = sub(at(corners, first + 2), origin), sub(at(corners, first + 3), origin)
    near, far = between(a, b, u), between(c, d, u)
    return between(near, far, v), between(sub(b, a), sub(d, c), v), sub(far, near)
