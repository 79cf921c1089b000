"""Cut the border of a loose mesh into the sheets that it rests on, which keep their shape exactly.

Each border point is put into its sheet. Each border edge is then led from one end to the other through
the edges of the sheet that it passes, which are split in all their triangles. So borders that rest on
opposite sides of a sheet may cross each other.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..spatial.nearest import nearest_on_segment, nearest_on_triangle
from ..surgery.mesh import SHEET, STAR, after, ahead, behind, corner_index, link, next_corner
from ..vectors import ZERO, Vector, at, between, corners_of, cross, distance2, dot, sub, unit
from .pieces import (
    NEXT_PIECE,
    TRIANGLES,
    Pieces,
    has_room,
    lead_through,
    split_edge,
    split_triangle,
    triangle_on,
    uncut,
)
from .untangle import untangle

_LOOSE = -1  # the sheet of the loose triangles
DONE, _FULL = -1, -2
_LONGEST_PATH = 4096  # edges passed by one border edge


class Border(NamedTuple):
    points: ndarray  # (b,) points of the loose mesh, which lie on sheets
    homes: ndarray  # (b,) the triangle that each lies in
    edges: ndarray  # (k, 2)
    sheets: ndarray  # (k,) the sheet that each edge rests on
    normals: ndarray  # (k, 3) of that sheet, either way


class Patchwork(NamedTuple):
    points: ndarray
    triangles: ndarray
    sheet: ndarray  # (m,)
    loose: ndarray  # (m,) whether a triangle is of the loose mesh
    up: ndarray  # (m, 3) the unit normal that a loose triangle should roughly have


def imprinted(mesh: Patchwork, border: Border, snap: float) -> tuple[ndarray, ndarray, ndarray, int]:
    """Returns the points, the triangles, their parents, and a border edge that found no way, or DONE.

    A point or an edge of a sheet that is within `snap` is used as it is.
    """
    room = 4 * len(border.edges) + 64
    while True:
        pieces = uncut(mesh.points, mesh.triangles, np.where(mesh.loose, _LOOSE, mesh.sheet), room)
        lost = _imprint(pieces, mesh, border, snap, np.arange(len(mesh.points)))
        if lost != _FULL:
            break
        room *= 4
    points, triangles, parent = pieces.arrays()
    whole = (triangles != triangles[:, [1, 2, 0]]).all(axis=1)  # two ends may have snapped to one point
    return points, triangles[whole], parent[whole], lost


@kernel
def _imprint(pieces: Pieces, mesh: Patchwork, border: Border, snap: float, image: ndarray) -> int:
    face, count = pieces.face, pieces.used[TRIANGLES]
    for triangle in range(count):
        if face[triangle, SHEET] != _LOOSE:
            link(pieces.vertex, face, triangle)
    for row in range(len(border.points)):
        if not has_room(pieces):
            return _FULL
        image[border.points[row]] = _insert(pieces, border.homes[row], at(pieces.points, border.points[row]), snap)
    for triangle in range(count):
        if face[triangle, SHEET] == _LOOSE:
            a, b, c = image[face[triangle, 0]], image[face[triangle, 1]], image[face[triangle, 2]]
            face[triangle, 0], face[triangle, 1], face[triangle, 2] = a, b, c
            if a != b and b != c and c != a:
                link(pieces.vertex, face, triangle)
    for row in range(len(border.edges)):
        start, goal = image[border.edges[row, 0]], image[border.edges[row, 1]]
        if start != goal and not _lead(pieces, start, goal, border.sheets[row], at(border.normals, row), snap):
            return row if has_room(pieces) else _FULL
    untangle(pieces, _LOOSE, mesh.sheet, mesh.up)
    return DONE


@inner
def _insert(pieces: Pieces, home: int, point: Vector, snap: float) -> int:
    """The vertex at a point of a triangle that may have been cut since."""
    best, least, piece = home, np.inf, home
    while piece >= 0:
        a, b, c = corners_of(pieces.points, pieces.face, piece)
        gap2 = distance2(point, nearest_on_triangle(point, a, b, c))
        if gap2 < least:
            best, least = piece, gap2
        piece = pieces.origin[piece, NEXT_PIECE]
    corners, side, foot, least = corners_of(pieces.points, pieces.face, best), 0, point, np.inf
    for k in range(3):
        candidate = nearest_on_segment(point, corners[k], corners[after(k)])
        if distance2(point, candidate) < least:
            side, foot, least = k, candidate, distance2(point, candidate)
    if least > snap * snap:
        return split_triangle(pieces, best, point)
    return _on_edge(pieces, pieces.face[best, side], pieces.face[best, after(side)], foot, snap)


@inner
def _on_edge(pieces: Pieces, a: int, b: int, point: Vector, snap: float) -> int:
    from_a, from_b = distance2(point, at(pieces.points, a)), distance2(point, at(pieces.points, b))
    if min(from_a, from_b) <= snap * snap:
        return a if from_a <= from_b else b
    return split_edge(pieces, a, b, point)


@inner
def _lead(pieces: Pieces, here: int, goal: int, sheet: int, normal: Vector, snap: float) -> bool:
    """Lead the loose triangles on an edge along the sheet. Returns whether they got there."""
    for _ in range(_LONGEST_PATH):
        if triangle_on(pieces, here, goal, _LOOSE) < 0 or triangle_on(pieces, here, goal, sheet) >= 0:
            return True
        step = _next_on_path(pieces, here, goal, sheet, normal, snap) if has_room(pieces) else -1
        if step < 0:
            return False
        loose = triangle_on(pieces, here, goal, _LOOSE)
        while loose >= 0:
            if corner_index(pieces.face, loose, step) >= 0 or not has_room(pieces):
                return False
            lead_through(pieces, loose, here, goal, step)
            loose = triangle_on(pieces, here, goal, _LOOSE)
        here = step
    return False


@inner
def _next_on_path(pieces: Pieces, here: int, goal: int, sheet: int, normal: Vector, snap: float) -> int:
    """The vertex where the upright plane from here to the goal leaves the triangles around here, or -1.

    Where the sheet has none in that direction, as in a bay of its border, it is the neighbour nearest the goal.
    """
    points, face = pieces.points, pieces.face
    origin, target = at(points, here), at(points, goal)
    onward = unit(sub(target, origin))
    across = unit(cross(onward, normal))
    first, second, crossing, straightest = -1, -1, ZERO, 0.0
    detour, least = -1, distance2(origin, target)
    corner = pieces.vertex[here, STAR]
    while corner >= 0:
        if face[corner >> 2, SHEET] == sheet:
            a, b = ahead(face, corner), behind(face, corner)
            off_a, off_b = dot(sub(at(points, a), origin), across), dot(sub(at(points, b), origin), across)
            if off_a * off_b <= 0.0 and off_a != off_b:
                point = between(at(points, a), at(points, b), off_a / (off_a - off_b))
                if dot(unit(sub(point, origin)), onward) > straightest:
                    first, second = (a, b) if abs(off_a) <= abs(off_b) else (b, a)
                    crossing, straightest = point, dot(unit(sub(point, origin)), onward)
            for neighbour in (a, b):
                if distance2(at(points, neighbour), target) < least:
                    detour, least = neighbour, distance2(at(points, neighbour), target)
        corner = next_corner(face, corner)
    if first < 0:
        return detour
    spoke = sub(at(points, first), origin)
    if abs(dot(spoke, across)) <= snap and distance2(at(points, first), target) < distance2(origin, target):
        return first
    return _on_edge(pieces, first, second, crossing, snap)
