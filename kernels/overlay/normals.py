"""Normals at points and edges, and how triangles look along them."""

import math

from numpy import ndarray

from ..jit import kernel
from ..vectors import add, along, at, corners_of, dot, norm, normal, put, sub, unit
from .clipping import Projection, shaft_of


@kernel
def sum_normals(points: ndarray, triangles: ndarray, edges: ndarray, at_points: ndarray, at_edges: ndarray) -> None:
    """Add each unit normal to the triangle's edges, and to its points by its angles there."""
    for row in range(len(triangles)):
        corners = corners_of(points, triangles, row)
        up = normal(corners[0], corners[1], corners[2])
        twice_area, up = norm(up), unit(up)
        for k in range(3):
            one, other = sub(corners[(k + 1) % 3], corners[k]), sub(corners[(k + 2) % 3], corners[k])
            angle = math.atan2(twice_area, dot(one, other))
            put(at_points, triangles[row, k], along(at(at_points, triangles[row, k]), up, angle))
            put(at_edges, edges[row, k], add(at(at_edges, edges[row, k]), up))


@kernel
def view_triangles(
    projection: Projection, points: ndarray, cosine: ndarray, shrink: ndarray, start: int, stop: int
) -> None:
    """The cosine at which each triangle on `points` is seen, and the share of that area left where it lands."""
    for row in range(start, stop):
        shaft = shaft_of(projection, row)
        a, b, c = corners_of(points, projection.triangles_a, row)
        seen = dot(normal(a, b, c), shaft.direction)
        landed = dot(normal(shaft.corners[0], shaft.corners[1], shaft.corners[2]), shaft.direction)
        cosine[row] = dot(unit(normal(a, b, c)), shaft.direction)
        shrink[row] = landed / seen if shaft.width > 0.0 and seen > 0.0 else 0.0
