"""Read several files and bring them into one frame: z up, one unit, one order of ages."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, cast, get_args

import numpy as np

from ..model.errors import InvalidModelError, OptionError, ReadError
from ..model.model import Model, ZPositive
from ..model.units import METRES, unit_named
from ..steps.progress import Progress
from .found import Found, age_ranks, scaled, stack
from .source import Source
from .table import load, readable, suffixes


class Item(NamedTuple):
    path: Path
    found: Found


def read_files(paths: list[Path], z: str | None, unit: str | None, encoding: str | None, progress: Progress) -> Model:
    if z not in (None, *get_args(ZPositive)):
        raise OptionError(f"z is {z!r}; it must be 'depth' or 'elevation'")
    if unit and unit_named(unit) not in METRES:
        raise OptionError(f"The unit is {unit!r}; it must be one of {', '.join(METRES)}")
    items: list[Item] = []
    assumed: list[str] = []
    for done, path in enumerate(paths):
        progress(done / len(paths), f"Reading {path.name}")
        items += _read_file(path, encoding, assumed)
    _convert_units(items, unit_named(unit or ""), assumed)
    _turn_z_up(items, cast(ZPositive | None, z), assumed)
    model = _joined(items, assumed)
    progress(1.0, "Read")
    return model.replace(report={"files": list(map(str, paths)), "assumed": list(dict.fromkeys(assumed))})


def _read_file(path: Path, encoding: str | None, assumed: list[str]) -> list[Item]:
    source = Source(path, encoding)
    reader = next((entry.reader for entry in readable() if path.suffix.lower() in entry.suffixes), None)
    if reader is None:
        raise source.error(f"the format is unknown. These are read: {', '.join(suffixes(readable()))}")
    try:
        found = load(reader)(source)
    except InvalidModelError as error:
        raise source.error(str(error)) from error
    if not found:
        raise source.error("the file holds no triangle")
    assumed += source.assumed
    return [Item(path, each) for each in found]


def _convert_units(items: list[Item], chosen: str, assumed: list[str]) -> None:
    """Bring all to the first unit met. Files that give none have the chosen one, or else that of the others."""
    units = list(dict.fromkeys(filter(None, (found.data.unit or chosen or found.z_unit for _, found in items))))
    target = units[0] if units else ""
    for path, found in items:
        across = found.data.unit or chosen or found.z_unit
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
        found.data = scaled(found.data, *factors)
        if found.data.unit != target:
            found.data = found.data.replace(unit=target)


def _turn_z_up(items: list[Item], chosen: ZPositive | None, assumed: list[str]) -> None:
    for path, found in items:
        if found.z is None:
            why = "as chosen" if chosen else "choose z depth if that is wrong"
            assumed.append(
                f"{path.name}: it does not say which way z points, so {chosen or 'elevation'} was assumed ({why})"
            )
        elif chosen and chosen != found.z:
            assumed.append(f"{path.name}: it says that z is {found.z}, which overrules the choice of {chosen}")
        if (found.z or chosen) == "depth":
            found.data = scaled(found.data, 1.0, -1.0).replace(z_positive="depth")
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


def _joined(items: list[Item], assumed: list[str]) -> Model:
    model = stack([found.data for _, found in items])
    origins = [(path, name, found.times.get(name)) for path, found in items for name in found.data.names]
    ranks = iter(age_ranks([time for _, _, time in origins if time is not None]))
    surfaces = []
    for surface, (path, name, time) in zip(model.surfaces, origins, strict=True):
        surfaces.append(surface if time is None else replace(surface, age=next(ranks)))
        if surface.name != name:
            assumed.append(f"{path.name}: the name {name!r} is taken, so this surface is {surface.name!r}")
    name = model.name if len(items) == 1 else items[0].path.stem if len({p for p, _ in items}) == 1 else "model"
    return model.replace(surfaces=tuple(surfaces), name=name).welded()
