"""Tetrahedra and their walls in one table, with a journal, so that a run of edits can be tried and taken back.

A row is a tetrahedron or a triangle of a wall. Rows are only ever added at the end. The corners on each node form
two linked lists, one of each kind, so walls may meet in any way. A corner is 4 row + k.

Badness is 1 / sin^2 of a row's worst angle, or more if the row is tiny for the size wanted there. Edits lower the
energy: the sum of the squares of all badness beyond that of a fair shape.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..cells.badness import FLAT, badness, badness_at
from ..jit import inner, kernel, leaf
from ..vectors import Vector, at, distance2, dot, norm, normal, put, sub

TET, WALL = 0, 1  # the kinds of row, and the columns of `Mesh.node` that hold the first corner of each
PINNED, CHANGED = 2, 3  # whether it must stay, with its edges to other such nodes; when its rows last changed
SIZE, REACH = 3, 4  # columns of `Mesh.points`: the edge length wanted, and how far walls may move

# Columns of `Mesh.row`. The first four are its nodes; a wall has -1 for the last.
NEXT = 4  # four columns: the next corner of its kind on the same node
LABEL = 8  # the region, or the surface
SHARED = 9  # a second surface that a wall stands for, or -1
PLANE = 10  # the plane that a wall must stay in, or -1
ROLE = 11  # of a wall: a sum of HULL, OUTER and FIRM
ALIVE, WITNESS = 12, 13
TRIED, PASSED = 14, 15  # when it last resisted mending, and the run that last gave up on it
COLUMNS = 16
HULL, OUTER, FIRM = 1, 2, 4  # it has one tetrahedron; it is the model's outside; it must not move

# Entries of `Mesh.state`: what is in use, and the counts of runs of edits that were kept and that were tried.
NODES, ROWS, ENTRIES, MERGES, CLOCK, RUNS = range(6)
LENIENT = 6  # 1 if regions that were apart may come to touch; 2 if walls may also close off a part of one
# Entries of `Mesh.gauge`.
ENERGY = 0  # its change since the run began
TINY = 1  # a row has this badness if its inscribed radius is the size wanted, and more by the square if it is less
WALLS_COUNT = 2  # 1 if the walls' triangles are to be mended, and the tetrahedra only keep them from crossing
FURTHEST = 3  # that a wall has moved
ADDED, REMOVED, MOVED, MERGED = range(4)  # what an entry of the journal says

FAIR = badness_at(24)  # about the worst that removing slivers leaves away from walls
_SCAFFOLD = 0.5  # a tetrahedron that only keeps walls from crossing has little: it grows by this times the logarithm
_HUGE = 1e6  # beyond this badness the energy grows slowly, so that sums of it keep their digits
MAX_STAR = 256  # rows on a node; one with more is left alone


class Mesh(NamedTuple):
    points: ndarray  # (n, 5)
    node: ndarray  # (n, 4)
    row: ndarray  # (r, COLUMNS)
    badness: ndarray  # 0 once it is removed
    extent: ndarray  # the volume or the area of each row
    total: ndarray  # (3, labels) the volume of each region; the area of each surface; that with what it shares
    journal: ndarray  # (j, 2) what was done, and to which row or node
    was_at: ndarray  # (j, 3) where a moved node came from
    state: ndarray
    gauge: ndarray


@leaf
def kind_of(row: ndarray, r: int) -> int:
    return WALL if row[r, 3] < 0 else TET


@leaf
def next_corner(row: ndarray, corner: int) -> int:
    return row[corner >> 2, NEXT + (corner & 3)]


@leaf
def has(row: ndarray, r: int, node: int) -> bool:
    return bool((row[r, 0] == node) | (row[r, 1] == node) | (row[r, 2] == node) | (row[r, 3] == node))


@inner
def rows_on(node: ndarray, row: ndarray, kind: int, a: int, b: int, c: int, found: ndarray, count: int) -> int:
    """Add to `found` the rows of a kind that have these nodes, which may repeat. Returns the new count."""
    corner = node[a, kind]
    while corner >= 0 and count < len(found):
        if has(row, corner >> 2, b) and has(row, corner >> 2, c):
            found[count] = corner >> 2
            count += 1
        corner = next_corner(row, corner)
    return count


@inner
def shape(points: ndarray, row: ndarray, gauge: ndarray, r: int) -> tuple[float, float]:
    """A row's badness, and its volume or area."""
    i, j, k, m = row[r, 0], row[r, 1], row[r, 2], row[r, 3]
    a, b, c = at(points, i), at(points, j), at(points, k)
    up, size = normal(a, b, c), min(points[i, SIZE], points[j, SIZE], points[k, SIZE])
    if m < 0:
        ab, bc, ca, area2 = distance2(a, b), distance2(b, c), distance2(c, a), dot(up, up)
        own = min(max(ab * bc, bc * ca, ca * ab) / area2, 0.5 * FLAT) if area2 > 0.0 else 0.5 * FLAT
        return gauge[WALLS_COUNT] * own, 0.5 * math.sqrt(area2)
    d = at(points, m)
    own, volume6 = badness(a, b, c, d), dot(up, sub(d, a))
    if own >= FLAT:
        return FLAT, volume6 / 6
    if gauge[WALLS_COUNT]:
        return FAIR - 2.0 + _SCAFFOLD * math.log(own), volume6 / 6
    skin2 = norm(up) + norm(normal(a, b, d)) + norm(normal(a, c, d)) + norm(normal(b, c, d))
    tiny = gauge[TINY] * (min(size, points[m, SIZE]) * skin2 / volume6) ** 2
    return min(max(own, tiny), 0.5 * FLAT), volume6 / 6


