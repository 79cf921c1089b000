"""Normals of scattered points, all on one side of the surface (Hoppe et al. 1992)."""

import numpy as np
from numpy import ndarray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree
from scipy.spatial import cKDTree

from ..graphs.components import components

NEIGHBOURS = 10
_IN_A_ROW = 0.2  # neighbours whose second extent is under this share of their first lie along a line
_MOSTLY = 0.7  # of scattered points, about a third are in line with their two nearest by chance


def principal_axes(points: ndarray) -> tuple[ndarray, ndarray]:
    """For (..., k, 3) points: their spread along three axes, the widest first, and those axes as rows."""
    offsets = points - points.mean(axis=-2, keepdims=True)
    squares, axes = np.linalg.eigh(np.swapaxes(offsets, -1, -2) @ offsets / points.shape[-2])
    return np.sqrt(np.maximum(squares[..., ::-1], 0)), np.swapaxes(axes, -1, -2)[..., ::-1, :]


def oriented_normals(points: ndarray, row: ndarray) -> tuple[ndarray, float]:
    """Unit normals, and the width of the usual gaps between the points.

    `row` numbers the line that each point was picked along, or is -1. Rows that it does not give are found.
    """
    distance, near = cKDTree(points).query(points, min(NEIGHBOURS + 1, len(points)))
    normals, gaps = principal_axes(points[near])[1][:, 2].copy(), distance[:, -1]
    if (row < 0).all():
        row = _find_rows(points, distance, near)
    if len(np.unique(row)) > 1:
        across, tangents = _across_rows(points, row), principal_axes(points[_along_rows(near, row)])[1][:, 0]
        crossed = np.cross(tangents, points[across] - points)
        askew = np.linalg.norm(crossed, axis=1) > np.linalg.norm(points[across] - points, axis=1) / 2  # by 30 degrees
        sound = (row >= 0) & (np.bincount(row + 1)[row + 1] > 2) & askew
        normals[sound] = crossed[sound] / np.linalg.norm(crossed[sound], axis=1, keepdims=True)
        near, gaps = np.c_[near, across], np.maximum(np.linalg.norm(points[across] - points, axis=1), distance[:, 1])
    return _oriented(points, normals, near), float(np.percentile(gaps, 95))


def _find_rows(points: ndarray, distance: ndarray, near: ndarray) -> ndarray:
    """If most points are in line with their two nearest, as on sections and sticks, chain them."""
    spread = principal_axes(points[near[:, :3]])[0]
    in_line = spread[:, 1] < _IN_A_ROW * spread[:, 0]
    if in_line.mean() < _MOSTLY:
        return np.full(len(points), -1)
    point, rank = np.nonzero(distance[:, :3] <= np.where(in_line, distance[:, 2], distance[:, 1])[:, None])
    return components(len(points), point, near[point, rank])[1]


def _along_rows(near: ndarray, row: ndarray) -> ndarray:
    """Each point and its two nearest on the same row."""
    order = np.argsort(row[near] != row[:, None], axis=1, kind="stable")
    return np.take_along_axis(near, order[:, :3], axis=1)


def _across_rows(points: ndarray, row: ndarray) -> ndarray:
    """The nearest point on another row. Two rows differ in some bit of their numbers."""
    least, nearest = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    for bit in range(int(row.max() + 1).bit_length()):
        side = (row + 1) >> bit & 1
        for own in (0, 1):
            asking, others = np.flatnonzero(side == own), np.flatnonzero(side != own)
            if len(asking) and len(others):
                distance, found = cKDTree(points[others]).query(points[asking])
                better = distance < least[asking]
                least[asking[better]], nearest[asking[better]] = distance[better], others[found[better]]
    return nearest


def _oriented(points: ndarray, normals: ndarray, near: ndarray) -> ndarray:
    """Pass the side on along the links where it is surest: between parallel normals, within their plane."""
    one, other = np.repeat(np.arange(len(near)), near.shape[1] - 1), near[:, 1:].ravel()
    steps = points[other] - points[one]
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    off_plane = sum(np.abs(np.einsum("ij,ij->i", normals[ends], steps)) for ends in (one, other))
    doubt = 1.001 - np.abs(np.einsum("ij,ij->i", normals[one], normals[other])) + off_plane
    tree = minimum_spanning_tree(coo_matrix((doubt, (one, other)), (len(near), len(near))))
    piece = connected_components(tree, directed=False)[1]
    done = np.zeros(len(points), bool)
    for index in np.argsort(-np.bincount(piece), kind="stable"):
        members = np.flatnonzero(piece == index)
        first = members[0]
        if done.any():  # a separate piece follows the nearest point that is settled
            distance, found = cKDTree(points[done]).query(points[members])
            first = members[distance.argmin()]
            normals[first] *= 1 if normals[first] @ normals[done][found[distance.argmin()]] >= 0 else -1
        order, parent = breadth_first_order(tree, first, directed=False)
        for point in order[1:].tolist():
            if normals[point] @ normals[parent[point]] < 0:
                normals[point] *= -1
        done[members] = True
    return normals
