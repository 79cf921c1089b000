"""Find the polygons that overlap within one triangle."""

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel

# Of two that overlap, one is kept only if the other is this many times further from its partner.
_CLEARLY_NEARER = 2.0
# Verdicts.
CLEAR, OUTDONE, CONTESTED = range(3)


def judge_overlaps(triangle: ndarray, starts: ndarray, weights: ndarray, gap: ndarray, slack: ndarray) -> ndarray:
    """A verdict for each polygon, given its triangle, its barycentric corners and the depth that counts."""
    low, high = (extreme.reduceat(weights, starts[:-1]) for extreme in (np.minimum, np.maximum))
    verdict = np.full(len(triangle), CLEAR, np.int64)
    _sweep_polygons(np.lexsort((low[:, 1], triangle)), triangle, starts, weights, low, high, gap, slack, verdict)
    return verdict


@kernel
def _sweep_polygons(
    order: ndarray,
    triangle: ndarray,
    starts: ndarray,
    weights: ndarray,
    low: ndarray,
    high: ndarray,
    gap: ndarray,
    slack: ndarray,
    verdict: ndarray,
) -> None:
    for slot in range(len(order)):
        one = order[slot]
        for later in range(slot + 1, len(order)):
            other = order[later]
            if triangle[other] != triangle[one] or low[other, 1] >= high[one, 1]:
                break
            if low[other, 2] >= high[one, 2] or low[one, 2] >= high[other, 2]:
                continue
            if _parts(starts, weights, one, other, slack[one]) or _parts(starts, weights, other, one, slack[one]):
                continue
            near, far = (one, other) if abs(gap[one]) < abs(gap[other]) else (other, one)
            if abs(gap[far]) > _CLEARLY_NEARER * abs(gap[near]):
                verdict[far] = max(verdict[far], OUTDONE)
            else:
                verdict[near] = verdict[far] = CONTESTED


@inner
def _parts(starts: ndarray, weights: ndarray, one: int, other: int, slack: float) -> bool:
    """Whether a line along a side of `one` has the two polygons on its two sides."""
    last = starts[one + 1] - 1
    for corner in range(starts[one], starts[one + 1]):
        x, y = weights[corner, 2] - weights[last, 2], weights[last, 1] - weights[corner, 1]
        last, own, theirs = corner, -np.inf, np.inf
        for row in range(starts[one], starts[one + 1]):
            own = max(own, x * weights[row, 1] + y * weights[row, 2])
        for row in range(starts[other], starts[other + 1]):
            theirs = min(theirs, x * weights[row, 1] + y * weights[row, 2])
        if own - theirs < slack * (abs(x) + abs(y)):
            return True
    return False
