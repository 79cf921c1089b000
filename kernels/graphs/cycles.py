"""Split edges into loops that pass no point twice."""

from collections import defaultdict

import numpy as np
from numpy import ndarray


def simple_loops(ends: ndarray, directed: bool = True) -> list[ndarray]:
    """The points of each loop that (e, 2) edges form, without the first again. Edges in no loop are left out."""
    onward = defaultdict(list)
    for edge, (tail, head) in enumerate(ends.tolist()):
        onward[tail].append((edge, head))
        if not directed:
            onward[head].append((edge, tail))
    used, loops = set(), []
    for start in list(onward):
        path = {start: None}  # its keys, in their order
        while path:
            here = next(reversed(path))
            if not onward[here]:
                path.popitem()
                continue
            edge, there = onward[here].pop()
            if edge in used:
                continue
            used.add(edge)
            if there in path:
                back = []
                while next(reversed(path)) != there:
                    back.append(path.popitem()[0])
                loops.append(np.array([there, *back[::-1]], np.int64))
            path[there] = None
    return loops
