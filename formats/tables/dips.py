"""Angles in a table: the normals of beds, and the tilt of boreholes."""

import re
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, lengths
from ...model.errors import OptionError
from ..text import shown, to_number
from .columns import ANGLES
from .numbers import BLANKS
from .spreadsheet import NO_DATA, Spreadsheet

SENSES = ("negative_down", "positive_down", "from_vertical")  # of the option `dip`

_DEGREES = {"rad": 180 / np.pi, "radian": 180 / np.pi, "radians": 180 / np.pi, "gon": 0.9, "grad": 0.9}
_COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
_ON_A_SURFACE = re.compile(r"surface|horizon|fault|marker|pick|contact|top")
_UPRIGHT = re.compile(r"up(right|ward)?|normal|right.*")
_OVERTURNED = re.compile(r"down(ward)?|over.*|reverse.*|invert.*")
_STEEP_START = 30  # degrees from the vertical. Wells start steeper, so a larger "inclination" is likely a dip
_BUILD_RATE = 0.1  # degrees for each metre, or foot, down to the first station: 3 in 30 m is usual for a well
_WRITTEN = re.compile(r"([ns])? *(-?\d{1,3}(?:[.,]\d+)?) *[°º]? *([nsew]{1,3})?")  # as in 45°, 45 SE and N30E


class Dips(NamedTuple):
    given: Bools  # for each row
    normals: Floats
    polarized: Bools


def angles(sheet: Spreadsheet, role: str) -> Floats:
    """In degrees."""
    if sheet.has(role) and isinstance(sheet.try_numbers(sheet.roles[role]), int):
        return _written_angles(sheet, role)[0]
    values = sheet.defined(role)
    values = np.where(values == -999, np.nan, values)
    return values * _DEGREES.get(sheet.roles[role].unit.lower(), 1) if sheet.has(role) else values


def normals_from(dip: Floats, direction: Floats) -> Floats:
    """From degrees below the horizontal and clockwise from north. They point up for a dip of under 90."""
    dip, direction = np.radians(dip), np.radians(direction)
    return np.c_[np.sin(dip) * np.sin(direction), np.sin(dip) * np.cos(direction), np.cos(dip)]


def dips_of(sheet: Spreadsheet, rows: Bools, z_is_depth: bool) -> Dips | None:
    """The orientations in some rows, if the table has any."""
    if sheet.has("dip") and sheet.roles["dip"].word == "plunge":  # that of a line, such as a hole
        return None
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


def lie_on_surfaces(sheet: Spreadsheet, dips: Dips, rows: Bools) -> bool:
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


def _planes(sheet: Spreadsheet, rows: Bools) -> tuple[Floats, Bools]:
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


def _dip_direction(sheet: Spreadsheet) -> Floats:
    """A point of the compass, such as SE, shows to which side of its strike a bed dips."""
    role = sheet.first("direction", "azimuth")
    rough = role and sheet.is_text(role) and not np.isnan(_written_angles(sheet, role)[1]).all()
    if not sheet.has("strike") or role == "direction" and not rough:
        return angles(sheet, role)
    right = angles(sheet, "strike") + 90
    towards = angles(sheet, role)
    if not role and isinstance(sheet.try_numbers(sheet.roles["dip"]), int):
        towards = _written_angles(sheet, "dip")[1]
    if np.isnan(towards).all():
        if sheet.roles["strike"].word == "strike" and "rhr" not in sheet.roles["strike"].remark.lower():
            remedy = sheet.retitle("strike", "strike_lhr")
            sheet.source.assume(f"beds were taken to dip to the right of their strike; if to the left, give {remedy}")
        return right + 180 * (sheet.roles["strike"].word == "strikelhr")
    side = np.cos(np.radians(towards - right))
    sheet.require(~(np.abs(side) < 1e-6) | (angles(sheet, "dip") % 90 == 0), "the bed dips along its strike")
    return np.where(np.isnan(right), towards, right + 180 * (side < 0))


def _written_angles(sheet: Spreadsheet, role: str) -> Floats:
    """(2, rows): the angles in a column with text, and the points of the compass that stand in it."""
    of_row, names = sheet.texts(sheet.roles[role])
    read = [_written_angle(name.lower(), is_bearing=role not in ("dip", "inclination")) for name in names]
    if None in read:
        cause = f"in column {shown(sheet.title(role))} is not a number, nor an angle such as 45 SE or N30E"
        raise sheet.cells.error(f"{shown(names[read.index(None)])} {cause}", (of_row == read.index(None)).argmax())
    return np.array(read)[of_row].T


def _written_angle(cell: str, is_bearing: bool) -> tuple[float, float] | None:
    if cell in BLANKS or to_number(cell) in (-999, *NO_DATA):
        return np.nan, np.nan
    if cell in _COMPASS and is_bearing:
        return (22.5 * _COMPASS.index(cell),) * 2
    if not (found := _WRITTEN.fullmatch(cell)):
        return None
    pole, angle, side = found[1], float(found[2].replace(",", ".")), found[3]
    if pole and is_bearing and side in ("e", "w") and 0 <= angle <= 90:
        from_north = angle if pole == "n" else 180 - angle
        return (from_north if side == "e" else 360 - from_north), np.nan
    if pole or side and (is_bearing or side not in _COMPASS):
        return None
    return angle, 22.5 * _COMPASS.index(side) if side else np.nan


def _polarity(sheet: Spreadsheet) -> Floats:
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


def tilts_of(sheet: Spreadsheet, starts: Floats) -> Floats:
    """A borehole's angle from straight down, in degrees. `starts` is the depth of each first station, or else NaN."""
    role = sheet.first("inclination", "dip")
    values = angles(sheet, role)
    sense = _sense_of_tilts(sheet, role, values, starts)
    tilts = {"negative_down": 90 + values, "positive_down": 90 - values, "from_vertical": values}[sense]
    sheet.require(~(np.abs(tilts - 90) > 90), f"{shown(sheet.title(role))} is out of range for dip={sense!r}")
    sheet.use(*ANGLES)
    return tilts


def _sense_of_tilts(sheet: Spreadsheet, role: str, values: Floats, starts: Floats) -> str:
    low, high = np.nanmin(values, initial=np.inf), np.nanmax(values, initial=-np.inf)
    if role == "inclination" and low >= 0 and not (values > _STEEP_START + _BUILD_RATE * starts).any():
        if sheet.source.choices.dip == "from_vertical":
            sheet.source.choices.heeded.add("dip")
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


def _chosen_sense(sheet: Spreadsheet) -> str | None:
    if (sense := sheet.source.choices.dip) and sense not in SENSES:
        raise OptionError(f"dip is {sense!r}; it must be one of {', '.join(SENSES)}")
    sheet.source.choices.heeded.add("dip")
    return sense