@leaf
def energy_of(bad: float) -> float:
    return max((bad if bad < _HUGE else _HUGE * (1.0 + math.log(bad / _HUGE))) - FAIR, 0.0) ** 2


@inner
def star_energy(mesh: Mesh, node: int, without: int, above: float, limit: float) -> float:
    """Measure anew the rows on a node that lack the node `without`, and whose badness was `above` this.

    Infinite if one is flat, or as soon as the sum passes `limit`.
    """
    total = 0.0
    for kind in range(1 + int(mesh.gauge[WALLS_COUNT])):
        corner = mesh.node[node, kind]
        while corner >= 0:
            if mesh.badness[corner >> 2] > above and not has(mesh.row, corner >> 2, without):
                bad = shape(mesh.points, mesh.row, mesh.gauge, corner >> 2)[0]
                total += energy_of(bad)
                if bad >= FLAT or total > limit:
                    return np.inf
            corner = next_corner(mesh.row, corner)
    return total


@inner
def stored_energy(mesh: Mesh, node: int) -> float:
    total = 0.0
    for kind in range(2):
        corner = mesh.node[node, kind]
        while corner >= 0:
            total += energy_of(mesh.badness[corner >> 2])
            corner = next_corner(mesh.row, corner)
    return total


@inner
def _account(mesh: Mesh, r: int, present: bool) -> None:
    """Measure a row, or take it out of the sums."""
    row, kind = mesh.row, kind_of(mesh.row, r)
    bad, extent = shape(mesh.points, row, mesh.gauge, r) if present else (0.0, 0.0)
    change = extent - mesh.extent[r]
    mesh.gauge[ENERGY] += energy_of(bad) - energy_of(mesh.badness[r])
    mesh.badness[r], mesh.extent[r] = bad, extent
    mesh.total[kind, row[r, LABEL]] += change
    if kind == WALL:
        mesh.total[2, row[r, LABEL]] += change
        if row[r, SHARED] >= 0:
            mesh.total[2, row[r, SHARED]] += change


