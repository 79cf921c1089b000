"""Measures taken with libigl and NumPy alone, and assertions that hold results against them."""

import igl
import igl.copyleft.cgal
import numpy as np

from stratamesh import check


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


def assert_faithful(result, model):
    assert crossing_pairs(result.points, result.triangles) == []
    assert check(result).ok == check(model).ok
    assert result.topology.counts() == model.topology.counts()
    assert [(s.name, s.kind) for s in result.surfaces] == [(s.name, s.kind) for s in model.surfaces]
    assert (result.regions.names, result.regions.layer) == (model.regions.names, model.regions.layer)
    corners = [sorted(map(tuple, own.points[own.topology.corners])) for own in (result, model)]
    assert corners[0] == corners[1]
