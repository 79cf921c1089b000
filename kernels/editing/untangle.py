"""Mend by flips the fans that have turned over, where a border bends more than its triangle could take."""

from numpy import ndarray

from ..jit import inner
from ..surgery.mesh import SHEET, STAR, after, before, behind, corner_index, link, next_corner, side_between, unlink
from ..vectors import Vector, at, distance2, dot, normal
from .pieces import PARENT, TRIANGLES, Pieces

_ROUNDS = 8


@inner
def untangle(pieces: Pieces, loose: int, sheet: ndarray, up: ndarray) -> None:
    """`sheet` and the unit normal `up` are those of each parent. Only pieces of the sheet `loose` change."""
    face, parent = pieces.face, pieces.origin[:, PARENT]
    for _ in range(_ROUNDS):
        flips = 0
        for piece in range(pieces.used[TRIANGLES]):
            a, b, c = face[piece, 0], face[piece, 1], face[piece, 2]
            if face[piece, SHEET] != loose or a == b or b == c or c == a:
                continue
            if _soundness(pieces.points, a, b, c, at(up, parent[piece])) <= 0.0:
                flips += _flip_best(pieces, piece, sheet, at(up, parent[piece]))
        if not flips:
            return


@inner
def _soundness(points: ndarray, a: int, b: int, c: int, up: Vector) -> float:
    """Twice the area for each squared length, seen from above."""
    pa, pb, pc = at(points, a), at(points, b), at(points, c)
    return dot(normal(pa, pb, pc), up) / max(distance2(pa, pb), distance2(pb, pc), distance2(pc, pa))


@inner
def _flip_best(pieces: Pieces, piece: int, sheet: ndarray, up: Vector) -> bool:
    face, points, parent = pieces.face, pieces.points, pieces.origin[:, PARENT]
    best, best_twin, most = -1, -1, 0.0
    for k in range(3):
        a, b, c = face[piece, k], face[piece, after(k)], face[piece, before(k)]
        twin = side_between(pieces.vertex, face, a, b, piece)
        if twin < 0 or _valence(pieces, a, b) != 2 or sheet[parent[twin >> 2]] != sheet[parent[piece]]:
            continue
        d = behind(face, twin)
        if c == d or face[twin >> 2, SHEET] != face[piece, SHEET] or side_between(pieces.vertex, face, c, d, -1) >= 0:
            continue
        if _on_wall(pieces, c, face[piece, SHEET]) and _on_wall(pieces, d, face[piece, SHEET]):
            continue  # the new edge would lie in the wall
        now = min(_soundness(points, a, b, c, up), _soundness(points, b, a, d, up))
        gain = min(_soundness(points, a, d, c, up), _soundness(points, d, b, c, up)) - now
        if gain > most:
            best, best_twin, most = k, twin, gain
    if best < 0:
        return False
    other, a = best_twin >> 2, face[piece, best]
    unlink(pieces.vertex, face, piece)
    unlink(pieces.vertex, face, other)
    face[piece, after(best)] = behind(face, best_twin)
    face[other, corner_index(face, other, a)] = face[piece, before(best)]
    link(pieces.vertex, face, piece)
    link(pieces.vertex, face, other)
    return True


@inner
def _on_wall(pieces: Pieces, point: int, loose: int) -> bool:
    corner = pieces.vertex[point, STAR]
    while corner >= 0 and pieces.face[corner >> 2, SHEET] == loose:
        corner = next_corner(pieces.face, corner)
    return corner >= 0


@inner
def _valence(pieces: Pieces, a: int, b: int) -> int:
    corner, count = pieces.vertex[a, STAR], 0
    while corner >= 0:
        count += corner_index(pieces.face, corner >> 2, b) >= 0
        corner = next_corner(pieces.face, corner)
    return count
