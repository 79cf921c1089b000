"""Each fault's throw: along its length for the report, and over its surface as a property."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...model.arrays import Floats, lengths
from ...model.model import Model, Property
from .assembly import Field
from .faults import Fault, Reach
from .network import sides_from, walls_of
from .stack import Stack

THROW = "throw"  # the property: how much lower a horizon is in the hanging wall, so negative for a thrust
_STATIONS = 50  # of a profile, at most


def with_throws(model: Model, fields: Sequence[Field], faults: Sequence[Fault]) -> tuple[Model, list[dict[str, Any]]]:
    surfaces, entries = list(model.surfaces), []
    for index, fault in enumerate(faults):
        if fault.name not in model.names:
            continue
        own = model.index(fault.name)
        points, triangles = model.part(own)
        profiles = {}
        if cut := [field for field in fields if field.series.is_cut_by(fault)]:
            corners = points[triangles]  # a corner on another fault has a throw for each side of that
            places = (0.99 * corners + 0.01 * corners.mean(axis=1, keepdims=True)).reshape(-1, 3)
            above, throws = map(np.hstack, zip(*(_steps(field, faults, index, places) for field in cut), strict=True))
            throw = _between_horizons(above, throws, places, fault).reshape(-1, 3, 1)
            properties = {**surfaces[own].properties, THROW: Property(throw, model.unit)}
            surfaces[own] = replace(surfaces[own], properties=properties)
            for column, name in enumerate(name for field in cut for name in field.series.names):
                profiles[name] = _profile(fault, places, above[:, column], throws[:, column])
        entries.append(_entry(fault, faults, {name: each for name, each in profiles.items() if each["throw"]}))
    result = model.replace(surfaces=tuple(surfaces))
    result.adopt_derived(model)
    return result, entries


def _steps(field: Field, faults: Sequence[Fault], index: int, places: Floats) -> tuple[Floats, Floats]:
    """(n, horizons) each: how far places on a fault are above the middle of each horizon's step, and that step."""
    walls, sides = walls_of(faults, places), []
    for wall in (1, -1):
        walls[:, index] = wall
        sides.append(sides_from(faults, walls))
    hanging, foot = (field.above(places, own) for own in sides)
    if isinstance(field, Stack):
        return (hanging + foot) / 2, hanging - foot
    step = field.series.volume.size  # for overturned beds, the separation across them
    slope = [(field.above(places + way, sides[0]) - hanging)[:, 0] / step for way in step * np.eye(3)]
    scale = np.maximum(lengths(np.transpose(slope)), 1e-3)[:, None]
    return (hanging + foot) / 2 / scale, (hanging - foot) / scale


def _between_horizons(above: Floats, throws: Floats, places: Floats, fault: Fault) -> Floats:
    """Linear between the horizons. Beyond the last it is that one's, and falls to zero at a tip."""
    rows, far = np.arange(len(places)), 1e30
    over, under = np.where(above <= 0, -above, far), np.where(above > 0, above, far)
    upper, lower = over.argmin(axis=1), under.argmin(axis=1)
    share = under[rows, lower] / (over[rows, upper] + under[rows, lower])
    inside = fault.within(*fault.sheet.local(places)[:, :2].T)[2:].min(axis=0)
    fading = np.clip(inside / np.maximum(np.minimum(np.abs(above).min(axis=1), fault.tapers[2]), 1e-30), 0, 1)
    return np.asarray((share * throws[rows, upper] + (1 - share) * throws[rows, lower]) * fading)


def _profile(fault: Fault, places: Floats, above: Floats, throw: Floats) -> dict[str, Any]:
    """Where the middle of a horizon's step crosses the edges of the fault's triangles, from one end to the other."""
    first = np.arange(len(places))
    second = first.reshape(-1, 3)[:, [1, 2, 0]].ravel()
    first, second = (each[(above[first] > 0) & (above[second] <= 0)] for each in (first, second))
    table, share = np.c_[places, throw], (above[first] / (above[first] - above[second]))[:, None]
    met = table[first] + share * (table[second] - table[first])
    met = met[np.argsort(fault.sheet.local(met[:, :3])[:, 0], kind="stable")]
    met = met[np.unique(np.linspace(0, len(met) - 1, min(_STATIONS, len(met))).round().astype(np.int64))]
    along = np.cumsum(lengths(np.diff(met[:, :2], axis=0, prepend=met[:1, :2])))
    return {"along": along.tolist(), "places": met[:, :3].tolist(), "throw": met[:, 3].tolist()}


def _entry(fault: Fault, faults: Sequence[Fault], profiles: dict[str, Any]) -> dict[str, Any]:
    throws = [value for each in profiles.values() for value in each["throw"]]
    ways = {
        edge: float(reach) if reach < np.inf else None for edge, reach in zip(Reach._fields, fault.reach, strict=True)
    }
    return {
        "fault": fault.name,
        "ends_on": [faults[master].name for master, _ in fault.ends_on],
        "under": fault.under,
        "tips": {edge: reach for edge, reach in ways.items() if reach is not None},
        "throw_max": max(throws, key=abs, default=0.0),
        "throw": profiles,
    }
