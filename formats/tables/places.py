"""Where the rows of a table lie: which column is z, from which datum and which way it runs, and in what frame."""

import re
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.model import MAX_COORDINATE, ZPositive
from ...model.survey import Survey
from ..found import Found
from ..georeference import seem_degrees, system_beside, within_degrees
from ..text import bad_coordinate, shown
from .doubt import TableInDoubt
from .meaning import holes_of
from .spreadsheet import Spreadsheet

_LIKELY_UNDEFINED = (-999.0, -999.99, -9999.25, -9999.99, -999999.0, 9999.0, 99999.0, 999999.0)
_BELOW_GROUND = re.compile(r"(?i)b(g[ls]|sf)\b|kb\b|below\W*(ground|surface)")
_WIDEST_DEGREES = 3  # a model is seldom wider, and a local grid as narrow as this lies around its origin


class Heights(NamedTuple):
    values: Floats
    direction: ZPositive | None
    unit: str


def heights_of(sheet: Spreadsheet) -> Heights:
    role = _column_of_z(sheet)
    sheet.use(role)
    values, unit = without_outlying_marks(sheet, sheet.defined(role)), sheet.unit(role)
    if role == "z":  # Petrel's z points up, but users load depths into it too
        rising = sheet.header.program == "Petrel" and (sheet.first("md", "surface") or not (values > 0).any())
        return Heights(values, sheet.header.z or ("elevation" if rising else None), unit)
    if role in ("elevation", "datum"):
        return Heights(values, "elevation", unit)
    if role == "tvdss" or (datum := datum_of(sheet, unit)) is None:
        if role == "tvd" and sheet.first("well", "md") or _BELOW_GROUND.search(sheet.roles[role].remark):
            raise unknown_datum(sheet, role)
        if role != "tvdss" and sheet.has("well", "surface"):
            sheet.source.assume("its depths were taken from z = 0; if they are from the ground, add a column collar")
        return Heights(values, _sense_of_depths(sheet, role, values), unit)
    unit = unit or sheet.unit("datum")
    if np.nanmax(values, initial=-np.inf) < 0 and not np.isnan(values).all():
        remedy = f"If they are elevations, give {sheet.retitle(role, 'elevation')}"
        raise sheet.doubt(f"all of {shown(sheet.title(role))} is negative, which is above the datum", remedy)
    sheet.require(~np.isnan(datum) | np.isnan(values), "the datum of the depth is missing")
    if role == "depth" and sheet.has("datum"):
        given = f"{shown(sheet.title(role))} was taken straight down from {shown(sheet.title('datum'))}"
        sheet.source.assume(f"{given}; if it is below sea level, give {sheet.retitle(role, 'tvdss')}")
    return Heights(values - datum, "depth", unit)


def datum_of(sheet: Spreadsheet, unit: str) -> Floats | None:
    """For each row, the elevation that depths are measured from. A hole's first row may give it for all."""
    if sheet.has("datum"):
        sheet.use("datum")
        values, holes = sheet.lengths("datum", unit), holes_of(sheet)
        own = np.full(holes.max() + 1, np.nan)
        own[holes[~np.isnan(values)]] = values[~np.isnan(values)]
        return np.where(np.isnan(values), own[holes], values)
    from_ground = sheet.first("tvd", "md", "well") or any(_BELOW_GROUND.search(each.remark) for each in sheet.columns)
    if (given := sheet.header_datum(unit)) is None and from_ground:
        given = sheet.source.choices.datum
        sheet.source.choices.heeded.add("datum")
    return None if given is None else np.full(len(sheet), float(given))


def unknown_datum(sheet: Spreadsheet, role: str = "tvd") -> TableInDoubt:
    question = f"{shown(sheet.title(role))} is a depth below a datum, such as the ground or a KB, and none is given"
    subsea = sheet.retitle(role, "tvdss")
    remedy = f"Add a column ground or KB, or give its elevation as datum. For depths below sea level, give {subsea}"
    return sheet.doubt(question, remedy, "datum")


def places_of(sheet: Spreadsheet, z: Floats) -> Floats:
    sheet.use("x", "y")
    return np.column_stack([sheet.numbers("x"), sheet.numbers("y"), z])


def require_places(sheet: Spreadsheet, points: Floats, rows: Bools) -> None:
    wrong = ~(np.abs(points) <= MAX_COORDINATE)
    if wrong.any() and len(cells := np.argwhere(wrong & rows[:, None])):
        row, axis = cells[0]
        cause = f"{'xyz'[axis]} is {bad_coordinate(points[row, axis]).replace('NaN', 'missing or NaN')}"
        raise sheet.cells.error(cause, row)


def unit_across(sheet: Spreadsheet) -> str:
    x, y = sheet.unit("x"), sheet.unit("y")
    if x and y and x != y:
        raise sheet.doubt(f"x is in {x!r} but y in {y!r}", f"If both are in one, give {sheet.retitle('y', f'[{x}]')}")
    return x or y


def system_of(sheet: Spreadsheet) -> str:
    """From a column crs, the header, the title of x, or a .prj file."""
    if sheet.has("crs"):
        sheet.use("crs")
        if len(named := [name for name in sheet.texts(sheet.roles["crs"]).names if name]) > 1:
            raise sheet.source.error(f"it mixes the systems {shown(named[0])} and {shown(named[1])}. Part it by system")
        if named:
            return f"EPSG:{named[0]}" if named[0].isdecimal() else named[0]
    titled = re.match(r"(?i)epsg\W*(\d{4,5})$", sheet.roles["x"].remark) if sheet.has("x") else None
    return sheet.header.crs or (f"EPSG:{titled[1]}" if titled else system_beside(sheet.source))


