"""Put sites into the tetrahedra between the walls, in all spaces side by side. It is far quicker than TetGen."""

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.cells.insertion import ROWS, Space, insert_nodes, new_space
from ...kernels.graphs.components import members
from ...kernels.ticking import for_each
from ...model.arrays import Floats, Ints
from ..progress import Progress, begun, silent
from .shells import Filled, error_at, joined, renumbered

_LAST_ROUND = 0.8  # of the sites. Random rounds that grow keep cavities small
_GUIDES = (4, 32)  # nodes around a site from which it is sought, in one pass and then in another
_ROWS_A_SITE = 9  # it adds under seven tetrahedra on average


def with_sites(filled: Filled, sites: Floats, label: Ints, progress: Progress = silent) -> Filled:
    """Each site lies in the space of its label. Raises `TetGenError` if one cannot be put in."""
    points, labels = np.concatenate([filled.points, sites]), np.unique(filled.label)
    cells, own_sites = (members(np.searchsorted(labels, own), len(labels)) for own in (filled.label, label))
    number = np.empty(len(filled.label), np.int64)

    def fill(index: int) -> tuple[Ints, Ints]:
        rows, nodes = cells[index], len(filled.points) + own_sites[index]
        number[rows] = np.arange(len(rows))
        across = renumbered(filled.across[rows], number)
        space = new_space(points, filled.tetrahedra[rows], across, len(rows) + _ROWS_A_SITE * len(nodes))
        if len(left := _inserted(space, nodes, filled.tetrahedra[rows])):
            raise error_at("A site could not be joined to the nodes around it", points[left[0]])
        return space.nodes[: space.counts[ROWS]], space.across[: space.counts[ROWS]]

    return joined(filled, points, for_each(fill, len(labels), begun(progress, "Joining the sites")), labels)


def _inserted(space: Space, sites: Ints, first_cells: Ints) -> Ints:
    """Returns those that are left out. Most are found by a walk from their neighbours in the list."""
    turn = np.random.default_rng(0).geometric(_LAST_ROUND, len(sites))
    present, left = np.unique(first_cells), sites[:0]
    for own in (sites[turn == number] for number in range(turn.max(initial=0), 0, -1)):
        own, before = np.r_[left, own], np.sort(np.r_[present[present >= sites[0]], present[0]])
        guides = before.take(np.searchsorted(before, own)[:, None] + [-1, 0], mode="clip")
        done = insert_nodes(space, own, guides, floods=False)
        present, left = np.r_[present, own[done]], own[~done]
        for count in _GUIDES:
            if len(left):
                done = insert_nodes(space, left, _nearest(space.points, present, left, count), floods=True)
                present, left = np.r_[present, left[done]], left[~done]
    return left


def _nearest(points: Floats, among: Ints, places: Ints, count: int) -> Ints:
    tree = cKDTree(points[among], balanced_tree=False, compact_nodes=False)
    return among[tree.query(points[places], [*range(1, min(count, len(among)) + 1)])[1]]
