"""Where one file lies: its coordinate system and units, from what it says and what the user chose."""

import html
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..model.arrays import Floats
from ..model.errors import OptionError, ReadError
from ..model.units import DEGREES, METRES, unit_named
from .archives import beside
from .found import Found
from .source import Choices, Source
from .systems import (
    DEGREE,
    System,
    covers,
    in_unit,
    system_named,
)
from .text import shown

STEEP = 10  # no map in lengths is this many times as high as it is wide


def seem_degrees(points: Floats) -> bool:
    """Within the range of longitude and latitude, and far higher than it is wide."""
    extent = np.ptp(points, axis=0)
    return within_degrees(points) and bool(extent[2] > STEEP * extent[:2].max())


def within_degrees(points: Floats) -> bool:
    return bool((np.abs(points[:, :2]) <= (360, 90)).all())


def system_beside(source: Source) -> str:
    """The definition in the .prj file that a GIS writes beside its data, or in GDAL's .aux.xml; or ""."""
    found = beside(source, source.path.stem + ".prj")
    if found and found.head().lstrip()[:1] not in "<":  # OpenGeoSys's projects are XML in a .prj
        return found.text.strip()
    found = beside(source, source.path.name + ".aux.xml")
    said = re.search(r"<SRS\b[^>]*>([^<]+)", found.data.decode(errors="replace")) if found else None
    return html.unescape(said[1]) if said else ""


def units_of(choices: Choices, across: str, up: str) -> tuple[str, str]:
    """The units of x and y and of z, from those that a file gives and the user's. Either is "" if nothing says."""
    chosen, chosen_up = unit_named(choices.unit or ""), unit_named(choices.z_unit or "")
    if choices.override:
        return chosen or across, chosen_up or chosen or up or across
    return across or chosen, up or chosen_up


def chosen_system(choices: Choices) -> System | None:
    """The system that the result is to be in. Raises `OptionError` if either option names none."""
    for option, text in (("source_crs", choices.source_crs), ("crs", choices.crs)):
        if text and system_named(str(text)).crs is None:
            raise OptionError(
                f"{option} is {shown(str(text))}, which is no known map system. Give a code like EPSG:32611"
            )
    if not choices.crs:
        return None
    system = system_named(str(choices.crs))  # it may be a number, or pyproj's own object
    if system.unit not in METRES:
        raise OptionError(
            f"crs is {system.label}, whose unit is {system.unit}. It must be a projection in {', '.join(METRES)}, "
            "such as a UTM zone. To say which system the files are in, give source_crs"
        )
    return system


def own_system(path: Path, found: Found, choices: Choices, target: System | None, assumed: list[str]) -> System | None:
    """The system of a file, in the unit of its coordinates. Sets the units and the z direction that follow."""
    system = _named_system(path, found, choices, assumed)
    if speaker := system or target:
        found.z, found.z_unit = found.z or speaker.z, found.z_unit or speaker.z_unit
    across = _unit_across(path, found, system, choices, assumed)
    if choices.override:
        across, found.z_unit = _overridden(path, across, found.z_unit, choices, assumed)
    elif found.crs and across not in ("", "m", DEGREE) and not (found.z_unit or choices.z_unit) and has_heights(found):
        assumed.append(f"{path.name}: it gives no unit for z, so {across} was assumed; give z_unit if not")
    found.data = replace(found.data, unit=across) if across != found.data.unit else found.data
    if not system or not system.crs:
        return system
    if across == DEGREE:  # columns of longitude and latitude may stand in a file that names the projection of others
        return system._replace(crs=system.crs.geodetic_crs, unit=DEGREE)
    if system.unit == DEGREE:
        assumed.append(f"{path.name}: x and y are in {across}, so its system {system.label} was left out")
        return None
    return in_unit(system, across)


def _named_system(path: Path, found: Found, choices: Choices, assumed: list[str]) -> System | None:
    """The one that the file names, or else the user."""
    said = found.crs or found.data.notes.get("crs", "")
    system = system_named(said) if said else None
    if choices.source_crs and (not system or not system.crs or choices.override):
        system = system_named(str(choices.source_crs))
        assumed.append(f"{path.name}: it was taken to be in {system.label}, as chosen")
        if choices.override and DEGREE in (system.unit, found.data.unit):
            found.data = replace(found.data, unit=system.unit)
    elif system and not system.crs and DEGREE not in (system.unit, found.data.unit):
        cause = f"its coordinate system {shown(said)} is not known"
        if choices.crs:
            raise ReadError(f"{path}: {cause}, so it cannot be projected. Give source_crs to say which it is")
        assumed.append(f"{path.name}: {cause}, so it was left out; give source_crs to say which it is")
    return system


def _unit_across(path: Path, found: Found, system: System | None, choices: Choices, assumed: list[str]) -> str:
    """Of x and y: the file's, or its system's, or degrees if they seem to be."""
    across = DEGREE if found.data.unit.lower() in DEGREES else found.data.unit or (system.unit if system else "")
    found.seems_degrees = not across and _likely_degrees(found, choices)
    if choices.unit and not choices.override and across not in ("", DEGREE, unit_named(choices.unit)):
        assumed.append(f"{path.name}: it says {across}, which overrules the choice of {choices.unit}; see override")
    return DEGREE if found.seems_degrees else across


def has_heights(found: Found) -> bool:
    return bool(found.data.bounds[:, 2].any())


def _overridden(path: Path, across: str, up: str, choices: Choices, assumed: list[str]) -> tuple[str, str]:
    units = units_of(choices, across, up)
    for axes, own, chosen in zip(("x and y", "z"), (across, up or across), units, strict=True):
        if own and own != chosen:
            assumed.append(f"{path.name}: it gives {own} for {axes}, but {chosen} was taken, as chosen")
    return units[0], units[1] if up or choices.unit or choices.z_unit else ""


def _likely_degrees(found: Found, choices: Choices) -> bool:
    """Numbers as small as degrees are next to never meant as coordinates of the chosen projection."""
    if not (target := chosen_system(choices)):
        return found.seems_degrees and not choices.unit
    bounds = found.data.bounds
    return found.seems_degrees or (
        not choices.unit and within_degrees(bounds) and covers(target, *bounds.mean(axis=0)[:2])
    )
