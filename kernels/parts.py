"""Sums and searches over stretches of consecutive triangles."""

import numpy as np
from numpy import ndarray

from .jit import kernel
from .vectors import at, dot, normal, sub


@kernel
def sum_parts(points: ndarray, triangles: ndarray, starts: ndarray, sums: ndarray) -> None:
    """Add to each row of `sums` twice its part's area vector and area, and six times its cone from the first point."""
    for part in range(len(sums)):
        for row in range(starts[part], starts[part + 1]):
            first = at(points, triangles[row, 0])
            area = normal(first, at(points, triangles[row, 1]), at(points, triangles[row, 2]))
            for axis in range(3):
                sums[part, axis] += area[axis]
            sums[part, 3] += np.sqrt(dot(area, area))
            sums[part, 4] += dot(area, sub(first, at(points, 0)))


@kernel
def match_triangle(points: ndarray, triangles: ndarray, start: int, stop: int, key: ndarray) -> tuple[int, float, bool]:
    """The triangle whose centre is nearest to that of the (3, 3) `key`.

    Also returns their distance as a share of the key's size, and whether their normals are opposed.
    """
    best, least = start, np.inf
    for row in range(start, stop):
        gap = 0.0
        for axis in range(3):
            offset = 0.0
            for corner in range(3):
                offset += points[triangles[row, corner], axis] - key[corner, axis]
            gap += offset * offset
        if gap < least:
            best, least = row, gap
    a, b, c = at(key, 0), at(key, 1), at(key, 2)
    found = normal(at(points, triangles[best, 0]), at(points, triangles[best, 1]), at(points, triangles[best, 2]))
    size = max(dot(sub(b, a), sub(b, a)), dot(sub(c, a), sub(c, a)))
    return best, np.sqrt(least / 9 / size), dot(found, normal(a, b, c)) < 0
