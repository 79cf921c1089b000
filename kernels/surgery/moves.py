"""Passes that move vertices."""

import math

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..spatial.nearest import Shapes, nearest_in_group
from ..threads import in_chunks
from ..vectors import ZERO, Vector, add, along, at, between, cross, distance2, dot, norm, put, scale, sub, unit
from .blocks import Share, holds, holds_star
from .edits import propose_move, shapes_after, shapes_before
from .guard import commit
from .mesh import GROUP, HOME, SIZE, STAR, Mesh, ahead, behind, next_corner

_SETTLED = 0.01  # of the wanted size: a shorter move is not worth making


def better_places(mesh: Mesh, reference: Shapes, movers: ndarray, step: float) -> tuple[ndarray, ndarray]:
    """Where on the reference these vertices would have better triangles. Returns those that would, and where."""
    places = np.empty((len(movers), 3))
    in_chunks(_find_better_places, len(movers), mesh, reference, movers, step, places, grain=512)
    worthwhile = ~np.isnan(places[:, 0])
    return movers[worthwhile], places[worthwhile]


@kernel
def move_vertices(movers: ndarray, places: ndarray, floor: float, moved: ndarray, mesh: Mesh, share: Share) -> int:
    """Move vertices to given places, and flag those that arrive.

    A move may leave a quality under `floor` only if the worst was about as low before. With a negative
    floor it must lower the badness instead.
    """
    count = 0
    for row in share.items:
        mover, place = movers[row], at(places, row)
        share.left[row] = not (holds(share.block, place) and holds_star(share.block, mesh, mover))
        if share.left[row] or mesh.vertex[mover, STAR] < 0 or not propose_move(mesh, mover, place):
            continue
        (worst, total), (new_worst, new_total) = shapes_before(mesh), shapes_after(mesh)
        if floor >= 0.0:
            fair = new_worst >= min(floor, 0.8 * worst)
        else:
            fair = new_total < total and new_worst >= min(0.3, 0.8 * worst)
        if fair and commit(mesh):
            moved[row] = True
            count += 1
    return count


@kernel
def _find_better_places(
    mesh: Mesh, reference: Shapes, movers: ndarray, step: float, places: ndarray, start: int, stop: int
) -> None:
    for row in range(start, stop):
        mover = movers[row]
        here, least = at(mesh.points, mover), (_SETTLED * mesh.points[mover, SIZE]) ** 2
        target = along(here, _pull(mesh.points, mesh.face, mesh.vertex[mover, STAR], here), step)
        places[row, 0] = np.nan
        if distance2(here, target) > least:
            home, place = nearest_in_group(reference, mesh.vertex[mover, GROUP], target, mesh.vertex[mover, HOME])
            mesh.vertex[mover, HOME] = home
            if distance2(here, place) > 0.25 * least:
                put(places, row, place)


@inner
def _pull(points: ndarray, face: ndarray, corner: int, here: Vector) -> Vector:
    """A weighted mean of the moves that would each make one triangle equilateral.

    Small triangles weigh more, since the same move changes their shape more.
    """
    pull, total = ZERO, 0.0
    while corner >= 0:
        a, b = at(points, ahead(face, corner)), at(points, behind(face, corner))
        base, middle = sub(b, a), between(a, b, 0.5)
        inward = unit(cross(cross(base, sub(here, middle)), base))
        move = sub(along(middle, inward, 0.8660254037844386 * norm(base)), here)
        weight = 1.0 / (dot(base, base) + distance2(here, a) + distance2(here, b))
        weight *= 0.2 + math.sqrt(dot(move, move) * weight)
        pull, total = add(pull, scale(move, weight)), total + weight
        corner = next_corner(face, corner)
    return scale(pull, 1.0 / total)
