"""The vertical thickness of rock at points, and the dip of triangles."""

import numpy as np

from ..kernels.spatial.nearest import Shapes, index_shapes, nearest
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
    rise, reaches = area_vectors(points[hull])[:, 2], np.zeros((2, len(probes)))
    if not ((rise > 0).any() and (rise < 0).any()):
        return reaches[0]
    roof, floor = (index_shapes(points, np.ascontiguousarray(hull[own])) for own in (rise > 0, rise < 0))
    step = _STEP * float(np.linalg.norm(np.ptp(points, axis=0)))
    for reach, way, exits, entries in zip(reaches, (1.0, -1.0), (roof, floor), (floor, roof), strict=True):
        rows, beyond = np.arange(len(probes)), 0.0
        while len(rows):
            starts = probes[rows] + np.outer(way * (reach[rows] + beyond), (0, 0, 1))
            out, into = (_distances(own, starts, way) for own in (exits, entries))
            inside = np.isfinite(out) & (out <= into + step)
            rows = rows[inside]
            reach[rows] += beyond + out[inside]
            beyond = step
    return np.where(reaches.all(axis=0), reaches.sum(axis=0), 0.0)


def drop_to(points: Floats, triangles: Ints, probes: Floats) -> Floats:
    """How far below each probe the next of these triangles lies; NaN if none does."""
    if not len(triangles):
        return np.full(len(probes), np.nan)
    distance = _distances(index_shapes(points, triangles), probes, -1.0)
    return np.where(np.isfinite(distance), distance, np.nan)


def _distances(shapes: Shapes, starts: Floats, way: float) -> Floats:
    """To the first triangle straight up, or with -1 down; infinite if there is none."""
    return first_hits(shapes, starts, np.tile((0.0, 0.0, way), (len(starts), 1)), np.full(len(starts), -1))[1]
