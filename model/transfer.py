"""Carry properties and region names from a model to a new mesh of the same surfaces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..kernels.faces import face_centres, face_vectors
from ..kernels.graphs.keys import first_equal, renumbered
from ..kernels.spatial.nearest import Shapes, barycentric, nearest
from ..kernels.threads import in_parallel
from .arrays import Floats, Ints
from .model import Model, Property, RegionLabels, Surface

# Corners look for their value from this share of the way to their triangle's centre, so that a
# property that jumps across a contact is read on the triangle's own side.
_INSET = 1e-3


def with_triangles(source: Model, points: Floats, triangles: Ints, parent: Ints) -> Model:
    """A model whose triangle i lies within triangle parent[i] of `source`, as after cutting or trimming.

    Surfaces that are left with no triangle are dropped.
    """
    new, old = face_vectors(points, triangles), face_vectors(source.points, source.triangles[parent])
    flipped = np.einsum("ij,ij->i", new, old) < 0
    return _carried(source, points, triangles, parent, np.repeat(parent, 3), flipped)


def remeshed(source: Model, points: Floats, triangles: Ints, group: Ints, shapes: Shapes) -> Model:
    """A model whose triangles follow those of `source` with the same group, such as their patch.

    `shapes` indexes the source's triangles by groups that each lie within one surface. Triangles must
    be wound as the source's are there.
    """
    centres = face_centres(points, triangles)
    parent = nearest(shapes, centres, group).triangle
    corner_parent = np.repeat(parent, 3)
    valued = [any(values.on_points for values in surface.properties.values()) for surface in source.surfaces]
    rows = np.flatnonzero(np.array(valued)[source.surface[parent]])
    corners = points.take(triangles[rows], axis=0)
    inset = corners + _INSET * (centres[rows, None] - corners)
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
    kept, surface = renumbered(source.surface[parent], len(source.surfaces))

    def carry(index: int) -> Surface:
        old = source.surfaces[kept[index]]
        if not old.properties:
            return old
        rows = np.flatnonzero(surface == index)
        parents = parent[rows], corner_parent.reshape(-1, 3)[rows].ravel()
        return replace(old, properties=_properties(source, kept[index], points, triangles[rows].ravel(), parents))

    surfaces = in_parallel(carry, list(range(len(kept))))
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
    weights = barycentric(source.points.take(source.triangles[parents[1]], axis=0), points[corners])
    first, carried = first_equal(corners), {}
    for name, held in properties.items():
        if held.on_points:
            values = _levelled(_blend(held.values[corner_row], weights), first, held.values)
            carried[name] = replace(held, values=values.reshape(len(row), 3, -1))
        else:
            carried[name] = replace(held, values=held.values[row])
    return carried


def _blend(values: Floats, weights: Floats) -> Floats:
    """Interpolate (n, 3, k) corner values. No data wins where it has most of the weight. Constants stay exact."""
    known = ~np.isnan(values)
    weight = weights[:, :, None] * known
    total = weight.sum(axis=1)
    least = np.fmin(np.fmin(values[:, 0], values[:, 1]), values[:, 2])
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = np.where(known & (values != least[:, None]), values - least[:, None], 0.0)
        return np.where(total >= 0.5, least + (weight * excess).sum(axis=1) / total, np.nan)


def _levelled(values: Floats, first: Ints, before: Floats) -> Floats:
    """Give each corner the value of the `first` on its point, unless the property jumps there."""
    common = values[first]
    finite = before[np.isfinite(before)]
    # Corners that read the same spot through different triangles differ by far less than this.
    noise = 10 * _INSET * np.ptp(finite) if finite.size else 0.0
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(values - common) <= noise, common, values)