@inner
def _link(mesh: Mesh, r: int) -> None:
    row, kind = mesh.row, kind_of(mesh.row, r)
    for k in range(4 - kind):
        row[r, NEXT + k], mesh.node[row[r, k], kind] = mesh.node[row[r, k], kind], 4 * r + k
    row[r, ALIVE], mesh.badness[r], mesh.extent[r] = 1, 0.0, 0.0
    _account(mesh, r, True)


@inner
def _unlink(mesh: Mesh, r: int) -> None:
    row, kind = mesh.row, kind_of(mesh.row, r)
    for k in range(4 - kind):
        corner = mesh.node[row[r, k], kind]
        if corner == 4 * r + k:
            mesh.node[row[r, k], kind] = row[r, NEXT + k]
            continue
        while next_corner(row, corner) != 4 * r + k:
            corner = next_corner(row, corner)
        row[corner >> 2, NEXT + (corner & 3)] = row[r, NEXT + k]
    row[r, ALIVE] = 0
    _account(mesh, r, False)


@leaf
def note(mesh: Mesh, what: int, which: int) -> None:
    mesh.journal[mesh.state[ENTRIES], 0], mesh.journal[mesh.state[ENTRIES], 1] = what, which
    mesh.state[ENTRIES] += 1


@leaf
def has_room(mesh: Mesh) -> bool:
    """For the largest single edit."""
    state, most = mesh.state, 8 * MAX_STAR
    return state[ROWS] + most < len(mesh.row) and state[ENTRIES] + most < len(mesh.journal)


@inner
def add_copy(mesh: Mesh, r: int, old: int, new: int, shared: int) -> None:
    """Add a copy of a row with one node changed, which also stands for the surface `shared`."""
    row, copy = mesh.row, mesh.state[ROWS]
    for column in range(COLUMNS):
        row[copy, column] = new if column < 4 and row[r, column] == old else row[r, column]
    row[copy, SHARED], row[copy, WITNESS], row[copy, TRIED], row[copy, PASSED] = shared, -1, -1, -1
    mesh.state[ROWS] += 1
    _link(mesh, copy)
    note(mesh, ADDED, copy)


@inner
def remove(mesh: Mesh, r: int) -> None:
    _unlink(mesh, r)
    note(mesh, REMOVED, r)


@inner
def _put_node(mesh: Mesh, node: int, place: Vector) -> None:
    put(mesh.points, node, place)
    for kind in range(2):
        corner = mesh.node[node, kind]
        while corner >= 0:
            _account(mesh, corner >> 2, True)
            corner = next_corner(mesh.row, corner)


@inner
def displace(mesh: Mesh, node: int, place: Vector) -> None:
    put(mesh.was_at, mesh.state[ENTRIES], at(mesh.points, node))
    note(mesh, MOVED, node)
    _put_node(mesh, node, place)


@leaf
def mark_of(mesh: Mesh) -> tuple[int, int, float]:
    return mesh.state[ENTRIES], mesh.state[NODES], mesh.gauge[ENERGY]


@inner
def undo(mesh: Mesh, mark: tuple[int, int, float]) -> None:
    for entry in range(mesh.state[ENTRIES] - 1, mark[0] - 1, -1):
        what, which = mesh.journal[entry, 0], mesh.journal[entry, 1]
        if what == ADDED:
            _unlink(mesh, which)
            mesh.state[ROWS] -= 1
        elif what == REMOVED:
            _link(mesh, which)
        elif what == MOVED:
            _put_node(mesh, which, at(mesh.was_at, entry))
    mesh.state[ENTRIES], mesh.state[NODES], mesh.gauge[ENERGY] = mark


@kernel
def link_rows(mesh: Mesh) -> None:
    for r in range(mesh.state[ROWS]):
        _link(mesh, r)


@kernel
def measure_rows(mesh: Mesh, rows: ndarray) -> None:
    """After a change of `gauge`."""
    for r in rows:
        _account(mesh, r, True)
