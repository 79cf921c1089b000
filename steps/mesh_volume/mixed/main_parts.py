"""Which part of each divided column gives the prism.

A column's state says where it meets the columns behind it: 2 k at its node k, and 2 k + 1 along its part k.
Two neighbours on a fault agree if their states are one edge or one face of the flank between them.
"""

from itertools import chain, pairwise

import numpy as np

from ....model.arrays import Floats, area_vectors, lengths

Path = tuple[int, ...]  # the nodes of a column, from one side of its layer to the other
Steps = list[tuple[int, int]]  # up a flank: for each of its faces, which of its two columns have an edge in it

_FLAT = 0.2  # of its distance from the edge that faces it: a shorter part gives a tetrahedron of 10 degrees or so
# Costs are about the number of flat tetrahedra that a choice brings, plus the share of the column that is in no prism.
_FLAT_PART, _AT_NODE = 1.4, 2.0
_MISFIT = 10.0  # a stack is lost, and tetrahedra fill in
_BARRED = 40.0


def choose_states(
    points: Floats,
    columns: list[list[Path]],
    on_fault: dict[tuple[Path, Path], Steps],
    sublayers: dict[Path, int],
    ruled: set[Path],
) -> dict[Path, int]:
    """For the three `columns` of each stack. Those that are not `ruled` have their one part for the main one."""
    width = _widths(points, columns)
    beside: dict[Path, list[tuple[Path, Floats]]] = {path: [] for path in width}
    for (one, other), steps in on_fault.items():
        misfit = np.full((2 * len(one) - 1, 2 * len(other) - 1), _MISFIT)
        misfit[tuple(np.cumsum([(0, 0), *np.repeat(steps, 2, axis=0)], axis=0).T)] = 0
        beside[one].append((other, misfit))
        beside[other].append((one, misfit.T))
    return _cheapest(beside, _costs(points, sublayers, width, ruled))


def _cheapest(beside: dict[Path, list[tuple[Path, Floats]]], cost: dict[Path, Floats]) -> dict[Path, int]:
    """Viterbi's method, on a spanning forest."""
    state = dict[Path, int]()
    for root in beside:
        if root in state:
            continue
        order, parent = [root], {root: (root, np.empty(0))}
        for path in order:
            for other, misfit in beside[path]:
                if other not in parent:
                    parent[other] = path, misfit
                    order.append(other)
        for path in order[:0:-1]:
            cost[parent[path][0]] += (parent[path][1] + cost[path]).min(axis=1)
        state[root] = int(cost[root].argmin())
        for path in order[1:]:
            state[path] = int((parent[path][1][state[parent[path][0]]] + cost[path]).argmin())
    return state


def _widths(points: Floats, columns: list[list[Path]]) -> dict[Path, float]:
    """How far each column is from the furthest edge that faces it."""
    feet = points[[[path[0] for path in own] for own in columns]]
    facing = lengths(np.roll(feet, 1, axis=1) - np.roll(feet, 2, axis=1))
    width = 2 * lengths(area_vectors(feet))[:, None] / facing
    return {path: far for far, path in sorted(zip(width.ravel().tolist(), chain(*columns), strict=True))}


def _costs(
    points: Floats, sublayers: dict[Path, int], width: dict[Path, float], ruled: set[Path]
) -> dict[Path, Floats]:
    """For each state of each column: the share of its height that is in no prism.

    Without sublayers, the prism takes a part that would give a flat tetrahedron, if the others would not.
    A part that faces a layer with more sublayers is avoided: its cuts would run on through all the prisms behind it.
    """
    most, costs = dict[frozenset[int], int](), {}
    for path, count in sublayers.items():
        for part in map(frozenset, pairwise(path)):
            most[part] = max(most.get(part, 1), count)
    for path, count in sublayers.items():
        parts = lengths(np.diff(points[list(path)], axis=0))
        share = parts / parts.sum()
        flat = (parts < _FLAT * width[path]) * (count == 1)
        finer = np.array([most[frozenset(part)] > count for part in pairwise(path)])
        costs[path] = np.full(2 * len(path) - 1, _AT_NODE if path in ruled else _BARRED)
        costs[path][1::2] = 1 - share + (flat.any() & ~flat) * _FLAT_PART + _BARRED * finer * (path in ruled)
    return costs