def look_like_degrees(points: Floats) -> bool:
    """Longitudes and latitudes have decimals, and span little beside their z or their distance from the origin."""
    if not within_degrees(points[:1]) or not within_degrees(points):
        return False
    flat = points[:, :2]
    width = np.ptp(flat, axis=0).max()
    if not width or not (np.round(flat, 1) != flat).any():
        return False
    precise, aside = (np.round(flat, 3) != flat).any(), np.abs(flat).max(axis=1).min() > _WIDEST_DEGREES * width
    narrow = precise and width < _WIDEST_DEGREES < np.abs(flat).min()
    return bool(narrow or (precise or aside) and seem_degrees(points))


def found_in(sheet: Spreadsheet, heights: Heights | None, **members: Any) -> Found:
    survey = Survey(name=sheet.name, unit=unit_across(sheet), **members)
    return Found(
        survey,
        heights.direction if heights else None,
        heights.unit if heights else "",
        crs=system_of(sheet),
        seems_degrees=not survey.unit and look_like_degrees(survey.points),
    )


def _column_of_z(sheet: Spreadsheet) -> str:
    if not sheet.has("z") and sheet.has("elevation") and (depth := sheet.first("tvdss", "depth", "tvd")):
        same = np.allclose(np.abs(sheet.defined("elevation")), np.abs(sheet.defined(depth)), equal_nan=True)
        if not same and not (depth != "tvdss" and sheet.has("datum")):
            question = (
                f"either of the columns {shown(sheet.title('elevation'))} and {shown(sheet.title(depth))} may be z"
            )
            remedy = (
                f"For the first, give {sheet.retitle(depth, '')}; for the second, {sheet.retitle('elevation', '')}; "
                f"for a depth below that elevation, {sheet.retitle('elevation', 'ground')}"
            )
            raise sheet.doubt(question, remedy)
    return sheet.first("z", "elevation", "tvdss", "tvd", "depth", "datum")


def without_outlying_marks(sheet: Spreadsheet, values: Floats) -> Floats:
    """A value such as -999 may be a true z. It is not if it lies farther from the others than they spread."""
    marked = np.isin(values, _LIKELY_UNDEFINED)
    if not marked.any() or np.count_nonzero(~np.isnan(others := values[~marked])) < 3:
        return values
    low, high = np.nanmin(others), np.nanmax(others)
    reach = max(high - low, 0.1 * abs(high))
    outlying = marked & ((values < low - reach) | (values > high + reach))
    if outlying.any():
        sheet.source.assume(f"z = {values[outlying][0]:g} lies far from all the others, so it was taken as undefined")
    return np.where(outlying, np.nan, values)


def _sense_of_depths(sheet: Spreadsheet, role: str, values: Floats) -> ZPositive | None:
    """Some programs give TVDSS, or a depth, as an elevation."""
    if sheet.header.program == "Stratamesh" or role != "tvdss" and not (values < 0).any():
        return "depth"
    along = sheet.first("md", "from", *(("tvd", "depth") if role == "tvdss" else ()))
    if along and not sheet.is_text(along):
        by_datum = _sense_by_datum(sheet, role, along, values)
        sense = by_datum or _sense_down_holes(sheet, along, values)
        if sense == "elevation":
            why = "is the datum less the depth" if by_datum else "falls down each hole"
            sheet.source.assume(f"{shown(sheet.title(role))} {why}, so it was taken as an elevation")
        if sense:
            return sense
    column, negative, positive = sheet.roles[role], np.count_nonzero(values < 0), np.count_nonzero(values > 0)
    if negative <= positive:
        return "depth"
    if positive and not column.word.endswith("subsea"):  # in North America, "subsea" is mostly an elevation
        remedy = sheet.retitle(role, "elevation")
        sheet.source.assume(f"most of its depths are negative; if they are elevations, give {remedy}")
        return "depth"
    many = "most" if positive else "all"
    if not (sheet.source.choices.z or "below" in column.remark.lower() or column.word == "ztvdss"):
        remedy = 'If it is an elevation, give z="elevation"; if these places lie above sea level, z="depth"'
        raise sheet.doubt(
            f"{many} of {shown(column.title)} is negative, which as a depth is above sea level", remedy, "z"
        )
    if sheet.source.choices.z:
        return None
    sheet.source.assume(f"{many} of its depths are negative; if they are elevations, choose z elevation")
    return "depth"


def _sense_by_datum(sheet: Spreadsheet, role: str, along: str, values: Floats) -> ZPositive | None:
    """As most rows show, if they agree with a vertical hole to within the rounding of whole numbers."""
    if not sheet.has("datum"):
        return None
    elevations = sheet.lengths("datum", sheet.unit(role)) - sheet.lengths(along, sheet.unit(role))
    rising, sinking = (np.abs(values - sign * elevations) <= 1 for sign in (1, -1))
    half = np.count_nonzero(~np.isnan(values + elevations)) / 2
    return "elevation" if (rising & ~sinking).sum() > half else "depth" if (sinking & ~rising).sum() > half else None


def _sense_down_holes(sheet: Spreadsheet, along: str, values: Floats) -> ZPositive | None:
    """A horizontal well may climb all the way, but not by as much as it advances."""
    within = np.diff(holes_of(sheet)) == 0
    rises, advances = np.diff(values)[within], np.diff(sheet.defined(along))[within]
    grows, falls = (rises * advances > 0).any(), (rises * advances < 0).any()
    if grows == falls:
        return None
    climbs = not (values < 0).any() and 2 * np.nansum(np.abs(rises)) < np.nansum(np.abs(advances))
    return "depth" if grows or climbs else "elevation"
