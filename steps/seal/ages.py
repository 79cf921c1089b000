"""The order of horizons: from the user's column, or guessed from which lies above which."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.thickness import spread_probes
from ...model.arguments import require_model
from ...model.arrays import Floats
from ...model.closed import is_closed
from ...model.column import with_column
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


def dated_surfaces(model: Model) -> tuple[Surface, ...]:
    """The model's surfaces, with the missing ages guessed."""
    layers = [index for index, surface in enumerate(model.surfaces) if surface.kind in LAYERS]
    if all(model.surfaces[index].age is not None for index in layers):
        return model.surfaces
    layers.sort(key=model.names.__getitem__)
    downward = [layers[place] for place in np.argsort(-_heights(model, layers), kind="stable")]
    given = [(place, own) for place, index in enumerate(downward) if (own := model.surfaces[index].age) is not None]
    age, surfaces = given[0][1] - given[0][0] - 1 if given else 0, list(model.surfaces)
    for index in downward:
        own = surfaces[index].age
        age = age + 1 if own is None else own
        surfaces[index] = replace(surfaces[index], age=age)
    return tuple(surfaces)


def in_column(model: Model, column: Sequence[str] | None, horizons: str | None) -> Model:
    """The model with the ages and names of a column, which replace those that its layers had."""
    if not column and horizons is None:
        return model
    dated = dated_surfaces(model)
    order = [index for index, own in enumerate(dated) if own.kind in LAYERS and not is_closed(*model.part(index))]
    order.sort(key=lambda index: dated[index].age or 0)
    surfaces = with_column(model.surfaces, column or None, horizons, [model.names[index] for index in order])
    if model.labels is None:
        return model.replace(surfaces=surfaces)
    names = tuple(own._replace(name="" if is_derived(own) else own.name, layer="") for own in model.labels.names)
    return model.replace(surfaces=surfaces, labels=model.labels._replace(names=names))


def _heights(model: Model, layers: list[int]) -> Floats:
    """Heights that best agree with the mean rise of each horizon over each other one, where they overlap."""
    shapes = index_shapes(model.points, model.triangles, model.surface, len(model.surfaces))
    matrix, wanted = _PRIOR * np.eye(len(layers)), np.zeros(len(layers))
    for one, index in enumerate(layers):
        probes = spread_probes(model, index)
        wanted[one] += _PRIOR * probes[:, 2].mean()
        for other, target in enumerate(layers):
            if other == one:
                continue
            found = nearest(shapes, probes, np.full(len(probes), target))
            rise = (probes - found.point)[:, 2]
            over = np.abs(rise) > found.distance / 2
            matrix[np.ix_([one, other], [one, other])] += over.mean() * np.array([[1, -1], [-1, 1]])
            wanted[[one, other]] += (rise * over).mean() * np.array([1, -1])
    return np.linalg.solve(matrix, wanted)
