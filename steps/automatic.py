"""The whole chain with no option: from picks, raw surfaces or a sealed model to mixed cells."""

from typing import Any, NamedTuple

from ..model.model import Model
from ..model.survey import Survey
from ..model.validity import check
from .extend import extend
from .fill import fill_holes
from .fit import fit_surface
from .mesh_volume import mesh_volume
from .progress import Progress, within
from .seal import LeakError, seal

_MOST_SITES = 12_000  # a site for each node of a seismic grid would make millions of cells


class Stage(NamedTuple):
    verb: str
    options: dict[str, Any]
    result: Any


def mesh_everything(data: Model | Survey, progress: Progress) -> list[Stage]:
    """The steps that were needed, with their results. The last gives the cells.

    There is no `remesh` before it: mixed cells remesh the sealed model themselves, so that thin layers match.
    """
    stages = []
    if isinstance(data, Survey):
        data = fit_surface(data, progress=within(progress, 0.0, 0.1))
        stages.append(Stage("fit_surface", {}, data))
    if stages or not (check(data, progress=within(progress, 0.1, 0.15)).ok and len(data.regions)):
        stages += _sealing(data, within(progress, 0.15, 0.45))
        data = stages[-1].result
    options: dict[str, Any] = {"cells": "mixed"} | ({"sites": _MOST_SITES} if len(data.points) > _MOST_SITES else {})
    return [*stages, Stage("mesh_volume", options, mesh_volume(data, **options, progress=within(progress, 0.45, 1.0)))]


def _sealing(model: Model, progress: Progress) -> list[Stage]:
    """Horizons are extended only if they leak without, and only where no boundary says how far they go."""
    filled = fill_holes(model, progress=within(progress, 0.0, 0.2))
    stages = [Stage("fill_holes", {}, filled)] if filled.report["filled"] else []
    model = filled if stages else model
    try:
        return [*stages, Stage("seal", {}, seal(model, progress=within(progress, 0.2, 0.6)))]
    except LeakError:
        if model.of_kind("boundary").any():
            raise
    wide = extend(model, progress=within(progress, 0.6, 0.7))
    return [*stages, Stage("extend", {}, wide), Stage("seal", {}, seal(wide, progress=within(progress, 0.7, 1.0)))]
