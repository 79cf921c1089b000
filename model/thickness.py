"""The vertical thickness of rock at points, and the dip of triangles."""

import numpy as np

from ..kernels.spatial.nearest import index_shapes, nearest
from ..kernels.spatial.rays import first_hits
from .arrays import Floats, Ints, area_vectors, lengths

_STEP = 1e-7  # of the diagonal: a ray goes on from this far beyond a face, and so passes a split fault's two walls


def dips(normals: Floats) -> Floats:
    """In degrees from the horizontal; NaN for a face with no area."""
    angle = np.degrees(np.arctan2(np.hypot(normals[:, 0], normals[:, 1]), np.abs(normals[:, 2])))
    return np.where(lengths(normals) > 0, angle, np.nan)


def nearest_dips(points: Floats, triangles: Ints, probes: Floats) -> Floats:
    """The dip of the triangle that is nearest to each probe; NaN if there is none."""
    if not len(triangles):
        return np.full(len(probes), np.nan)
    found = nearest(index_shapes(points, np.ascontiguousarray(triangles)), np.ascontiguousarray(probes))
    return dips(area_vectors(points[triangles]))[found.triangle]


def thickness_within(points: Floats, hull: Ints, probes: Floats) -> Floats:
    """How far the vertical through each probe runs within a volume; 0 outside it.

    The triangles of `hull` are wound outwards. Parts of the volume that touch count as one.
    """
    if not len(hull):
        return np.zeros(len(probes))
    shapes, rise = index_shapes(points, np.ascontiguousarray(hull)), area_vectors(points[hull])[:, 2]
    step, reaches = _STEP * float(np.linalg.norm(np.ptp(points, axis=0))), np.zeros((2, len(probes)))
    for reach, way in zip(reaches, (1.0, -1.0), strict=True):
        rows, beyond = np.arange(len(probes)), 0.0
        while len(rows):
            starts = probes[rows] + np.outer(way * (reach[rows] + beyond), (0, 0, 1))
            hit, distance = first_hits(shapes, starts, np.tile((0, 0, way), (len(rows), 1)), np.full(len(rows), -1))
            leaves = (hit >= 0) & (way * rise[hit] > 0)
            rows = rows[leaves]
            reach[rows] += beyond + distance[leaves]
            beyond = step
    return np.where(reaches.all(axis=0), reaches.sum(axis=0), 0.0)


def drop_to(points: Floats, triangles: Ints, probes: Floats) -> Floats:
    """How far below each probe the next of these triangles lies; NaN if none does."""
    if not len(triangles):
        return np.full(len(probes), np.nan)
    down = np.tile((0.0, 0.0, -1.0), (len(probes), 1))
    hit, distance = first_hits(index_shapes(points, triangles), probes, down, np.full(len(probes), -1))
    return np.where(hit >= 0, distance, np.nan)
