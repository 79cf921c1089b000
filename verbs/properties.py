"""The verb that gives cells their values, and the table that it shares with `mesh_volume`."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from ..model.limits import MAX_SAMPLES
from .declaration import Field, Option, Verb, imported
from .values import Choice, Json, Names, Number, Value

_SOURCES = ("grid", "map", "logs", "array")  # the keys of a table whose values may be files
_DEEPEST = 20  # of tables within tables: more than any property needs, and the step refuses what has no end


class PropertyTable(Json):
    """Values by the name of a property. Grids, maps, logs and arrays in it may be given as files."""

    def with_files(self, table: Any, change: Callable[[str, dict[str, Any]], Any]) -> Any:
        """A copy in which `change(key, {"files": [...], and options of reading})` stands for each source of files."""
        if not isinstance(table, Mapping):
            return table
        return {name: _changed(own, change, _DEEPEST) for name, own in table.items()}

    def beside(self, value: Any, place: Callable[[str], list[str]]) -> Any:
        def placed(key: str, source: dict[str, Any]) -> Any:
            return (
                source | {"files": [own for name in source["files"] for own in place(name)]} if key else source["data"]
            )

        return self.with_files(value, placed)

    def loaded(self, value: Any, data: Any) -> Any:
        return self.with_files(value, imported("formats.property_sources:reader_for")(data))


def _changed(value: Any, change: Callable[[str, dict[str, Any]], Any], depth: int) -> Any:
    if depth and isinstance(value, list | tuple) and len(value) <= 6:  # the components of a vector or a tensor
        return [_changed(own, change, depth - 1) for own in value]
    if not depth or not isinstance(value, Mapping):
        return change("", {"data": value}) if hasattr(value, "crs") else value
    found = {}
    for key, own in value.items():
        source = dict(own) if isinstance(own, Mapping) else {"files": own}
        files = source.get("files")
        files = list(files) if isinstance(files, list | tuple) else [files]
        if key in _SOURCES and files and all(isinstance(each, str | os.PathLike) for each in files):
            found[key] = change(key, source | {"files": [os.fspath(each) for each in files]})
        else:
            found[key] = _changed(own, change, depth - 1)
    return found


PROPERTIES = Option(
    "properties",
    PropertyTable("a table of values"),
    'Values on the cells, such as {"porosity": {"Sand": 0.2, "*": 0.05}, "density": "2650 - 1650 * porosity"}',
    properties=(Field("cell_properties"),),  # Blender has taken the name
)
_MEAN = Choice(
    ("auto", "Automatic", "The value at the centre; for corner-point grids and logs, the arithmetic mean"),
    arithmetic=("Arithmetic", "For porosity and density, and for flow along beds"),
    harmonic=("Harmonic", "For velocity, and for flow across beds"),
    geometric=("Geometric", "For permeability that varies without order"),
    most_frequent=("Most Frequent", "For facies and other classes"),
)

SET_PROPERTIES = Verb(
    "set_properties",
    "steps.set_properties",
    "Set Properties",
    "Give cells values from numbers, formulas, maps, 3D grids or well logs, without meshing again",
    "cells",
    (
        PROPERTIES._replace(settings="volume"),  # one table serves both verbs
        Option(
            "mean",
            _MEAN,
            "What a cell takes of values that vary within it",
            unset="the value at its centre; for corner-point grids and logs, the arithmetic mean",
        ),
        Option(
            "default",
            Value("a number, or nearest", "VALUE"),
            "For places that get no value: a number, or nearest",
            unset="such a place is an error",
        ),
        Option(
            "samples",
            Number(1, MAX_SAMPLES, whole=True),
            "The points in each cell that a mean is taken over",
            unset="from 4 to 1,024, by the cell's volume",
        ),
        Option("remove", Names(), "Properties to take away", ()),
    ),
    takes=("VolumeMesh", "VoronoiGrid", "LayeredGrid", "PillarGrid"),
    gives=("VolumeMesh", "VoronoiGrid", "LayeredGrid", "PillarGrid"),
    command="properties",
)
