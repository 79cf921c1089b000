"""The collars, paths and survey stations in a table of boreholes."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import ReadError
from ...model.model import MAX_COORDINATE
from ..found import Found
from ..text import shown
from .columns import ANGLES, LEVELS, VERTICAL
from .dips import angles, tilts_of
from .geology import add_geology
from .meaning import HOLE, holes_of, is_deviated, is_fixed, is_named
from .places import Heights, datum_of, heights_of, require_places, without_outlying_marks
from .records import Borehole, HoleTable
from .spreadsheet import Spreadsheet, factor

_LEAN = 0.01  # of a hole's length, which is lost at 8 degrees from the vertical


def read_boreholes(sheet: Spreadsheet, paths: bool) -> HoleTable:
    groups = _groups(sheet)
    if not paths and not is_deviated(sheet) and (tilt := sheet.first("inclination", "dip")):
        remedy = f'Name it, as in columns="4=azimuth". If it is no angle of the holes, give {sheet.retitle(tilt, "")}'
        if (np.nan_to_num(angles(sheet, tilt)) % 90).any():
            raise sheet.doubt(f"it has {shown(sheet.title(tilt))}, but no azimuth", remedy)
    heights, of_tvd = _heights(sheet)
    along = next(filter(None, (sheet.unit(role) for role in ("md", "from", "to", "thickness") if sheet.has(role))), "")
    table = HoleTable(sheet, [], heights.direction, heights.unit, along, of_tvd)
    points = np.column_stack([_across(sheet, "x"), _across(sheet, "y"), heights.values])
    datum = datum_of(sheet, table.up) if of_tvd else None
    lengths = sheet.lengths("length", along) if not sheet.first("from", "to") else np.full(len(sheet), np.nan)
    for name, rows in groups.items():
        collar = np.full(3, np.nan) if of_tvd or paths else _first_given(points[rows])
        if datum is not None:
            collar[2] = -datum[rows[0]]
        hole = Borehole(name, _with_head(sheet, collar, table), np.fmax.reduce(lengths[rows]))
        hole.on_chosen_datum = np.isnan(collar[2]) and "datum" not in sheet.header.head and (of_tvd or not paths)
        table.holes.append(hole)
    if not paths and not is_deviated(sheet):
        _mark_leaning(table, groups)
    if paths or is_deviated(sheet):
        _add_traces(table, groups, points, paths)
    add_geology(table, groups, paths)
    return table


def read_collars(sheet: Spreadsheet, alone: Found | ReadError) -> HoleTable | None:
    """A table of points with a name each may be the collars of the holes in other files."""
    role, level = sheet.first(*HOLE), sheet.first("datum", "z", "elevation")
    if not role or not level or is_named(sheet):
        return None
    repeated = len(sheet) - sheet.count_names(role)
    if repeated and (role != "well" or 2 * repeated >= len(sheet)):
        return None
    return HoleTable(sheet, [], "elevation", sheet.unit(level), "", alone=alone)


def collars_in(table: HoleTable) -> list[Borehole]:
    """Those of a table that `read_collars` gave."""
    sheet = table.sheet
    level, length = sheet.first("datum", "z", "elevation"), sheet.first("length", "md", "depth")
    table.along = sheet.unit(length) if length else ""
    points = np.column_stack([sheet.defined("x"), sheet.defined("y"), sheet.defined(level)])
    points[:, 2] = without_outlying_marks(sheet, points[:, 2])
    lengths, groups = sheet.lengths(length, table.along), sheet.texts(sheet.roles[sheet.first(*HOLE)]).groups()
    sheet.report(np.isin(np.arange(len(sheet)), groups.pop("", [])), "collars with no name were left out")
    for name, rows in groups.items():
        if len(rows) > 1 and not all(is_fixed(axis, np.zeros(len(rows), int)) for axis in points[rows].T):
            raise sheet.cells.error(
                f"hole {shown(name)} has another collar on line {sheet.cells.line(rows[0])}", rows[-1]
            )
    holes = [Borehole(name, points[rows[0]], lengths[rows[0]]) for name, rows in groups.items()]
    if is_deviated(sheet):
        stations = np.c_[tilts_of(sheet, np.zeros(len(sheet))), angles(sheet, "azimuth")]
        for hole, rows in zip(holes, groups.values(), strict=True):
            if not np.isnan(stations[rows[0]]).any():
                hole.stations, hole.measured_depth = stations[rows[:1]], np.zeros(1)
    return holes


def report_spare_columns(sheet: Spreadsheet) -> None:
    """Of a table of points that turned out to hold collars."""
    sheet.used.clear()
    sheet.use("x", "y", "crs", sheet.first(*HOLE), sheet.first("datum", "z", "elevation"))
    sheet.use(sheet.first("length", "md", "depth"), *(ANGLES if is_deviated(sheet) else ()))
    if spare := [shown(each.title) for each in sheet.spare()]:
        sheet.source.assume(f"it was read as collars, without the columns {', '.join(spare)}")


def _groups(sheet: Spreadsheet) -> dict[str, Ints]:
    """With no names, the holes at several places are numbered."""
    role = sheet.first("well", "name") or ("id" if _ids_name_holes(sheet) else "")
    if role or sheet.first(*VERTICAL) or not (holes := holes_of(sheet)).any() or not sheet.has("x", "y"):
        return sheet.groups(role)
    parts = np.split(np.arange(len(sheet)), np.flatnonzero(np.diff(holes)) + 1)
    return {f"{sheet.name} {number}": rows for number, rows in enumerate(parts, 1)}


def _ids_name_holes(sheet: Spreadsheet) -> bool:
    """They may as well count the rows of one hole, but then no two rows start at one depth."""
    if not sheet.has("id"):
        return False
    collars = sheet.has("x", "y") and not sheet.first(*VERTICAL)
    if collars and not all(is_fixed(sheet.numbers(axis), sheet.names("id").of_row) for axis in "xy"):
        return False  # a site with several holes
    start = sheet.first("from", "md")
    return sheet.count_names("id") < len(sheet) or bool(start) and sheet.count_names(start) < len(sheet)


def _heights(sheet: Spreadsheet) -> tuple[Heights, bool]:
    """And whether they are depths below collars, which another file may give."""
    if sheet.first(*LEVELS) or sheet.has("depth") and not sheet.has("tvd"):
        return heights_of(sheet), False
    if sheet.has("tvd"):
        return Heights(sheet.defined("tvd"), "depth", sheet.unit("tvd")), True
    if sheet.has("datum"):
        open_sense = sheet.roles["datum"].role == "z" and sheet.has("inclination")  # a well head may be a depth too
        return Heights(sheet.defined("datum"), None if open_sense else "elevation", sheet.unit("datum")), False
    return Heights(np.full(len(sheet), np.nan), "depth", sheet.header.up), False


def _mark_leaning(table: HoleTable, groups: dict[str, Ints]) -> None:
    """From tops that have both kinds of depth. Depths below sea level show it only by their steps."""
    sheet = table.sheet
    along, vertical = sheet.first("md", "from"), sheet.first("tvd", "tvdss")
    if not along or not vertical:
        return
    depths = np.c_[sheet.lengths(along, table.along), sheet.lengths(vertical, table.along)]
    for hole, rows in zip(table.holes, groups.values(), strict=True):
        if len(own := depths[rows][~np.isnan(depths[rows]).any(axis=1)]):
            length, drop = own.max(axis=0) if vertical == "tvd" else np.ptp(own, axis=0)
            hole.leans = bool(length - drop > 1 + _LEAN * length)


def _across(sheet: Spreadsheet, role: str) -> Floats:
    return sheet.numbers(role) if sheet.has(role) else np.full(len(sheet), np.nan)


def _first_given(points: Floats) -> Floats:
    return points[np.isnan(points).argmin(axis=0), [0, 1, 2]]


def _with_head(sheet: Spreadsheet, collar: Floats, table: HoleTable) -> Floats:
    """What the rows lack comes from the header or the user. A datum is an elevation, and z may be a depth."""
    head, datum, chosen = sheet.header.head, sheet.header_datum(table.up), sheet.source.choices.datum
    if datum is None and chosen is not None:
        datum = chosen * factor(sheet.header.up, table.up)
    given = np.array([head.get("x"), head.get("y"), datum], float)
    return np.where(np.isnan(collar), given * (1, 1, -1 if table.z == "depth" else 1), collar)


def _add_traces(table: HoleTable, groups: dict[str, Ints], points: Floats, paths: bool) -> None:
    sheet = table.sheet
    depths = sheet.lengths(sheet.first("md", "from") or "md", table.along)
    surveyed: list[tuple[Borehole, Ints]] = []
    for hole, rows in zip(table.holes, groups.values(), strict=True):
        rows = rows[np.argsort(depths[rows], kind="stable")]
        if paths and not is_deviated(sheet) or _is_whole_path(sheet, points[rows], rows):
            _set_path(table, hole, points, depths, rows)
        else:
            surveyed.append((hole, rows))
    if not surveyed:
        return
    if not sheet.first("md", "from"):
        depths = np.zeros(len(sheet))
    starts = np.full(len(sheet), np.nan)
    for _, rows in surveyed:
        starts[rows[0]] = depths[rows[0]] * (len(rows) > 1)
    stations = _stations(sheet, depths, starts, np.concatenate([rows for _, rows in surveyed]))
    for hole, rows in surveyed:
        if len(given := rows[~np.isnan(stations[rows, 0])]):
            hole.stations, hole.measured_depth = stations[given], depths[given]
            hole.on_path = not table.of_tvd and np.fmax.reduce(points[rows, 2]) > np.fmin.reduce(points[rows, 2])
            hole.collar = np.where(np.isnan(hole.collar), _first_given(points[rows]) * (1, 1, np.nan), hole.collar)


def _is_whole_path(sheet: Spreadsheet, path: Floats, rows: Ints) -> bool:
    """Whether each row has its own place, so that the angles are not needed."""
    if np.isnan(path).any() or sheet.has("datum") and not sheet.first(*VERTICAL):
        return False
    leans = sheet.has("inclination") and (np.abs(sheet.numbers("inclination")[rows]) % 90 > 1).any()
    return bool(np.ptp(path[:, :2], axis=0).any() or np.ptp(path[:, 2]) and not leans)


def _set_path(table: HoleTable, hole: Borehole, points: Floats, depths: Floats, rows: Ints) -> None:
    sheet = table.sheet
    hole.path, hole.measured_depth = points.take(rows, axis=0), depths[rows] if sheet.has("md") else np.empty(0)
    if not np.abs(hole.path).max() <= MAX_COORDINATE or np.isnan(hole.measured_depth).any():
        own = np.isin(np.arange(len(sheet)), rows)
        require_places(sheet, points, own)
        sheet.require(~own | ~np.isnan(depths), f"{shown(sheet.title(sheet.first('md', 'x')))} has no value")
    if len(rows) > 1 and (hole.path[1:] == hole.path[:-1]).all():
        cause = f"well {hole.name!r} never moves. For a deviation survey, name the columns md, inclination, azimuth"
        raise sheet.cells.error(cause, rows[0])
    if table.z is None and not sheet.source.choices.z and sheet.has("md") and hole.path[-1, 2] > hole.path[0, 2]:
        question = f"z grows down well {shown(hole.name)}, so it may be a depth"
        raise sheet.doubt(question, 'Give z="depth", or z="elevation" for a hole that rises', "z")


def _report_north(sheet: Spreadsheet) -> None:
    column = sheet.roles["azimuth"]
    rivals = sum(each.role == "azimuth" for each in sheet.columns) > 1
    if "mag" in (column.title + column.remark).lower() or rivals and column.is_loose:
        sheet.source.assume(f'{shown(column.title)} was taken as from grid north; see columns="TITLE=azimuth"')


def _stations(sheet: Spreadsheet, depths: Floats, starts: Floats, rows: Ints) -> Floats:
    """Each row's tilt and azimuth. Only a row that gives something else, such as an interval, may lack them."""
    tilts, azimuths = tilts_of(sheet, starts), angles(sheet, "azimuth")
    azimuths = np.where(np.isnan(azimuths) & (tilts % 180 == 0), 0, azimuths)
    _report_north(sheet)
    others = np.ones(len(sheet), bool)
    others[rows] = False
    if sheet.first("from", "to", "surface", "rock"):
        others |= np.isnan(tilts) & np.isnan(azimuths)
    for role, values in (
        (sheet.first("md", "from"), depths),
        (sheet.first("inclination", "dip"), tilts),
        ("azimuth", azimuths),
    ):
        if role:
            sheet.require(others | ~np.isnan(values), f"{shown(sheet.title(role))} has no value")
    return np.c_[tilts, azimuths]
