"""All the triangles that segments pass through. In plain floats: for measuring heights, not for deciding topology."""

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..scratch import stack_ints
from ..threads import in_chunks
from ..vectors import at, corners_of, sub
from .nearest import Shapes
from .rays import line_hit
from .walks import WALK_SIZE, begin, next_on_line, slots

_OVERLAP = 1e-9  # triangles count as this much larger, so that no segment slips between two


def pierced(shapes: Shapes, starts: ndarray, ends: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """One row for each segment and triangle that meet: the two, and the share of the segment before the triangle.

    Rows are in order of the segments, and along each. A segment through an edge meets all the triangles around it.
    """
    starts, ends = np.ascontiguousarray(starts), np.ascontiguousarray(ends)

    def search(start: int, stop: int) -> tuple[ndarray, ndarray]:
        room = 8 * (stop - start)
        while True:
            pairs, shares = np.empty((room, 2), np.int64), np.empty(room)
            room = _pierce(shapes, starts, ends, pairs, shares, start, stop)
            if room <= len(pairs):
                return pairs[:room], shares[:room]

    found = [(np.empty((0, 2), np.int64), np.empty(0)), *in_chunks(search, len(starts))]
    pairs, shares = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return pairs[:, 0], pairs[:, 1], shares


@kernel
def _pierce(
    shapes: Shapes, starts: ndarray, ends: ndarray, pairs: ndarray, shares: ndarray, start: int, stop: int
) -> int:
    tree, walk, count = shapes.tree, stack_ints(WALK_SIZE), 0
    for segment in range(start, stop):
        origin, first = at(starts, segment), count
        way = sub(at(ends, segment), origin)
        begin(walk, 0)
        while next_on_line(tree, walk, origin, way, (0.0, 1.0), 0.0):
            for slot in slots(tree, walk):
                item = tree.items[slot]
                share = line_hit(origin, way, corners_of(shapes.points, shapes.triangles, item), _OVERLAP)
                if not 0.0 <= share <= 1.0:
                    continue
                row, count = count, count + 1
                if row < len(shares):
                    pairs[row, 0] = segment
                    while row > first and shares[row - 1] > share:
                        pairs[row, 1], shares[row] = pairs[row - 1, 1], shares[row - 1]
                        row -= 1
                    pairs[row, 1], shares[row] = item, share
    return count
