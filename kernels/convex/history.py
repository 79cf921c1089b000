"""The record of a mesh's edits, which maps points from the first mesh to the last and back.

An edit replaces some triangles by others with the same rim. All are seen from the front along one axis,
so sliding along that axis takes the old ones to the new, one to one. Each triangle that ever was is a
*shape*; the first mesh's triangles are the first shapes.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel
from ..surgery.mesh import NEW, OLD, REPLACED, Mesh
from ..vectors import Vector, along, at, corners_of, cross, distance2, dot, put, sub

MADE_BY, ENDED_BY = 0, 1  # columns of `History.life`: edits, or -1
SHAPES, EDITS, LISTED = range(3)  # entries of `History.used`


class History(NamedTuple):
    corners: ndarray  # (3 shapes, 3)
    life: ndarray  # (shapes, 2)
    axis: ndarray  # (edits, 3)
    span: ndarray  # (edits, 3) its old shapes are listed[span[0]:span[1]], its new ones listed[span[1]:span[2]]
    listed: ndarray
    current: ndarray  # the shape in each row of the mesh's triangles
    used: ndarray


def begin_history(points: ndarray, triangles: ndarray, current: ndarray) -> History:
    life, used = np.full((len(triangles), 2), -1), np.array([len(triangles), 0, 0])
    none = np.empty((0, 3), np.int64)
    return History(points[triangles.ravel()], life, np.empty((0, 3)), none, none.ravel(), current, used)


def with_room(history: History, shapes: int) -> History:
    """With room for this many more shapes, and the edits that make them."""
    if history.used[SHAPES] + shapes <= len(history.life):
        return history
    total = 2 * history.used[SHAPES] + shapes
    corners, life, axis, span, listed = (
        np.concatenate([table, np.empty((rows - len(table), *table.shape[1:]), table.dtype)])
        for table, rows in zip(history[:5], (3 * total, total, total, total, 2 * total), strict=True)
    )
    return History(corners, life, axis, span, listed, history.current, history.used)


@inner
def record(history: History, mesh: Mesh, axis: Vector) -> None:
    """Note the edit that has just been carried out. It added no more triangles than it removed."""
    used, edit = history.used, history.used[EDITS]
    first, old, new = used[LISTED], mesh.state[OLD], mesh.state[NEW]
    put(history.axis, edit, axis)
    history.span[edit, 0], history.span[edit, 1], history.span[edit, 2] = first, first + old, first + old + new
    for row in range(old):
        triangle = mesh.edit[row, REPLACED]
        history.listed[first + row] = history.current[triangle]
        history.life[history.current[triangle], ENDED_BY] = edit
        if row < new:
            shape = history.current[triangle] = history.listed[first + old + row] = used[SHAPES] + row
            history.life[shape, MADE_BY], history.life[shape, ENDED_BY] = edit, -1
            corners = corners_of(mesh.points, mesh.face, triangle)
            for k in range(3):
                put(history.corners, 3 * shape + k, corners[k])
    used[SHAPES], used[EDITS], used[LISTED] = used[SHAPES] + new, edit + 1, first + old + new


@kernel
def follow(history: History, way: int, shapes: ndarray, points: ndarray, start: int, stop: int) -> None:
    """Carry points on these shapes to the last mesh (`way` is ENDED_BY) or to the first (MADE_BY), in place."""
    for row in range(start, stop):
        shape, point = shapes[row], at(points, row)
        while history.life[shape, way] >= 0:
            edit, least, landed = history.life[shape, way], np.inf, point
            for slot in range(history.span[edit, way], history.span[edit, way + 1]):
                outside, place = _slide(history.corners, history.listed[slot], point, at(history.axis, edit))
                if outside < least:
                    least, shape, landed = outside, history.listed[slot], place
            point = landed
        shapes[row] = shape
        put(points, row, point)


@inner
def _slide(corners: ndarray, shape: int, point: Vector, axis: Vector) -> tuple[float, Vector]:
    """How far outside a shape a point is seen (negative inside), and where it meets the shape's plane."""
    ring, outside = (at(corners, 3 * shape), at(corners, 3 * shape + 1), at(corners, 3 * shape + 2)), -np.inf
    for k in range(3):
        edge = sub(ring[(k + 1) % 3], ring[k])
        outside = max(
            outside, dot(cross(edge, axis), sub(point, ring[k])) / distance2(ring[(k + 1) % 3], ring[k]) ** 0.5
        )
    up = cross(sub(ring[1], ring[0]), sub(ring[2], ring[0]))
    return outside, along(point, axis, dot(up, sub(ring[0], point)) / dot(up, axis))
