"""Read and write files. Importing this package loads no format, so that menus can list them for free."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..meshing.progress import Progress, reporting, silent
from ..model.arguments import wrong_sort
from ..model.errors import ReadError, WriteError
from ..model.report import with_warnings
from .cells.solvers import CELL_SUFFIXES
from .paths import require_writable
from .pictures import PICTURE_SUFFIXES
from .reports import with_read_report, write_report
from .table import FORMATS, Format, load, readable, suffixes, writable

if TYPE_CHECKING:
    from ..model.model import Model
    from ..model.survey import Survey

__all__ = [
    "FORMATS",
    "Format",
    "read",
    "read_mixture",
    "read_model",
    "read_survey",
    "readable",
    "suffixes",
    "writable",
    "write",
    "writer_for",
]

PathLike = str | os.PathLike[str]


def read(
    *paths: PathLike,
    z: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    columns: str | None = None,
    z_unit: str | None = None,
    crs: str | None = None,
    source_crs: str | None = None,
    override: bool = False,
    dip: str | None = None,
    datum: float | None = None,
    sheet: str | None = None,
    progress: Progress = silent,
) -> Any:
    """Join files, in their order, with z up: surfaces and grids into a `Model`, or points and wells into a `Survey`.

    `z` ("depth" or "elevation"), `unit`, `z_unit`, `source_crs` and `encoding` apply to files that do not say; with
    `override`, the first four apply to all. `crs`, as "EPSG:32611", is the system to project to. `columns`, such as
    "id,x,y,z,surface", names the columns of tables; `dip`, `datum` and `sheet` settle their other doubts. The
    result's `report["assumed"]` lists what had to be assumed.
    One file of cells gives those cells, and one of a 3D grid, with those of its properties, a `CornerPointGrid`
    or a `RegularGrid`. Raises `ReadError`, naming the file and the line.
    """
    if (cells := read_cells(*paths)) is not None:
        if crs or source_crs or override:
            raise ReadError(f"{paths[0]}: cells are read as they are. Give crs or override for their model instead")
        return cells
    frame: dict[str, Any] = {"z_unit": z_unit, "crs": crs, "source_crs": source_crs, "override": override}
    tables: dict[str, Any] = {"columns": columns, "dip": dip, "datum": datum, "sheet": sheet}
    return _read(paths, "", progress, z=z, unit=unit, encoding=encoding, **frame, **tables)


def read_to_mesh(*paths: PathLike, **options: Any) -> Any:
    """As `read`, but a 3D grid is refused: no step starts from one."""
    from .grids3d.placing import Grid3d

    if isinstance(data := read(*paths, **options), Grid3d):
        raise ReadError(f"{paths[0]}: it holds a 3D grid, not surfaces or points. Sample it with a script")
    return data


def read_cells(*paths: PathLike) -> Any:
    """The cells in a single file, or None if the files are anything else."""
    if len(paths) != 1 or not isinstance(paths[0], str | os.PathLike):
        return None
    known = Path(paths[0]).suffix.lower() in CELL_SUFFIXES
    known = known and not load("recognition:is_misnamed_vtu")(Path(paths[0]))
    cells = load("cells.reader:read_cells")(Path(paths[0])) if known else None
    return None if cells is None else with_read_report(cells)


def read_model(*paths: PathLike, progress: Progress = silent, **choices: Any) -> "Model":
    """As `read`, but a file of points or wells is refused."""
    return cast("Model", _read(paths, "Model", progress, **choices))


def read_survey(*paths: PathLike, progress: Progress = silent, **choices: Any) -> "Survey":
    """As `read`, but the nodes of surfaces and grids become point sets."""
    return cast("Survey", _read(paths, "Survey", progress, **choices))


def read_mixture(*paths: PathLike, progress: Progress = silent, **choices: Any) -> list["Model | Survey"]:
    """As `read`, but surfaces and points may come together, as `build` takes them."""
    from . import reading
    from .source import Choices

    with reporting(progress) as report:
        return [with_read_report(each) for each in reading.read_mixture(paths, Choices(**choices), report)]


def _read(paths: tuple[PathLike, ...], wanted: str, progress: Progress, **choices: Any) -> "Model | Survey":
    from .reading import read_files
    from .source import Choices

    with reporting(progress) as report:
        return cast("Model | Survey", with_read_report(read_files(paths, Choices(**choices), wanted, report)))


def writer_for(path: PathLike, holds: str = "Model") -> str:
    """The writer for this path. Call it before long work, to learn early of a wrong suffix or folder."""
    path = Path(path)
    for entry in writable(holds):
        if path.suffix.lower() in entry.suffixes:
            require_writable(path)
            return entry.writer(holds)
    known = ", ".join(suffixes(writable(holds)))
    raise WriteError(
        f"Cannot write the {holds} to {path}: " + (f"its name must end in {known}" if known else "no format holds one")
    )


def write(model: Any, path: PathLike, *, solver: str | None = None, progress: Progress = silent) -> dict[str, Any]:
    """Write in the format that the suffix names, whole or not at all. Raises `WriteError`.

    `solver` names a simulator's preset for cells. Returns a report, with the paths as "written", and as
    "changes" some sentences on what the preset changed, or on what a plain format left out.
    """
    from .output import replacing

    if isinstance(model, str | os.PathLike):
        raise wrong_sort(model, "write takes a Model, a Survey or cells first")
    if solver is not None:
        with reporting(progress) as report:
            return dict(load("cells.export:write_for")(model, Path(path), solver, report))
    classes = [each.__name__ for each in type(model).__mro__]
    writer = load(writer_for(path, next(filter(writable, classes), classes[0])))
    if Path(path).suffix.lower() in PICTURE_SUFFIXES:
        with reporting(progress) as report:
            report(0.0, f"Drawing {Path(path).name}")
            return with_warnings(write_report([Path(path)]), writer(model, Path(path)))
    with reporting(progress) as report, replacing(Path(path)) as stream:
        report(0.0, f"Writing {Path(path).name}")
        writer(model, stream)
        report(1.0, f"Writing {Path(path).name}")
    return write_report([Path(path)], _left_out(model, classes, Path(path).suffix.lower()))


def _left_out(data: Any, classes: list[str], suffix: str) -> list[str]:
    if "Cells" in classes:
        return list(load("cells.value_tables:left_out")(data, suffix))
    return list(load("tables.writer:left_out")(data)) if "Survey" in classes else []
