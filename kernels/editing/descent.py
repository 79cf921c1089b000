"""The nearest point that can be reached by walking over shapes, which never jumps to another part of them."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..spatial.nearest import nearest_on_triangle
from ..vectors import at, corners_of, distance2, put


class Ground(NamedTuple):
    """Triangles, and segments as (a, b, b). A walk keeps to its group, and passes where shapes share a point."""

    points: ndarray
    shapes: ndarray  # (k, 3)
    group: ndarray  # (k,)
    starts: ndarray  # the shapes on point p are around[starts[p]:starts[p + 1]]
    around: ndarray


def ground_of(points: ndarray, shapes: ndarray, group: ndarray) -> Ground:
    starts = np.r_[0, np.cumsum(np.bincount(shapes.ravel(), minlength=len(points)))]
    return Ground(points, shapes, group, starts, np.argsort(shapes.ravel(), kind="stable") // 3)


def descend(ground: Ground, queries: ndarray, home: ndarray) -> ndarray:
    """Walk from each shape in `home` towards its query. Returns the feet, and updates `home` to their shapes."""
    feet = np.empty((len(queries), 3))
    _descend(ground, np.ascontiguousarray(queries), home, feet)
    return feet


@kernel
def _descend(ground: Ground, queries: ndarray, home: ndarray, feet: ndarray) -> None:
    for row in range(len(queries)):
        query, best, visited = at(queries, row), home[row], -1
        a, b, c = corners_of(ground.points, ground.shapes, best)
        foot = nearest_on_triangle(query, a, b, c)
        least = distance2(query, foot)
        while visited != best:
            visited = best
            for point in ground.shapes[visited]:
                for shape in ground.around[ground.starts[point] : ground.starts[point + 1]]:
                    if shape == visited or ground.group[shape] != ground.group[visited]:
                        continue
                    a, b, c = corners_of(ground.points, ground.shapes, shape)
                    candidate = nearest_on_triangle(query, a, b, c)
                    if distance2(query, candidate) < least:
                        best, foot, least = shape, candidate, distance2(query, candidate)
        home[row] = best
        put(feet, row, foot)
