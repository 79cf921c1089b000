"""Read and write files. Writing gives a sentence to show."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ... import formats
from ...formats.tables.doubt import TableInDoubt
from ...meshing.progress import Progress, within
from ...model.errors import ReadError
from ...model.wording import counted
from .verbs import measured


def read_files(paths: list[Path], choices: dict[str, Any], progress: Progress) -> list[tuple[Any, Any, list[str]]]:
    """Each model with its measures, or survey with none, and the files that it came from."""
    from ...model.model import Model

    found = _read_by_sort(paths, choices, within(progress, 0.0, 0.6))
    progress(0.6, "Finding regions")
    return [(data, measured(data) if isinstance(data, Model) else None, files) for data, files in found]


def write_surfaces(data: Any, path: Path, progress: Progress) -> tuple[str, list[str]]:
    """Gives the warnings too, as `write_cells` does."""
    from ...model.model import Model

    done = formats.write(data, path, progress=progress)
    if isinstance(data, Model):
        contents = f"{counted(len(data.surfaces), 'surface')}, {counted(len(data.triangles), 'triangle')}"
    else:
        contents = counted(len(data.points), "point")
    return ". ".join([f"Wrote {path.name}: {contents}", *done["changes"]]), done["warnings"]


def write_cells(mesh: Any, path: Path, solver: str | None, progress: Progress) -> tuple[str, list[str]]:
    done = formats.write(mesh, path, solver=solver, progress=progress)
    beside = f", with {len(done['written']) - 1} beside it" if len(done["written"]) > 1 else ""
    return ". ".join([f"Wrote {len(mesh):,} cells to the file {path.name}{beside}", *done["changes"]]), done["warnings"]


def write_result(verb: Callable[[Progress], Any], path: Path, progress: Progress) -> Any:
    """Run a verb's task, and write its result too."""
    result = verb(progress)
    formats.write(result[0], path)
    return result


def write_connections(report: Mapping[str, Any], path: Path, progress: Progress) -> str:
    from ...formats.output import replacing
    from ...formats.overlay import put_connections

    with replacing(path) as stream:
        put_connections(report, stream)
    return f"Wrote {path.name}: {counted(len(report['connections']), 'connection')}"


def write_steps(
    steps: list[Any], path: Path, start: Any, copy: Path, beside: dict[Path, Any], progress: Progress
) -> tuple[str, str]:
    """A recipe, a `copy` of any data that it starts from, and the objects that it names. Gives a warning too."""
    from ...recipes.writing import write_recipe

    warnings = []
    if start is not None:
        warnings.append(f"No recorded step gives {start.name!r} as it is, so it is read from {copy.name}")
        warnings += formats.write(start, copy, progress=progress)["changes"]
    for file, data in beside.items():
        warnings += formats.write(data, file)["changes"]
    write_recipe(steps, path)
    return f"Wrote {path.name}: {counted(len(steps), 'step')}", ". ".join(warnings)


def _read_by_sort(paths: list[Path], choices: dict[str, Any], progress: Progress) -> list[tuple[Any, Any]]:
    """What the files hold, with their paths: one model or survey, or a model and a survey if they mix the two."""
    from ...model.model import Model

    def read(group: list[Path]) -> tuple[Any, Any]:
        return formats.read_to_mesh(*group, **choices, progress=progress), list(map(str, group))

    def holds_surfaces(path: Path) -> bool:
        try:
            return isinstance(read([path])[0], Model)
        except TableInDoubt:  # alone, a table of intervals lacks its collars
            return False

    try:
        return [read(paths)]
    except ReadError:
        surfaces = [path for path in paths if len(paths) > 1 and holds_surfaces(path)]
        if len(surfaces) in (0, len(paths)):
            raise
    formats.read_survey(*paths, **choices, progress=progress)  # only together can they show a mirrored z
    return [read(surfaces), read([path for path in paths if path not in surfaces])]
