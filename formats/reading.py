"""Read several files and join them, in one frame and with one order of ages."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from ..meshing.guessing import guessed_kinds
from ..meshing.progress import Progress
from ..model.errors import InvalidModelError, OptionError, ReadError
from ..model.model import Model
from ..model.survey import Survey, nodes_of
from . import PathLike
from .archives import unpacked
from .found import CellValues, Found, Item, age_ranks, distinctly_named, stack
from .frame import into_one_frame, require_choices
from .grids3d.joining import only_grid
from .grids3d.placing import Grid3d
from .recognition import format_of, refuse_cells
from .source import Choices, Source
from .table import load


def read_files(paths: Sequence[PathLike], choices: Choices, wanted: str, progress: Progress) -> Model | Survey | Grid3d:
    """`wanted` is "Model" or "Survey", or "" for a model if there is any surface."""
    items, cell_values, assumed = _read_items(paths, choices, progress)
    grid = only_grid(items, cell_values, wanted, assumed)
    items = [grid] if grid else _of_one_sort(items, wanted, assumed)
    into_one_frame(items, choices, assumed)
    data = _assembled(items, _facts(paths, choices), assumed)
    progress(1.0, "Read")
    return data


def read_mixture(paths: Sequence[PathLike], choices: Choices, progress: Progress) -> list[Model | Survey]:
    """Surfaces and points together, in one frame. Each file's stay apart, so that those of one name keep it."""
    items, cell_values, assumed = _read_items(paths, choices, progress)
    only_grid(items, cell_values, "Model", assumed)  # refuses a 3D grid, and the properties of one
    into_one_frame(items, choices, assumed)
    times = [time for _, found in items for time in found.times.values()]
    ages, parts = dict(zip(times, age_ranks(times), strict=True)), []
    report = _facts(paths, choices) | {"assumed": list(dict.fromkeys(assumed))}
    for _, found in items:
        data: Any = found.data
        sort = "surfaces" if isinstance(data, Model) else "point_sets"
        dated = [
            replace(own, age=ages[found.times[own.name]]) if own.name in found.times else own
            for own in getattr(data, sort)
        ]
        parts.append(data.replace(**{sort: dated}, name=data.name if len(items) == 1 else "model", report=report))
    progress(1.0, "Read")
    return parts


def _facts(paths: Sequence[PathLike], choices: Choices) -> dict[str, list[str]]:
    return {"files": [os.fspath(path) for path in paths], "warnings": choices.warnings()}


def _read_items(
    paths: Sequence[PathLike], choices: Choices, progress: Progress
) -> tuple[list[Item], list[CellValues], list[str]]:
    if not paths:
        raise OptionError("Give at least one file to read")
    require_choices(choices)
    items: list[Item] = []
    cell_values: list[CellValues] = []
    assumed: list[str] = []
    boreholes: list[Any] = []
    order: dict[Path, int] = {}
    for done, path in enumerate(map(Path, paths)):
        progress(done / len(paths), f"Reading {path.name}")
        for source in unpacked(Source(path, choices), assumed):
            source.has_company = len(paths) > 1 or source.path != path
            items += _read_file(source, cell_values, assumed)
            boreholes += source.boreholes
            order.setdefault(source.path, len(order))
    if boreholes:
        items = load("tables.joining:joined_boreholes")(items, boreholes, assumed)
        items.sort(key=lambda item: order.get(item.path, 0))
    return items, cell_values, assumed


def _read_file(source: Source, cell_values: list[CellValues], assumed: list[str]) -> list[Item]:
    try:
        found = load(format_of(source).reader)(source)
    except ModuleNotFoundError as error:
        raise source.error(f"this format needs the Python package {error.name}, which is not installed") from error
    except InvalidModelError as error:
        raise source.error(str(error)) from error
    if not found and not source.boreholes:
        refuse_cells(source)
        raise source.error("the file is empty of triangles" + "".join(f". {note}" for note in source.assumed))
    assumed += source.assumed
    cell_values += [each for each in found if isinstance(each, CellValues)]
    return [Item(source.path, each) for each in found if isinstance(each, Found)]


def _of_one_sort(items: list[Item], wanted: str, assumed: list[str]) -> list[Item]:
    surfaces = [item for item in items if isinstance(item.found.data, Model)]
    if wanted == "Survey":
        for _, found in surfaces:
            found.data = nodes_of(cast(Model, found.data))
        return items
    for path in dict.fromkeys(path for path, found in items if isinstance(found.data, Survey)):
        if any(path == item.path for item in surfaces):
            assumed.append(f"{path.name}: its points, lines and wells were left out, since it also holds surfaces")
        elif surfaces or wanted:
            raise ReadError(f"{path}: it holds points or wells, not surfaces. Fit surfaces to the points first")
    return surfaces or items


def _assembled(items: list[Item], facts: dict[str, list[str]], assumed: list[str]) -> Model | Survey | Grid3d:
    parts: list[Any] = [found.data for _, found in items]
    name = parts[0].name if len(items) == 1 else items[0].path.stem if len(facts["files"]) == 1 else "model"
    if isinstance(parts[0], Grid3d):
        data: Model | Survey | Grid3d = parts[0]
        members: dict[str, Any] = {}
    elif isinstance(parts[0], Model):
        data = model = stack(parts)
        members = {"surfaces": _dated(model.surfaces, items, assumed)}
    else:
        data, sets = parts[0], distinctly_named([each for part in parts for each in part.point_sets])
        wells = distinctly_named([each for part in parts for each in part.wells])
        members = {"point_sets": _dated(sets, items, assumed), "wells": list(wells)}
        for sort in ("orientations", "map_lines"):
            members[sort] = [each for part in parts for each in getattr(part, sort)]
    data = data.replace(**members, name=name, report=facts | {"assumed": list(dict.fromkeys(assumed))})
    return guessed_kinds(data.welded()) if isinstance(data, Model) else data


def _dated(members: Sequence[Any], items: list[Item], assumed: list[str]) -> list[Any]:
    """Surfaces or point sets, with the age ranks that all the files' times give."""
    origins = [(path, name, found.times.get(name)) for path, found in items for name in cast(Model, found.data).names]
    ranks = iter(age_ranks([time for _, _, time in origins if time is not None]))
    dated = []
    for member, (path, name, time) in zip(members, origins, strict=True):
        dated.append(member if time is None else replace(member, age=next(ranks)))
        if member.name != name:
            assumed.append(f"{path.name}: the name {name!r} is taken, so this one is {member.name!r}")
    return dated
