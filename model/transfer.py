"""Carry properties and region names from a model to a new mesh of the same surfaces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..kernels.spatial.nearest import Shapes, barycentric, index_shapes, nearest
from .arrays import Floats, Ints, area_vectors
from .model import Model, Property, RegionLabels, Surface

# Corners look for their value from this share of the way to their triangle's centre, so that a
# property that jumps across a contact is read on the triangle's own side.
_INSET = 1e-3


def with_triangles(source: Model, points: Floats, triangles: Ints, parent: Ints) -> Model:
    """A model whose triangle i lies within triangle parent[i] of `source`, as after cutting or trimming.

    Surfaces that are left with no triangle are dropped.
    """
    new, old = points[triangles], source.points[source.triangles[parent]]
    flipped = np.einsum("ij,ij->i", area_vectors(new), area_vectors(old)) < 0
    return _carried(source, points, triangles, parent, np.repeat(parent, 3), flipped)


def remeshed(source: Model, points: Floats, triangles: Ints, group: Ints, shapes: Shapes) -> Model:
    """A model whose triangles follow those of `source` with the same group, such as their patch.

    `shapes` indexes the source's triangles by groups that each lie within one surface. Triangles must
    be wound as the source's are there.
    """
    corners = points[triangles]
    centres = corners.mean(axis=1)
    parent = nearest(shapes, centres, group).triangle
    corner_parent = np.repeat(parent, 3)
    valued = [any(values.on_points for values in surface.properties.values()) for surface in source.surfaces]
    rows = np.flatnonzero(np.array(valued)[source.surface[parent]])
    inset = corners[rows] + _INSET * (centres[rows, None] - corners[rows])
    found = nearest(shapes, inset.reshape(-1, 3), np.repeat(group[rows], 3))
    corner_parent.reshape(-1, 3)[rows] = found.triangle.reshape(-1, 3)
    return _carried(source, points, triangles, parent, corner_parent, np.zeros(len(parent), bool))


def turned_over(model: Model, turn: np.ndarray) -> Model:
    """The model with the flagged triangles wound the other way."""
    if not turn.any():
        return model
    surfaces = []
    for index, surface in enumerate(model.surfaces):
        own = turn[model.rows(index), None, None]
        properties = {
            name: replace(held, values=np.where(own, held.values[:, ::-1], held.values)) if held.on_points else held
            for name, held in surface.properties.items()
        }
        surfaces.append(replace(surface, properties=properties))
    triangles = np.where(turn[:, None], model.triangles[:, ::-1], model.triangles)
    return model.replace(triangles=triangles, surfaces=tuple(surfaces), labels=_labels(model, slice(None), turn))


def _labels(source: Model, parent: Ints | slice, flipped: np.ndarray) -> RegionLabels | None:
    if source.labels is None:
        return None
    sides = source.labels.sides[parent]
    return source.labels._replace(sides=np.where(flipped[:, None], sides[:, ::-1], sides))


def _carried(
    source: Model, points: Floats, triangles: Ints, parent: Ints, corner_parent: Ints, flipped: np.ndarray
) -> Model:
    kept, surface = np.unique(source.surface[parent], return_inverse=True)
    surfaces: list[Surface] = []
    for index, old_index in enumerate(kept):
        old = source.surfaces[old_index]
        if old.properties:
            rows = np.flatnonzero(surface == index)
            parents = parent[rows], corner_parent.reshape(-1, 3)[rows].ravel()
            old = replace(old, properties=_properties(source, old_index, points, triangles[rows].ravel(), parents))
        surfaces.append(old)
    labels = _labels(source, parent, flipped)
    return source.replace(
        points=points, triangles=triangles, surface=surface, surfaces=tuple(surfaces), labels=labels, report={}
    )


def _properties(
    source: Model, index: int, points: Floats, corners: Ints, parents: Sequence[Ints]
) -> dict[str, Property]:
    """One surface's properties, given the source triangle of each new triangle and of each new corner."""
    rows, properties = source.rows(index), source.surfaces[index].properties
    row, corner_row = (np.searchsorted(rows, parent) for parent in parents)
    weights = _weights(source, parents[1], points[corners])
    carried = {}
    for name, held in properties.items():
        if held.on_points:
            values = _levelled(_blend(held.values[corner_row], weights), corners, held.values)
            carried[name] = replace(held, values=values.reshape(len(row), 3, -1))
        else:
            carried[name] = replace(held, values=held.values[row])
    return carried


def _weights(source: Model, parent: Ints, points: Floats) -> Floats:
    """Barycentric weights of the nearest point on each parent triangle."""
    used, own = np.unique(parent, return_inverse=True)
    shapes = index_shapes(source.points, source.triangles[used], np.arange(len(used)), len(used))
    return barycentric(source.points[source.triangles[parent]], nearest(shapes, points, own).point)


def _blend(values: Floats, weights: Floats) -> Floats:
    """Interpolate (n, 3, k) corner values. No data wins where it has most of the weight. Constants stay exact."""
    known = ~np.isnan(values)
    weight = weights[:, :, None] * known
    total = weight.sum(axis=1)
    least = np.fmin(np.fmin(values[:, 0], values[:, 1]), values[:, 2])
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = np.where(known & (values != least[:, None]), values - least[:, None], 0.0)
        return np.where(total >= 0.5, least + (weight * excess).sum(axis=1) / total, np.nan)


def _levelled(values: Floats, corners: Ints, before: Floats) -> Floats:
    """Give the corners on one point the same value, unless the property jumps there."""
    _, first, point = np.unique(corners, return_index=True, return_inverse=True)
    common = values[first][point]
    finite = before[np.isfinite(before)]
    # Corners that read the same spot through different triangles differ by far less than this.
    noise = 10 * _INSET * np.ptp(finite) if finite.size else 0.0
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(values - common) <= noise, common, values)
