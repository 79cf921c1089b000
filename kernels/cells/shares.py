"""How much of each polyhedral cell lies in each labelled space. Exact, up to rounding.

A cell is the cones from a point inside it, its apex, to the triangles of its faces. It starts with the apex's label,
and each wall that passes through it changes the label of all that lies in the wall's shadow:

    apex <   |wall  shadow  |face

In a cone's own coordinates the apex is the origin and the face is x + y + z = 1. A point p of a wall casts its shadow
on the face at p / sum(p), so the shadow of a triangle is the difference of two tetrahedra.
"""

from typing import NamedTuple

from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_floats, stack_ints
from ..spatial.nearest import Shapes
from ..spatial.tree import NO_BOX, box_around, overlap, union
from ..spatial.walks import WALK_SIZE, begin, next_in_box, slots
from ..vectors import ZERO, Vector, add, along, at, between, corners_of, cross, dot, norm, scale, sub

Triangle = tuple[Vector, Vector, Vector]

_FLAT = 1e-13  # of the box on a cone's three edges: under this its volume is rounding
_RING = 48  # two polygons of eight corners: each of a cone's four planes adds one to a triangle at most


class Polyhedra(NamedTuple):
    points: ndarray
    first_face: ndarray  # (c + 1,)
    starts: ndarray  # (f + 1,) into `nodes`
    nodes: ndarray  # all faces of a cell are wound outwards, or all inwards


@kernel
def place_apexes(cells: Polyhedra, apexes: ndarray, start: int, stop: int) -> None:
    """Uneven means of the corners, so that no plane of symmetry, where a wall is likely to lie, holds an apex."""
    for cell in range(start, stop):
        first, total, offset = cells.starts[cells.first_face[cell]], 0.0, ZERO
        origin = at(cells.points, cells.nodes[first])
        for k in range(1, cells.starts[cells.first_face[cell + 1]] - first):
            weight = 1.0 + (k * 0.6180339887498949) ** 0.5 * 7.0 % 1.0
            offset, total = along(offset, sub(at(cells.points, cells.nodes[first + k]), origin), weight), total + weight
        apexes[cell, 0], apexes[cell, 1], apexes[cell, 2] = along(origin, offset, 1.0 / (total + 1.0))


@kernel
def measure_shares(
    cells: Polyhedra,
    apexes: ndarray,
    label: ndarray,
    walls: Shapes,
    sides: ndarray,
    parts: ndarray,
    start: int,
    stop: int,
) -> None:
    """Add to parts[cell, label] the signed volumes. `sides` has the labels in front of each wall and behind it."""
    walk, ring = stack_ints(WALK_SIZE), stack_floats(_RING)
    for cell in range(start, stop):
        apex, box = at(apexes, cell), NO_BOX
        for entry in range(cells.starts[cells.first_face[cell]], cells.starts[cells.first_face[cell + 1]]):
            box = union(box, at(cells.points, cells.nodes[entry]) + at(cells.points, cells.nodes[entry]))
        parts[cell, label[cell]] += _over_cones(cells, cell, apex, (ZERO, ZERO, ZERO), True, ring)
        begin(walk, 0)
        while next_in_box(walls.tree.nodes, walls.tree.boxes, walk, box, 0):
            for slot in slots(walls.tree, walk):
                wall = walls.tree.items[slot]
                a, b, c = corners_of(walls.points, walls.triangles, wall)
                if overlap(box, box_around(a, b, c)):
                    shadow = _over_cones(cells, cell, apex, (sub(a, apex), sub(b, apex), sub(c, apex)), False, ring)
                    parts[cell, sides[wall, 0]] += shadow
                    parts[cell, sides[wall, 1]] -= shadow


@inner
def _over_cones(cells: Polyhedra, cell: int, apex: Vector, wall: Triangle, whole: bool, ring: ndarray) -> float:
    """The volume of the `whole` cell, or of a wall's shadow. A face of over three corners is a fan about their mean."""
    total = 0.0
    for face in range(cells.first_face[cell], cells.first_face[cell + 1]):
        first, count, hub = cells.starts[face], cells.starts[face + 1] - cells.starts[face], ZERO
        for k in range(count):
            hub = add(hub, sub(at(cells.points, cells.nodes[first + k]), apex))
        hub = scale(hub, 1.0 / count) if count > 3 else sub(at(cells.points, cells.nodes[first + 2]), apex)
        for k in range(count if count > 3 else 1):
            a = sub(at(cells.points, cells.nodes[first + k]), apex)
            b = sub(at(cells.points, cells.nodes[first + (k + 1) % count]), apex)
            total += dot(a, cross(b, hub)) if whole else _shadow((a, b, hub), wall, ring)
    return total / 6


@inner
def _shadow(cone: Triangle, wall: Triangle, ring: ndarray) -> float:
    """Six times its volume, with the sign of the cone's, or the other sign if the wall faces the apex."""
    rows = cross(cone[1], cone[2]), cross(cone[2], cone[0]), cross(cone[0], cone[1])
    volume = dot(cone[0], rows[0])
    for k in range(3):
        if max(volume * dot(rows[k], wall[0]), volume * dot(rows[k], wall[1]), volume * dot(rows[k], wall[2])) <= 0.0:
            return 0.0
    if abs(volume) <= _FLAT * norm(cone[0]) * norm(cone[1]) * norm(cone[2]):
        return 0.0
    for k in range(3):
        _put(ring, k, scale((dot(rows[0], wall[k]), dot(rows[1], wall[k]), dot(rows[2], wall[k])), 1.0 / volume))
    count = _clip(ring, 0, 8, 3, (-1.0, -1.0, -1.0), 1.0)
    count = _clip(ring, 8, 0, count, (1.0, 0.0, 0.0), 0.0)
    count = _clip(ring, 0, 8, count, (0.0, 1.0, 0.0), 0.0)
    count = _clip(ring, 8, 0, count, (0.0, 0.0, 1.0), 0.0)
    total, a = 0.0, _get(ring, 0)
    for k in range(2, count):
        b, c = _get(ring, k - 1), _get(ring, k)
        reach = (a[0] + a[1] + a[2]) * (b[0] + b[1] + b[2]) * (c[0] + c[1] + c[2])
        if reach > 0.0:
            total += dot(a, cross(b, c)) * (1.0 / reach - 1.0)
    return total * abs(volume)


@inner
def _clip(ring: ndarray, source: int, target: int, count: int, normal: Vector, offset: float) -> int:
    """Keep the part of a polygon where dot(normal, p) + offset is not negative. Returns its number of corners."""
    kept = 0
    for k in range(count):
        here, there = _get(ring, source + k), _get(ring, source + (k + 1) % count)
        near, far = dot(normal, here) + offset, dot(normal, there) + offset
        if near >= 0.0 and kept < 8:
            _put(ring, target + kept, here)
            kept += 1
        if (near >= 0.0) != (far >= 0.0) and kept < 8:
            _put(ring, target + kept, between(here, there, near / (near - far)))
            kept += 1
    return kept


@leaf
def _get(ring: ndarray, k: int) -> Vector:
    return ring[3 * k], ring[3 * k + 1], ring[3 * k + 2]


@leaf
def _put(ring: ndarray, k: int, point: Vector) -> None:
    ring[3 * k], ring[3 * k + 1], ring[3 * k + 2] = point
