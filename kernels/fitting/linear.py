"""Values on a regular lattice in the plane, linear on the two triangles of each cell."""

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..threads import in_chunks


def sampled(values: ndarray, steps: ndarray) -> ndarray:
    """(rows, columns, k) values at (n, 2) places, given in cells. A place outside counts as on the border."""
    values, steps = np.ascontiguousarray(values, np.float64), np.ascontiguousarray(steps)
    result = np.empty((len(steps), values.shape[2]))
    in_chunks(_sample_lattice, len(steps), values, steps, result, grain=16384)
    return result


@kernel
def _sample_lattice(values: ndarray, steps: ndarray, result: ndarray, start: int, stop: int) -> None:
    """Cells are cut from their lowest corner to their highest."""
    rows, columns = values.shape[0] - 1, values.shape[1] - 1
    for place in range(start, stop):
        u, v = min(max(steps[place, 0], 0.0), rows), min(max(steps[place, 1], 0.0), columns)
        i, j = max(0, min(int(u), rows - 1)), max(0, min(int(v), columns - 1))
        more, less, down = max(u - i, v - j), min(u - i, v - j), int(u - i >= v - j)
        for k in range(values.shape[2]):
            between = values[i + down, j + 1 - down, k]
            result[place, k] = values[i, j, k] * (1 - more) + between * (more - less) + values[i + 1, j + 1, k] * less
