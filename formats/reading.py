"""Read several files and bring them into one frame: z up, one unit, one order of ages."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast, get_args

import numpy as np

from ..meshing.progress import Progress
from ..model.errors import InvalidModelError, OptionError, ReadError
from ..model.model import Model, ZPositive
from ..model.survey import Survey, nodes_of
from ..model.units import METRES, NOT_LENGTHS, unit_named
from . import PathLike, read_cells
from .found import Found, age_ranks, distinctly_named, scaled, stack
from .source import Choices, Source
from .table import Format, load, readable, suffixes


class Item(NamedTuple):
    path: Path
    found: Found


def read_files(paths: Sequence[PathLike], choices: Choices, wanted: str, progress: Progress) -> Model | Survey:
    """`wanted` is "Model" or "Survey", or "" for a model if there is any surface."""
    _require_choices(paths, choices)
    items: list[Item] = []
    assumed: list[str] = []
    for done, path in enumerate(map(Path, paths)):
        progress(done / len(paths), f"Reading {path.name}")
        items += _read_file(path, choices, assumed)
    items = _of_one_sort(items, wanted, assumed)
    _convert_units(items, unit_named(choices.unit or ""), assumed)
    _turn_z_up(items, choices.z, assumed)
    data = _joined(items, [os.fspath(path) for path in paths], assumed)
    progress(1.0, "Read")
    return data


def _require_choices(paths: Sequence[PathLike], choices: Choices) -> None:
    if not paths:
        raise OptionError("Give at least one file to read")
    if choices.z not in (None, *get_args(ZPositive)):
        raise OptionError(f"z is {choices.z!r}; it must be 'depth' or 'elevation'")
    if choices.unit and unit_named(choices.unit) not in METRES:
        raise OptionError(f"The unit is {choices.unit!r}; it must be one of {', '.join(METRES)}")


def _read_file(path: Path, choices: Choices, assumed: list[str]) -> list[Item]:
    source = Source(path, choices)
    try:
        found = load(_format_of(source).reader)(source)
    except ModuleNotFoundError as error:
        raise source.error(f"this format needs the Python package {error.name}, which is not installed") from error
    except InvalidModelError as error:
        raise source.error(str(error)) from error
    if not found:
        _refuse_cells(source)
        raise source.error("the file is empty of triangles" + "".join(f". {note}" for note in source.assumed))
    assumed += source.assumed
    return [Item(path, each) for each in found]


def _refuse_cells(source: Source) -> None:
    if read_cells(source.path) is not None:
        raise source.error("it holds volume cells, not surfaces. Give the model that they were made from")


def _format_of(source: Source) -> Format:
    """By the suffix where that is telling, and otherwise by the first lines: .grd, .dat and .asc can be anything."""
    named = next((entry for entry in readable() if source.path.suffix.lower() in entry.suffixes), None)
    if named and not named.signature:
        return named
    head = source.head()
    shown = (entry for entry in readable() if entry.signature and re.search(entry.signature, head, re.I | re.M))
    if found := next(shown, named):
        return found
    _refuse_cells(source)
    raise source.error(f"the format is unknown. These are read: {', '.join(suffixes(readable()))}")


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


def _convert_units(items: list[Item], chosen: str, assumed: list[str]) -> None:
    """Bring all to the first unit met. Files that give none have the chosen one, or else that of the others."""
    units = list(dict.fromkeys(filter(None, (found.data.unit or chosen or found.z_unit for _, found in items))))
    target = units[0] if units else ""
    for path, found in items:
        across = found.data.unit or chosen or found.z_unit
        if wrong := [own for own in (across, found.z_unit) if own.lower() in NOT_LENGTHS]:
            raise ReadError(f"{path}: {wrong[0]!r} cannot be converted to a length. Convert time and degrees first")
        if not across and len(units) > 1:
            raise ReadError(f"{path}: it gives no unit, and the others mix {' and '.join(units)}. Give its unit")
        if not found.data.unit and target:
            assumed.append(f"{path.name}: it gives no unit for x and y, so {across or target} was assumed")
        factors = []
        for own in (across or target, found.z_unit or across or target):
            if own != target:
                if own not in METRES or target not in METRES:
                    raise ReadError(f"{path}: {own!r} cannot be converted to {target!r}. All axes must be lengths")
                assumed.append(f"{path.name}: {own} was converted to {target}")
            factors.append(1.0 if own == target else METRES[own] / METRES[target])
        found.data = scaled(found.data, factors[0], factors[1], unit=target)


def _turn_z_up(items: list[Item], chosen: str | None, assumed: list[str]) -> None:
    for path, found in items:
        if found.z is None:
            why = "as chosen" if chosen else "choose z depth if that is wrong"
            assumed.append(
                f"{path.name}: it does not say which way z points, so {chosen or 'elevation'} was assumed ({why})"
            )
        elif chosen and chosen != found.z:
            assumed.append(f"{path.name}: it says that z is {found.z}, which overrules the choice of {chosen}")
        if (found.z or chosen) == "depth":
            found.data = scaled(found.data, 1.0, -1.0, z_positive="depth")
    if not chosen:
        _refuse_mirror_images(items)


def _refuse_mirror_images(items: list[Item]) -> None:
    """Stop if a file that does not say lies far from those that do, and would lie among them as depths."""
    known = [found.data.points[:, 2] for _, found in items if found.z]
    silent = [item for item in items if not item.found.z]
    if not known or not silent:
        return
    low, high = min(map(np.min, known)), max(map(np.max, known))
    for path, found in silent:
        bottom, top = found.data.points[:, 2].min(), found.data.points[:, 2].max()
        as_elevation, as_depth = max(bottom - high, low - top, 0), max(-top - high, low + bottom, 0)
        if as_elevation > high - low + 2 * as_depth:
            raise ReadError(
                f"{path}: it does not say which way z points, and its values ({bottom:g} to {top:g}) look like depths "
                f"beside the other files' elevations ({low:g} to {high:g}). Choose z: depth or elevation"
            )


def _joined(items: list[Item], files: list[str], assumed: list[str]) -> Model | Survey:
    parts: list[Any] = [found.data for _, found in items]
    name = parts[0].name if len(items) == 1 else items[0].path.stem if len(files) == 1 else "model"
    if isinstance(parts[0], Model):
        data: Model | Survey = (model := stack(parts))
        members = {"surfaces": _dated(model.surfaces, items, assumed)}
    else:
        data, sets = parts[0], distinctly_named([each for part in parts for each in part.point_sets])
        wells = distinctly_named([each for part in parts for each in part.wells])
        members = {"point_sets": _dated(sets, items, assumed), "wells": list(wells)}
        for sort in ("orientations", "map_lines"):
            members[sort] = [each for part in parts for each in getattr(part, sort)]
    data = data.replace(**members, name=name, report={"files": files, "assumed": list(dict.fromkeys(assumed))})
    return data.welded() if isinstance(data, Model) else data


def _dated(members: Sequence[Any], items: list[Item], assumed: list[str]) -> list[Any]:
    """Surfaces or point sets, with the age ranks that all the files' times give."""
    origins = [(path, name, found.times.get(name)) for path, found in items for name in found.data.names]
    ranks = iter(age_ranks([time for _, _, time in origins if time is not None]))
    dated = []
    for member, (path, name, time) in zip(members, origins, strict=True):
        dated.append(member if time is None else replace(member, age=next(ranks)))
        if member.name != name:
            assumed.append(f"{path.name}: the name {name!r} is taken, so this one is {member.name!r}")
    return dated
