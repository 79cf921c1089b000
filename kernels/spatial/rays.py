"""The first triangle that a ray meets. In plain floats: for measuring gaps, not for deciding topology."""

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf
from ..scratch import stack_ints
from ..threads import in_chunks
from ..vectors import Vector, at, corners_of, cross, dot, sub
from .nearest import Shapes
from .tree import CHILD, FIRST, STACK_SIZE, STOP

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
    tree, stack = shapes.tree, stack_ints(STACK_SIZE)
    for ray in range(start, stop):
        origin, direction = at(rays, ray), (rays[ray, 3], rays[ray, 4], rays[ray, 5])
        best, least, size, stack[0] = -1, np.inf, 1, 0
        while size:
            size -= 1
            node = stack[size]
            if not _meets_box(tree.boxes, node, origin, direction, least):
                continue
            if tree.nodes[node, CHILD] >= 0:
                stack[size], stack[size + 1] = tree.nodes[node, CHILD], tree.nodes[node, CHILD] + 1
                size += 2
                continue
            for slot in range(tree.nodes[node, FIRST], tree.nodes[node, STOP]):
                item = tree.items[slot]
                reach = _reach(origin, direction, corners_of(shapes.points, shapes.triangles, item))
                if 0.0 < reach < least and item != triangle[ray]:
                    best, least = item, reach
        triangle[ray], distance[ray] = best, least


@leaf
def _meets_box(boxes: ndarray, node: int, origin: Vector, direction: Vector, within: float) -> bool:
    near, far = 0.0, within
    for axis in range(3):
        low, high = boxes[node, axis] - origin[axis], boxes[node, axis + 3] - origin[axis]
        if direction[axis] != 0.0:
            low, high = low / direction[axis], high / direction[axis]
            near, far = max(near, min(low, high)), min(far, max(low, high))
        elif low > 0.0 or high < 0.0:
            return False
    return near <= far * (1.0 + _OVERLAP)


@leaf
def _reach(origin: Vector, direction: Vector, corners: tuple[Vector, Vector, Vector]) -> float:
    """Moeller and Trumbore (1997). Infinite for a miss."""
    ab, ac, spoke = sub(corners[1], corners[0]), sub(corners[2], corners[0]), sub(origin, corners[0])
    across, turned = cross(direction, ac), cross(spoke, ab)
    whole = dot(ab, across)
    u, v = dot(spoke, across) / whole, dot(direction, turned) / whole
    return dot(ac, turned) / whole if u >= -_OVERLAP and v >= -_OVERLAP and u + v <= 1.0 + _OVERLAP else np.inf
