"""`set_properties`: give cells their values, without meshing again. docs/properties.md has the forms of a value."""

from collections.abc import Collection, Mapping
from typing import Any

from ..meshing.progress import Progress, reporting, silent
from ..meshing.properties.laws import Settings
from ..meshing.properties.setting import with_values
from ..meshing.properties.table import Known, read_table
from ..model.arguments import wrong_sort
from ..model.cell_values import HOLDERS
from ..model.cells import Cells
from ..model.errors import OptionError


def set_properties(
    cells: Cells,
    properties: Mapping[str, Any] | None = None,
    *,
    mean: str | None = None,
    default: float | str | None = None,
    samples: int | None = None,
    remove: str | Collection[str] = (),
    progress: Progress = silent,
) -> Any:
    """The same cells, of any kind, with these properties. Their other properties stay.

    properties: {name: value}, or {name: {layer, fault block, region or "*": value}}. A value is a number;
    (a, bx, by, bz) for a + bx x + by y + bz z; three numbers for a vector; six, or three rows, for a tensor; an array;
    a function of (n, 3) places; a formula of other properties, x, y, z, depth and burial; a 3D grid; a surface, as a
    map; a survey with logs; or a table that says more, such as {"along": 1e-13, "across": 1e-15},
    {"grid": "vp.nc", "mean": "harmonic"} or {"on": "faults", "value": 1e-3}.

    mean: "arithmetic", "harmonic", "geometric" or "most_frequent", over `samples` points in each cell. Without one a
    cell takes the value at its centre, or the arithmetic mean of a corner-point grid or of logs. default: a number, or
    "nearest", for places that get no value. remove: properties to take away, once the others are set.

    Raises `OptionError` for a wrong value, and for a place that is left without one.
    """
    if not isinstance(cells, Cells):
        raise wrong_sort(cells, "set_properties takes cells, as mesh_volume gives them")
    table, unwanted = {} if properties is None else properties, [remove] if isinstance(remove, str) else list(remove)
    held = {on: getattr(cells, holder) for on, holder in HOLDERS.items()}
    entries = read_table(table, Known(cells.regions, cells.surfaces, held), Settings(mean, default, samples))
    names = dict.fromkeys(name for own in (*held.values(), table) for name in own)
    if unknown := [name for name in unwanted if name not in names]:
        raise OptionError(f"There is no property {unknown[0]!r} to remove. There are: {', '.join(names) or 'none'}")
    if not entries and not unwanted:
        raise OptionError("Give properties to set, such as {'porosity': 0.2}, or some to remove")
    with reporting(progress) as tell:
        result = _without(with_values(cells, entries, tell), unwanted)
        tell(1.0, "Done")
    return result


def _without(cells: Cells, names: list[str]) -> Cells:
    if not names:
        return cells
    tables = {own: {k: v for k, v in getattr(cells, own).items() if k not in names} for own in HOLDERS.values()}
    said = [cells.report["summary"]] * bool(cells.report["properties"]) + [f"Removed {', '.join(names)}"]
    return cells.replace(**tables, report={**cells.report, "summary": ". ".join(said)})
