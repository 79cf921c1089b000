"""Splits and collapses. A flip is a split, and then a collapse of the new node.

Positive tetrahedra that fill the old cavity cannot cross, so neither can the walls between them. An edit that is
refused may have been begun: its caller takes it back.
"""

import numpy as np
from numpy import ndarray

from ..jit import inner, leaf
from ..scratch import stack_ints
from ..vectors import at, put
from . import mesh as m
from .envelope import Limits, in_planes, pulled_in
from .mesh import TET, WALL, Mesh, has, rows_on

# How a collapse changes the topology of the walls.
UNCHANGED, CORNERS, LINES, TOUCH, ZIP = range(5)


@inner
def split(mesh: Mesh, a: int, b: int, c: int) -> int:
    """Put a node in the middle of an edge (c is b), or of a face that is no wall. Returns it, or -1."""
    rows, new, corners = stack_ints(64), mesh.state[m.NODES], (a, b, c)
    walls, ends = rows_on(mesh.node, mesh.row, WALL, a, b, c, rows, 0), 2 if b == c else 3
    count = rows_on(mesh.node, mesh.row, TET, a, b, c, rows, walls)
    locked = mesh.node[a, m.PINNED] and mesh.node[b, m.PINNED] if b == c else walls > 0
    if locked or count in (0, len(rows)) or new == len(mesh.node) or not m.has_room(mesh):
        return -1
    for column in range(mesh.points.shape[1]):
        start = mesh.points[a, column]  # a coordinate that all share is kept exactly
        mesh.points[new, column] = (
            start + (mesh.points[b, column] - start + (mesh.points[c, column] - start) * (ends - 2)) / ends
        )
    mesh.node[new, TET], mesh.node[new, WALL], mesh.node[new, m.PINNED], mesh.node[new, m.CHANGED] = -1, -1, 0, 0
    mesh.state[m.NODES] += 1
    for r in rows[:count]:
        m.remove(mesh, r)
        for k in range(ends):
            m.add_copy(mesh, r, corners[k], new, mesh.row[r, m.SHARED])
    return new


@inner
def collapse_cost(mesh: Mesh, gone: int, stays: int, limit: float) -> float:
    """The change of energy; infinite if it is over `limit`, or if a tetrahedron would turn over."""
    if mesh.node[gone, m.PINNED]:
        return np.inf
    before, place = m.stored_energy(mesh, gone), at(mesh.points, gone)
    put(mesh.points, gone, at(mesh.points, stays))
    after = m.star_energy(mesh, gone, stays, -1.0, before + limit)
    put(mesh.points, gone, place)
    return after - before


@inner
def collapse(mesh: Mesh, limits: Limits, gone: int, stays: int) -> bool:
    """Merge a node into its neighbour. `collapse_cost` must be finite."""
    rows, row = stack_ints(256), mesh.row
    tets = rows_on(mesh.node, row, TET, gone, gone, gone, rows, 0)
    count = rows_on(mesh.node, row, WALL, gone, gone, gone, rows, tets)
    if count == len(rows) or not m.has_room(mesh) or (count > tets and not _may_go(mesh, limits, gone, stays)):
        return False
    both = count > tets and mesh.node[stays, WALL] >= 0
    change, parts = (_change(mesh, gone, stays), _parts(mesh, gone, stays)) if both else (UNCHANGED, 0)
    if change == TOUCH and not mesh.state[m.LENIENT] and not _in_contact(mesh, limits, gone, stays):
        return False
    for r in rows[:count]:
        m.remove(mesh, r)
    for r in rows[:tets]:
        if not has(row, r, stays):
            m.add_copy(mesh, r, gone, stays, -1)
    for r in rows[tets:count]:
        made = UNCHANGED if has(row, r, stays) else _carry_wall(mesh, limits, r, gone, stays)
        if made < 0:
            return False
        change = max(change, made)
    if change != UNCHANGED:
        m.note(mesh, m.MERGED, 8 * stays + change)
    return mesh.node[stays, TET] >= 0 and (not both or (parts > 0 and _parts(mesh, stays, stays) == parts))


@inner
def _may_go(mesh: Mesh, limits: Limits, gone: int, stays: int) -> bool:
    """The walls must stay in their planes and their envelope, and the hull a surface of the same topology."""
    place, shared, common = at(mesh.points, stays), _hull_walls(mesh, gone, stays), 0
    corner = mesh.node[gone, WALL]
    while corner >= 0:
        wall = corner >> 2
        for k in range(3 if mesh.row[wall, m.ROLE] & m.HULL else 0):
            other = mesh.row[wall, k]
            common += other != gone and other != stays and _hull_walls(mesh, stays, other) > 0
        corner = m.next_corner(mesh.row, corner)
    if _hull_walls(mesh, gone, gone) and (shared != 2 or common != 4):  # two neighbours, each met on two walls
        return False
    return in_planes(mesh, limits, gone, place) and pulled_in(mesh, limits, gone, place, 1.0)[1]


@inner
def _hull_walls(mesh: Mesh, a: int, b: int) -> int:
    corner, count = mesh.node[a, WALL], 0
    while corner >= 0:
        count += mesh.row[corner >> 2, m.ROLE] & m.HULL > 0 and has(mesh.row, corner >> 2, b)
        corner = m.next_corner(mesh.row, corner)
    return count


