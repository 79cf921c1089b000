"""Span a closed polyline in space with the triangles of least area, by dynamic programming."""

import numpy as np
from numpy import ndarray

from ..jit import kernel
from ..vectors import at, distance2, norm, normal

_MOST_POINTS = 300  # the time is cubic, so a longer loop is first cut at its waist
_SHAPE = 0.02  # the weight of squared sides against area: among flat fillings it picks the least skinny


def span_loop(loop: ndarray, shunned: ndarray) -> ndarray:
    """(n - 2, 3) triangles, as indices into the (n, 3) points of a loop.

    As few as possible have all their corners among the `shunned` points.
    """
    count = len(loop)
    if count > _MOST_POINTS:
        one, other = _waist(loop)
        halves = np.arange(one, other + 1), np.r_[other:count, : one + 1]
        return np.concatenate([half[span_loop(loop[half], shunned[half])] for half in halves])
    apex = np.zeros((count, count), np.int64)
    _choose_apexes(
        np.ascontiguousarray(loop), shunned * np.ptp(loop, axis=0).max() ** 2, np.zeros((count, count)), apex
    )
    triangles, chords = [], [(0, count - 1)]
    while chords:
        low, high = chords.pop()
        if high - low > 1:
            triangles.append((low, apex[low, high], high))
            chords += [(low, apex[low, high]), (apex[low, high], high)]
    return np.array(triangles, np.int64).reshape(-1, 3)


def _waist(loop: ndarray) -> tuple[int, int]:
    """Two close points with at least an eighth of the loop on either side."""
    count = len(loop)
    others, best = np.arange(count // 8, count - count // 8), (np.inf, 0, 0)
    for one in range(0, count, 1 + count // 64):
        away = np.linalg.norm(loop[(one + others) % count] - loop[one], axis=1)
        best = min(best, (away.min(), one, int(one + others[away.argmin()]) % count))
    return min(best[1:]), max(best[1:])


@kernel
def _choose_apexes(loop: ndarray, toll: ndarray, cost: ndarray, apex: ndarray) -> None:
    """For each chord, the best third corner among the points between its ends."""
    for width in range(2, len(loop)):
        for low in range(len(loop) - width):
            high = low + width
            a, c, least = at(loop, low), at(loop, high), np.inf
            for middle in range(low + 1, high):
                total = cost[low, middle] + cost[middle, high] + 0.5 * norm(normal(a, at(loop, middle), c))
                total += min(toll[low], toll[middle], toll[high])
                if total < least:
                    least, apex[low, high] = total, middle
            cost[low, high] = least + _SHAPE * distance2(a, c)
