"""`rename`: give layers and regions the user's names, and put a region in another layer."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..meshing.locate import regions_at
from ..meshing.progress import Progress, reporting, silent
from ..model.arguments import require_model
from ..model.arrays import Floats
from ..model.audit import layer_volumes
from ..model.column import ABOVE, BELOW, WITHIN, body_name
from ..model.errors import InvalidModelError, OptionError, place_text
from ..model.model import Model, RegionLabels, RegionName, Surface
from ..model.naming import is_derived
from ..model.report import provenance, step_report
from ..model.wording import counted

T = TypeVar("T")


def rename(
    model: Model,
    *,
    layers: Mapping[str, str] | None = None,
    regions: Mapping[str, ArrayLike] | None = None,
    assign: Mapping[str, ArrayLike] | None = None,
    progress: Progress = silent,
) -> Model:
    """Name the rock of a sealed model. Nothing moves, and every later step keeps the names.

    layers: new names by old ones; two layers of one name become one. regions: for each name, a point in the region that
    takes it. assign: for a layer, by its new name, one or more points in regions that go to it; it may be a new layer.
    """
    require_model(model, "rename")
    layers, regions, assign = _named("layers", layers), _named("regions", regions), _named("assign", assign)
    with reporting(progress) as tell:
        tell(0.0, "Finding regions")
        model = model.welded()
        if not len(model.regions):
            raise InvalidModelError(f"{model.name!r} has no region to name. Seal it first")
        _require_layers(model, layers)
        old, moved, named = model.regions.labels().names, _picked(model, assign), _picked(model, regions)
        tell(1.0, "Named")
    layer = [moved.get(region, layers.get(own.layer, own.layer)) for region, own in enumerate(old)]
    names = _region_names(old, layer, named)
    labels = RegionLabels(tuple(map(RegionName, names, layer, model.regions.fault_block)), model.regions.sides)
    result = model.replace(surfaces=_with_layer_names(model, layers), labels=labels)
    result = result.replace(labels=result.regions.labels())
    summary = f"Renamed {counted(len(layers), 'layer')}, named {counted(len(regions), 'region')}, moved {len(moved)}"
    facts = {"layers": layer_volumes(result), "region_table": result.regions.as_list()}
    return result.replace(report=step_report("rename", summary, facts | provenance(model.report)))


def _named(option: str, entries: Mapping[str, T] | None) -> Mapping[str, T]:
    if entries is not None and not (isinstance(entries, Mapping) and all(map(_is_name, entries))):
        raise OptionError(f"{option} is {entries!r}; it must be a mapping whose keys are names")
    return entries or {}


def _is_name(name: object) -> bool:
    return isinstance(name, str) and bool(name.strip())


def _require_layers(model: Model, layers: Mapping[str, str]) -> None:
    for old, new in layers.items():
        if old not in model.regions.layers:
            raise OptionError(f"There is no layer {old!r}. The model has: {', '.join(layer_volumes(model))}")
        if not _is_name(new):
            raise OptionError(f"The new name of layer {old!r} is {new!r}; it must be text")


def _picked(model: Model, places: Mapping[str, ArrayLike]) -> dict[int, str]:
    """The name that each region is given by a point in it."""
    picked: dict[int, str] = {}
    for name, given in places.items():
        points = _points(name, given)
        for point, region in zip(points, regions_at(model, points).tolist(), strict=True):
            if region < 0:
                span = " to ".join(map(place_text, model.bounds))
                raise OptionError(f"{name!r}: {place_text(point)} is in no region. With z up, the model spans {span}")
            if picked.setdefault(region, name) != name:
                raise OptionError(f"{picked[region]!r} and {name!r} both pick the region at {place_text(point)}")
    return picked


def _points(name: str, given: ArrayLike) -> Floats:
    try:
        points = np.array(given, float, ndmin=2)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (3,) or not np.isfinite(points).all():
        raise OptionError(f"The place of {name!r} is {given!r}; it must be x, y and z")
    return points


def _region_names(old: Sequence[RegionName], layers: list[str], given: Mapping[int, str]) -> list[str]:
    """Names that were derived from a layer follow it, and keep their numbers where those are free."""
    names = [own.name for own in old]
    stale = [region for region, own in enumerate(old) if own.layer != layers[region] and is_derived(own)]
    for region in stale:
        names[region] = ""
    for region, name in given.items():
        names[region] = name
    for name in given.values():
        if names.count(name) > 1:
            raise OptionError(f"Two regions would be named {name!r}. To group regions, assign them to a layer")
    for region in stale:
        wanted = layers[region] + old[region].name.removeprefix(old[region].layer)
        names[region] = names[region] or ("" if wanted in names else wanted)
    return names


def _with_layer_names(model: Model, layers: Mapping[str, str]) -> tuple[Surface, ...]:
    """The column takes the new names too, so that they hold in formats that have no regions."""
    notes: dict[str | None, dict[str, str]] = defaultdict(dict)
    for unit in model.column:
        if unit.name in layers:
            notes[unit.top][BELOW] = notes[unit.base][ABOVE] = layers[unit.name]
    in_column = {name for unit in model.column for name in (unit.top, unit.base)}
    for surface in model.surfaces:
        if surface.kind not in ("fault", "boundary") and surface.name not in in_column and body_name(surface) in layers:
            notes[surface.name][WITHIN] = layers[body_name(surface)]
    return tuple(replace(own, notes={**own.notes, **notes[own.name]}) for own in model.surfaces)
