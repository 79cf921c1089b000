"""The whole chain with no option: from picks, raw surfaces or a sealed model to mixed cells."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..kernels.spatial.nearest import index_shapes, nearest
from ..meshing.progress import Progress, within
from ..model.errors import InvalidModelError
from ..model.excerpt import combined
from ..model.kinds import GUESSED
from ..model.model import LAYERS, Model
from ..model.report import Attempt, step_report, with_attempts
from ..model.survey import PointSet, Survey
from ..model.validity import check
from .building import build
from .extend import extend
from .fill import fill_holes
from .fit import fit_surface
from .mesh_volume import mesh_volume
from .seal import LeakError, seal

_MOST_SITES = 12_000  # a site for each node of a seismic grid would make millions of cells
_MOST_BORDER = 0.2  # of a horizon's nodes beside faults: if it is cut there, about half are on its border


class Stage(NamedTuple):
    verb: str
    options: dict[str, Any]
    result: Any


def with_added(model: Model, more: Model | Survey, progress: Progress) -> Model:
    """More raw surfaces, in the model's unit. Picks and sticks are fitted, unless a surface has their name already."""
    if not isinstance(more, Survey):
        return combined(model, more).replace(report=step_report("add_files", f"Added {', '.join(more.names)}"))
    if not (new := unfitted(model, more)):
        raise InvalidModelError(f"{more.name!r} adds nothing: it holds only wells, or picks of surfaces that are there")
    fitted = fit_surface(more.replace(point_sets=new), progress=progress)
    summary = f"Added {', '.join(fitted.names)}"
    report = step_report("add_files", summary, warnings=left_out(model, more), called=[fitted.report])
    return combined(model, fitted).replace(report=report)


def unfitted(model: Model, survey: Survey) -> tuple[PointSet, ...]:
    """The point sets that do not bear the name of a surface. The others are its own picks."""
    taken = {name.casefold() for name in model.names}
    return tuple(each for each in survey.point_sets if each.name.casefold() not in taken)


def left_out(model: Model, survey: Survey) -> list[str]:
    new = [each.name for each in unfitted(model, survey)]
    old = [each.name for each in survey.point_sets if each.name not in new]
    return [
        *(f"The points of {name!r} were left out: a surface has that name" for name in old),
        *(f"The well {well.name!r} was left out: give it as an option of the cells" for well in survey.wells),
    ]


def calls_for_building(data: Model | Survey, picks: Survey | None = None) -> bool:
    """Whether the data are other than surfaces that end on their faults and walls, which only need sealing."""
    if isinstance(data, Survey):
        return True
    if any(own.kind == "boundary" and GUESSED not in own.notes for own in data.surfaces):
        return False
    if data.of_kind("fault").any():
        return _has_ramps(data)
    return picks is not None and bool(picks.picks or picks.orientations or picks.outlines)


def _has_ramps(model: Model) -> bool:
    """Whether horizons run on through the faults, with next to no border or contact beside them."""
    layered, faults = model.of_kind(*LAYERS), model.triangles[model.of_kind("fault")]
    if not layered.any() or model.of_kind("boundary").any():
        return False
    away = nearest(index_shapes(model.points, faults), model.points).distance
    near = np.unique(model.triangles[layered])
    near = near[away[near] < np.sqrt(2 * np.median(model.areas[layered]))]
    sides = model.topology.free_sides
    ends = np.r_[model.triangles.ravel()[sides[layered[sides // 3]]], faults.ravel()]
    return bool(len(near) and np.isin(near, ends).mean() < _MOST_BORDER)


def mesh_everything(data: Model | Survey, progress: Progress, picks: Survey | None = None) -> list[Stage]:
    """The steps that were needed, with their results. The last gives the cells. `picks` are added to a model.

    There is no `remesh` before it: mixed cells remesh the sealed model themselves, so that thin layers match.
    """
    stages = sealed_stages(data, within(progress, 0.0, 0.45), picks)
    model: Any = stages[-1].result if stages else data
    options = cell_options(model)
    return [*stages, Stage("mesh_volume", options, mesh_volume(model, **options, progress=within(progress, 0.45, 1.0)))]


def cell_options(model: Model) -> dict[str, Any]:
    return {"cells": "mixed"} | ({"sites": _MOST_SITES} if len(model.points) > _MOST_SITES else {})


def sealed_stages(
    data: Model | Survey,
    progress: Progress,
    picks: Survey | None = None,
    more: Sequence[Model] = (),
    domain: Mapping[str, Any] | None = None,
) -> list[Stage]:
    """The steps to a sealed model. A model that is one needs none, and then gets neither `more` surfaces nor `domain`.

    domain: the options of `seal` that give it.
    """
    stages, domain = [], dict(domain or {})
    if calls_for_building(data, picks):
        stages.append(Stage("build", domain, build(data, picks or (), more, **domain, progress=progress)))
    elif isinstance(data, Model):
        if picks is not None:
            data = with_added(data, picks, within(progress, 0.0, 0.2))
            stages.append(Stage("add_files", {}, data))
        if stages or not (check(data, progress=within(progress, 0.2, 0.3)).ok and len(data.regions)):
            stages += _sealing(data, more, domain, within(progress, 0.3, 1.0))
    return stages


def _sealing(model: Model, more: Sequence[Model], domain: dict[str, Any], progress: Progress) -> list[Stage]:
    """Horizons are extended only if they leak without, and only where no boundary says how far they go."""
    filled = fill_holes(model, progress=within(progress, 0.0, 0.2))
    filled = filled.replace(report={**filled.report, "warnings": []})  # seal closes what is left open, or says where
    stages = [Stage("fill_holes", {}, filled)] if filled.report["filled"] else []
    model = filled if stages else model
    try:
        sealed = seal(reduce(combined, more, model), **domain, progress=within(progress, 0.2, 0.6))
        return [*stages, Stage("seal", domain, sealed)]
    except LeakError as error:
        if model.of_kind("boundary").any() and not domain:
            raise
        attempt = Attempt("sealing the surfaces as they are", str(error), "the horizons were extended first")
    wide = extend(model, **domain, progress=within(progress, 0.6, 0.7))
    wide = wide.replace(report=with_attempts(wide.report, [attempt]))
    sealed = seal(reduce(combined, more, wide), **domain, progress=within(progress, 0.7, 1.0))
    return [*stages, Stage("extend", domain, wide), Stage("seal", domain, sealed)]
