"""Angles in a table: the normals of beds, and the tilt of boreholes."""

import re
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, lengths
from ...model.errors import OptionError
from ..text import shown
from .columns import ANGLES
from .sheet import Sheet

SENSES = ("negative_down", "positive_down", "from_vertical")  # of the option `dip`

_DEGREES = {"rad": 180 / np.pi, "radian": 180 / np.pi, "radians": 180 / np.pi, "gon": 0.9, "grad": 0.9}
_COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
_ON_A_SURFACE = re.compile(r"surface|horizon|fault|marker|pick|contact|top")
_UPRIGHT = re.compile(r"up(right|ward)?|normal|right.*")
_OVERTURNED = re.compile(r"down(ward)?|over.*|reverse.*|invert.*")
_STEEP_START = 30  # degrees from the vertical. Wells start steeper, so a larger "inclination" is likely a dip


class Dips(NamedTuple):
    given: Bools  # for each row
    normals: Floats
    polarized: Bools


def angles(sheet: Sheet, role: str) -> Floats:
    """In degrees."""
    values = sheet.defined(role)
    values = np.where(values == -999, np.nan, values)
    return values * _DEGREES.get(sheet.roles[role].unit.lower(), 1) if sheet.has(role) else values


def normals_from(dip: Floats, direction: Floats) -> Floats:
    """From degrees below the horizontal and clockwise from north. They point up for a dip of under 90."""
    dip, direction = np.radians(dip), np.radians(direction)
    return np.c_[np.sin(dip) * np.sin(direction), np.sin(dip) * np.cos(direction), np.cos(dip)]


def dips_of(sheet: Sheet, rows: Bools, z_is_depth: bool) -> Dips | None:
    """The orientations in some rows, if the table has any."""
    normals, polarized = np.full((len(sheet), 3), np.nan), np.ones(len(sheet), bool)
    if sheet.has("nx", "ny", "nz"):
        normals = np.column_stack([sheet.defined(role) for role in ("nx", "ny", "nz")]) * (1, 1, 1 - 2 * z_is_depth)
    elif not sheet.has("dip") or not sheet.first("direction", "azimuth", "strike"):
        return None
    if sheet.has("dip") and sheet.first("direction", "azimuth", "strike"):
        wanted = rows & ~(lengths(normals) > 0)
        normals[wanted], polarized[wanted] = (each[wanted] for each in _planes(sheet, wanted))
    if sheet.has("polarity"):
        polarity = _polarity(sheet)
        normals[polarity < 0] *= -1
        polarized = polarity != 0
    given = rows & (lengths(normals) > 0)
    return Dips(given, normals, polarized) if given.any() else None


def lie_on_surfaces(sheet: Sheet, dips: Dips, rows: Bools) -> bool:
    """Whether the rows with dips are picks too. Dips of beds are measured anywhere within a formation."""
    word = sheet.roles["surface"].word if sheet.has("surface") else ""
    if sheet.has("polarity") or word == "featurename" or sheet.has("nx") and sheet.roles["nx"].word == "gx":
        return False
    if sheet.header.program or sheet.first("nx", "well") or _ON_A_SURFACE.match(word) or (rows & ~dips.given).any():
        return True
    role = "surface" if word else "dip"
    remedy = sheet.retitle(role, "surface" if word else "")
    sheet.source.assume(
        f"its rows were taken as dips of beds, and not as picks; if they lie on surfaces, give {remedy}"
    )
    return False


def _planes(sheet: Sheet, rows: Bools) -> tuple[Floats, Bools]:
    dip = angles(sheet, "dip")
    if ((dip < 0) & rows).any():
        if not (sense := _chosen_sense(sheet)):
            remedy = 'If it points down, give dip="negative_down"; if up, dip="positive_down"'
            raise sheet.doubt(f"{shown(sheet.title('dip'))} has negative values", remedy, "dip")
        dip = -dip if sense == "negative_down" else dip
    sheet.require(~(np.abs(dip) > 360) | ~rows, "the dip is beyond 360 degrees")
    direction = np.where(dip == 0, 0, _dip_direction(sheet))
    sheet.report(rows & (np.isnan(dip) != np.isnan(direction)), "dips were left out that lack an angle or a direction")
    return normals_from(dip, direction), np.cos(np.radians(dip)) < -1e-9


