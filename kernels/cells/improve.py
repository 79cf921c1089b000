"""Rounds of remedies over the tetrahedra of one space, the cheap ones first."""

from ..jit import inner, kernel
from .badness import badness_at
from .remedies import MAX_CAVITY, fan_from_new_node, fan_from_node, move_node, remove_edge
from .tets import FREE, ROWS, Tets, measure

# Values of `Tets.tried`.
FLIPS, CAVITIES = 1, 2
_FLIP_CAVITY = 3  # tetrahedra: enough for the flip of a face
_SETTLED = badness_at(55)  # nodes whose tetrahedra are all better, as in a lattice, are left alone


@kernel
def begin(mesh: Tets) -> None:
    """Measure the tetrahedra, and wake the nodes of those that could be better."""
    for tet in range(mesh.counts[ROWS]):
        measure(mesh, tet)
        for k in range(4):
            node = mesh.nodes[tet, k]
            if mesh.role[node] == FREE:
                mesh.home[node] = tet
                mesh.awake[node] |= mesh.badness[tet] > _SETTLED


@kernel
def improve(mesh: Tets, flip_above: float, dig_above: float) -> int:
    """One round, on the tetrahedra whose badness is above these marks. Returns the number of edits."""
    edits = 0
    for tet in range(mesh.counts[ROWS]):
        if mesh.badness[tet] > flip_above and mesh.tried[tet] < FLIPS:
            mesh.tried[tet] = FLIPS
            edits += _flip(mesh, tet)
        if mesh.badness[tet] > dig_above and mesh.tried[tet] == FLIPS:
            mesh.tried[tet] = CAVITIES
            edits += _dig(mesh, tet)
    for tet in range(mesh.counts[ROWS]):
        for k in range(4 if mesh.nodes[tet, 0] >= 0 else 0):
            node = mesh.nodes[tet, k]
            if mesh.role[node] == FREE and mesh.awake[node] and mesh.home[node] == tet:
                mesh.awake[node] = 0
                move_node(mesh, node)
    return edits


@inner
def _flip(mesh: Tets, tet: int) -> bool:
    done = False
    for edge in range(6):
        done = done or remove_edge(mesh, tet, edge)
    for corner in range(4):
        done = done or fan_from_node(mesh, tet, corner, _FLIP_CAVITY)
    return done


@inner
def _dig(mesh: Tets, tet: int) -> bool:
    done = False
    for corner in range(4):
        done = done or fan_from_node(mesh, tet, corner, MAX_CAVITY)
    for way in range(9):  # off each face at two heights, then at the centroid
        done = done or fan_from_new_node(mesh, tet, way & 3, (0.4, 0.15, 0.0)[way >> 2])
    return done
