"""Where rays meet triangles. In plain floats: for measuring gaps, not for deciding topology."""

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf
from ..scratch import stack_ints
from ..threads import in_chunks
from ..vectors import Vector, at, corners_of, cross, dot, sub
from .nearest import Shapes
from .walks import WALK_SIZE, begin, next_on_line, slots

_OVERLAP = 1e-9  # triangles count as this much larger, so that no ray slips between two


def first_hits(shapes: Shapes, origins: ndarray, directions: ndarray, leaving: ndarray) -> tuple[ndarray, ndarray]:
    """The triangle that each ray meets first and its distance, or -1 and infinity.

    `shapes` has one group. Directions are unit vectors. Each ray ignores the triangle that it is `leaving`.
    """
    rays, triangle, distance = np.hstack([origins, directions]), np.array(leaving), np.empty(len(origins))
    in_chunks(_follow_rays, len(rays), shapes, np.ascontiguousarray(rays), triangle, distance)
    return triangle, distance


def line_hits(origin: ndarray, direction: ndarray, corners: ndarray) -> ndarray:
    """`line_hit` for one line and (m, 3, 3) corners of triangles, their rims included."""
    distance = np.empty(len(corners))
    _hit_triangles(np.array([origin, direction]), np.ascontiguousarray(corners).reshape(-1, 3), distance)
    return distance


@kernel
def _follow_rays(shapes: Shapes, rays: ndarray, triangle: ndarray, distance: ndarray, start: int, stop: int) -> None:
    tree, walk = shapes.tree, stack_ints(WALK_SIZE)
    for ray in range(start, stop):
        origin, direction = at(rays, ray), (rays[ray, 3], rays[ray, 4], rays[ray, 5])
        best, least = -1, np.inf
        begin(walk, 0)
        while next_on_line(tree, walk, origin, direction, (0.0, least), 0.0):
            for slot in slots(tree, walk):
                item = tree.items[slot]
                reach = line_hit(origin, direction, corners_of(shapes.points, shapes.triangles, item), _OVERLAP)
                if 0.0 < reach < least and item != triangle[ray]:
                    best, least = item, reach
        triangle[ray], distance[ray] = best, least


@kernel
def _hit_triangles(line: ndarray, corners: ndarray, distance: ndarray) -> None:
    for row in range(len(distance)):
        triangle = at(corners, 3 * row), at(corners, 3 * row + 1), at(corners, 3 * row + 2)
        distance[row] = line_hit(at(line, 0), at(line, 1), triangle, _OVERLAP)


@leaf
def line_hit(origin: Vector, direction: Vector, corners: tuple[Vector, Vector, Vector], margin: float) -> float:
    """How many directions from its origin a line meets a triangle; infinite for a miss (Möller and Trumbore 1997).

    Barycentric weights may be `margin` under zero.
    """
    ab, ac, spoke = sub(corners[1], corners[0]), sub(corners[2], corners[0]), sub(origin, corners[0])
    across, turned = cross(direction, ac), cross(spoke, ab)
    whole = dot(ab, across)
    u, v = dot(spoke, across) / whole, dot(direction, turned) / whole
    return dot(ac, turned) / whole if u >= -margin and v >= -margin and u + v <= 1.0 + margin else np.inf
