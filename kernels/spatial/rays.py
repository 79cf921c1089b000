"""The first triangle that a ray meets. In plain floats: for measuring gaps, not for deciding topology."""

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
                reach = _reach(origin, direction, corners_of(shapes.points, shapes.triangles, item))
                if 0.0 < reach < least and item != triangle[ray]:
                    best, least = item, reach
        triangle[ray], distance[ray] = best, least


@leaf
def _reach(origin: Vector, direction: Vector, corners: tuple[Vector, Vector, Vector]) -> float:
    """Moeller and Trumbore (1997). Infinite for a miss."""
    ab, ac, spoke = sub(corners[1], corners[0]), sub(corners[2], corners[0]), sub(origin, corners[0])
    across, turned = cross(direction, ac), cross(spoke, ab)
    whole = dot(ab, across)
    u, v = dot(spoke, across) / whole, dot(direction, turned) / whole
    return dot(ac, turned) / whole if u >= -_OVERLAP and v >= -_OVERLAP and u + v <= 1.0 + _OVERLAP else np.inf
