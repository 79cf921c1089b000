"""Remove slivers, in all regions side by side, and leave the walls as they are."""

import numpy as np

from ...kernels.cells.badness import badness_at
from ...kernels.cells.improve import begin, improve
from ...kernels.cells.tets import FREE, MAX_FAN, PINNED, ROWS, WALL, Tets
from ...kernels.graphs.components import members
from ...kernels.graphs.edges import edge_keys
from ...kernels.threads import in_parallel
from ...model.arrays import Ints
from ..progress import Progress, silent
from .shells import Filled, joined, renumbered

# For each round, the angles in degrees under which a tetrahedron gets flips, and gets a cavity dug.
_ROUNDS = ((25, 1), (32, 10), (32, 16), (28, 18), (22, 15), (15, 12))
_NEW_NODES = 0.05  # at most, for each tetrahedron; a mesh has about 0.17
_SPARE_ROWS = 0.35  # likewise; a new node brings about six


def remove_slivers(
    filled: Filled,
    pinned: Ints | None = None,
    edges: Ints | None = None,
    progress: Progress = silent,
    digs: bool = True,
) -> Filled:
    """Nodes on walls, `pinned` nodes and the (k, 2) `edges` stay, with their numbers. Others may move or go unused.

    Without `digs` no cavity is refilled, so no node is added.
    """
    no_edges = np.empty((0, 2), np.int64)
    labels = np.unique(filled.label)
    spaces = _spaces(filled, labels, no_edges[:, 0] if pinned is None else pinned, no_edges if edges is None else edges)
    largest_first = sorted(spaces, key=lambda space: -len(space.nodes))
    in_parallel(begin, largest_first)
    for done, angles in enumerate(_ROUNDS):
        progress(done / len(_ROUNDS), "Removing slivers")
        marks = [badness_at(angles[0]), badness_at(angles[1]) if digs else np.inf]
        in_parallel(lambda space, marks=marks: improve(space, *marks), largest_first)  # type: ignore[misc]
    tables = [(space.nodes[: space.counts[ROWS]], space.across[: space.counts[ROWS]]) for space in spaces]
    return joined(filled, spaces[0].points, tables, labels)


def _spaces(filled: Filled, labels: Ints, pinned: Ints, edges: Ints) -> list[Tets]:
    groups = members(np.searchsorted(labels, filled.label), len(labels))
    stops = len(filled.points) + np.cumsum([int(_NEW_NODES * len(rows)) + MAX_FAN for rows in groups])
    points = np.concatenate([filled.points, np.tile(filled.points[0], (stops[-1] - len(filled.points), 1))])
    role = np.full(len(points), FREE)
    tet, face = np.divmod(np.flatnonzero(filled.across < 0), 4)
    role[filled.tetrahedra[tet[:, None], (face[:, None] + [1, 2, 3]) % 4]] = WALL
    role[pinned] = role[edges] = PINNED
    locked = np.unique(edge_keys(edges, 1 << 32))
    shared = points, role, np.full(len(points), -1), np.zeros(len(points), np.int64), locked

    number, starts = np.empty(len(filled.label), np.int64), [len(filled.points), *stops]

    def space(index: int) -> Tets:
        rows = groups[index]
        count, room = len(rows), int((1 + _SPARE_ROWS) * len(rows)) + 8 * MAX_FAN
        number[rows] = np.arange(count)
        nodes, across = np.empty((2, room, 4), np.int64)
        nodes[:count] = filled.tetrahedra.take(rows, axis=0)
        across[:count] = renumbered(filled.across.take(rows, axis=0), number)
        state = np.zeros(room), np.zeros(room, np.int64), np.zeros(room, np.int64)
        work = np.empty(MAX_FAN, np.int64), np.empty((MAX_FAN, 4), np.int64), np.empty((3 * MAX_FAN, 3))
        return Tets(*shared, nodes, across, *state, np.array([count, -1, starts[index], stops[index], 0]), *work)

    return in_parallel(space, list(range(len(groups))))
