"""The nearest point of a set of triangles. A segment takes part as the triangle (a, b, b)."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_ints
from ..threads import in_chunks
from ..vectors import Vector, along, at, between, corners_of, cross, distance2, dot, norm, normal, put, sub
from .tree import BoxTree, box_around, build_tree, distance2_to, triangle_boxes
from .walks import WALK_SIZE, begin, next_near, slots


class Shapes(NamedTuple):
    """Triangles with their search tree."""

    points: ndarray
    triangles: ndarray
    tree: BoxTree


class Nearest(NamedTuple):
    """One row a query. Where a group is empty, the triangle is -1 and the distance infinite."""

    triangle: ndarray
    point: ndarray
    distance: ndarray


def index_shapes(points: ndarray, triangles: ndarray, group: ndarray | None = None, groups: int = 1) -> Shapes:
    return Shapes(points, triangles, build_tree(triangle_boxes(points, triangles), group, groups))


def index_segments(points: ndarray, ends: ndarray, group: ndarray | None = None, groups: int = 1) -> Shapes:
    return index_shapes(points, ends.take([0, 1, 1], axis=1), group, groups)


def nearest(shapes: Shapes, queries: ndarray, group: ndarray | None = None) -> Nearest:
    """The nearest point to each query, within its own group if it has one."""
    count = len(queries)
    found = Nearest(np.empty(count, np.int64), np.empty((count, 3)), np.empty(count))
    group = np.zeros(count, np.int64) if group is None else np.ascontiguousarray(group)
    in_chunks(_find_nearest_points, count, shapes, np.ascontiguousarray(queries), group, found)
    return found


def barycentric(corners: ndarray, points: ndarray) -> ndarray:
    """(n, 3) weights of the (n, 3, 3) triangle corners that give the nearest points on those triangles."""
    weights, flat = np.empty((len(points), 3)), np.ascontiguousarray(corners, np.float64).reshape(-1, 3)
    _weigh_corners(flat, np.ascontiguousarray(points, np.float64), weights)
    return weights


@leaf
def nearest_on_segment(point: Vector, a: Vector, b: Vector) -> Vector:
    edge = sub(b, a)
    reach, length2 = dot(sub(point, a), edge), dot(edge, edge)
    if reach <= 0.0:
        return a
    return b if reach >= length2 else between(a, b, reach / length2)


@inner
def nearest_on_triangle(point: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    """A coordinate that all three corners share is kept exactly."""
    ab, ac, spoke = sub(b, a), sub(c, a), sub(point, a)
    up = cross(ab, ac)
    total = dot(up, up)
    toward_b, toward_c = dot(cross(spoke, ac), up), dot(cross(ab, spoke), up)
    toward_a = total - toward_b - toward_c
    if min(toward_a, toward_b, toward_c) > 0.0:
        return along(along(a, ab, toward_b / total), ac, toward_c / total)
    best, least = a, np.inf
    for side in range(3):
        if (toward_c, toward_a, toward_b)[side] <= 0.0:
            foot = nearest_on_segment(point, (a, b, c)[side], (b, c, a)[side])
            if distance2(point, foot) < least:
                best, least = foot, distance2(point, foot)
    return best


@inner
def nearest_in_group(shapes: Shapes, group: int, point: Vector, hint: int) -> tuple[int, Vector]:
    """The nearest triangle, and the point on it. `hint` is a triangle of the group that is close, or -1."""
    tree, walk, best, foot, least = shapes.tree, stack_ints(WALK_SIZE), hint, point, np.inf
    if hint >= 0:
        a, b, c = corners_of(shapes.points, shapes.triangles, hint)
        foot = nearest_on_triangle(point, a, b, c)
        least = distance2(point, foot)
    begin(walk, group)
    while next_near(tree, walk, point, least):
        for slot in slots(tree, walk):
            a, b, c = corners_of(shapes.points, shapes.triangles, tree.items[slot])
            if distance2_to(box_around(a, b, c), point) >= least:
                continue
            candidate = nearest_on_triangle(point, a, b, c)
            if distance2(point, candidate) < least:
                best, foot, least = tree.items[slot], candidate, distance2(point, candidate)
    return best, foot


@kernel
def _find_nearest_points(
    shapes: Shapes, queries: ndarray, group: ndarray, found: Nearest, start: int, stop: int
) -> None:
    for row in range(start, stop):
        hint = found.triangle[row - 1] if row > start and group[row] == group[row - 1] else -1
        triangle, foot = nearest_in_group(shapes, group[row], at(queries, row), hint)
        found.triangle[row] = triangle
        put(found.point, row, foot)
        found.distance[row] = np.sqrt(distance2(foot, at(queries, row))) if triangle >= 0 else np.inf


@kernel
def _weigh_corners(corners: ndarray, points: ndarray, weights: ndarray) -> None:
    for row in range(len(points)):
        a, b, c = at(corners, 3 * row), at(corners, 3 * row + 1), at(corners, 3 * row + 2)
        foot = nearest_on_triangle(at(points, row), a, b, c)
        areas = norm(normal(foot, b, c)), norm(normal(foot, c, a)), norm(normal(foot, a, b))
        total = areas[0] + areas[1] + areas[2]
        for k in range(3):
            weights[row, k] = areas[k] / total if total > 0.0 else 1.0 / 3.0