def _dip_direction(sheet: Sheet) -> Floats:
    """A point of the compass, such as SE, shows to which side of its strike a bed dips."""
    role = sheet.first("direction", "azimuth")
    if role and not sheet.is_text(role) and not (role == "azimuth" and sheet.has("strike")):
        return angles(sheet, role)
    if not sheet.has("strike"):
        return _compass(sheet, role)
    right = angles(sheet, "strike") + 90
    if not role:
        if sheet.roles["strike"].word == "strike" and "rhr" not in sheet.roles["strike"].remark.lower():
            remedy = sheet.retitle("strike", "strike_lhr")
            sheet.source.assume(f"beds were taken to dip to the right of their strike; if to the left, give {remedy}")
        return right + 180 * (sheet.roles["strike"].word == "strikelhr")
    towards = _compass(sheet, role) if sheet.is_text(role) else angles(sheet, role)
    side = np.cos(np.radians(towards - right))
    sheet.require(~(np.abs(side) < 1e-6) | (angles(sheet, "dip") % 90 == 0), "the bed dips along its strike")
    return np.where(np.isnan(right), towards, right + 180 * (side < 0))


def _compass(sheet: Sheet, role: str) -> Floats:
    of_row, names = sheet.texts(sheet.roles[role])
    known = np.array([not name or name.lower() in _COMPASS for name in names])
    sheet.require(known[of_row], f"{shown(sheet.title(role))} is no number, and no point of the compass")
    return np.array([22.5 * _COMPASS.index(name.lower()) if name else np.nan for name in names])[of_row]


def _polarity(sheet: Sheet) -> Floats:
    """1 where the normal points to the younger side, -1 where to the older, and 0 where that is not known."""
    of_row, names = sheet.texts(sheet.roles["polarity"])
    if sheet.roles["polarity"].word == "overturned":
        signs = [-1 if name.lower() in ("1", "y", "yes", "true", "x", "overturned") else 1 for name in names]
    elif not sheet.is_text("polarity"):
        return np.nan_to_num(np.sign(sheet.defined("polarity")))
    else:
        signs = [bool(_UPRIGHT.fullmatch(name.lower())) - bool(_OVERTURNED.fullmatch(name.lower())) for name in names]
        unknown = np.array([bool(name) and not sign for name, sign in zip(names, signs, strict=True)])
        sheet.report(unknown[of_row], "polarities that are not 1, -1, upright or overturned were taken as unknown")
    return np.array(signs, float)[of_row]


def tilts_of(sheet: Sheet, starts: Bools) -> Floats:
    """A borehole's angle from straight down, in degrees. `starts` marks the rows at a collar."""
    role = sheet.first("inclination", "dip")
    values = angles(sheet, role)
    sense = _sense_of_tilts(sheet, role, values, starts)
    tilts = {"negative_down": 90 + values, "positive_down": 90 - values, "from_vertical": values}[sense]
    sheet.require(~(np.abs(tilts - 90) > 90), f"{shown(sheet.title(role))} is out of range for dip={sense!r}")
    sheet.use(*ANGLES)
    return tilts


def _sense_of_tilts(sheet: Sheet, role: str, values: Floats, starts: Bools) -> str:
    low, high = np.nanmin(values, initial=np.inf), np.nanmax(values, initial=-np.inf)
    if role == "inclination" and low >= 0 and not (values[starts] > _STEEP_START).any():
        return "from_vertical"
    if sense := _chosen_sense(sheet):
        return sense
    title = shown(sheet.title(role))
    if high <= 0 > low:
        if role == "inclination":
            sheet.source.assume(f"{title} is negative, so it was taken as a dip, with -90 straight down")
        return "negative_down"
    if low > 0 and sheet.roles["azimuth"].word == "brg":
        sheet.source.assume(f"{title} was taken as Datamine gives it, with 90 straight down; see dip")
        return "positive_down"
    remedy = 'If straight down is -90, give dip="negative_down"; if 90, dip="positive_down"; if 0, dip="from_vertical"'
    raise sheet.doubt(f"{title} runs from {low:g} to {high:g}, which does not show which way is down", remedy, "dip")


def _chosen_sense(sheet: Sheet) -> str | None:
    if (sense := sheet.source.choices.dip) and sense not in SENSES:
        raise OptionError(f"dip is {sense!r}; it must be one of {', '.join(SENSES)}")
    return sense
