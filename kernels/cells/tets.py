"""The tetrahedra of one walled space, and the one edit that changes how they are joined.

A slot 4 t + k is the face of tetrahedron t opposite its node k. Walls never change, so spaces can be
worked on side by side: they share the arrays of nodes, and each free node belongs to one of them.
"""

from typing import NamedTuple

from numpy import ndarray

from ..jit import inner, leaf
from ..scratch import stack_ints
from ..vectors import at, put
from .badness import badness
from .shapes import FACES

FREE, WALL, PINNED = range(3)  # a node may move or go; lies on a wall; must stay, with its locked edges
# Entries of `Tets.counts`: rows used, the first dead row or -1, the next new node, the end of the new nodes, a mark.
ROWS, DEAD, NEXT_NODE, NODE_STOP, MARK = range(5)
MAX_FAN = 128  # tetrahedra around a node, or made by one edit; three times the usual largest


class Tets(NamedTuple):
    points: ndarray
    role: ndarray  # of each node
    home: ndarray  # a tetrahedron of each free node, or -1
    awake: ndarray  # whether a free node may have a better place
    locked: ndarray  # the sorted `edge_keys`, for 1 << 32 points, of the edges that must stay
    nodes: ndarray  # (rows, 4); a dead row has -1, and then the next dead row
    across: ndarray  # (rows, 4) the slot beyond each face, or -1 at a wall
    badness: ndarray
    tried: ndarray  # the dearest remedy that has failed since the tetrahedron last changed
    mark: ndarray
    counts: ndarray
    old: ndarray  # (MAX_FAN,) work: the tetrahedra to remove
    new: ndarray  # (MAX_FAN, 4) work: those to put in their place
    rim: ndarray  # (3 MAX_FAN, 3) work: the triangles around an apex


@leaf
def face_of(nodes: ndarray, tet: int, k: int) -> tuple[int, int, int]:
    """Wound outwards."""
    return nodes[tet, FACES[0, k, 0]], nodes[tet, FACES[0, k, 1]], nodes[tet, FACES[0, k, 2]]


@leaf
def badness_of(points: ndarray, apex: int, a: int, b: int, c: int) -> float:
    return badness(at(points, apex), at(points, a), at(points, b), at(points, c))


@leaf
def measure(mesh: Tets, tet: int) -> None:
    nodes = mesh.nodes
    mesh.badness[tet] = badness_of(mesh.points, nodes[tet, 0], nodes[tet, 1], nodes[tet, 2], nodes[tet, 3])


@leaf
def put_rim(mesh: Tets, row: int, face: tuple[int, int, int]) -> None:
    for corner in range(3):
        put(mesh.rim, 3 * row + corner, at(mesh.points, face[corner]))


@leaf
def put_new(mesh: Tets, row: int, a: int, b: int, c: int, d: int) -> None:
    mesh.new[row, 0], mesh.new[row, 1], mesh.new[row, 2], mesh.new[row, 3] = a, b, c, d


@leaf
def new_mark(mesh: Tets) -> int:
    mesh.counts[MARK] += 1
    return mesh.counts[MARK]


@leaf
def _rotated(face: tuple[int, int, int]) -> tuple[int, int, int]:
    """The same face from its smallest node."""
    a, b, c = face
    return (a, b, c) if a < b and a < c else ((b, c, a) if b < c else (c, a, b))


@inner
def replace(mesh: Tets, old_count: int, new_count: int) -> bool:
    """Swap `old` for `new`, which are positive, if both have the same boundary and keep all that is pinned.

    Positive tetrahedra with the boundary of a cavity fill it exactly once, so no more needs testing.
    """
    link = stack_ints(512)  # for each new slot: a slot outside, -1 at a wall, or -2 minus another new slot
    if mesh.counts[ROWS] + new_count > len(mesh.nodes) or not _match(mesh, old_count, new_count, link):
        return False
    if not _keeps_pins(mesh, old_count, new_count):
        return False
    for tet in mesh.old[:old_count]:
        for k in range(4):
            mesh.home[mesh.nodes[tet, k]] = -1
        mesh.nodes[tet, 0], mesh.nodes[tet, 1], mesh.badness[tet] = -1, mesh.counts[DEAD], 0.0
        mesh.counts[DEAD] = tet
    for row in range(new_count):
        mesh.old[row] = _take_row(mesh)
    for row in range(new_count):
        tet = mesh.old[row]
        for k in range(4):
            node, other = mesh.new[row, k], link[4 * row + k]
            mesh.nodes[tet, k] = node
            if mesh.role[node] == FREE:
                mesh.home[node], mesh.awake[node] = tet, 1
            if other >= 0:
                mesh.across[other >> 2, other & 3], mesh.tried[other >> 2] = 4 * tet + k, 0
            mesh.across[tet, k] = other if other >= -1 else 4 * mesh.old[(-2 - other) >> 2] + ((-2 - other) & 3)
        measure(mesh, tet)
        mesh.tried[tet] = 0
    return True


@leaf
def _take_row(mesh: Tets) -> int:
    tet = mesh.counts[DEAD]
    if tet >= 0:
        mesh.counts[DEAD] = mesh.nodes[tet, 1]
        return tet
    mesh.counts[ROWS] += 1
    return mesh.counts[ROWS] - 1


@inner
def _match(mesh: Tets, old_count: int, new_count: int, link: ndarray) -> bool:
    """Give each face of the cavity a new face, and pair the other new faces."""
    unset, mark, slots = -1000, new_mark(mesh), 4 * new_count
    first, second, third = stack_ints(512), stack_ints(512), stack_ints(512)
    for slot in range(slots):
        first[slot], second[slot], third[slot] = _rotated(face_of(mesh.new, slot >> 2, slot & 3))
        link[slot] = unset
    for tet in mesh.old[:old_count]:
        mesh.mark[tet] = mark
    for tet in mesh.old[:old_count]:
        for k in range(4):
            other = mesh.across[tet, k]
            if other >= 0 and mesh.mark[other >> 2] == mark:
                continue
            (a, b, c), slot = _rotated(face_of(mesh.nodes, tet, k)), 0
            while slot < slots and not (first[slot] == a and second[slot] == b and third[slot] == c):
                slot += 1
            if slot == slots:
                return False
            link[slot] = other
    for slot in range(slots):
        if link[slot] == unset:
            a, b, c, twin = first[slot], third[slot], second[slot], slot + 1
            while twin < slots and not (first[twin] == a and second[twin] == b and third[twin] == c):
                twin += 1
            if twin == slots or link[twin] != unset:
                return False
            link[slot], link[twin] = -2 - twin, -2 - slot
    return True


@inner
def _keeps_pins(mesh: Tets, old_count: int, new_count: int) -> bool:
    for tet in mesh.old[:old_count]:
        for pair in range(16):
            a, b = mesh.nodes[tet, pair >> 2], mesh.nodes[tet, pair & 3]
            if mesh.role[a] == PINNED and (a == b or (a < b and _is_locked(mesh.locked, a << 32 | b))):
                kept = False
                for row in range(new_count):
                    own = mesh.new[row, 0], mesh.new[row, 1], mesh.new[row, 2], mesh.new[row, 3]
                    kept |= a in own and b in own
                if not kept:
                    return False
    return True


@leaf
def _is_locked(keys: ndarray, key: int) -> bool:
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low < len(keys) and keys[low] == key
