"""Take some triangles out of a model with all that they carry, and put others back in their place."""

import itertools
from dataclasses import replace

import numpy as np

from .arrays import Bools, Ints
from .model import Model, RegionLabels, Surface
from .transfer import with_triangles


def excerpt(model: Model, kept: Bools) -> Model:
    """The flagged triangles, in their order, with their values exactly. Surfaces that keep none are dropped."""
    return reordered(model, np.flatnonzero(kept))


def reordered(model: Model, rows: Ints) -> Model:
    """These triangles in this order, on the points that they use."""
    used = np.bincount(model.triangles[rows].ravel(), minlength=len(model.points)) > 0
    present = np.bincount(model.surface[rows], minlength=len(model.surfaces)) > 0
    return model.replace(
        points=model.points[used],
        triangles=(np.cumsum(used) - 1)[model.triangles[rows]],
        surface=(np.cumsum(present) - 1)[model.surface[rows]],
        surfaces=tuple(_with_rows(model, index, rows) for index in np.flatnonzero(present)),
        labels=model.labels and model.labels._replace(sides=model.labels.sides[rows]),
        report={},
    )


def spliced(model: Model, taken: Bools, new: Model) -> Model:
    """The model with a changed excerpt in place of the `taken` triangles. They join where their points are equal."""
    index = np.array([model.index(name) for name in new.names])
    surfaces = list(model.surfaces)
    for own, surface in zip(index, new.surfaces, strict=True):
        properties = {
            name: replace(held, values=np.concatenate([held.values, surface.properties[name].values]))
            for name, held in surfaces[own].properties.items()
        }
        surfaces[own] = replace(surfaces[own], properties=properties)
    labels = model.labels and new.labels and model.labels._replace(sides=np.r_[model.labels.sides, new.labels.sides])
    both = model.replace(
        points=np.r_[model.points, new.points],
        triangles=np.r_[model.triangles, new.triangles + len(model.points)],
        surface=np.r_[model.surface, index[new.surface]],
        surfaces=tuple(surfaces),
        labels=labels,
    )
    rows = np.flatnonzero(np.r_[~taken, np.ones(len(new.triangles), bool)])
    return reordered(both, rows[np.argsort(both.surface[rows], kind="stable")]).welded()


def combined(model: Model, added: Model) -> Model:
    """A model with more surfaces after its own. One whose name is taken gets a number."""
    surfaces = list(model.surfaces)
    for new in added.surfaces:
        names = itertools.chain([new.name], (f"{new.name}_{number}" for number in itertools.count(2)))
        taken = {surface.name for surface in surfaces}
        surfaces.append(replace(new, name=next(name for name in names if name not in taken)))
    unnamed = np.full((len(added.triangles), 2), -1)
    return model.replace(
        points=np.concatenate([model.points, added.points]),
        triangles=np.concatenate([model.triangles, added.triangles + len(model.points)]),
        surface=np.r_[model.surface, added.surface + len(model.surfaces)],
        surfaces=tuple(surfaces),
        labels=model.labels and RegionLabels(model.labels.names, np.concatenate([model.labels.sides, unnamed])),
    ).welded()


def only(model: Model, kept: Bools) -> Model:
    """Some triangles of a model."""
    return with_triangles(model, model.points, model.triangles[kept], np.flatnonzero(kept)).welded()


def _with_rows(model: Model, index: int, rows: Ints) -> Surface:
    surface = model.surfaces[index]
    if not surface.properties:
        return surface
    own = np.searchsorted(model.rows(index), rows[model.surface[rows] == index])
    properties = {name: replace(held, values=held.values[own]) for name, held in surface.properties.items()}
    return replace(surface, properties=properties)
