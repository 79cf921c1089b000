"""Direct projection: each vertex of one mesh travels along its direction until it lands on the other."""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_ints
from ..spatial.nearest import Shapes, nearest_in_group, nearest_on_triangle
from ..spatial.rays import line_hit
from ..spatial.walks import WALK_SIZE, begin, next_near, next_on_line, slots
from ..threads import in_chunks
from ..vectors import Vector, along, at, corners_of, cross, distance2, dot, norm, normal, put, sub

# A vertex has no claim on a place that is this many times nearer to another part of its own mesh.
# A mesh inclined at up to 75 degrees to the directions keeps its claim.
_RIVAL = 4.0
_ON_EDGE = 1e-12  # in barycentric weight: a line through an edge must hit one of its triangles
_APPROACHES = 8  # steps towards the border for a line that misses; two or three are usual


class Landing(NamedTuple):
    """One row a vertex."""

    point: ndarray  # on the target, or level with the border that its line passes
    triangle: ndarray  # of the target: the one hit, or the nearest
    wanted: ndarray  # whether the vertex is near enough to the target to take part


def land(source: Shapes, target: Shapes, directions: ndarray, sizes: ndarray, reach: float) -> Landing:
    """Project the points of `source`, forwards or backwards. `sizes` has the longest edge on each."""
    count = len(source.points)
    landing = Landing(np.empty((count, 3)), np.empty(count, np.int64), np.empty(count, bool))
    in_chunks(_land_vertices, count, source, target, directions, sizes, reach, landing)
    return landing


@kernel
def _land_vertices(
    source: Shapes,
    target: Shapes,
    directions: ndarray,
    sizes: ndarray,
    reach: float,
    landing: Landing,
    start: int,
    stop: int,
) -> None:
    for row in range(start, stop):
        point, direction, size = at(source.points, row), at(directions, row), sizes[row]
        triangle, travel = _first_hit(target, point, direction, 1e-9 * size)
        beyond = abs(travel) - size
        wanted = triangle >= 0 and beyond <= reach and _has_claim(source, along(point, direction, travel), beyond)
        if not wanted:
            near, foot = nearest_in_group(target, 0, point, triangle)
            beyond = math.sqrt(distance2(point, foot)) - size
            wanted = beyond <= reach and _has_claim(source, foot, beyond)
            near, level = _closest_approach(target, point, direction, near)
            if abs(level) < 0.5 * abs(travel):  # it has passed the border of its partner, and hit nothing or another
                triangle, travel = near, level
        put(landing.point, row, along(point, direction, travel))
        landing.triangle[row], landing.wanted[row] = triangle, wanted


@inner
def _has_claim(source: Shapes, place: Vector, distance: float) -> bool:
    """Whether no triangle of the source is much nearer to the place than this."""
    tree, walk, limit = source.tree, stack_ints(WALK_SIZE), (max(distance, 0.0) / _RIVAL) ** 2
    begin(walk, 0)
    while next_near(tree, walk, place, limit):
        for slot in slots(tree, walk):
            a, b, c = corners_of(source.points, source.triangles, tree.items[slot])
            if distance2(place, nearest_on_triangle(place, a, b, c)) < limit:
                return False
    return True


@inner
def _first_hit(target: Shapes, point: Vector, direction: Vector, touch: float) -> tuple[int, float]:
    """The nearest triangle on a line that faces along it, or that is within `touch`; and how far it is."""
    tree, walk, best, travel = target.tree, stack_ints(WALK_SIZE), -1, np.inf
    begin(walk, 0)
    while next_on_line(tree, walk, point, direction, (-abs(travel), abs(travel)), touch):
        for slot in slots(tree, walk):
            a, b, c = corners_of(target.points, target.triangles, tree.items[slot])
            distance = _travel_to(a, b, c, point, direction)
            if abs(distance) < abs(travel) and (abs(distance) <= touch or dot(normal(a, b, c), direction) > 0.0):
                best, travel = tree.items[slot], distance
    return best, travel


@leaf
def _travel_to(a: Vector, b: Vector, c: Vector, point: Vector, direction: Vector) -> float:
    """How far along a line it meets a triangle; infinite if it does not, or runs in the triangle's plane."""
    if line_hit(point, direction, (a, b, c), _ON_EDGE) == np.inf:
        return np.inf
    up = normal(a, b, c)
    facing = dot(up, direction)
    return -dot(up, sub(point, a)) / facing if facing * facing > 1e-18 * dot(up, up) else np.inf


@inner
def _closest_approach(target: Shapes, point: Vector, direction: Vector, triangle: int) -> tuple[int, float]:
    """Walk from a triangle to the one that a line hits or passes closest, and say how far along it that is."""
    travel = 0.0
    for _ in range(_APPROACHES):
        corners, least = corners_of(target.points, target.triangles, triangle), np.inf
        hit = _travel_to(corners[0], corners[1], corners[2], point, direction)
        if hit < np.inf:
            return triangle, hit
        for k in range(3):
            spoke, edge = sub(corners[k], point), sub(corners[(k + 1) % 3], corners[k])
            aside, across = cross(spoke, direction), cross(edge, direction)
            share = min(1.0, max(0.0, -dot(aside, across) / max(dot(across, across), 1e-300)))
            miss = norm(along(aside, across, share))
            if miss < least:
                least, travel = miss, dot(along(spoke, edge, share), direction)
        nearer = nearest_in_group(target, 0, along(point, direction, travel), triangle)[0]
        if nearer == triangle:
            break
        triangle = nearer
    return triangle, travel
