"""The steps that a recipe can name. The options of each are the parameters of its function."""

import inspect
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from ... import formats
from ...meshing.progress import Progress, within
from ...model.errors import InvalidModelError, ReadError, WriteError

_PACKAGE = __name__.rsplit(".", 3)[0]
ANYTHING = ("Model", "Survey", "VolumeMesh", "VoronoiGrid", "Juxtaposition")


class Verb(NamedTuple):
    source: str  # "module:function" within the package
    takes: tuple[str, ...] = ("Model",)  # the classes that its first parameter may be; none for a first step
    gives: tuple[str, ...] = ("Model",)  # the classes that it may return; none if it hands its input on

    @property
    def function(self) -> Callable[..., Any]:
        module, name = self.source.split(":")
        found: Callable[..., Any] = getattr(import_module(f"{_PACKAGE}.{module}"), name)
        return found

    @property
    def options(self) -> dict[str, inspect.Parameter]:
        parameters = list(inspect.signature(self.function).parameters.values())[bool(self.takes) :]
        return {each.name: each for each in parameters if each.name != "progress"}


VERBS = {
    "read": Verb("cli.recipes.verbs:read", (), ("Model", "Survey", "VolumeMesh")),
    "example": Verb("cli.recipes.verbs:example", ()),
    "add_files": Verb("cli.recipes.verbs:add_files"),
    "fit_surface": Verb("steps.fit:fit_surface", ("Survey", "Model")),
    "fill_holes": Verb("steps.fill:fill_holes"),
    "extend": Verb("steps.extend:extend"),
    "set_geology": Verb("steps.geology:set_geology"),
    "guess_ages": Verb("steps.seal:guess_ages"),
    "intersect": Verb("steps.intersect:intersect"),
    "seal": Verb("steps.seal:seal"),
    "crop": Verb("steps.crop:crop"),
    "remesh": Verb("steps.remesh:remesh"),
    "improve": Verb("steps.improve:improve"),
    "move": Verb("steps.edit:move"),
    "fit_to_points": Verb("steps.edit:fit_to_points"),
    "perturb": Verb("steps.edit:perturb"),
    "add_surface": Verb("steps.edit:add_surface"),
    "remove_surface": Verb("steps.edit:remove_surface"),
    "reseal": Verb("steps.edit:reseal"),
    "convexify": Verb("steps.convexify:convexify"),
    "juxtapose": Verb("steps.juxtapose:juxtapose", gives=("Juxtaposition",)),
    "mesh_volume": Verb("steps.mesh_volume:mesh_volume", gives=("VolumeMesh", "VoronoiGrid")),
    "check": Verb("cli.recipes.verbs:check", ("Model", "VolumeMesh", "VoronoiGrid"), ()),
    "write": Verb("cli.recipes.verbs:write", ANYTHING, ()),
}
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
# The options whose value may be files, with what reads them.
FILE_OPTIONS = {
    "domain": "formats:read_model",
    "new": "formats:read_model",
    "points": "formats:read_survey",
    "wells": "formats:read_survey",
    "refine_at": "formats:read_survey",
    "receivers": "formats.cells.receivers:read_receivers",
}


def read(
    files: list[str],
    z: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    columns: str | None = None,
    *,
    progress: Progress,
) -> Any:
    return formats.read(*files, z=z, unit=unit, encoding=encoding, columns=columns, progress=progress)


def add_files(
    model: Any,
    files: list[str],
    z: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    columns: str | None = None,
    *,
    progress: Progress,
) -> Any:
    from ...formats.found import scaled
    from ...model.model import Model
    from ...model.survey import Survey
    from ...model.units import METRES
    from ...steps.automatic import with_added

    more = read(files, z, unit, encoding, columns, progress=within(progress, 0.0, 0.2))
    if not isinstance(more, Model | Survey):
        raise ReadError(f"{files[0]}: it holds cells, not surfaces or points")
    assumed = list(more.report["assumed"])
    if model.unit and more.unit and model.unit != more.unit:
        if model.unit not in METRES or more.unit not in METRES:
            raise ReadError(f"{files[0]}: {more.unit!r} cannot be converted to {model.unit!r}")
        assumed.append(f"{more.name}: {more.unit} was converted to {model.unit}")
        factor = METRES[more.unit] / METRES[model.unit]
        more = scaled(more, factor, factor, unit=model.unit)
    result = with_added(model, more, within(progress, 0.2, 1.0))
    return result.replace(unit=model.unit or more.unit, report={**result.report, "assumed": assumed})


def example(raw: bool = False) -> Any:
    from ...steps.example import example_model
    from ...steps.raw_example import raw_example

    return raw_example() if raw else example_model()


def check(data: Any, *, progress: Progress) -> dict[str, Any]:
    from ...model import measure

    report = measure.check(data, progress=progress)
    if not report.ok:
        raise InvalidModelError(". ".join([report.summary(), *(each.message for each in report.findings[:1])]))
    return {"summary": report.summary()}


def write(data: Any, file: str, solver: str | None = None, *, progress: Progress) -> dict[str, Any]:
    make_folder_for(Path(file))
    done = formats.write(data, file, solver=solver, progress=progress)
    return {"summary": ". ".join([f"Wrote {file}", *done["changes"]]), **done}


def make_folder_for(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot make the folder {path.parent}: {error.strerror}") from error
