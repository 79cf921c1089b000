"""Measure faces that lie between two straight lines, each at one height.

A line is x and y at z = 0, and their change with z.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf
from ..threads import in_chunks


class Measures(NamedTuple):
    width: ndarray
    centre: ndarray  # (n, 3)
    normal: ndarray  # (n, 3) level, to the right of the way from the first line to the second
    distances: ndarray  # (n, 2) along the normal, to the two axes


def measure_faces(lines: ndarray, between: ndarray, axes: ndarray, beside: ndarray, z: ndarray) -> Measures:
    """Face i lies between the two `lines` of between[i], and parts the two `axes` of beside[i]."""
    count = len(z)
    found = Measures(np.empty(count), np.empty((count, 3)), np.empty((count, 3)), np.empty((count, 2)))
    in_chunks(_measure_faces, count, *map(np.ascontiguousarray, (lines, between, axes, beside, z)), found)
    return found


@kernel
def _measure_faces(
    lines: ndarray, between: ndarray, axes: ndarray, beside: ndarray, z: ndarray, found: Measures, start: int, stop: int
) -> None:
    for face in range(start, stop):
        x0, y0 = _at_height(lines, between[face, 0], z[face])
        x1, y1 = _at_height(lines, between[face, 1], z[face])
        width = np.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
        x, y, east, north = (x0 + x1) / 2, (y0 + y1) / 2, (y1 - y0) / width, (x0 - x1) / width
        found.width[face] = width
        found.centre[face, 0], found.centre[face, 1], found.centre[face, 2] = x, y, z[face]
        found.normal[face, 0], found.normal[face, 1], found.normal[face, 2] = east, north, 0.0
        for side in range(2):
            u, v = _at_height(axes, beside[face, side], z[face])
            found.distances[face, side] = abs((x - u) * east + (y - v) * north)


@leaf
def _at_height(lines: ndarray, row: int, z: float) -> tuple[float, float]:
    return lines[row, 0] + lines[row, 2] * z, lines[row, 1] + lines[row, 3] * z
