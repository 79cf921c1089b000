"""Measures taken with libigl and NumPy alone, to hold results against."""

import igl
import igl.copyleft.cgal
import numpy as np


def crossing_pairs(points, triangles):
    pairs = igl.copyleft.cgal.remesh_self_intersections(points, triangles, detect_only=True)[2]
    return sorted(map(tuple, np.sort(pairs.reshape(-1, 2), axis=1).tolist()))


def hausdorff_by_name(one, other):
    """The largest distance of a vertex, edge middle or centroid from the namesake of its surface, either way."""
    worst = 0.0
    for a, b in ((one, other), (other, one)):
        for index, name in enumerate(a.names):
            corners = a.points[a.triangles[a.surface == index]]
            samples = np.concatenate([corners, (corners + corners[:, [1, 2, 0]]) / 2, corners.mean(1)[:, None]], 1)
            onto = b.triangles[b.surface == b.index(name)]
            worst = max(worst, igl.point_mesh_squared_distance(samples.reshape(-1, 3), b.points, onto)[0].max())
    return worst**0.5


def edge_lengths(model):
    """The mean side of each triangle."""
    corners = model.points[model.triangles]
    return np.linalg.norm(corners - corners[:, [1, 2, 0]], axis=2).mean(axis=1)


def corner_sets(model, rows=slice(None)):
    return {frozenset(map(tuple, corners)) for corners in model.points[model.triangles[rows]]}
