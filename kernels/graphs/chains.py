"""Join edges into polylines."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import kernel


class Chains(NamedTuple):
    """Chain c is points[starts[c]:starts[c + 1]]. A loop ends on its first point."""

    points: ndarray
    starts: ndarray
    chain: ndarray  # the chain of each edge that was given

    def split(self) -> list[ndarray]:
        return [self.points[start:stop] for start, stop in pairwise(self.starts.tolist())]


def find_chains(ends: ndarray, stop: ndarray) -> Chains:
    """Chain (e, 2) edges through the points where exactly two meet and `stop` is not set."""
    tips = ends.ravel()  # tip 2 e + k is end k of edge e
    through = (np.bincount(tips, minlength=len(stop)) == 2) & ~stop
    order = np.argsort(tips, kind="stable")
    pairs = order[through[tips[order]]].reshape(-1, 2)
    mate = np.full(len(tips), -1)
    mate[pairs] = pairs[:, ::-1]
    chains = Chains(np.empty(len(tips), np.int64), np.zeros(len(ends) + 1, np.int64), np.full(len(ends), -1))
    count = _walk_chains(np.ascontiguousarray(tips), mate, chains)
    return Chains(chains.points[: chains.starts[count]], chains.starts[: count + 1], chains.chain)


@kernel
def _walk_chains(tips: ndarray, mate: ndarray, chains: Chains) -> int:
    count, size = 0, 0
    for loops in range(2):  # open chains first, from their ends
        for first in range(len(tips)):
            if chains.chain[first >> 1] >= 0 or (mate[first] >= 0 and not loops):
                continue
            tip = first
            chains.points[size] = tips[tip]
            size += 1
            while tip >= 0 and chains.chain[tip >> 1] < 0:
                chains.chain[tip >> 1] = count
                chains.points[size] = tips[tip ^ 1]
                size += 1
                tip = mate[tip ^ 1]
            count += 1
            chains.starts[count] = size
    return count
