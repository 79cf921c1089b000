"""Mend bad rows: by one edit, or by one that may make things worse and a few that follow it up.

The second is after Klingner and Shewchuk (2007). A run of edits is kept only if it lowers the energy, makes nothing
worse than the worst that it replaced, and keeps to the limits.
"""

import numpy as np
from numpy import ndarray

from ..cells.badness import FLAT
from ..jit import inner, kernel, leaf
from ..scratch import stack_ints
from . import mesh as m
from .edits import UNCHANGED, collapse, collapse_cost, split
from .envelope import Limits, hand_over, wall_distance, within_bounds, witness_distance
from .mesh import Mesh
from .moves import move

_GAIN = 0.1  # of the bad row's energy: a run must gain this, so that runs cannot go on for ever
_FOLLOW_UPS = 6  # edits after an opening
_EDGES = np.array([(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)])  # a wall has the first three
# The ways to edit a row, as ranges: collapse an edge in either direction, flip an edge, flip a face, slide a node,
# lift a node off its walls, and split an edge. Those that need the envelope most come late.
_FLIP_EDGE, _FLIP_FACE, _SLIDE, _LIFT, _SPLIT, _WAYS = 12, 18, 22, 26, 30, 36


@kernel
def mend(mesh: Mesh, limits: Limits, rows: ndarray, above: float, deep: bool) -> int:
    """Try each of the rows that is still there, with its badness `above` this. Returns how many runs were kept."""
    start = mesh.state[m.CLOCK]
    for r in rows:
        if mesh.badness[r] > above and _is_worth_trying(mesh, r):
            mesh.row[r, m.TRIED], mesh.gauge[m.ENERGY] = mesh.state[m.CLOCK], 0.0
            mark, first_row, worst = m.mark_of(mesh), mesh.state[m.ROWS], _worst_around(mesh, r)
            aim = -_GAIN * m.energy_of(mesh.badness[r])
            for way in range(_WAYS):
                made = _edit(mesh, limits, r, way, np.inf if deep else aim)
                if made and _followed_up(mesh, limits, first_row, worst, aim, _FOLLOW_UPS * deep):
                    break
                m.undo(mesh, mark)
    return mesh.state[m.CLOCK] - start


@inner
def _is_worth_trying(mesh: Mesh, r: int) -> bool:
    changed = 0
    for k in range(4 - m.kind_of(mesh.row, r)):
        changed = max(changed, mesh.node[mesh.row[r, k], m.CHANGED])
    return changed > mesh.row[r, m.TRIED]


@inner
def _worst_around(mesh: Mesh, r: int) -> float:
    worst = 0.0
    for k in range(4 - m.kind_of(mesh.row, r)):
        worst = max(worst, mesh.badness[_worst_on(mesh, mesh.row[r, k], r, -1)])
    return worst


@inner
def _worst_on(mesh: Mesh, node: int, worst: int, passed: int) -> int:
    """The worst of the row `worst`, if that is one, and those on a node that are not marked as `passed`."""
    for kind in range(2):
        corner = mesh.node[node, kind]
        while corner >= 0:
            r, corner = corner >> 2, m.next_corner(mesh.row, corner)
            worst = _worse(mesh, r, worst, passed)
    return worst


@leaf
def _worse(mesh: Mesh, r: int, worst: int, passed: int) -> int:
    counts = mesh.row[r, m.ALIVE] and (passed < 0 or mesh.row[r, m.PASSED] != passed)
    return r if counts and (worst < 0 or mesh.badness[r] > mesh.badness[worst]) else worst


@inner
def _worst_changed(mesh: Mesh, passed: int) -> int:
    worst = -1
    for entry in range(mesh.state[m.ENTRIES]):
        what, which = mesh.journal[entry, 0], mesh.journal[entry, 1]
        if what == m.ADDED:
            worst = _worse(mesh, which, worst, passed)
        elif what == m.MOVED:
            worst = _worst_on(mesh, which, worst, passed)
    return worst


@inner
def _followed_up(mesh: Mesh, limits: Limits, first_row: int, worst: float, aim: float, edits: int) -> bool:
    """Mend the worst of what the run has changed, until the run can be kept."""
    mesh.state[m.RUNS] += 1
    gained = True
    for left in range(edits, -1, -1):
        if gained and mesh.gauge[m.ENERGY] < aim:
            r = _worst_changed(mesh, -1)
            if r < 0 or (mesh.badness[r] <= worst and mesh.badness[r] < FLAT):
                return _keep(mesh, limits, first_row)
        r = _worst_changed(mesh, mesh.state[m.RUNS]) if left else -1
        if r < 0 or mesh.badness[r] <= m.FAIR:
            break
        mark, gain, gained = m.mark_of(mesh), -_GAIN * m.energy_of(mesh.badness[r]), False
        for way in range(_SPLIT):
            gained = _edit(mesh, limits, r, way, gain) and mesh.gauge[m.ENERGY] < mark[2] + gain
            if gained:
                break
            m.undo(mesh, mark)
        if not gained:
            if m.energy_of(mesh.badness[r]) > 2 * m.energy_of(worst):
                break
            mesh.row[r, m.PASSED] = mesh.state[m.RUNS]
    return False


