"""New triangles for a surface, and how they join the model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import OptionError
from ...model.model import Model, Property, Surface
from ..heights import VARIANCE, squared


class Infill(NamedTuple):
    surface: int
    rim: Ints  # points of the model
    points: Floats  # new ones
    variance: Floats | None  # at the new points
    triangles: Ints  # into the rim's points, followed by the new ones


def chosen_surfaces(model: Model, names: str | Sequence[str] | None, usual: Sequence[str]) -> list[int]:
    """Those named, or else those of the usual kinds."""
    if names is None:
        return [index for index, surface in enumerate(model.surfaces) if surface.kind in usual]
    if not len(names):
        raise OptionError("surfaces is empty: name at least one, or leave it out")
    return sorted({model.index(name) for name in ([names] if isinstance(names, str) else names)})


def with_infills(model: Model, infills: Sequence[Infill], mark: str) -> Model:
    """The model with the infills' triangles after its own. The triangle property `mark` is 1 on them."""
    if not infills:
        return model
    firsts = len(model.points) + np.cumsum([0] + [len(infill.points) for infill in infills])
    triangles = np.concatenate(
        [np.r_[p.rim, first + np.arange(len(p.points))][p.triangles] for p, first in zip(infills, firsts, strict=False)]
    )
    owner = np.repeat([infill.surface for infill in infills], [len(infill.triangles) for infill in infills])
    surfaces = [
        _marked(model, index, own, mark)
        if (own := [infill for infill in infills if infill.surface == index])
        else surface
        for index, surface in enumerate(model.surfaces)
    ]
    return model.replace(
        points=np.concatenate([model.points, *(infill.points for infill in infills)]),
        triangles=np.r_[model.triangles, triangles],
        surface=np.r_[model.surface, owner],
        surfaces=surfaces,
        labels=model.labels and model.labels._replace(sides=np.r_[model.labels.sides, np.full((len(owner), 2), -1)]),
    )


def _marked(model: Model, index: int, infills: Sequence[Infill], mark: str) -> Surface:
    """Other properties have no data on the new triangles."""
    surface, old, new = model.surfaces[index], len(model.rows(index)), sum(len(infill.triangles) for infill in infills)
    added = {mark: Property(np.ones((new, 1)))}
    if any(infill.variance is not None for infill in infills):
        corners = [
            np.r_[np.zeros(len(p.rim)), np.full(len(p.points), np.nan) if p.variance is None else p.variance][
                p.triangles
            ]
            for p in infills
        ]
        added[VARIANCE] = Property(np.concatenate(corners)[..., None], squared(model.unit))
    blank = {name: replace(held, values=np.zeros((old, *held.values.shape[1:]))) for name, held in added.items()}
    properties = {}
    for name, held in {**blank, **surface.properties}.items():
        shape = (new, *held.values.shape[1:])
        values = added[name].values if name in added and added[name].values.shape == shape else np.full(shape, np.nan)
        properties[name] = replace(held, values=np.r_[held.values, values])
    return replace(surface, properties=properties)
