"""A non-manifold mesh that is cut into pieces, each of which knows the triangle that it came from."""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..surgery.mesh import (
    FACE_COLUMNS,
    SHEET,
    STAR,
    VERTEX_COLUMNS,
    corner_index,
    link,
    next_corner,
    side_between,
    unlink,
)
from ..vectors import Vector, at, between, put

PARENT, NEXT_PIECE = range(2)  # columns of `Pieces.origin`
POINTS, TRIANGLES = range(2)  # entries of `Pieces.used`
_WIDEST_FAN = 64  # triangles on one edge: the room that a cut needs


class Pieces(NamedTuple):
    """`vertex` and `face` are the tables of the surgery mesh, of which the stars and the sheets are used."""

    points: ndarray
    vertex: ndarray
    face: ndarray
    origin: ndarray  # (t, 2) the first triangles are their own parents, and each heads the list of its pieces
    used: ndarray

    def arrays(self) -> tuple[ndarray, ndarray, ndarray]:
        """The points, the triangles, and the parent of each."""
        count = self.used[TRIANGLES]
        return self.points[: self.used[POINTS]], self.face[:count, :3].copy(), self.origin[:count, PARENT].copy()


def uncut(points: ndarray, triangles: ndarray, sheet: ndarray, room: int) -> Pieces:
    """With room for so many new points. No triangle is linked to its vertices yet."""
    count, rows = len(triangles), len(triangles) + 4 * room + _WIDEST_FAN
    face, origin = np.empty((rows, FACE_COLUMNS), np.int64), np.full((rows, 2), -1)
    face[:count, :3], face[:count, SHEET], origin[:count, PARENT] = triangles, sheet, np.arange(count)
    vertex = np.full((len(points) + room + 1, VERTEX_COLUMNS), -1)
    return Pieces(np.r_[points, np.empty((room + 1, 3))], vertex, face, origin, np.array([len(points), count]))


def halved(points: ndarray, triangles: ndarray, ends: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """Split (k, 2) edges at their middles, in order. Returns the points, the triangles and their parents."""
    pieces = uncut(points, triangles, np.zeros(len(triangles), np.int64), len(ends))
    _halve(pieces, np.ascontiguousarray(ends))
    return pieces.arrays()


@kernel
def _halve(pieces: Pieces, ends: ndarray) -> None:
    for triangle in range(pieces.used[TRIANGLES]):
        link(pieces.vertex, pieces.face, triangle)
    for row in range(len(ends)):
        a, b = ends[row, 0], ends[row, 1]
        if has_room(pieces) and side_between(pieces.vertex, pieces.face, a, b, -1) >= 0:
            split_edge(pieces, a, b, between(at(pieces.points, a), at(pieces.points, b), 0.5))


@inner
def has_room(pieces: Pieces) -> bool:
    return pieces.used[POINTS] < len(pieces.points) and pieces.used[TRIANGLES] + _WIDEST_FAN <= len(pieces.face)


@inner
def new_point(pieces: Pieces, position: Vector) -> int:
    put(pieces.points, pieces.used[POINTS], position)
    pieces.used[POINTS] += 1
    return pieces.used[POINTS] - 1


@inner
def split_edge(pieces: Pieces, a: int, b: int, position: Vector) -> int:
    """Put a new point on an edge, in all its triangles. Returns it."""
    middle = new_point(pieces, position)
    for _ in range(_WIDEST_FAN):
        side = side_between(pieces.vertex, pieces.face, a, b, -1)
        if side < 0:
            break
        lead_through(pieces, side >> 2, a, b, middle)
    return middle


@inner
def split_triangle(pieces: Pieces, triangle: int, position: Vector) -> int:
    """Put a new point inside a triangle. Returns it."""
    middle = new_point(pieces, position)
    unlink(pieces.vertex, pieces.face, triangle)
    _add_piece(pieces, triangle, 0, middle)
    _add_piece(pieces, triangle, 1, middle)
    pieces.face[triangle, 2] = middle
    link(pieces.vertex, pieces.face, triangle)
    return middle


@inner
def lead_through(pieces: Pieces, triangle: int, a: int, b: int, middle: int) -> None:
    """Make two triangles of one, so that its side from a to b runs through `middle`."""
    unlink(pieces.vertex, pieces.face, triangle)
    _add_piece(pieces, triangle, corner_index(pieces.face, triangle, a), middle)
    pieces.face[triangle, corner_index(pieces.face, triangle, b)] = middle
    link(pieces.vertex, pieces.face, triangle)


@inner
def triangle_on(pieces: Pieces, a: int, b: int, sheet: int) -> int:
    """A triangle of the sheet that has both points, or -1."""
    corner = pieces.vertex[a, STAR]
    while corner >= 0:
        if pieces.face[corner >> 2, SHEET] == sheet and corner_index(pieces.face, corner >> 2, b) >= 0:
            return corner >> 2
        corner = next_corner(pieces.face, corner)
    return -1


@inner
def _add_piece(pieces: Pieces, like: int, corner: int, point: int) -> None:
    """Add a copy of a triangle with one corner on another point."""
    face, origin, piece = pieces.face, pieces.origin, pieces.used[TRIANGLES]
    for k in range(3):
        face[piece, k] = point if k == corner else face[like, k]
    face[piece, SHEET] = face[like, SHEET]
    origin[piece, PARENT], origin[piece, NEXT_PIECE] = origin[like, PARENT], origin[like, NEXT_PIECE]
    origin[like, NEXT_PIECE] = piece
    pieces.used[TRIANGLES] += 1
    link(pieces.vertex, face, piece)
