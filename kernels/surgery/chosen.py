"""Flip edges towards a chosen set."""

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..vectors import at, dot, normal, shape_quality, unit
from .edits import propose_flip
from .guard import commit
from .mesh import FACES, LINE, SHEET, Mesh, after, before, behind, side_between

_ROUNDS = 12  # two triangulations of the same even points are rarely more than three flips apart
_SHIFT = 32  # an edge's key is its lower vertex shifted by this many bits, plus its higher one
_UNFOLDED = 0.5  # cosine: the two new triangles may not bend by more
_FLOOR = 0.1  # for a chosen edge the quality may fall to this, or to a third of what it was


def flip_towards(mesh: Mesh, chosen: ndarray, sheets: ndarray) -> None:
    """On the flagged sheets, make the (k, 2) chosen edges where flips can, and better the triangles elsewhere."""
    keys = np.sort((chosen.min(axis=1) << _SHIFT) + chosen.max(axis=1))
    _flip_towards(mesh, keys, sheets)


@kernel
def _flip_towards(mesh: Mesh, keys: ndarray, sheets: ndarray) -> None:
    face = mesh.face
    for _ in range(_ROUNDS):
        flips = 0
        for triangle in range(mesh.state[FACES]):
            for k in range(3):
                if face[triangle, SHEET] < 0 or not sheets[face[triangle, SHEET]] or face[triangle, LINE + k] >= 0:
                    continue
                if _gains(mesh, keys, triangle, k) and propose_flip(mesh, 4 * triangle + k) and commit(mesh):
                    flips += 1
        if not flips:
            break


@inner
def _gains(mesh: Mesh, keys: ndarray, triangle: int, k: int) -> bool:
    face, points = mesh.face, mesh.points
    a, b, c = face[triangle, k], face[triangle, after(k)], face[triangle, before(k)]
    if a > b or _is_chosen(keys, a, b):
        return False
    d = behind(face, side_between(mesh.vertex, face, a, b, triangle))
    pa, pb, pc, pd = at(points, a), at(points, b), at(points, c), at(points, d)
    if dot(unit(normal(pa, pd, pc)), unit(normal(pb, pc, pd))) < _UNFOLDED:
        return False
    now = min(shape_quality(pa, pb, pc), shape_quality(pa, pb, pd))
    then = min(shape_quality(pc, pd, pa), shape_quality(pc, pd, pb))
    return then > (min(_FLOOR, now / 3.0) if _is_chosen(keys, c, d) else now + 1e-9)


@leaf
def _is_chosen(keys: ndarray, a: int, b: int) -> bool:
    key, low, high = (min(a, b) << _SHIFT) + max(a, b), 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low < len(keys) and keys[low] == key
