"""Move a node down the slope of the energy: along its walls, or off them as far as the envelope allows."""

import math

import numpy as np

from ..jit import inner, leaf
from ..scratch import stack_ints
from ..vectors import ZERO, Vector, add, along, at, corners_of, distance2, dot, norm, normal, put, sub, unit
from . import mesh as m
from .envelope import Limits, in_planes, pulled_in
from .mesh import Mesh

_FIRST_STEP, _SHRINK, _STEPS = 0.35, 0.4, 7  # of the mean edge on the node; the last step is a thousandth of that
_PROBE = 1e-3  # of the least height of its tetrahedra: the step of the finite differences
_BEND = 0.3  # sine: walls whose normals differ by more meet in a line, which a sliding node follows
_MARGIN = 0.95  # of the reach: pulling a node to one surface must leave it within reach of the others
_NO_NODE = -2

Frame = tuple[Vector, Vector, Vector]  # unit normals at right angles, then ZERO


@inner
def move(mesh: Mesh, limits: Limits, node: int, sliding: bool) -> bool:
    before, start, on_wall = m.stored_energy(mesh, node), at(mesh.points, node), mesh.node[node, m.WALL] >= 0
    if mesh.node[node, m.PINNED] or before == 0.0 or not m.has_room(mesh) or not (sliding or on_wall):
        return False
    length, height = _scales(mesh, node)
    planes = _normals(mesh, limits, node, (ZERO, ZERO, ZERO), False)
    held = _normals(mesh, limits, node, planes, True) if sliding else planes
    way = unit(_across(_downhill(mesh, node, _PROBE * height), held)) if held[2] == ZERO else ZERO
    step, best, least = _FIRST_STEP * length, start, before
    for _ in range(_STEPS if norm(way) > 0.5 else 0):
        place, step = along(start, way, step), step * _SHRINK
        energy = _energy_at(mesh, node, place, least, -1.0)
        if energy < least and on_wall:
            pulled, inside = pulled_in(mesh, limits, node, place, _MARGIN)
            if not inside:
                place = add(start, _across(sub(pulled, start), planes))
                energy = _energy_at(mesh, node, place, least, -1.0)
                energy = energy if energy < least and pulled_in(mesh, limits, node, place, 1.0)[1] else np.inf
        if energy < least:
            best, least = place, energy
        elif least < before:
            break
    return least < before and in_planes(mesh, limits, node, best) and _put(mesh, node, best)


@inner
def _put(mesh: Mesh, node: int, place: Vector) -> bool:
    """Its walls are made anew, which is what has them and their witnesses tested."""
    walls = stack_ints(64)
    count = m.rows_on(mesh.node, mesh.row, m.WALL, node, node, node, walls, 0)
    if count == len(walls):
        return False
    for wall in walls[:count]:
        m.remove(mesh, wall)
    m.displace(mesh, node, place)
    for wall in walls[:count]:
        m.add_copy(mesh, wall, node, node, mesh.row[wall, m.SHARED])
    return True


@inner
def _energy_at(mesh: Mesh, node: int, place: Vector, limit: float, above: float) -> float:
    start = at(mesh.points, node)
    put(mesh.points, node, place)
    energy = m.star_energy(mesh, node, _NO_NODE, above, limit)
    put(mesh.points, node, start)
    return energy


@inner
def _downhill(mesh: Mesh, node: int, probe: float) -> Vector:
    x, y, z = at(mesh.points, node)
    here = m.stored_energy(mesh, node)
    east = here - _energy_at(mesh, node, (x + probe, y, z), np.inf, m.FAIR)
    north = here - _energy_at(mesh, node, (x, y + probe, z), np.inf, m.FAIR)
    up = here - _energy_at(mesh, node, (x, y, z + probe), np.inf, m.FAIR)
    return (east, north, up) if math.isfinite(east + north + up) else ZERO


@inner
def _scales(mesh: Mesh, node: int) -> tuple[float, float]:
    """About the mean length of the edges on a node, and the least height of its tetrahedra."""
    corner, total, count, volume = mesh.node[node, m.TET], 0.0, 0, np.inf
    while corner >= 0:
        total += distance2(at(mesh.points, node), at(mesh.points, mesh.row[corner >> 2, (corner + 1) & 3]))
        count, volume, corner = count + 1, min(volume, mesh.extent[corner >> 2]), m.next_corner(mesh.row, corner)
    return math.sqrt(total / count), 6 * volume * count / total


@leaf
def _across(way: Vector, frame: Frame) -> Vector:
    for up in frame:
        way = along(way, up, -dot(way, up))
    return way


@inner
def _normals(mesh: Mesh, limits: Limits, node: int, frame: Frame, of_all: bool) -> Frame:
    """The frame, with the normals of the planes on a node added, or those of all its walls."""
    corner = mesh.node[node, m.WALL]
    while corner >= 0 and frame[2] == ZERO:
        wall, corner = corner >> 2, m.next_corner(mesh.row, corner)
        if of_all:
            a, b, c = corners_of(mesh.points, mesh.row, wall)
            rest = _across(unit(normal(a, b, c)), frame)
        else:
            plane = mesh.row[wall, m.PLANE]
            rest = _across(at(limits.plane_normal, plane), frame) if plane >= 0 else ZERO
        if norm(rest) > (_BEND if of_all else 1e-6):
            first = frame[0] == ZERO
            second = not first and frame[1] == ZERO
            frame = (
                (unit(rest), ZERO, ZERO)
                if first
                else (frame[0], unit(rest), ZERO)
                if second
                else (frame[0], frame[1], unit(rest))
            )
    return frame
