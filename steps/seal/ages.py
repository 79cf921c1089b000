"""The order of horizons: from the user's column, or guessed from which lies above which."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...meshing.thickness import Separations
from ...model.arguments import require_model
from ...model.arrays import Floats
from ...model.closed import is_closed
from ...model.column import with_column, with_units_of
from ...model.errors import OptionError
from ...model.layering import Layering
from ...model.model import LAYERS, Model, Surface
from ...model.naming import is_derived
from ...model.report import provenance, step_report
from ...model.wording import counted

_PRIOR = 1e-3  # the weight of mean elevations, which decide between horizons that do not overlap


def guess_ages(model: Model) -> Model:
    """Give an age rank to each horizon and unconformity that has none: the lower, the older."""
    require_model(model, "guess_ages")
    surfaces = dated_surfaces(model)
    guessed = {new.name: new.age for old, new in zip(model.surfaces, surfaces, strict=True) if old.age != new.age}
    summary = f"Guessed {counted(len(guessed), 'age')}"
    report = step_report("guess_ages", summary, {"guessed": guessed} | provenance(model.report))
    return model.replace(surfaces=surfaces, report=report)


def dated_surfaces(model: Model, apart: Separations | None = None) -> tuple[Surface, ...]:
    """The model's surfaces, with the missing ages guessed."""
    layers = [index for index, surface in enumerate(model.surfaces) if surface.kind in LAYERS]
    if all(model.surfaces[index].age is not None for index in layers):
        return model.surfaces
    layers.sort(key=model.names.__getitem__)
    downward = [layers[place] for place in np.argsort(-_heights(apart or Separations(model), layers), kind="stable")]
    given = [(place, own) for place, index in enumerate(downward) if (own := model.surfaces[index].age) is not None]
    age, surfaces = given[0][1] - given[0][0] - 1 if given else 0, list(model.surfaces)
    for index in downward:
        own = surfaces[index].age
        age = age + 1 if own is None else own
        surfaces[index] = replace(surfaces[index], age=age)
    return tuple(surfaces)


class Column(NamedTuple):
    """The options that name the layers."""

    names: Sequence[str] | None
    horizons: str | None
    top: str | None
    bottom: str | None

    @property
    def is_given(self) -> bool:
        return bool(self.names) or self.horizons is not None

    def applied(self, model: Model, order: list[str]) -> tuple[Surface, ...]:
        return with_column(model.surfaces, self.names or None, self.horizons, order, self.top, self.bottom)


def in_column(model: Model, column: Column) -> Model:
    """The model with the ages and names of a column, which replace those that its layers had."""
    if not column.is_given:
        return model
    surfaces = column.applied(model, _downward(model))
    if model.labels is None:
        return model.replace(surfaces=surfaces)
    names = tuple(own._replace(name="" if is_derived(own) else own.name, layer="") for own in model.labels.names)
    return model.replace(surfaces=surfaces, labels=model.labels._replace(names=names))


def in_sealed_order(result: Model, source: Model, column: Column) -> Model:
    """Name the units anew if the horizons prove to lie in another order than was guessed.

    That is so where the ground or an unconformity cuts through them. Those of which nothing is left keep their places.
    """
    if not column.is_given or not len(result.regions):
        return result
    layering, order = Layering(result, result.regions.sides, result.regions.volumes), _downward(source)
    if column.names and not {*column.names} & {*order}:
        _require_one_stack(layering)
    found = [result.names[index] for index in layering.order if result.names[index] in order]
    found.sort(key=lambda name: (name != column.top, name == column.bottom))
    stand_in = dict(zip((name for name in order if name in found), found, strict=True))
    if list(stand_in) == found:
        return result
    named = {own.name: own for own in column.applied(source, [stand_in.get(name, name) for name in order])}
    surfaces = (with_units_of(own, named[own.name]) if own.name in order else own for own in result.surfaces)
    return result.replace(surfaces=tuple(surfaces))


def _require_one_stack(layering: Layering) -> None:
    """Units alone cannot be shared out among horizons that lie side by side on the same older one."""
    for one, other in pairwise(layering.order):
        base = layering.horizons_of(one)[1]
        if base is not None and base == layering.horizons_of(other)[1]:
            first, second = (layering.model.surfaces[index].name for index in (one, other))
            raise OptionError(
                f"{first!r} and {second!r} lie side by side, so the column's units have no clear places. "
                "List the horizons in it too; or, if the two are one horizon, seal without it and `rename` the layers"
            )


def _downward(model: Model) -> list[str]:
    """The open horizons, by their given or guessed ages."""
    dated = enumerate(dated_surfaces(model))
    horizons = [own for index, own in dated if own.kind in LAYERS and not is_closed(*model.part(index))]
    return [own.name for own in sorted(horizons, key=lambda own: own.age or 0)]


def _heights(apart: Separations, layers: list[int]) -> Floats:
    """Heights that best agree with the mean rise of each horizon over each other one, where they overlap."""
    matrix, wanted = _PRIOR * np.eye(len(layers)), np.zeros(len(layers))
    for one, index in enumerate(layers):
        probes = apart.probes(index)
        wanted[one] += _PRIOR * probes[:, 2].mean()
        for other, target in enumerate(layers):
            if other == one:
                continue
            found = apart.feet(index, target)
            rise = (probes - found.point)[:, 2]
            over = np.abs(rise) > found.distance / 2
            matrix[np.ix_([one, other], [one, other])] += over.mean() * np.array([[1, -1], [-1, 1]])
            wanted[[one, other]] += (rise * over).mean() * np.array([1, -1])
    return np.linalg.solve(matrix, wanted)
