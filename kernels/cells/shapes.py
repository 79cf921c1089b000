"""The three shapes of cell, and their measures.

Kernels take cells as one table of nodes, padded with -1, and the shape of each row; without `shapes`, all are
tetrahedra. In every shape the normal of the first three nodes points into the cell, as in Gmsh and meshio.
"""

import math

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf
from ..predicates.orientation import orient3d
from ..scratch import stack_floats
from ..threads import in_chunks
from ..vectors import ZERO, Vector, add, along, at, cross, dot, norm, put, scale, sub, unit

TETRAHEDRON, PYRAMID, WEDGE = range(3)
_NONE = (-1, -1, -1, -1)
# [shape, face]: corners, wound outwards. A triangle ends in -1. Face k of a tetrahedron is opposite its node k.
FACES = np.array(
    [
        [(1, 2, 3, -1), (0, 3, 2, -1), (0, 1, 3, -1), (0, 2, 1, -1), _NONE],
        [(0, 3, 2, 1), (0, 1, 4, -1), (1, 2, 4, -1), (2, 3, 4, -1), (3, 0, 4, -1)],
        [(0, 2, 1, -1), (3, 4, 5, -1), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    ],
    np.int64,
)
# [shape, k]: a corner, then its three neighbours as a right-handed frame.
_FRAMES = np.array(
    [
        [(0, 1, 2, 3), _NONE, _NONE, _NONE, _NONE, _NONE],
        [(0, 1, 3, 4), (1, 2, 0, 4), (2, 3, 1, 4), (3, 0, 2, 4), _NONE, _NONE],
        [(0, 1, 2, 3), (1, 2, 0, 4), (2, 0, 1, 5), (3, 5, 4, 0), (4, 3, 5, 1), (5, 4, 3, 2)],
    ],
    np.int64,
)
FACE_COUNT, _FRAME_COUNT = (FACES[:, :, 0] >= 0).sum(axis=1), (_FRAMES[:, :, 0] >= 0).sum(axis=1)
# [shape, i, j]: whether two faces share an edge.
_ADJACENT = np.array([[[len((set(a) & set(b)) - {-1}) == 2 for b in own] for a in own] for own in FACES.tolist()])


def volumes_and_centres(points: ndarray, nodes: ndarray, shapes: ndarray | None = None) -> tuple[ndarray, ndarray]:
    """Each cell's signed volume and its centroid."""
    volumes, centres = np.empty(len(nodes)), np.empty((len(nodes), 3))
    in_chunks(_integrate, len(nodes), points, nodes, shapes_of(nodes, shapes), volumes, centres)
    return volumes, centres


def dihedral_range(points: ndarray, nodes: ndarray, shapes: ndarray | None = None) -> ndarray:
    """(c, 2): each cell's smallest and largest angle between faces, in degrees."""
    angles = np.empty((len(nodes), 2))
    in_chunks(_measure_dihedrals, len(nodes), points, nodes, shapes_of(nodes, shapes), angles)
    return angles


def inverted(points: ndarray, nodes: ndarray, shapes: ndarray | None = None) -> ndarray:
    """The cells with a corner Jacobian that is not positive. Exact."""
    flags = np.empty(len(nodes), np.bool_)
    in_chunks(_mark_inverted, len(nodes), points, nodes, shapes_of(nodes, shapes), flags)
    return flags


def shapes_of(nodes: ndarray, shapes: ndarray | None) -> ndarray:
    return np.full(len(nodes), TETRAHEDRON) if shapes is None else shapes


@leaf
def face_nodes(nodes: ndarray, cell: int, shape: int, face: int) -> tuple[int, int, int, int]:
    last = FACES[shape, face, 3]
    a, b, c = FACES[shape, face, 0], FACES[shape, face, 1], FACES[shape, face, 2]
    return nodes[cell, a], nodes[cell, b], nodes[cell, c], nodes[cell, last] if last >= 0 else -1


@leaf
def _cone(a: Vector, b: Vector, c: Vector, volume: float, moment: Vector) -> tuple[float, Vector]:
    """Add the tetrahedron from the origin to a triangle."""
    own = dot(a, cross(b, c)) / 6
    return volume + own, along(moment, add(add(a, b), c), own / 4)


@kernel
def _integrate(
    points: ndarray, nodes: ndarray, shapes: ndarray, volumes: ndarray, centres: ndarray, start: int, stop: int
) -> None:
    """A quadrilateral counts as four triangles about its middle, so that both its cells see the same face."""
    for cell in range(start, stop):
        shape, origin, volume, moment = shapes[cell], at(points, nodes[cell, 0]), 0.0, ZERO
        for face in range(1 if shape == TETRAHEDRON else FACE_COUNT[shape]):  # the other three hold the origin
            i, j, k, m = face_nodes(nodes, cell, shape, face)
            a, b, c = sub(at(points, i), origin), sub(at(points, j), origin), sub(at(points, k), origin)
            if m < 0:
                volume, moment = _cone(a, b, c, volume, moment)
                continue
            ring = a, b, c, sub(at(points, m), origin)
            middle = scale(add(add(a, b), add(c, ring[3])), 0.25)
            for side in range(4):
                volume, moment = _cone(ring[side], ring[(side + 1) % 4], middle, volume, moment)
        volumes[cell] = volume
        put(centres, cell, along(origin, moment, 1 / volume) if volume != 0.0 else origin)


@kernel
def _measure_dihedrals(
    points: ndarray, nodes: ndarray, shapes: ndarray, angles: ndarray, start: int, stop: int
) -> None:
    x, y, z = stack_floats(5), stack_floats(5), stack_floats(5)
    for cell in range(start, stop):
        shape, highest, lowest = shapes[cell], -1.0, 1.0
        for face in range(FACE_COUNT[shape]):
            i, j, k, m = face_nodes(nodes, cell, shape, face)
            up = unit(cross(sub(at(points, k), at(points, i)), sub(at(points, m if m >= 0 else k), at(points, j))))
            x[face], y[face], z[face] = up
            for other in range(face):
                if _ADJACENT[shape, face, other]:
                    cosine = -dot(up, (x[other], y[other], z[other]))
                    highest, lowest = max(highest, cosine), min(lowest, cosine)
            if norm(up) == 0.0:
                highest = 1.0
        angles[cell, 0] = math.degrees(math.acos(min(highest, 1.0)))
        angles[cell, 1] = math.degrees(math.acos(max(lowest, -1.0)))


@kernel
def _mark_inverted(points: ndarray, nodes: ndarray, shapes: ndarray, flags: ndarray, start: int, stop: int) -> None:
    for cell in range(start, stop):
        shape, flags[cell] = shapes[cell], False
        for k in range(_FRAME_COUNT[shape]):
            a, b = at(points, nodes[cell, _FRAMES[shape, k, 0]]), at(points, nodes[cell, _FRAMES[shape, k, 1]])
            c, d = at(points, nodes[cell, _FRAMES[shape, k, 2]]), at(points, nodes[cell, _FRAMES[shape, k, 3]])
            if orient3d(a, b, c, d) <= 0:
                flags[cell] = True
