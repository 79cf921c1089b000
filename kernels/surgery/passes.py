"""Passes of splits, flips and collapses over a whole mesh. Each returns the number of edits made."""

import math

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_floats, stack_ints
from ..vectors import at, corners_of, distance2, shape_quality
from .blocks import Share, holds, holds_star
from .edits import (
    badness,
    propose_collapse,
    propose_contraction,
    propose_flip,
    propose_split,
    shapes_after,
    shapes_before,
)
from .guard import commit
from .mesh import (
    FREEDOM,
    FRESH,
    LINE,
    NEW,
    OLD,
    PINNED,
    REPLACED,
    SHEET,
    SIZE,
    SLIDING,
    STAR,
    VERTICES,
    Mesh,
    after,
    ahead,
    before,
    behind,
    next_corner,
    side_between,
)

_FLIP_ROUNDS = 40  # each undoes one layer of a fan of slivers; later passes take up what is left
_CANDIDATES = 8  # neighbours that a vertex tries to merge into


@kernel
def split_edges(mesh: Mesh, ends: ndarray, positions: ndarray, made: ndarray) -> int:
    """Split the (k, 2) edges at these positions, in order. `made` gets each new vertex, or -1."""
    count = 0
    for row in range(len(ends)):
        side, made[row] = side_between(mesh.vertex, mesh.face, ends[row, 0], ends[row, 1], -1), -1
        if side >= 0 and propose_split(mesh, side, at(positions, row)) and commit(mesh):
            made[row] = mesh.state[VERTICES] - 1
            count += 1
    return count


@kernel
def merge_vertices(mesh: Mesh, pairs: ndarray, merged: ndarray) -> None:
    """Merge the first vertex of each pair into the second, even if that joins lines or corners.

    The homotopy type is kept. The groups of the vertices are then out of date, so no other pass may follow.
    """
    for row in range(len(pairs)):
        gone, stays = pairs[row, 0], pairs[row, 1]
        joined = side_between(mesh.vertex, mesh.face, gone, stays, -1) >= 0
        merged[row] = joined and propose_contraction(mesh, gone, stays, True) and commit(mesh)


@kernel
def flip_edges(mesh: Mesh, share: Share) -> int:
    """Flip the edges of changed triangles for as long as that betters them. Those that it leaves stay FRESH.

    After the first round it looks only at those flagged in `share.left`, which is quicker to read.
    """
    face, count = mesh.face, 0
    for done in range(_FLIP_ROUNDS):
        so_far = count
        for triangle in share.items:
            if done and not share.left[triangle]:
                continue
            share.left[triangle] = False
            if face[triangle, SHEET] < 0 or not face[triangle, FRESH]:
                continue
            a, b, c = corners_of(mesh.points, face, triangle)
            if not (holds(share.block, a) and holds(share.block, b) and holds(share.block, c)):
                continue
            side = _side_to_flip(mesh.points, mesh.vertex, face, triangle)
            if side >= 0:
                twin = side_between(mesh.vertex, face, face[triangle, side & 3], ahead(face, side), triangle)
                if not holds(share.block, at(mesh.points, behind(face, twin))):
                    continue
            face[triangle, FRESH] = 0
            if side >= 0 and propose_flip(mesh, side) and commit(mesh):
                share.left[mesh.edit[0, REPLACED]] = share.left[mesh.edit[1, REPLACED]] = True
                count += 1
        if count == so_far:
            break
    return count


@inner
def _side_to_flip(points: ndarray, vertex: ndarray, face: ndarray, triangle: int) -> int:
    """The side whose flip gains most, or -1."""
    best, gain = -1, 1e-9
    for k in range(3):
        if face[triangle, LINE + k] >= 0:
            continue
        twin = side_between(vertex, face, face[triangle, k], face[triangle, after(k)], triangle)
        a, b = at(points, face[triangle, k]), at(points, face[triangle, after(k)])
        c, d = at(points, face[triangle, before(k)]), at(points, behind(face, twin))
        if distance2(c, d) > 1.5 * distance2(a, b):  # a much longer diagonal is never the better one
            continue
        now = _pair_cost(shape_quality(a, b, c), shape_quality(a, b, d))
        then = _pair_cost(shape_quality(c, d, a), shape_quality(c, d, b))
        if now - then > gain:
            best, gain = 4 * triangle + k, now - then
    return best


@leaf
def _pair_cost(one: float, other: float) -> float:
    """Badness, with a term that still tells one sliver from another. Flips lower its sum, so they end."""
    return badness(one) + badness(other) + 0.02 / (one + 1e-9) + 0.02 / (other + 1e-9)


@kernel
def remove_vertices(doomed: ndarray, shorter_than: float, floor: float, mesh: Mesh, share: Share) -> int:
    """Collapse each doomed vertex along its shortest edge that allows it.

    Only edges under `shorter_than` times the wanted size are tried. A collapse may leave a quality
    under `floor` only if the worst was about as low before. With a negative floor it must lower the
    mean badness instead.
    """
    neighbours, count = stack_ints(_CANDIDATES), 0
    for item in share.items:
        gone = doomed[item]
        if mesh.vertex[gone, STAR] < 0 or mesh.vertex[gone, FREEDOM] == PINNED:
            continue
        for slot in range(_nearest_neighbours(mesh, gone, shorter_than * mesh.points[gone, SIZE], neighbours)):
            if not (holds_star(share.block, mesh, gone) and holds_star(share.block, mesh, neighbours[slot])):
                share.left[item] = True
                break
            if not propose_collapse(mesh, gone, neighbours[slot]):
                continue
            (worst, total), (new_worst, new_total) = shapes_before(mesh), shapes_after(mesh)
            if floor >= 0.0:
                fair = new_worst >= min(floor, 0.5 * worst)
            else:
                fair = new_worst >= worst and new_total * mesh.state[OLD] < total * mesh.state[NEW]
            if fair and commit(mesh):
                count += 1
                break
    return count


@inner
def _nearest_neighbours(mesh: Mesh, centre: int, within: float, found: ndarray) -> int:
    """Write the neighbours that the vertex may merge into, nearest first. Returns how many."""
    face, gaps, count = mesh.face, stack_floats(_CANDIDATES), 0
    sliding, corner = mesh.vertex[centre, FREEDOM] == SLIDING, mesh.vertex[centre, STAR]
    while corner >= 0:
        for turn in range(2 if sliding else 1):
            other = behind(face, corner) if turn else ahead(face, corner)
            gap = math.sqrt(distance2(at(mesh.points, centre), at(mesh.points, other)))
            if sliding and face[corner >> 2, LINE + (before(corner & 3) if turn else corner & 3)] < 0:
                gap = np.inf
            for slot in range(count):
                gap = np.inf if found[slot] == other else gap
            if gap >= within or (count == _CANDIDATES and gap >= gaps[count - 1]):
                continue
            count = min(count + 1, _CANDIDATES)
            slot = count - 1
            while slot > 0 and gaps[slot - 1] > gap:
                gaps[slot], found[slot] = gaps[slot - 1], found[slot - 1]
                slot -= 1
            gaps[slot], found[slot] = gap, other
        corner = next_corner(face, corner)
    return count
