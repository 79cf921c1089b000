"""Measures of every triangle of a mesh, without first gathering their corners."""

import math

import numpy as np
from numpy import ndarray

from .jit import kernel
from .threads import in_chunks
from .vectors import at, corners_of, dot, norm, normal, put, scale, shape_quality, sub


def face_vectors(points: ndarray, triangles: ndarray) -> ndarray:
    """Each triangle's normal, as long as its area."""
    vectors = np.empty((len(triangles), 3))
    _find_face_vectors(np.ascontiguousarray(points), np.ascontiguousarray(triangles), vectors)
    return vectors


def face_centres(points: ndarray, triangles: ndarray) -> ndarray:
    centres = np.empty((len(triangles), 3))
    _find_face_centres(np.ascontiguousarray(points), np.ascontiguousarray(triangles), centres)
    return centres


def face_shapes(points: ndarray, triangles: ndarray) -> tuple[ndarray, ndarray]:
    """Each triangle's `shape_quality`, and its (m, 3) angles in degrees."""
    quality, angles = np.empty(len(triangles)), np.empty((len(triangles), 3))
    in_chunks(_measure_faces, len(triangles), points, triangles, quality, angles, grain=8192)
    return quality, angles


def cone_volumes(points: ndarray, triangles: ndarray, group: ndarray, apexes: ndarray) -> ndarray:
    """The signed volume between each group's triangles and its apex. A triangle of group -1 is left out."""
    volumes = np.zeros(len(apexes))
    points, triangles, group, apexes = map(np.ascontiguousarray, (points, triangles, group, apexes))
    _sum_cones(points, triangles, group, apexes, volumes)
    return volumes / 6


@kernel
def _find_face_vectors(points: ndarray, triangles: ndarray, vectors: ndarray) -> None:
    for row in range(len(triangles)):
        a, b, c = corners_of(points, triangles, row)
        put(vectors, row, scale(normal(a, b, c), 0.5))


@kernel
def _find_face_centres(points: ndarray, triangles: ndarray, centres: ndarray) -> None:
    for row in range(len(triangles)):
        a, b, c = corners_of(points, triangles, row)
        for axis in range(3):
            centres[row, axis] = (a[axis] + b[axis] + c[axis]) / 3.0


@kernel
def _measure_faces(
    points: ndarray, triangles: ndarray, quality: ndarray, angles: ndarray, start: int, stop: int
) -> None:
    for row in range(start, stop):
        a, b, c = corners_of(points, triangles, row)
        quality[row], twice_area = shape_quality(a, b, c), norm(normal(a, b, c))
        for k, cosine in enumerate((dot(sub(b, a), sub(c, a)), dot(sub(c, b), sub(a, b)), dot(sub(a, c), sub(b, c)))):
            angles[row, k] = math.degrees(math.atan2(twice_area, cosine))


@kernel
def _sum_cones(points: ndarray, triangles: ndarray, group: ndarray, apexes: ndarray, volumes: ndarray) -> None:
    for row in range(len(triangles)):
        if group[row] >= 0:
            a, b, c = corners_of(points, triangles, row)
            volumes[group[row]] += dot(sub(a, at(apexes, group[row])), normal(a, b, c))
