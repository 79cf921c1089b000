"""The properties of new cells: their table is checked against the model first, since meshing takes long."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...meshing.progress import Progress
from ...meshing.properties.laws import Settings
from ...meshing.properties.setting import with_values
from ...meshing.properties.table import Entry, Known, read_table
from ...model.arrays import Bools
from ...model.cells import Cells
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.report import with_warnings


def read_properties(model: Model, properties: Mapping[str, Any] | None, omitted: Bools) -> list[Entry]:
    entries = read_table(properties or {}, Known(model.regions.labels().names, model.surfaces, {}), Settings())
    for entry in entries:
        if unnamed := [region for region in entry.unnamed if not omitted[region]]:
            wall = model.triangles[(model.regions.sides == unnamed[0]).any(axis=1).argmax()]
            raise OptionError(
                f"Property {entry.name!r} has no value in layer {model.regions.layer[unnamed[0]]!r}, as at "
                f"{place_text(model.points[wall].mean(axis=0))}. Give one, one for '*', or a default"
            )
    return entries


def with_properties(cells: Cells, entries: Sequence[Entry], progress: Progress) -> Cells:
    """The report stays that of the meshing."""
    if not entries:
        return cells
    valued = with_values(cells, entries, progress)
    said = {key: valued.report[key] for key in ("properties", "assumed")}
    return valued.replace(report=with_warnings({**cells.report, **said}, valued.report["warnings"]))
