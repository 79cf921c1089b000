"""Outlines, and even or graded triangles within them."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray
from scipy.spatial import ConvexHull, cKDTree

from .delaunay import triangulate_region

CLEARANCE = 0.55  # of the local size: how far new points keep from given ones, for no angle under about 20 degrees
GROWTH = 0.25  # of the size, for each unit of distance from a border
_HEXAGONAL = np.array([[1.0, 0.0], [0.5, np.sqrt(0.75)]])
_SAMPLES = 8  # on each segment, to measure distances to it by


def area_of(loop: ndarray) -> float:
    """Positive if the (n, 2) points run anticlockwise."""
    x, y = (loop - loop[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def encloses(loop: ndarray, points: ndarray) -> ndarray:
    """Whether each point is within a polygon."""
    corners = (loop[:, 0] + 1j * loop[:, 1]) - (points[:, :1] + 1j * points[:, 1:2])
    return np.asarray(np.abs(np.angle(np.roll(corners, -1, axis=1) * np.conj(corners)).sum(axis=1)) > np.pi)


def hull_of(points: ndarray) -> ndarray:
    """The corners of the convex hull, anticlockwise."""
    return np.asarray(points[ConvexHull(points - points[0]).vertices])


def rectangle_around(points: ndarray, worth_turning: float = 0.9) -> ndarray:
    """The corners of the smallest one, anticlockwise. It is upright unless turning shrinks it below this share."""
    hull = hull_of(points)
    best, least = hull, np.inf
    for k, (x, y) in enumerate([(1.0, 0.0), *(np.roll(hull, -1, axis=0) - hull)]):
        axes = np.array([[x, y], [-y, x]]) / np.hypot(x, y)
        (left, low), (right, high) = (hull @ axes.T).min(axis=0), (hull @ axes.T).max(axis=0)
        if (area := (right - left) * (high - low) * (1 if k else worth_turning)) < least:
            best, least = np.array([[left, low], [right, low], [right, high], [left, high]]) @ axes, area
    return best


def outward_normals(corners: ndarray) -> ndarray:
    """Of the side that leaves each corner of an anticlockwise polygon."""
    x, y = (np.roll(corners, -1, axis=0) - corners).T
    return np.asarray(np.c_[y, -x] / np.hypot(x, y)[:, None])


def widened(corners: ndarray, by: ndarray | float) -> ndarray:
    """A convex polygon with each side moved outwards by at least its distance."""
    normals, by = outward_normals(corners), np.broadcast_to(by, len(corners))
    if not by.any():
        return corners
    before = np.roll(normals, 1, axis=0)
    if np.abs(np.einsum("ij,ij->i", normals, before)).max() < 1e-6:  # a rectangle stays one
        return np.asarray(corners + normals * by[:, None] + before * np.roll(by, 1)[:, None])
    moved = normals * by[:, None]
    return hull_of(np.r_[corners + moved, np.roll(corners, -1, axis=0) + moved])


def divided(corners: ndarray, size_at: Callable[[ndarray], ndarray]) -> ndarray:
    """The points of a polygon whose sides are cut into pieces of the local size."""
    pieces = []
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        shares = np.linspace(0, 1, 1025)
        density = np.linalg.norm(end - start) / size_at(start + shares[:, None] * (end - start))
        counted = np.r_[0, np.cumsum(density[1:] + density[:-1]) / 2 / (len(shares) - 1)]
        cuts = np.linspace(0, counted[-1], max(1, round(counted[-1])), endpoint=False)
        pieces.append(start + np.interp(cuts, counted, shares)[:, None] * (end - start))
    return np.concatenate(pieces)


def loop_segments(count: int, first: int = 0) -> ndarray:
    return first + np.c_[np.arange(count), np.roll(np.arange(count), -1)]


def graded_size(points: ndarray, segments: ndarray, largest: float) -> Callable[[ndarray], ndarray]:
    """A size that starts as the length of the nearest segments, and grows away from them up to `largest`."""
    ends = points[segments]
    tree, lengths = cKDTree(ends.mean(axis=1)), np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)

    def size_at(places: ndarray) -> ndarray:
        distance, nearest = tree.query(places, [*range(1, min(4, len(lengths)) + 1)])
        return np.asarray(np.minimum((lengths[nearest] + GROWTH * distance).mean(axis=1), largest))

    return size_at


def mesh_region(
    points: ndarray, segments: ndarray, size_at: Callable[[ndarray], ndarray], largest: float
) -> tuple[ndarray, ndarray]:
    """Triangles within loops of segments, on the given points, which come first, and new ones of a lattice."""
    axes = np.linalg.eigh(np.cov(points.T))[1]  # a slanting strip would fill little of an upright lattice
    axes = axes if np.ptp(points @ axes, axis=0).prod() < np.ptp(points, axis=0).prod() / 2 else np.eye(2)
    places, spacing = _lattice(points @ axes, lambda turned: size_at(turned @ axes.T), largest)
    places = places @ axes.T
    shares = np.linspace(0, 1, _SAMPLES, endpoint=False)[:, None, None]
    on_segments = (points[segments[:, 0]] * (1 - shares) + points[segments[:, 1]] * shares).reshape(-1, 2)
    places = places[cKDTree(np.r_[points, on_segments]).query(places)[0] > CLEARANCE * spacing]
    triangles = triangulate_region(np.r_[points, places], segments)
    used = np.union1d(np.arange(len(points)), triangles)
    return np.r_[points, places][used], np.searchsorted(used, triangles)


def _lattice(around: ndarray, size_at: Callable[[ndarray], ndarray], spacing: float) -> tuple[ndarray, ndarray]:
    """A hexagonal lattice, halved again and again where the size asks for it, and each point's spacing."""
    low, high = around.min(axis=0), around.max(axis=0)
    columns, rows = np.ceil((high - low) / spacing / _HEXAGONAL.diagonal() / 2).astype(int) + 1
    column, row = np.mgrid[-columns : columns + 1, -rows : rows + 1].reshape(2, -1)
    places = (low + high) / 2 + np.c_[column - row // 2, row] @ _HEXAGONAL * spacing
    found = []
    while len(places):
        quarters = places[:, None] + np.array([[0, 0], [1, 0], [0, 1], [1, -1]]) @ _HEXAGONAL * spacing / 2
        coarse = size_at(quarters.reshape(-1, 2)).reshape(-1, 4).min(axis=1) < spacing / np.sqrt(2)
        found.append(np.c_[places[~coarse], np.full((~coarse).sum(), spacing)])
        places, spacing = quarters[coarse].reshape(-1, 2), spacing / 2
    table = np.concatenate(found)
    table = table[((table[:, :2] > low) & (table[:, :2] < high)).all(axis=1)]
    return table[:, :2], table[:, 2]
