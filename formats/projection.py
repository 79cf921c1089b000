"""Bring files into one coordinate system: the one that the user chose, or else the one that they share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.errors import OptionError, ReadError, place_text
from ..model.regular_grid import RegularGrid
from ..model.units import DEGREES, METRES, unit_named
from .found import Found, Item, mapped
from .georeference import chosen_system, has_heights, own_system, system_beside, within_degrees
from .gocad.vocabulary import FRAME_NOTES
from .source import Choices, Source
from .systems import (
    DEGREE,
    WGS_84,
    System,
    covers,
    datum_shift_error,
    in_unit,
    system_named,
    transformed,
    zone_of,
)

SAME_PLACE = 0.01  # metres. Systems that differ by less, such as one UTM zone on ETRS89 and on WGS 84, join as they are


def from_degrees(source: Source, places: Floats) -> tuple[Floats, str, str]:
    """Longitudes and latitudes, (n, 2), in the chosen system; and its definition and unit."""
    notes: list[str] = []
    system = _geographic(
        source.path, system_named(system_beside(source) or str(source.choices.source_crs or WGS_84)), notes
    )
    if not (target := chosen_system(source.choices)):
        raise _refusal_of_degrees(source.path, places, system, False)
    placed = _projected(source.path, places, system, target, notes)
    source.assumed += notes
    return placed, target.text, target.unit


def project(items: Sequence[Item], choices: Choices, assumed: list[str]) -> System | None:
    """Give each item the units and z direction of its system, and move it to the common one, which is returned."""
    target = chosen_system(choices)
    systems = [own_system(path, found, choices, target, assumed) for path, found in items]
    _report_vertical_datums(items, systems, assumed)
    first = next(((item.path, own) for item, own in zip(items, systems, strict=True) if own and own.crs), None)
    common = target or (first[1] if first else None)
    for (path, found), system in zip(items, systems, strict=True):
        if found.data.unit == DEGREE:
            _from_degrees(path, found, _geographic(path, system, assumed), choices, assumed)
        elif not system or not system.crs:
            if target and not found.data.unit and not choices.unit:
                found.data = replace(found.data, unit=target.unit)
            if common:
                assumed.append(f"{path.name}: it names no coordinate system, so {common.label} was assumed")
        elif target:
            found.z_unit = found.z_unit or unit_named(choices.z_unit or "") or system.unit
            _move(path, found, system, target, assumed)
        elif first and not _same_places(found.data.bounds, system, first[1]):
            raise ReadError(
                f"{path}: it is in {system.label}, but {first[0].name} is in {first[1].label}. "
                f"Give crs, such as {_short(first[1])}, to bring them into one system"
            )
    if common:
        _report_stretch(items[0].found.data.bounds, common, assumed)
    return common


def require_one_system(given: Iterable[Any]) -> None:
    """Refuse models, surveys and grids that were read apart, and whose systems differ. Anything else is passed over."""
    placed = [(each, system_named(each.notes["crs"])) for each in given if "crs" in getattr(each, "notes", ())]
    placed = [(each, system) for each, system in placed if system.crs]
    for other, system in placed[1:]:
        first, common = placed[0]
        if not _same_places(other.bounds, system, common):
            raise OptionError(
                f"{other.name!r} is in {system.label}, but {first.name!r} is in {common.label}. "
                f"Read both with the same crs, such as {_short(common)}"
            )


def _geographic(path: Path, system: System | None, assumed: list[str]) -> System:
    if system and system.crs:
        return system._replace(crs=system.crs.geodetic_crs, unit=DEGREE)
    assumed.append(f"{path.name}: x and y were taken as longitude and latitude on WGS 84; give source_crs if not")
    return system_named(WGS_84)


def _from_degrees(path: Path, found: Found, system: System, choices: Choices, assumed: list[str]) -> None:
    if not (target := chosen_system(choices)):
        raise _refusal_of_degrees(path, found.data.bounds, system, found.seems_degrees)
    if not found.z_unit or found.z_unit.lower() in DEGREES:
        found.z_unit = unit_named(choices.z_unit or choices.unit or "m")
        if has_heights(found) and not choices.z_unit:
            assumed.append(f"{path.name}: it gives no unit for z, so {found.z_unit} was assumed; give z_unit if not")
    _move(path, found, system, target, assumed)


def _refusal_of_degrees(path: Path, points: Floats, system: System, guessed: bool) -> ReadError:
    _require_degrees(path, points)
    code, name = zone_of(*_middle(points, system))
    return ReadError(
        f"{path}: {'it seems that ' if guessed else ''}x and y are longitude and latitude, but z is a length. "
        f'Give crs="{code}" to project them to {name}' + (". If they are lengths, give their unit" if guessed else "")
    )


def _require_degrees(path: Path, points: Floats) -> None:
    if not within_degrees(points):
        worst = points[(np.abs(points[:, :2]) / (360, 90)).max(axis=1).argmax(), :2]
        raise ReadError(
            f"{path}: x and y should be longitude and latitude, but they reach {place_text(worst)}. "
            "If they are lengths, give source_crs or unit, with override"
        )


def _move(path: Path, found: Found, system: System, target: System, assumed: list[str]) -> None:
    if system.text != target.text:
        _report_move(path, found.data.bounds, system, target, assumed)
        if isinstance(found.data, RegularGrid):
            assumed.append(f"{path.name}: it was sampled anew, linearly; nodes beyond its edge took the edge's values")
        moved = mapped(found.data, lambda points, back=False: _placed(path, points, system, target, back))
        found.data = replace(moved, notes={key: text for key, text in moved.notes.items() if key not in FRAME_NOTES})
    found.data = replace(found.data, unit=target.unit)


def _projected(path: Path, points: Floats, system: System, target: System, assumed: list[str]) -> Floats:
    _report_move(path, points, system, target, assumed)
    return _placed(path, points, system, target, False)


def _placed(path: Path, points: Floats, system: System, target: System, back: bool) -> Floats:
    placed = transformed(points, target, system) if back else transformed(points, system, target)
    if len(lost := np.flatnonzero(~np.isfinite(placed[:, :2]).all(axis=1))):
        raise ReadError(f"{path}: {place_text(points[lost[0], :2])} has no place in {target.label}")
    return placed


def _report_move(path: Path, points: Floats, system: System, target: System, assumed: list[str]) -> None:
    if system.unit == DEGREE:
        _require_degrees(path, points)
    longitude, latitude = _middle(points, system)
    if not np.isfinite([longitude, latitude]).all():
        raise ReadError(f"{path}: {place_text(points[0, :2])} has no place in its system, {system.label}")
    if not covers(target, longitude, latitude):
        code, name = zone_of(longitude, latitude)
        swapped = system.unit == DEGREE and covers(target, latitude, longitude)
        raise ReadError(
            f"{path}: it lies at longitude {longitude:.4g}, latitude {latitude:.4g}, far outside {target.label}. "
            + ("Are x and y exchanged?" if swapped else f"Its own zone is {code} ({name})")
        )
    error = datum_shift_error(points.mean(axis=0), system, target)
    doubt = f"; the change of datum is good to {error:g} m" if error else ""
    if np.isinf(error):
        doubt = "; no change of datum is known here and none was made, so it may lie some hundred metres off"
    assumed.append(f"{path.name}: it was projected from {system.label} to {target.label}{doubt}")


def _middle(points: Floats, system: System) -> tuple[float, float]:
    """As longitude and latitude."""
    middle = (points[:, :2].min(axis=0) + points[:, :2].max(axis=0)) / 2
    if system.unit == DEGREE and np.ptp(points[:, 0]) > 180:  # on both sides of the date line
        middle[0] = (points[:, 0] % 360).mean()
    longitude, latitude = transformed(middle[None], system, system_named(WGS_84))[0]
    return float(longitude), float(latitude)


def _same_places(points: Floats, system: System, other: System) -> bool:
    if system.text == other.text:
        return True
    moved = transformed(points, system, in_unit(other, system.unit)) - points
    return bool(np.abs(moved).max() * METRES.get(system.unit, 1.0) <= SAME_PLACE)


def _report_stretch(points: Floats, system: System, assumed: list[str]) -> None:
    """Web maps are in Mercator's projection, whose metres are not the ground's."""
    if re.match("Mercator|Popular Visualisation", system.method):
        longitude, latitude = _middle(points, system)
        if np.isfinite(latitude) and (stretch := 1 / np.cos(np.radians(latitude))) > 1.01:
            code = zone_of(longitude, latitude)[0]
            assumed.append(
                f"{system.label} makes lengths {stretch:.2f} times too long here. For true ones, give crs {code}"
            )


def _short(system: System) -> str:
    return "the code of a UTM zone" if "[" in system.text else system.text


def _report_vertical_datums(items: Sequence[Item], systems: Sequence[System | None], assumed: list[str]) -> None:
    datums = {own.vertical_datum: path for (path, _), own in zip(items, systems, strict=True) if own}
    if len(named := [f"{path.name} from {datum}" for datum, path in datums.items() if datum]) > 1:
        assumed.append(f"z is measured in {' and in '.join(named)}. No height was shifted")
