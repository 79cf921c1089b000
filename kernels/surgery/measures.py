"""What the passes choose their edges by."""

import math

from numpy import ndarray

from ..jit import kernel
from ..vectors import at, distance2
from .mesh import SHEET, SIZE, after


@kernel
def longest_sides(points: ndarray, face: ndarray, side: ndarray, ratio: ndarray, start: int, stop: int) -> None:
    """Each triangle's longest side, and its length in wanted sizes; 0 for a removed triangle."""
    for row in range(start, stop):
        longest, side[row], ratio[row] = 0.0, 0, 0.0
        for k in range(3 if face[row, SHEET] >= 0 else 0):
            a, b = face[row, k], face[row, after(k)]
            length2 = distance2(at(points, a), at(points, b))
            if length2 > longest:
                longest, side[row] = length2, k
                ratio[row] = 2.0 * math.sqrt(length2) / (points[a, SIZE] + points[b, SIZE])
