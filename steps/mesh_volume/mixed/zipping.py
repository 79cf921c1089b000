"""Cut the stacks beside a fault into several, where the horizons of its other side divide their columns.

   o-._           A column on the fault has several parts, and the column behind it has one. One part,
   o-._`-o        the main one, gives the prism. The others run to the top or the base of the column
   |   `-|        behind, and give pyramids and tetrahedra. Where the main part runs out along the fault,
   o-----o        the prism passes through a pyramid and a node to another part.

A column's state says where it meets the columns behind it: 2 k at its node k, and 2 k + 1 along its part k.
"""

from collections import Counter
from itertools import pairwise, product

import numpy as np

from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import find_sets
from ....model.arrays import Floats, Ints, lengths
from .stacks import Stacks, Surfaces

Path = tuple[int, ...]  # the nodes of a column, from one side of its layer to the other
Steps = list[tuple[int, int]]  # up a flank: for each of its faces, which of its two columns have an edge in it

_AT_NODE = 2.0  # the cost of a column that meets no prism. That of a main part is at most 1
_MISFIT = 10.0  # that of two neighbours that do not agree: their stack is lost, and a dozen flat tetrahedra fill in
_MOVES = sorted(product((1, 0), repeat=3), key=sum, reverse=True)[:-1]


def zip_stacks(surfaces: Surfaces, stacks: Stacks, paths: list[list[int]], sublayers: Ints) -> Stacks:
    """`paths` are the nodes of the columns on faults and wells. Stacks that cannot be cut to suit are left out."""
    along = {(path[0], path[-1]): tuple(path) for path in paths}
    touched = (
        (find_sets(np.array(list(along), np.int64).reshape(-1, 2), stacks.columns) >= 0).reshape(-1, 3).any(axis=1)
    )
    if not touched.any():
        return stacks
    beside = stacks.only(touched)
    columns = [
        [along.get((a, b), (a, b) if a != b else (a,)) for a, b in zip(row[:3], row[3:], strict=True)]
        for row in beside.nodes.tolist()
    ]
    on_fault = _flanks_on_faults(surfaces, columns)
    counts = sorted(
        (sublayers[region], path) for own, region in zip(columns, beside.region, strict=True) for path in own
    )
    points = surfaces.points
    state = _choose_states(on_fault, _costs(points, {path: count for count, path in counts}, set(along.values())))
    pieces = []
    for own in columns:
        flanks = [(own[k], own[(k + 1) % 3]) for k in range(3)]
        pieces.append(_pieces(own, [on_fault.get(pair) or _free_steps(points, *pair, state) for pair in flanks]))
    rest = stacks.only(~touched)
    nodes = np.array([row for own in pieces for row in own], np.int64).reshape(-1, 6)
    return Stacks(np.r_[rest.nodes, nodes], np.r_[rest.region, np.repeat(beside.region, list(map(len, pieces)))])


def _flanks_on_faults(surfaces: Surfaces, columns: list[list[Path]]) -> dict[tuple[Path, Path], Steps]:
    """The flanks that are made of the surfaces' own triangles. Two of them between the same regions make one face."""
    near = np.isin(surfaces.triangles, [node for own in columns for path in own for node in path])
    present = set(map(frozenset, surfaces.triangles[near.all(axis=1)].tolist()))
    valence = Counter(map(frozenset, side_ends(surfaces.triangles[near.sum(axis=1) > 1]).tolist()))
    lines = {edge for edge, count in valence.items() if count != 2}
    flanks = ((own[k], own[(k + 1) % 3]) for own in columns for k in range(3))
    return {pair: steps for pair in flanks if (steps := _fault_steps(*pair, present, lines))}


def _fault_steps(one: Path, other: Path, triangles: set[frozenset[int]], lines: set[frozenset[int]]) -> Steps:
    """Empty unless the triangles fill the flank."""
    i, j, steps, open_ = 0, 0, Steps(), None
    while i + 1 < len(one) or j + 1 < len(other):
        rung = frozenset((one[i], other[j]))
        if i + 1 < len(one) and rung | {one[i + 1]} in triangles:
            step = (1, 0)
        elif j + 1 < len(other) and rung | {other[j + 1]} in triangles:
            step = (0, 1)
        else:
            return []
        if open_ == step[::-1] and rung not in lines:
            steps[-1], open_ = (1, 1), None
        else:
            steps.append(open_ := step)
        i, j = i + step[0], j + step[1]
    return steps


def _choose_states(on_fault: dict[tuple[Path, Path], Steps], cost: dict[Path, Floats]) -> dict[Path, int]:
    """The cheapest states that neighbours along the faults agree on, by Viterbi's method on a spanning forest."""
    beside: dict[Path, list[tuple[Path, Floats]]] = {path: [] for path in cost}
    for (one, other), steps in on_fault.items():
        misfit = _misfits(one, other, steps)
        beside[one].append((other, misfit))
        beside[other].append((one, misfit.T))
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


def _costs(points: Floats, sublayers: dict[Path, int], ruled: set[Path]) -> dict[Path, Floats]:
    """For each state of each column: the share of its height that is in no prism.

    A part that faces a layer with more sublayers is avoided: its cuts would run on through all the prisms behind it.
    """
    most, costs = dict[frozenset[int], int](), {}
    for path, count in sublayers.items():
        for part in map(frozenset, pairwise(path)):
            most[part] = max(most.get(part, 1), count)
    for path, count in sublayers.items():
        parts = lengths(np.diff(points[list(path)], axis=0))
        share = parts / parts.sum()
        finer = np.array([most[frozenset(part)] > count for part in pairwise(path)])
        costs[path] = np.full(2 * len(path) - 1, _AT_NODE if path in ruled else 2 * _MISFIT)
        costs[path][1::2] = 1 - share + 4 * _MISFIT * finer * (path in ruled)
    return costs


def _misfits(one: Path, other: Path, steps: Steps) -> Floats:
    """For each pair of states, nothing if they are one face or one edge of the flank."""
    misfit = np.full((2 * len(one) - 1, 2 * len(other) - 1), _MISFIT)
    misfit[tuple(np.cumsum([(0, 0), *np.repeat(steps, 2, axis=0)], axis=0).T)] = 0
    return misfit


def _free_steps(points: Floats, one: Path, other: Path, state: dict[Path, int]) -> Steps:
    """The main parts make a quadrilateral. Those before and after take turns, by their height in the column."""
    turns: dict[tuple[float, ...], list[int]] = {}
    for which, path in enumerate((one, other)):
        arc = np.cumsum(lengths(np.diff(points[list(path)], axis=0)))
        for part, height in enumerate(arc):
            side = int(np.sign(2 * part + 1 - state[path]))
            turns.setdefault((side, height / arc[-1], *path) if side else (0,), [0, 0])[which] = 1
    return [(turns[turn][0], turns[turn][1]) for turn in sorted(turns)]


def _pieces(columns: list[Path], flanks: list[Steps]) -> list[list[int]]:
    """The stacks that have these faces on their flanks, or none if the flanks disagree."""
    at, left, pieces = [0, 0, 0], [steps[::-1] for steps in flanks], []
    while any(left):
        for move in _MOVES:
            steps = [(move[k], move[(k + 1) % 3]) for k in range(3)]
            if all(step == (0, 0) or own[-1:] == [step] for step, own in zip(steps, left, strict=True)):
                break
        else:
            return []
        left = [own[:-1] if any(step) else own for step, own in zip(steps, left, strict=True)]
        pieces.append([columns[k][at[k] + up * move[k]] for up in (0, 1) for k in range(3)])
        at = [at[k] + move[k] for k in range(3)]
    return pieces
