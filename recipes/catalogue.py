"""The steps that a recipe can name: the declared verbs, and five of its own."""

from pathlib import Path
from typing import Any

from .. import formats
from ..formats.cells.solvers import GRIDS
from ..meshing.progress import Progress, within
from ..model.errors import InvalidModelError, ReadError, WriteError
from ..model.report import provenance, step_report, with_warnings
from ..model.wording import counted
from ..verbs import VERBS
from ..verbs.declaration import REQUIRED, Option, Verb
from ..verbs.files import READING
from ..verbs.values import SWITCH, Text, Value

_CELLS = ("VolumeMesh", "VoronoiGrid")  # the second stands for every grid
_FINAL = ("Juxtaposition", "Section", "Located", "Fractions")  # results that can only be written
_KINDS = ("VolumeMesh", *GRIDS.values())
_READING = (Option("files", Value("a file's name, or a list of them"), "The files to read", REQUIRED), *READING)
_WRITING = (
    Option("file", Text(), "The file to write", REQUIRED),
    Option("solver", Text(), "For cells, the simulator to write for"),
)


def _own(name: str, about: str, *options: Option, takes: tuple[str, ...], gives: tuple[str, ...] = ("Model",)) -> Verb:
    """A first step takes nothing. One that gives nothing hands its input on, and returns its report."""
    return Verb(name, "recipes.catalogue", name, about, "data", options, takes, gives, offered=("recipe",))


_OWN = (
    _own("read", "Read files as one model", *_READING, takes=(), gives=("Model", "Survey", *_KINDS)),
    _own("example", "The built-in model", Option("raw", SWITCH, "Its raw surfaces, not sealed", False), takes=()),
    _own("add_files", "Add raw surfaces to those that are there", *_READING, takes=("Model",)),
    _own("check", "End the run unless the surfaces or cells are valid", takes=("Model", *_CELLS), gives=()),
    _own("write", "Write a file", *_WRITING, takes=("Model", "Survey", *_CELLS, *_FINAL), gives=()),
)
STEPS = {verb.name: verb for verb in (*_OWN, *VERBS.values()) if "recipe" in verb.offered}
# Other names that people try: those of the commands and the operators.
SYNONYMS = {
    "volume": "mesh_volume",
    "import": "read",
    "import_model": "read",
    "export": "write",
    "export_model": "write",
    "export_cells": "write",
    "for": "solver",
    "output": "file",
}


def read(files: list[str], *, progress: Progress, **choices: Any) -> Any:
    return formats.read_to_mesh(*files, **choices, progress=progress)


def add_files(model: Any, files: list[str], *, progress: Progress, **choices: Any) -> Any:
    from ..formats.found import scaled
    from ..formats.projection import require_one_system
    from ..model.model import Model
    from ..model.survey import Survey
    from ..model.units import METRES
    from ..steps.automatic import with_added

    more = read(files, **choices, progress=within(progress, 0.0, 0.2))
    if not isinstance(more, Model | Survey):
        raise ReadError(f"{files[0]}: it holds cells, not surfaces or points")
    require_one_system([model, more])
    assumed, read_in = list(more.report["assumed"]), more.unit
    if model.unit and more.unit and model.unit != more.unit:
        if model.unit not in METRES or more.unit not in METRES:
            raise ReadError(f"{files[0]}: {more.unit!r} cannot be converted to {model.unit!r}")
        assumed.append(f"{more.name}: {more.unit} was converted to {model.unit}")
        factor = METRES[more.unit] / METRES[model.unit]
        more = scaled(more, factor, factor, unit=model.unit)
    result = with_added(model, more, within(progress, 0.2, 1.0))
    notes = {
        **result.notes,
        **({"crs": more.crs} if more.crs and not model.crs and model.unit in ("", read_in) else {}),
    }
    report = with_warnings(result.report, more.report["warnings"]) | {"assumed": assumed}
    return result.replace(unit=model.unit or more.unit, notes=notes, report=report)


class Gathered(list[Any]):
    """Models and surveys on their way to `build`."""

    report: dict[str, Any]


def gather(before: Any, files: list[str], *, progress: Progress, **choices: Any) -> Gathered:
    """In place of `read` and `add_files`."""
    more = formats.read_mixture(*files, **choices, progress=progress)
    data = Gathered([*(before if isinstance(before, list) else [before]), *more])
    said, summary = more[0].report, f"Read {counted(len(files), 'file')}"
    data.report = step_report("read", summary, provenance(said), warnings=said["warnings"])
    return data


def example(raw: bool = False) -> Any:
    from ..steps.example import example_model
    from ..steps.raw_example import raw_example

    return (raw_example() if raw else example_model()).replace(report=step_report("example", "The built-in model"))


def check(data: Any, *, progress: Progress) -> dict[str, Any]:
    from ..model import measure

    report = measure.check(data, progress=progress)
    if not report.ok:
        raise InvalidModelError(". ".join([report.summary(), *(each.message for each in report.findings[:1])]))
    return step_report("check", report.summary(), warnings=report.warnings)


def write(data: Any, file: str, solver: str | None = None, *, progress: Progress) -> dict[str, Any]:
    make_folder_for(Path(file))
    return formats.write(data, file, solver=solver, progress=progress)


def make_folder_for(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot make the folder {path.parent}: {error.strerror}") from error
