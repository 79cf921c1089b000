"""The collars, paths and survey stations in a table of boreholes."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import ReadError
from ...model.model import MAX_COORDINATE
from ..found import Found
from ..text import shown
from .columns import LEVELS, VERTICAL
from .dips import angles, tilts_of
from .geology import add_geology
from .meaning import HOLE, holes_of, is_deviated, is_named
from .places import Heights, datum_of, heights_of, require_places
from .records import Borehole, HoleTable
from .sheet import Sheet, factor


def read_boreholes(sheet: Sheet, paths: bool) -> HoleTable:
    groups = _groups(sheet)
    if not paths and not is_deviated(sheet) and (tilt := sheet.first("inclination", "dip")):
        remedy = f"Add a column azimuth. If it is no angle of the holes, give {sheet.retitle(tilt, '')}"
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
        table.holes.append(Borehole(name, _with_head(sheet, collar, table), np.fmax.reduce(lengths[rows])))
    if paths or is_deviated(sheet):
        _add_traces(table, groups, points, paths)
    add_geology(table, groups, paths)
    return table


def read_collars(sheet: Sheet, alone: Found | ReadError) -> HoleTable | None:
    """A table of points with a name each may be the collars of the holes in other files."""
    role, level = sheet.first(*HOLE), sheet.first("datum", "z", "elevation")
    if not role or not level or is_named(sheet) or sheet.count_names(role) < len(sheet):
        return None
    return HoleTable(sheet, [], "elevation", sheet.unit(level), "", alone=alone)


def collars_in(table: HoleTable) -> list[Borehole]:
    """Those of a table that `read_collars` gave."""
    sheet = table.sheet
    level, length = sheet.first("datum", "z", "elevation"), sheet.first("length", "md", "depth")
    table.along = sheet.unit(length) if length else ""
    points = np.column_stack([sheet.defined("x"), sheet.defined("y"), sheet.defined(level)])
    lengths, groups = sheet.lengths(length, table.along), sheet.names(*HOLE).groups()
    holes = [Borehole(name, points[rows[0]], lengths[rows[0]]) for name, rows in groups.items()]
    if is_deviated(sheet):
        stations = np.c_[tilts_of(sheet, np.ones(len(sheet), bool)), angles(sheet, "azimuth")]
        for hole, station in zip(holes, stations, strict=True):
            if not np.isnan(station).any():
                hole.stations, hole.measured_depth = station[None], np.zeros(1)
    return holes


def _groups(sheet: Sheet) -> dict[str, Ints]:
    """With no names, the holes at several places are numbered."""
    role = sheet.first("well", "name") or ("id" if sheet.has("id") and sheet.count_names("id") < len(sheet) else "")
    if role or sheet.first(*VERTICAL) or not (holes := holes_of(sheet)).any() or not sheet.has("x", "y"):
        return sheet.groups(role)
    parts = np.split(np.arange(len(sheet)), np.flatnonzero(np.diff(holes)) + 1)
    return {f"{sheet.name} {number}": rows for number, rows in enumerate(parts, 1)}


def _heights(sheet: Sheet) -> tuple[Heights, bool]:
    """And whether they are depths below collars, which another file may give."""
    if sheet.first(*LEVELS) or sheet.has("depth") and not sheet.has("tvd"):
        return heights_of(sheet), False
    if sheet.has("tvd"):
        return Heights(sheet.defined("tvd"), "depth", sheet.unit("tvd")), True
    if sheet.has("datum"):
        open_sense = sheet.roles["datum"].role == "z" and sheet.has("inclination")  # a well head may be a depth too
        return Heights(sheet.defined("datum"), None if open_sense else "elevation", sheet.unit("datum")), False
    return Heights(np.full(len(sheet), np.nan), "depth", sheet.header.up), False


def _across(sheet: Sheet, role: str) -> Floats:
    return sheet.numbers(role) if sheet.has(role) else np.full(len(sheet), np.nan)


def _first_given(points: Floats) -> Floats:
    return points[np.isnan(points).argmin(axis=0), [0, 1, 2]]


def _with_head(sheet: Sheet, collar: Floats, table: HoleTable) -> Floats:
    """What the rows lack comes from the header or the user. A datum is an elevation, and z may be a depth."""
    head = {"datum": sheet.source.choices.datum} | sheet.header.head
    given = np.array([head.get(axis) for axis in ("x", "y", "datum")], float)
    given[2] *= factor(sheet.header.up, table.up)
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
    starts = np.zeros(len(sheet), bool)
    starts[[rows[0] for _, rows in surveyed if depths[rows[0]] == 0 or len(rows) == 1]] = True
    stations = _stations(sheet, depths, starts, np.concatenate([rows for _, rows in surveyed]))
    for hole, rows in surveyed:
        if len(given := rows[~np.isnan(stations[rows, 0])]):
            hole.stations, hole.measured_depth = stations[given], depths[given]
            hole.on_path = not table.of_tvd and np.fmax.reduce(points[rows, 2]) > np.fmin.reduce(points[rows, 2])
            hole.collar = np.where(np.isnan(hole.collar), _first_given(points[rows]) * (1, 1, np.nan), hole.collar)


def _is_whole_path(sheet: Sheet, path: Floats, rows: Ints) -> bool:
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


def _stations(sheet: Sheet, depths: Floats, starts: np.ndarray, rows: Ints) -> Floats:
    """Each row's tilt and azimuth. Only a row that gives something else, such as an interval, may lack them."""
    tilts, azimuths = tilts_of(sheet, starts), angles(sheet, "azimuth")
    azimuths = np.where(np.isnan(azimuths) & (tilts % 180 == 0), 0, azimuths)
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
