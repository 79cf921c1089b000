"""All the shapes within a distance of points."""

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..scratch import stack_ints
from ..threads import in_chunks
from ..vectors import along, at, corners_of, distance2, put
from .nearest import Shapes, nearest_on_triangle
from .walks import WALK_SIZE, begin, next_in_box, slots

_DIAGONAL = (1.0, 1.0, 1.0)


def shapes_near(shapes: Shapes, queries: ndarray, radius: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """One row for each query and shape within its radius: the query, the shape, and its nearest point."""
    queries, radius = np.ascontiguousarray(queries), np.ascontiguousarray(radius)

    def search(start: int, stop: int) -> tuple[ndarray, ndarray]:
        room = 16 * (stop - start)
        while True:
            pairs, feet = np.empty((room, 2), np.int64), np.empty((room, 3))
            room = _find_nearby_shapes(shapes, queries, radius, pairs, feet, start, stop)
            if room <= len(pairs):
                return pairs[:room], feet[:room]

    pairs, feet = (np.concatenate(parts) for parts in zip(*in_chunks(search, len(queries)), strict=True))
    return pairs[:, 0], pairs[:, 1], feet


@kernel
def _find_nearby_shapes(
    shapes: Shapes, queries: ndarray, radius: ndarray, pairs: ndarray, feet: ndarray, start: int, stop: int
) -> int:
    tree, walk, count = shapes.tree, stack_ints(WALK_SIZE), 0
    for query in range(start, stop):
        point, radius2 = at(queries, query), radius[query] ** 2
        cube = along(point, _DIAGONAL, -radius[query]) + along(point, _DIAGONAL, radius[query])
        begin(walk, 0)
        while next_in_box(tree.nodes, tree.boxes, walk, cube, 0):
            for slot in slots(tree, walk):
                a, b, c = corners_of(shapes.points, shapes.triangles, tree.items[slot])
                foot = nearest_on_triangle(point, a, b, c)
                if distance2(point, foot) <= radius2:
                    if count < len(pairs):
                        pairs[count, 0], pairs[count, 1] = query, tree.items[slot]
                        put(feet, count, foot)
                    count += 1
    return count
