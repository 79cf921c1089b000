"""Node merges, edge swaps and smoothing moves (Agélas et al., algorithm 3.2). Lines and pinned points are held.

Every edit has a visibility cone, and goes through the surgery guard, which refuses one that makes the
mesh cross itself. A pass stops early when the history is full. It returns where it stopped in `order`,
and how many edits it made.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_floats, stack_ints
from ..surgery.collisions import collides
from ..surgery.edits import propose_collapse, propose_flip, propose_move
from ..surgery.guard import apply_edit
from ..surgery.mesh import EDIT_ROWS, NEW, OLD, REPLACED, SHEET, STAR, VERTICES, Mesh, after, ahead, behind, next_corner
from ..vectors import ZERO, Vector, add, at, between, corners_of, cross, distance2, dot, norm, normal, put, scale, sub
from .cone import visibility_cone
from .history import SHAPES, History, record
from .shape import CONCAVE, SADDLE, is_free, is_valley, node_kind

_NARROWEST = 1e-4  # sine of the half angle of a cone: the map's rounding grows with the inverse
_UPRIGHT = 0.02  # a triangle at a smaller cosine from a direction does not face it
_DOUBLED = -0.999999  # the cosine of a fold that is a tenth of a degree from closing
_THINNEST = 1e3  # in depths of a flat fold: the normal of a thinner triangle is not to be trusted
_CANDIDATES = 64  # neighbours that a node tries to merge into


class Rules(NamedTuple):
    flat: float  # a shallower fold is rounding
    facing: ndarray  # (sheets, 3) new triangles must face this way, unless it is zero
    scratch: ndarray  # (2 EDIT_ROWS, 3)


@kernel
def merge_nodes(mesh: Mesh, history: History, rules: Rules, order: ndarray) -> tuple[int, int]:
    """Merge each concave node and each saddle into the neighbour that fills most of its hollow."""
    others, gains, count = stack_ints(_CANDIDATES), stack_floats(_CANDIDATES), 0
    for slot in range(len(order)):
        if _is_full(history):
            return slot, count
        node = order[slot]
        if node_kind(mesh, node, rules.flat, rules.scratch) not in (CONCAVE, SADDLE):
            continue
        size = _rank_neighbours(mesh, node, others, gains)
        for _ in range(size):
            best = 0
            for other in range(size):
                best = other if gains[other] > gains[best] else best
            gains[best] = -np.inf
            if propose_collapse(mesh, node, others[best]) and _carry_out(mesh, history, rules, node):
                count += 1
                break
    return len(order), count


@kernel
def swap_edges(mesh: Mesh, history: History, rules: Rules, order: ndarray) -> tuple[int, int]:
    """Swap the valleys of these triangles for ridges, and those that a swap leaves in their place."""
    count = 0
    for slot in range(len(order)):
        k = 0
        while k < 3:
            if _is_full(history):
                return slot, count
            side = 4 * order[slot] + k
            swapped = is_valley(mesh, side, rules.flat) and propose_flip(mesh, side)
            swapped = swapped and _carry_out(mesh, history, rules, -1)
            count, k = count + swapped, 0 if swapped else k + 1
    return len(order), count


@kernel
def smooth_nodes(share: float, mesh: Mesh, history: History, rules: Rules, order: ndarray) -> tuple[int, int]:
    """Move each free node this share of the way to the mean of its neighbours; away from it if negative."""
    count = 0
    for slot in range(len(order)):
        if _is_full(history):
            return slot, count
        node, total, neighbours = order[slot], ZERO, 0
        if not is_free(mesh.vertex, node):
            continue
        here, corner = at(mesh.points, node), mesh.vertex[node, STAR]
        while corner >= 0:
            total, neighbours = add(total, at(mesh.points, ahead(mesh.face, corner))), neighbours + 1
            corner = next_corner(mesh.face, corner)
        if propose_move(mesh, node, between(here, scale(total, 1.0 / neighbours), share)):
            count += _carry_out(mesh, history, rules, node)
    return len(order), count


@leaf
def _is_full(history: History) -> bool:
    return history.used[SHAPES] + EDIT_ROWS > len(history.life)


@inner
def _rank_neighbours(mesh: Mesh, node: int, others: ndarray, gains: ndarray) -> int:
    """Write neighbours, and six times the volume that a merge into each adds. Returns how many."""
    points, face = mesh.points, mesh.face
    here, up, corner, count = at(points, node), ZERO, mesh.vertex[node, STAR], 0
    while corner >= 0:
        up = add(up, normal(here, at(points, ahead(face, corner)), at(points, behind(face, corner))))
        if count < _CANDIDATES:
            others[count], count = ahead(face, corner), count + 1
        corner = next_corner(face, corner)
    for slot in range(count):
        gains[slot] = dot(up, sub(at(points, others[slot]), here))
    return count


@inner
def _carry_out(mesh: Mesh, history: History, rules: Rules, node: int) -> bool:
    """Commit and record the edit in hand, if it is one to one. It replaces the triangles of `node`, unless -1."""
    old, new, view = mesh.state[OLD], mesh.state[NEW], at(rules.facing, mesh.edit[0, SHEET])
    for row in range(old + new):
        if row < old:
            a, b, c = corners_of(mesh.points, mesh.face, mesh.edit[row, REPLACED])
        else:
            a, b, c = corners_of(mesh.points, mesh.edit, row - old)
        up, longest = normal(a, b, c), math.sqrt(max(distance2(a, b), distance2(b, c), distance2(c, a)))
        put(rules.scratch, row, scale(up, 1.0 / norm(up)))
        thin, turned = norm(up) < _THINNEST * rules.flat * longest, dot(up, view) < _UPRIGHT * norm(up) * norm(view)
        if row >= old and (thin or turned or _doubles_back(mesh, row - old, at(rules.scratch, row))):
            return False
    axis, opening = visibility_cone(rules.scratch, old + new)
    if opening >= _NARROWEST and (node < 0 or _winds_once(mesh, node, axis)) and not collides(mesh):
        apply_edit(mesh)
        record(history, mesh, axis)
        return True
    return False


@inner
def _doubles_back(mesh: Mesh, row: int, up: Vector) -> bool:
    """Whether a new triangle would lie against a neighbour: points could then not be told to be on either."""
    for k in range(3):
        tail, head = mesh.edit[row, k], mesh.edit[row, after(k)]
        corner = mesh.vertex[head, STAR] if head < mesh.state[VERTICES] else -1
        while corner >= 0:
            if ahead(mesh.face, corner) == tail:
                a, b, c = corners_of(mesh.points, mesh.face, corner >> 2)
                if dot(up, normal(a, b, c)) < _DOUBLED * norm(normal(a, b, c)):
                    return True
            corner = next_corner(mesh.face, corner)
    return False


@inner
def _winds_once(mesh: Mesh, node: int, axis: Vector) -> bool:
    """Whether the node's triangles, seen along the axis, go round it once: else they would hide each other."""
    here, corner, angles = at(mesh.points, node), mesh.vertex[node, STAR], 0.0
    while corner >= 0:
        one = cross(axis, sub(at(mesh.points, ahead(mesh.face, corner)), here))
        other = cross(axis, sub(at(mesh.points, behind(mesh.face, corner)), here))
        angles += math.atan2(dot(cross(one, other), axis), dot(one, other))
        corner = next_corner(mesh.face, corner)
    return angles < 3 * math.pi
