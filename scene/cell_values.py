"""Depth, dip, thickness and properties of stored cells, as one number for each cell, node or face of a fault."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object

from ..model.arrays import Floats, Ints
from ..model.cell_values import HOLDERS
from ..model.embedded import triangles_on_surfaces
from ..model.errors import OptionError
from ..model.skin import skin
from ..model.thickness import nearest_dips, thickness_within
from . import recent, records, surface_values
from .values import component_of, components_of, label_of, legend_of, scale_for
from .volumes import CELLS, read_volume


class Shown(NamedTuple):
    """What cells are coloured by."""

    values: dict[str, Floats]  # by what they lie on: "cells", "nodes" or "faults"
    scale: Any
    legend: dict[str, Any]


_last: dict[str, Shown] = {}  # so that moving a cut or a slice does not measure all cells again
recent.forgetters.append(_last.clear)


def properties_of(cells: Any) -> dict[str, dict[str, Floats]]:
    """By name, and then by what the values lie on. One name can have values on cells and on faults."""
    table: dict[str, dict[str, Floats]] = {}
    for on, holder in HOLDERS.items():
        for name, values in getattr(cells, holder).items():
            other = table.get(name)
            clashes = other and (on == "nodes" or next(iter(other.values())).shape[1:] != np.shape(values)[1:])
            table.setdefault(f"{name} on {on}" if clashes else name, {})[on] = np.asarray(values, np.float64)
    return table


def shown_values(obj: Object, mode: str, chosen: Mapping[str, Any]) -> Shown:
    key = ascii((records.load(obj, CELLS)["digest"], mode, chosen))
    if key not in _last:
        cells, components = read_volume(obj), list[str]()
        if mode == "PROPERTY":
            held = properties_of(cells)[chosen["name"]]
            values = {on: component_of(own, chosen["name"], chosen["component"]) for on, own in held.items()}
            components = components_of(next(iter(held.values())).shape[1:])
        else:
            values = _measured(obj, cells, mode)
        every = np.concatenate([own[~np.isnan(own)] if on == "faults" else own for on, own in values.items()])
        label = label_of(mode, chosen, components, "" if mode == "PROPERTY" else cells.unit)
        scale = scale_for(mode, chosen, label, every, may_be_log=mode == "PROPERTY" and "nodes" not in values)
        _last.clear()
        _last[key] = Shown(values, scale, legend_of(mode, scale, every, components))
    return _last[key]


def _measured(obj: Object, cells: Any, mode: str) -> dict[str, Floats]:
    if mode == "THICKNESS":
        return {"cells": _thickness(cells)}
    if mode == "DIP":
        return {"cells": nearest_dips(*_horizons(obj, cells), cells.centres)}
    return {"nodes": 0.0 - cells.points[:, 2] if mode == "DEPTH" else cells.points[:, 2]}


@lru_cache(maxsize=1)
def _thickness(cells: Any) -> Floats:
    layer, values, middle = cells.layer, np.zeros(len(cells)), cells.points.mean(axis=0)
    for number in np.unique(layer):
        own = layer == number
        hull = skin(cells, own)[0].fans()[0]
        values[own] = thickness_within(cells.points - middle, hull, cells.centres[own] - middle)
    return values


recent.forgetters.append(_thickness.cache_clear)


def _horizons(obj: Object, cells: Any) -> tuple[Floats, Ints]:
    if not len(triangles := triangles_on_surfaces(cells, *surface_values.LEVELS)[0]):
        raise OptionError(f"A cell's dip is that of the nearest horizon, and {obj.name!r} knows of none")
    return cells.points, triangles
