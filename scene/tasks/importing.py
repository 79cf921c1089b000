"""Read whatever a user drops on the scene: surfaces, points and wells, cells, and a solver's results."""

from pathlib import Path
from typing import Any

from ...formats.cells.solvers import CELL_SUFFIXES
from ...meshing.progress import Progress, within
from ...model.errors import ReadError
from .files import read_files

_NOT_FOR_CELLS = ("crs", "source_crs", "override", "z_unit")


def read_any(paths: list[Path], choices: dict[str, Any], progress: Progress) -> list[tuple[Any, Any, list[str]]]:
    """As `read_files`, and then the cells of each file that holds some, in the form to store in place of measures."""
    cells = {path: own for path in paths if (own := _cells_in(path, choices, within(progress, 0.0, 0.1)))}
    others = [path for path in paths if path not in cells]
    found = read_files(others, choices, within(progress, 0.1, 1.0)) if others or not cells else []
    return [*found, *((*own, [str(path)]) for path, own in cells.items())]


def _cells_in(path: Path, choices: dict[str, Any], progress: Progress) -> tuple[Any, Any] | None:
    if path.suffix.lower() not in CELL_SUFFIXES:
        return None
    from ...formats.vtk.result import read_result
    from .storing import prepared

    progress(0.0, f"Reading {path.name}")
    if (cells := read_result(path)) is None:
        return None
    if given := [name for name in _NOT_FOR_CELLS if choices.get(name)] + ["z"] * (choices.get("z") == "depth"):
        raise ReadError(f"{path}: cells are read as they are, with z up. Leave out {' and '.join(given)}")
    cells = cells.replace(unit=cells.unit or choices.get("unit", ""))
    progress(0.7, "Measuring the cells")
    return cells, prepared(cells)
