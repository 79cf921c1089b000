"""What keeps the walls near where they were: an envelope, as in fTetWild (Hu et al. 2020), tested both ways.

Nodes, and the furthest place of each new wall, must be within reach of the old walls of their surface. A witness
is a point of the old walls. It hangs on a wall that stands for its surface, and must stay within reach of one.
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
# Places on a wall, as the weights of its second and third corner. A long side may pass several bends, so it gets five.
_SAMPLES = np.array([(i / 4, j / 4) for i in range(5) for j in range(5 - i)])
_HEADINGS = np.array([(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0), (1.0, -1.0), (-1.0, 1.0)])  # along the sides
_FIRST_STEP, _LAST_STEP = 1 / 8, 1 / 32  # in sides: half way to the next sample, and what leaves a peak 3% higher
_WORTH_CLIMBING = 0.5  # of the reach: over one bend, a sample beside the peak is at least half as far off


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
    reach = max(reach_at(mesh, row[wall, 0], wall), reach_at(mesh, row[wall, 1], wall))
    reach = max(reach, reach_at(mesh, row[wall, 2], wall))
    for column in (m.LABEL, m.SHARED):
        if row[wall, column] >= 0 and furthest <= reach:
            corners = corners_of(mesh.points, row, wall)
            furthest = max(furthest, _peak(limits.old_walls, row[wall, column], corners, reach))
    return furthest if furthest <= reach else np.inf


@inner
def _peak(old_walls: Shapes, surface: int, corners: tuple[Vector, Vector, Vector], reach: float) -> float:
    """The greatest distance from a triangle to a surface, or the first that is found to be out of reach.

    Over a bend it peaks between the samples, so we climb from each that is high enough to matter.
    """
    a, b, c = corners
    furthest, hint = 0.0, -1
    for k in range(len(_SAMPLES)):
        u, v, height, step, way = _SAMPLES[k, 0], _SAMPLES[k, 1], -1.0, 0.0, 0
        while True:
            s, t = u + step * _HEADINGS[way, 0], v + step * _HEADINGS[way, 1]
            if min(s, t, 1 - s - t) >= 0:
                place = between(between(a, b, s / (1 - t) if t < 1 else 0.0), c, t)
                hint, foot = nearest_in_group(old_walls, surface, place, hint)
                gap = math.sqrt(distance2(foot, place))
                if gap > reach:
                    return gap
                if gap > height:
                    u, v, height = s, t, gap
            way = (way + 1) % len(_HEADINGS) if step else 0
            step = step if way else step / 2 if step else _FIRST_STEP
            if step < _LAST_STEP or height < _WORTH_CLIMBING * reach:
                break
        furthest = max(furthest, height)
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