@inner
def _carry_wall(mesh: Mesh, limits: Limits, wall: int, gone: int, stays: int) -> int:
    """Add a wall in its new place. If one is there, the two become one. Returns ZIP, UNCHANGED, or -1 to refuse."""
    row, found = mesh.row, stack_ints(4)
    k = int(row[wall, 1] == gone) + 2 * int(row[wall, 2] == gone)
    x, y = row[wall, (k + 1) % 3], row[wall, (k + 2) % 3]
    other = found[0] if rows_on(mesh.node, row, WALL, stays, x, y, found, 0) else -1
    roles = row[wall, m.ROLE] | (row[other, m.ROLE] if other >= 0 else 0)
    if rows_on(mesh.node, row, TET, stays, x, y, found, 0) != 2 - (roles & m.HULL):
        return -1
    if other < 0:
        m.add_copy(mesh, wall, gone, stays, row[wall, m.SHARED])
        return UNCHANGED
    keeps, yields = (wall, other) if _rank(row, limits, wall) > _rank(row, limits, other) else (other, wall)
    front, back = row[found[0], m.LABEL], -1 if roles & m.HULL else row[found[1], m.LABEL]
    if roles & m.FIRM or row[yields, m.ROLE] & m.OUTER or (front == back and limits.parts_regions[row[keeps, m.LABEL]]):
        return -1
    if front != back and limits.contact[front, back] < 2 and not mesh.state[m.LENIENT]:
        return -1
    shared = -1
    for surface in (row[yields, m.SHARED], row[keeps, m.SHARED], row[yields, m.LABEL]):
        if (
            surface >= 0
            and surface != row[keeps, m.LABEL]
            and (shared < 0 or limits.rank[surface] > limits.rank[shared])
        ):
            shared = surface
    m.remove(mesh, other)
    m.add_copy(mesh, keeps, gone, stays, shared)
    return ZIP


@leaf
def _rank(row: ndarray, limits: Limits, wall: int) -> int:
    return limits.rank[row[wall, m.LABEL]] + len(limits.rank) * (row[wall, m.ROLE] & m.OUTER)


@inner
def _change(mesh: Mesh, a: int, b: int) -> int:
    """What merging two nodes of walls does, unless it also zips walls."""
    if not rows_on(mesh.node, mesh.row, WALL, a, b, b, stack_ints(1), 0):
        return TOUCH
    lines_a, lines_b = _lines(mesh, a), _lines(mesh, b)
    if not _is_line(mesh, a, b):
        return LINES if lines_a and lines_b else UNCHANGED
    return CORNERS if lines_a != 2 and lines_b != 2 else UNCHANGED


@inner
def _is_line(mesh: Mesh, a: int, b: int) -> bool:
    walls = stack_ints(3)
    count = rows_on(mesh.node, mesh.row, WALL, a, b, b, walls, 0)
    return count != 2 or mesh.row[walls[0], m.LABEL] != mesh.row[walls[1], m.LABEL]


@inner
def _lines(mesh: Mesh, node: int) -> int:
    """How many edges of lines end at a node."""
    corner, count, first = mesh.node[node, WALL], 0, stack_ints(1)
    while corner >= 0:
        for step in (1, 2):
            other = mesh.row[corner >> 2, ((corner & 3) + step) % 3]
            rows_on(mesh.node, mesh.row, WALL, node, other, other, first, 0)
            count += first[0] == corner >> 2 and _is_line(mesh, node, other)
        corner = m.next_corner(mesh.row, corner)
    return count


@inner
def _in_contact(mesh: Mesh, limits: Limits, a: int, b: int) -> bool:
    """Whether all regions on one node touch all those on the other somewhere."""
    row, one = mesh.row, mesh.node[a, TET]
    while one >= 0:
        other, region = mesh.node[b, TET], row[one >> 2, m.LABEL]
        if not limits.contact[region, -1] and _hull_walls(mesh, b, b):
            return False
        while other >= 0:
            if not limits.contact[region, row[other >> 2, m.LABEL]]:
                return False
            other = m.next_corner(row, other)
        one = m.next_corner(row, one)
    return True


@inner
def _parts(mesh: Mesh, a: int, b: int) -> int:
    """Into how many parts the walls cut the tetrahedra on two nodes; 0 if those are too many.

    When lenient, a wall within one region does not count: a fault may then close a gap to the next.
    """
    tets, part, found, row = stack_ints(256), stack_ints(256), stack_ints(2), mesh.row
    count = rows_on(mesh.node, row, TET, a, a, a, tets, 0)
    count = rows_on(mesh.node, row, TET, b, b, b, tets, count) if a != b else count
    parts = count
    for i in range(count):
        part[i], own = i, tets[i]
        for j in range(i):
            if part[j] == part[i] or row[tets[j], m.LABEL] != row[own, m.LABEL]:
                continue
            common, lacking = 0, 0
            for k in range(4):
                inside = has(row, tets[j], row[own, k])
                common, lacking = common + inside, lacking if inside else k
            if common < 3:
                continue
            x, y, z = row[own, (lacking + 1) & 3], row[own, (lacking + 2) & 3], row[own, (lacking + 3) & 3]
            if common == 4 or mesh.state[m.LENIENT] > 1 or not rows_on(mesh.node, row, WALL, x, y, z, found, 0):
                old, parts = part[i], parts - 1
                for k in range(i + 1):
                    part[k] = part[j] if part[k] == old else part[k]
    return parts if count < len(tets) else 0
