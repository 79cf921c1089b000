"""Join directed edges into closed loops."""

import numpy as np
from numpy import ndarray

from ..jit import kernel


def find_loops(group: ndarray, tail: ndarray, head: ndarray) -> tuple[ndarray, ndarray] | None:
    """The edges in the order of their loops, and where each loop starts. Loops keep to one group.

    None unless, in each group, as many edges leave each point as arrive there.
    """
    span = int(max(tail.max(initial=0), head.max(initial=0))) + 1
    leaves, arrives = group * span + tail, group * span + head
    leaving, arriving = np.argsort(leaves, kind="stable"), np.argsort(arrives, kind="stable")
    if not np.array_equal(leaves[leaving], arrives[arriving]):
        return None
    following, order, starts = np.empty_like(leaving), np.empty_like(leaving), np.zeros(len(group) + 1, np.int64)
    following[arriving] = leaving
    return order, starts[: _walk_loops(following, order, starts) + 1]


@kernel
def _walk_loops(following: ndarray, order: ndarray, starts: ndarray) -> int:
    loops, done = 0, 0
    for first in range(len(following)):
        edge = first
        while following[edge] >= 0:
            order[done], done = edge, done + 1
            following[edge], edge = -1, following[edge]
        if done > starts[loops]:
            loops += 1
            starts[loops] = done
    return loops
