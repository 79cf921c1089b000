"""What keeps the walls near where they were: an envelope, as in fTetWild (Hu et al. 2020), tested both ways.

Nodes, and the middles of new walls and of their sides, must be within reach of the old walls of their surface. A
witness is a point of the old walls. It hangs on a wall that stands for its surface, and must stay within reach of one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..scratch import stack_ints
from ..spatial.nearest import Shapes, nearest_in_group, nearest_on_triangle
from ..vectors import Vector, at, between, corners_of, distance2, dot, sub
from . import mesh as m
from .mesh import Mesh

EXACT = 1e-8  # of the size: the reach of what must not move. Map coordinates round to less
W_NEXT, W_SURFACE, W_TARGET = range(3)  # columns of `Limits.witness`


class Limits(NamedTuple):
    old_walls: Shapes  # grouped by surface
    plane: ndarray  # (p, 3) a point of each
    plane_normal: ndarray
    witness: ndarray  # (w, 3)
    witness_point: ndarray  # (w, 4) position, then its reach
    bounds: ndarray  # (2, 3, labels) the least and the most for `Mesh.total`
    rank: ndarray  # of two walls that become one, the surface of higher rank names it
    parts_regions: ndarray  # for each surface, whether it must have different regions on its sides
    contact: ndarray  # (regions + 1,) * 2: 0 if two are apart, 1 if they share a node, 2 a wall. The last is outside
    merges: ndarray  # (k, 4) for each run that changed the topology: a node, its first and last row, and its kind
    merge_distance: ndarray


@leaf
def reach_at(mesh: Mesh, node: int, wall: int) -> float:
    exact = EXACT * mesh.points[node, m.SIZE]
    return exact if mesh.row[wall, m.ROLE] & m.FIRM else max(exact, mesh.points[node, m.REACH])


@inner
def pulled_in(mesh: Mesh, limits: Limits, node: int, place: Vector, share: float) -> tuple[Vector, bool]:
    """A place pulled to within a share of its reach of each surface on a node, and whether it was so already."""
    seen, count, corner, inside = stack_ints(16), 0, mesh.node[node, m.WALL], True
    while corner >= 0:
        wall, corner = corner >> 2, m.next_corner(mesh.row, corner)
        for column in (m.LABEL, m.SHARED):
            key = 2 * mesh.row[wall, column] + (mesh.row[wall, m.ROLE] & m.FIRM > 0)
            known = key < 0
            for k in range(count):
                known |= seen[k] == key
            if not known:
                seen[count], count = key, min(count + 1, 15)
                foot = nearest_in_group(limits.old_walls, key >> 1, place, -1)[1]
                gap, reach = math.sqrt(distance2(foot, place)), share * reach_at(mesh, node, wall)
                if gap > reach:
                    place, inside = between(foot, place, reach / gap), False
    return place, inside


@inner
def in_planes(mesh: Mesh, limits: Limits, node: int, place: Vector) -> bool:
    corner = mesh.node[node, m.WALL]
    while corner >= 0:
        plane, corner = mesh.row[corner >> 2, m.PLANE], m.next_corner(mesh.row, corner)
        if plane >= 0:
            height = dot(sub(place, at(limits.plane, plane)), at(limits.plane_normal, plane))
            if abs(height) > EXACT * mesh.points[node, m.SIZE]:
                return False
    return True


@inner
def within_bounds(mesh: Mesh, limits: Limits) -> bool:
    """Whether every region has its volume, and every surface its area."""
    for sort in range(3):
        for label in range(mesh.total.shape[1]):
            if not limits.bounds[0, sort, label] <= mesh.total[sort, label] <= limits.bounds[1, sort, label]:
                return False
    return True


@inner
def wall_distance(mesh: Mesh, limits: Limits, wall: int) -> float:
    """How far a new wall is from the old ones; infinite if that is out of reach."""
    row, furthest = mesh.row, 0.0
    a, b, c = corners_of(mesh.points, row, wall)
    reach = max(reach_at(mesh, row[wall, 0], wall), reach_at(mesh, row[wall, 1], wall))
    reach = max(reach, reach_at(mesh, row[wall, 2], wall))
    samples = between(between(a, b, 0.5), c, 1 / 3), between(a, b, 0.5), between(b, c, 0.5), between(c, a, 0.5), a, b, c
    for column in (m.LABEL, m.SHARED):
        hint = -1
        for k in range(len(samples) if row[wall, column] >= 0 else 0):
            hint, foot = nearest_in_group(limits.old_walls, row[wall, column], samples[k], hint)
            furthest = max(furthest, math.sqrt(distance2(foot, samples[k])))
            if furthest > reach:
                return np.inf
    return furthest


@inner
def _offer(mesh: Mesh, limits: Limits, witness: int, wall: int, least: float) -> float:
    """Make a wall the witness's target if it stands for its surface, and is nearer than the root of `least`."""
    row, surface, place = mesh.row, limits.witness[witness, W_SURFACE], at(limits.witness_point, witness)
    if row[wall, m.LABEL] != surface and row[wall, m.SHARED] != surface:
        return least
    a, b, c = corners_of(mesh.points, row, wall)
    own = distance2(nearest_on_triangle(place, a, b, c), place)
    if own < least:
        limits.witness[witness, W_TARGET] = wall
    return min(own, least)


@inner
def witness_distance(mesh: Mesh, limits: Limits, gone: int, new_walls: ndarray) -> float:
    """Find targets for the witnesses of a wall that is gone. Returns the furthest; infinite if one is out of reach."""
    witness, furthest = mesh.row[gone, m.WITNESS], 0.0
    while witness >= 0:
        least, reach2 = np.inf, limits.witness_point[witness, 3] ** 2
        for wall in new_walls:
            least = _offer(mesh, limits, witness, wall, least)
        for k in range(3 if least > 0.01 * reach2 else 0):
            corner = mesh.node[mesh.row[gone, k], m.WALL]
            while corner >= 0:
                least, corner = _offer(mesh, limits, witness, corner >> 2, least), m.next_corner(mesh.row, corner)
        if least > reach2:
            return np.inf
        witness, furthest = limits.witness[witness, W_NEXT], max(furthest, least)
    return math.sqrt(furthest)


@leaf
def _hang(row: ndarray, witness: ndarray, own: int) -> None:
    witness[own, W_NEXT], row[witness[own, W_TARGET], m.WITNESS] = row[witness[own, W_TARGET], m.WITNESS], own


@inner
def hand_over(row: ndarray, witness: ndarray, gone: int) -> None:
    """Hang the witnesses of a wall that is gone on their targets."""
    while row[gone, m.WITNESS] >= 0:
        own = row[gone, m.WITNESS]
        row[gone, m.WITNESS] = witness[own, W_NEXT]
        _hang(row, witness, own)


@kernel
def hang_all(row: ndarray, witness: ndarray) -> None:
    for own in range(len(witness)):
        _hang(row, witness, own)
