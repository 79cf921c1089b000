"""How much of its bow each edge can keep, with all its cells positive."""

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints
from .curved_cells import jacobians, straight_nodes
from .volume_mesh import VolumeMesh

SHARES = np.array([1.0, 0.75, 0.5, 0.25, 0.0])  # of a move, tried in turn
_MARGIN = 0.05  # of the straight cell's Jacobian: nearer to zero, the strain at a corner is mostly error


class _Block(NamedTuple):
    """The cells of one shape that have a curved edge."""

    shape: str
    straight: Floats  # (c, nodes, 3)
    bow: Ints  # (c, nodes) the row of `bows` for each node, or -1
    least: Floats  # (c,) the Jacobian that must be kept

    def folded(self, bows: Floats, changed: Bools) -> Ints:
        """The rows of `bow` for the cells that are too near folding, among those with a changed edge."""
        rows = np.flatnonzero(changed[self.bow].any(axis=1))
        found = jacobians(self.shape, self.straight[rows] + bows[self.bow[rows]])
        return self.bow[rows[(found.bound <= 0) | (found.least < self.least[rows])]]


def unfolded(mesh: VolumeMesh) -> VolumeMesh:
    """With middle nodes drawn back towards their chords until all cells are positive."""
    first = row = np.arange(len(mesh.bows))
    if mesh.is_split.any():  # the two walls of a fault give way together
        ends = mesh.points[mesh.curved_edges]
        _, first, row = np.unique(np.c_[ends.min(axis=1), ends.max(axis=1), mesh.bows], True, True, axis=0)
    share = _positive_shares(_blocks(mesh, np.r_[row.ravel(), -1]), mesh.bows[first])[row.ravel()]
    return mesh.replace(curved_edges=mesh.curved_edges[share > 0], bows=(mesh.bows * share[:, None])[share > 0])


def _positive_shares(blocks: list[_Block], wanted: Floats) -> Floats:
    """All edges of a folded cell give way; then each tries again alone."""
    bows = np.concatenate([wanted, np.zeros((1, 3))])
    level = np.r_[np.zeros(len(wanted), np.int64), len(SHARES) - 1]
    changed = SHARES[level] > 0
    while changed.any():
        changed = _blamed(blocks, bows * SHARES[level, None], changed) & (SHARES[level] > 0)
        level[changed] += 1
    waiting = np.r_[level[:-1] > 0, False]
    while waiting.any():
        tried = _apart(blocks, waiting)
        refused = tried & _blamed(blocks, bows * SHARES[level - tried, None], tried)
        level[tried & ~refused] -= 1
        waiting &= ~refused & (level > 0)
    return SHARES[level[:-1]]


def _blocks(mesh: VolumeMesh, row: Ints) -> list[_Block]:
    blocks = []
    for name, corners, _, bow in mesh.curved_blocks():
        straight = straight_nodes(name, mesh.points[corners])
        blocks.append(_Block(name, straight, row[bow], _MARGIN * jacobians(name, straight).least))
    return blocks


def _blamed(blocks: list[_Block], bows: Floats, changed: Bools) -> Bools:
    blamed = np.zeros(len(bows), bool)
    for block in blocks:
        blamed[block.folded(bows, changed)] = True
    return blamed


def _apart(blocks: list[_Block], waiting: Bools) -> Bools:
    """Some of the waiting edges, no two of them in one cell."""
    # Neighbours have numbers close together, so taking them in order would pick few at a time.
    rank = np.where(waiting, np.random.default_rng(0).permutation(len(waiting)), len(waiting))
    chosen = waiting.copy()
    for block in blocks:
        own = block.bow[waiting[block.bow].any(axis=1)]
        chosen[own[rank[own] > rank[own].min(axis=1, keepdims=True)]] = False
    return chosen
