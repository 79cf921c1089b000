"""Bring what several files hold into one frame: one coordinate system, one unit, and z up."""

from dataclasses import replace
from numbers import Real
from typing import get_args

import numpy as np

from ..model.errors import OptionError, ReadError
from ..model.limits import MAX_DATUM
from ..model.model import ZPositive
from ..model.survey import Survey
from ..model.units import METRES, NOT_LENGTHS, unit_named
from .found import Found, Item, scaled
from .georeference import chosen_system, has_heights, units_of
from .projection import project
from .source import Choices
from .systems import in_unit


def require_choices(choices: Choices) -> None:
    for option in ("unit", "z_unit", "encoding", "columns", "sheet"):
        if not isinstance(text := getattr(choices, option), str | None):
            raise OptionError(f"{option} is {text!r}; it must be text")
    if choices.datum is not None and not (isinstance(choices.datum, Real) and abs(choices.datum) <= MAX_DATUM):
        raise OptionError(f"datum is {choices.datum!r}; it must be an elevation within {MAX_DATUM:g} of sea level")
    if choices.z not in (None, *get_args(ZPositive)):
        raise OptionError(f"z is {choices.z!r}; it must be 'depth' or 'elevation'")
    for option, unit in (("The unit", choices.unit), ("z_unit", choices.z_unit)):
        if unit and unit_named(unit) not in METRES:
            raise OptionError(f"{option} is {unit!r}; it must be one of {', '.join(METRES)}")
    if choices.override and not (choices.z or choices.unit or choices.z_unit or choices.source_crs):
        raise OptionError("override needs something to hold against the files: give z, unit, z_unit or source_crs")
    chosen_system(choices)


def into_one_frame(items: list[Item], choices: Choices, assumed: list[str]) -> None:
    system = project(items, choices, assumed)
    _convert_units(items, replace(choices, override=False), system.unit if system and choices.crs else "", assumed)
    _turn_z_up(items, choices, assumed)
    for _, found in items:
        notes = {key: text for key, text in found.data.notes.items() if key != "crs"}
        notes |= {"crs": in_unit(system, found.data.unit).text} if system else {}
        if notes != found.data.notes:
            found.data = replace(found.data, notes=notes)


def _convert_units(items: list[Item], choices: Choices, target: str, assumed: list[str]) -> None:
    """Bring all to `target`, or else to the first unit met. Files that give none have the chosen one or the others'."""
    given = [units_of(choices, found.data.unit, found.z_unit) for _, found in items]
    given = [(across or found.z_unit, up) for (across, up), (_, found) in zip(given, items, strict=True)]
    units = list(dict.fromkeys(across for across, _ in given if across))
    target = target or (units[0] if units else "")
    for (path, found), (across, up) in zip(items, given, strict=True):
        if wrong := [own for own in (across, up) if own.lower() in NOT_LENGTHS]:
            raise ReadError(f"{path}: {wrong[0]!r} cannot be converted to a length. Convert time to depth first")
        if not across and len(units) > 1:
            raise ReadError(f"{path}: it gives no unit, and the others mix {' and '.join(units)}. Give its unit")
        if up and not target:
            raise ReadError(f"{path}: z is in {up}, but nothing gives the unit of x and y. Give unit too")
        if not found.data.unit and target:
            assumed.append(f"{path.name}: it gives no unit for x and y, so {across or target} was assumed")
        factors = []
        for own in (across or target, up or across or target):
            if own != target:
                if own not in METRES or target not in METRES:
                    raise ReadError(
                        f"{path}: {own!r} cannot be converted to {target!r}. All axes must be lengths; "
                        "if they are, give unit or z_unit, with override"
                    )
                assumed.append(f"{path.name}: {own} was converted to {target}")
            factors.append(1.0 if own == target else METRES[own] / METRES[target])
        found.data = scaled(found.data, factors[0], factors[1], unit=target)


def _turn_z_up(items: list[Item], choices: Choices, assumed: list[str]) -> None:
    chosen, with_z = choices.z, [item for item in items if _has_z(item.found)]
    for path, found in with_z:
        if found.z is None:
            why = "as chosen" if chosen else "choose z depth if that is wrong"
            assumed.append(
                f"{path.name}: it does not say which way z points, so {chosen or 'elevation'} was assumed ({why})"
            )
        elif chosen and chosen != found.z and choices.override:
            assumed.append(f"{path.name}: it says that z is {found.z}, but {chosen} was taken, as chosen")
            found.z = None
        elif chosen and chosen != found.z:
            assumed.append(f"{path.name}: it says that z is {found.z}, which overrules the choice of {chosen}")
    for _, found in items:
        if (found.z or chosen) == "depth":
            found.data = scaled(found.data, 1.0, -1.0, z_positive="depth")
    if not chosen:
        _refuse_mirror_images(with_z)


def _has_z(found: Found) -> bool:
    """Lines on a map may have none."""
    data = found.data
    return not isinstance(data, Survey) or has_heights(found) or not data.outlines or bool(data.picks)


def _refuse_mirror_images(items: list[Item]) -> None:
    """Stop if a file that does not say lies far from those that do, and would lie among them as depths."""
    known = [found.data.bounds[:, 2] for _, found in items if found.z]
    silent = [item for item in items if not item.found.z]
    if not known or not silent:
        return
    low, high = min(map(np.min, known)), max(map(np.max, known))
    for path, found in silent:
        bottom, top = found.data.bounds[:, 2]
        as_elevation, as_depth = max(bottom - high, low - top, 0), max(-top - high, low + bottom, 0)
        if as_elevation > high - low + 2 * as_depth:
            raise ReadError(
                f"{path}: it does not say which way z points, and its values ({bottom:g} to {top:g}) look like depths "
                f"beside the other files' elevations ({low:g} to {high:g}). Choose z: depth or elevation"
            )
