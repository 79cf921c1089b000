"""Triangles from polygons, and a model from triangles in named groups."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints, ranks_within
from ..model.model import MAX_COORDINATE, Model
from . import extras
from .found import surface_of
from .source import Source
from .text import bad_coordinate

MAX_CONCAVE_CORNERS = 2000  # clipping ears takes the square of this, or worse


def require_mesh(source: Source, points: Floats, corners: np.ndarray) -> Ints:
    """The corners as indices, for formats that have no lines to point to."""
    if len(wrong := np.argwhere(~(np.abs(points) <= MAX_COORDINATE))):
        raise source.error(f"a coordinate of point {wrong[0, 0]} is {bad_coordinate(points[*wrong[0]])}")
    if len(strays := corners[~((corners >= 0) & (corners < len(points)) & (corners == np.floor(corners)))]):
        raise source.error(f"a face uses point {strays[0]:g}, which is out of range: there are {len(points)} points")
    return corners.astype(np.int64)


def triangulate(points: Floats, corners: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Triangles of the polygons whose point indices stand end to end in `corners`, and the polygon of each.

    Every polygon has three corners or more. A fan from the first is used unless it would fold over.
    """
    if (sizes == 3).all():
        return corners.reshape(-1, 3), np.arange(len(sizes))
    polygon, rank = ranks_within(sizes - 2)
    starts, first_triangles = np.cumsum(sizes) - sizes, np.cumsum(sizes - 2) - (sizes - 2)
    second = starts[polygon] + rank + 1
    triangles = corners[np.c_[starts[polygon], second, second + 1]]
    normals = np.cross(*(points[triangles[:, k]] - points[triangles[:, 0]] for k in (1, 2)))
    whole = np.add.reduceat(normals, first_triangles)
    for index in np.unique(polygon[np.einsum("ij,ij->i", normals, whole[polygon]) <= 0]):
        if 3 < sizes[index] <= MAX_CONCAVE_CORNERS and whole[index].any():
            ring = corners[starts[index] : starts[index] + sizes[index]]
            rows = slice(first_triangles[index], first_triangles[index] + len(ring) - 2)
            triangles[rows] = ring[_clip_ears(points[ring], whole[index])]
    return triangles, polygon


def _clip_ears(ring: Floats, normal: Floats) -> Ints:
    axis = int(np.abs(normal).argmax())
    flat = (ring - ring[0])[:, (axis + 1) % 3] + 1j * np.sign(normal[axis]) * (ring - ring[0])[:, (axis + 2) % 3]
    left, ears, tried = list(range(len(ring))), [], 0
    while len(left) > 3:
        a, b, c = flat[left[:3]]
        others = flat[left[3:]]
        others = others[(others != a) & (others != b) & (others != c)]
        inside = np.all([((q - p).conjugate() * (others - p)).imag >= 0 for p, q in ((a, b), (b, c), (c, a))], axis=0)
        if ((b - a).conjugate() * (c - b)).imag > 0 and not inside.any():
            ears.append(left[:3])
            del left[1]
            tried = 0
        elif (tried := tried + 1) > len(left):  # the polygon crosses itself, which `check` will report
            break
        left.append(left.pop(0))
    return np.array(ears + [[left[0], left[k], left[k + 1]] for k in range(1, len(left) - 1)])


def grouped_model(
    points: Floats,
    triangles: Ints,
    group: Ints,
    names: Sequence[str],
    surface_extras: Mapping[int, Mapping[str, Any]] | None = None,
    **fields: Any,
) -> Model:
    """A surface for each group that has triangles, in the order of `names`."""
    used, surface, counts = np.unique(group, return_inverse=True, return_counts=True)
    surfaces = []
    for index, rows in zip(used, np.split(np.argsort(surface, kind="stable"), np.cumsum(counts)), strict=False):
        own, local = (points, triangles) if len(used) == 1 else _compact(points, triangles[rows])
        given = (surface_extras or {}).get(int(index), {})
        surfaces.append(extras.restored(surface_of(names[index], given.get("kind"), (own, local)), given))
    return Model(points, triangles, surface, tuple(surfaces), **fields)


def _compact(points: Floats, triangles: Ints) -> tuple[Floats, Ints]:
    return points[triangles.ravel()], np.arange(triangles.size).reshape(-1, 3)
