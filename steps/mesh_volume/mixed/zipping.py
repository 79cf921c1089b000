"""Cut the stacks beside a fault into several, where the horizons of its other side divide their columns.

o-._           A column on the fault has several parts, and the column behind it has one. One part,
o-._`-o        the main one, gives the prism. The others run to the top or the base of the column
|   `-|        behind, and give pyramids and tetrahedra. Where the main part runs out along the fault,
o-----o        the prism passes through a pyramid and a node to another part.
"""

from collections import Counter
from itertools import chain, product

import numpy as np

from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import find_sets
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors
from ....model.volume_quality import SLIVER_ANGLE
from .main_parts import Path, Steps, choose_states
from .stacks import Stacks, Surfaces

_TALL = 0.33  # of its longest edge: the height from which a stack can be filled with tetrahedra of over 10 degrees
_MOVES = sorted(product((1, 0), repeat=3), key=sum, reverse=True)[:-1]


def zip_stacks(surfaces: Surfaces, stacks: Stacks, paths: list[list[int]], sublayers: Ints) -> Stacks:
    """`paths` are the nodes of the columns on faults and wells. Stacks that cannot be cut to suit are left out."""
    along, points = {(path[0], path[-1]): tuple(path) for path in paths}, surfaces.points
    ends = np.array(list(along), np.int64).reshape(-1, 2)
    if not (touched := (find_sets(ends, stacks.columns) >= 0).reshape(-1, 3).any(axis=1)).any():
        return stacks
    beside = stacks.only(touched)
    columns = [
        [along.get((a, b), (a, b) if a != b else (a,)) for a, b in zip(row[:3], row[3:], strict=True)]
        for row in beside.nodes.tolist()
    ]
    on_fault = _flanks_on_faults(surfaces, columns)
    counts = dict(zip(chain(*columns), np.repeat(sublayers[beside.region], 3).tolist(), strict=True))
    state = choose_states(points, columns, on_fault, counts, set(along.values()))
    pieces = []
    for own in columns:
        flanks = [(own[k], own[(k + 1) % 3]) for k in range(3)]
        pieces.append(_pieces(own, [on_fault.get(pair) or _free_steps(points, *pair, state) for pair in flanks]))
    whole, rest = np.repeat(np.arange(len(pieces)), list(map(len, pieces))), stacks.only(~touched)
    cut = Stacks(np.array(list(chain(*pieces)), np.int64).reshape(-1, 6), beside.region[whole])
    needless = _is_tall(points, beside) & (sublayers[beside.region] == 1)
    needless &= np.bincount(whole, _is_sliver(points, cut), len(pieces)) > 0
    cut = cut.only(~needless[whole])
    return Stacks(np.r_[rest.nodes, cut.nodes], np.r_[rest.region, cut.region])


def _is_tall(points: Floats, stacks: Stacks) -> Bools:
    """Whether the layer has room for fair tetrahedra, so that it need not put up with a sliver for its prism's sake."""
    low, high = points[stacks.nodes[:, :3]], points[stacks.nodes[:, 3:]]
    height = np.einsum("ijk,ik->ij", high - low, unit_vectors(area_vectors(low))).min(axis=1)
    return np.greater(height, _TALL * lengths(low - np.roll(low, 1, axis=1)).max(axis=1))


def _is_sliver(points: Floats, stacks: Stacks) -> Bools:
    """The tetrahedra with a small angle at the edge that faces their column."""
    turn = (stacks.standing.argmax(axis=1)[:, None] + [0, 0, 1, 2]) % 3 + [0, 3, 0, 0]
    low, high, one, other = points[np.take_along_axis(stacks.nodes, turn, axis=1)].transpose(1, 0, 2)
    below, above = (unit_vectors(np.cross(end - one, other - one)) for end in (low, high))
    cosine = np.einsum("ij,ij->i", below, above)
    return np.logical_and(stacks.standing.sum(axis=1) == 1, cosine > np.cos(np.radians(SLIVER_ANGLE)))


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