@inner
def _edit(mesh: Mesh, limits: Limits, r: int, way: int, limit: float) -> bool:
    """Edit a row in one way, unless that is sure to change the energy by more than `limit`."""
    row = mesh.row
    if _SLIDE <= way < _SPLIT:
        node = row[r, (way - _SLIDE) & 3]
        return node >= 0 and move(mesh, limits, node, way < _LIFT)
    if _FLIP_FACE <= way < _SLIDE:
        a, b, c = row[r, (way + 1) & 3], row[r, (way + 2) & 3], row[r, (way + 3) & 3]
    else:
        edge = _EDGES[way % 6]
        a, b, c = row[r, edge[0]], row[r, edge[1]], row[r, edge[1]]
    if min(a, b, c) < 0:
        return False
    if way < _FLIP_EDGE:
        gone, stays = (a, b) if way < 6 else (b, a)
        return collapse_cost(mesh, gone, stays, limit) < limit and collapse(mesh, limits, gone, stays)
    limit += mesh.gauge[m.ENERGY]
    new = split(mesh, a, b, c)
    if new >= 0 and way >= _SPLIT:
        for step in range(3):
            move(mesh, limits, new, step != 1)
    return new >= 0 and (way >= _SPLIT or _merge_away(mesh, limits, new, (a, b, c), limit))


@inner
def _merge_away(mesh: Mesh, limits: Limits, new: int, ends: tuple[int, int, int], limit: float) -> bool:
    """Finish a flip: collapse the new node into the best neighbour that was no end of the split edge or face."""
    others, count, corner = stack_ints(64), 0, mesh.node[new, m.TET]
    while corner >= 0:
        for k in range(4):
            node = mesh.row[corner >> 2, k]
            known = node == new or node in ends
            for i in range(count):
                known |= others[i] == node
            if not known and count < len(others):
                others[count], count = node, count + 1
        corner = m.next_corner(mesh.row, corner)
    mark = m.mark_of(mesh)
    while True:
        best, least = -1, limit - mark[2]
        for i in range(count):
            cost = collapse_cost(mesh, new, others[i], least) if others[i] >= 0 else np.inf
            best, least = (i, cost) if cost < least else (best, least)
        if best < 0 or collapse(mesh, limits, new, others[best]):
            return best >= 0
        m.undo(mesh, mark)
        others[best] = -1


@inner
def _keep(mesh: Mesh, limits: Limits, first_row: int) -> bool:
    """Make the run final, if it keeps to the limits."""
    row, journal, state, walls, count = mesh.row, mesh.journal, mesh.state, stack_ints(512), 0
    for r in range(first_row, state[m.ROWS]):
        if row[r, m.ALIVE] and m.kind_of(row, r) == m.WALL and count < len(walls):
            walls[count], count = r, count + 1
    if count == len(walls) or state[m.MERGES] == len(limits.merges) or not within_bounds(mesh, limits):
        return False
    distance, merge = 0.0, UNCHANGED
    for entry in range(state[m.ENTRIES]):
        if journal[entry, 0] == m.REMOVED and distance < np.inf:
            distance = max(distance, witness_distance(mesh, limits, journal[entry, 1], walls[:count]))
    for wall in walls[:count]:
        distance = max(distance, wall_distance(mesh, limits, wall)) if distance < np.inf else distance
    if distance == np.inf:
        return False
    state[m.CLOCK] += 1
    for entry in range(state[m.ENTRIES]):
        what, which = journal[entry, 0], journal[entry, 1]
        if what == m.REMOVED:
            hand_over(row, limits.witness, which)
        elif what == m.MERGED and which & 7 > merge & 7:
            merge = which
        for k in range(4 - m.kind_of(row, which) if what in (m.ADDED, m.REMOVED) else 0):
            mesh.node[row[which, k], m.CHANGED] = state[m.CLOCK]
        if what == m.MOVED:
            mesh.node[which, m.CHANGED] = state[m.CLOCK]
    mesh.gauge[m.FURTHEST] = max(mesh.gauge[m.FURTHEST], distance)
    if merge != UNCHANGED:
        listed = limits.merges[state[m.MERGES]]
        listed[0], listed[1], listed[2], listed[3] = merge >> 3, first_row, state[m.ROWS], merge & 7
        limits.merge_distance[state[m.MERGES]] = distance
        state[m.MERGES] += 1
    state[m.ENTRIES] = 0
    return True
