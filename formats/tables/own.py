"""Read back the tables that `writer` gives. Their columns mean what they say, so nothing is in doubt."""

import json
from collections.abc import Iterator

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.model import KINDS, Kind, Property
from ...model.survey import POLYGONS, Interval, Log, MapLine, Orientations, PointSet, Well
from ..found import Found, point_set_of
from .dips import normals_from
from .meaning import missing_axes
from .places import found_in, heights_of, places_of, require_places
from .points import lines_of, properties_of
from .spreadsheet import Spreadsheet
from .writer import DIP_COLUMNS, SURFACE_COLUMNS, WELL_COLUMNS

_PLACED = ("pick", "polygon", "station", "orientation")
_DRAWN = ("line", "ring", "hole")
_DOWN_HOLE = ("marker", "interval", "log", "code")
_SORTS = (*_PLACED, *_DRAWN, *_DOWN_HOLE)
_FIXED = {*SURFACE_COLUMNS, *DIP_COLUMNS, *WELL_COLUMNS, "well", "x", "y", "elevation", "depth", "md", "crs", "record"}


def recognise_own(sheet: Spreadsheet) -> bool:
    """Gives the columns of any table of ours their roles. True if it has records, and so needs `read_own`."""
    titles = ["log_unit" if each.word == "logunit" else each.word for each in sheet.columns]
    if not {"x", "y"} <= {*titles} or {"depth", "elevation"}.isdisjoint(titles):
        return False
    if "record" in titles and sheet.texts(sheet.columns[titles.index("record")]).names[0].lower() in _SORTS:
        end = titles.index("record") + 1  # properties follow it, unless someone has moved the columns
        own = titles[:end] if _FIXED.issuperset(titles[:end]) and "x" in titles[:end] else titles
    elif titles[:5] == [*SURFACE_COLUMNS, "x", "y"] and titles[5] in ("depth", "elevation"):
        own = titles[: 6 + (titles[6:7] == ["crs"])]
    elif titles[:5] == ["well", "x", "y", "depth", "md"] and titles[5:] in ([], ["crs"]):
        own = titles
    else:
        return False
    sheet.roles = {title: sheet.columns[own.index(title)] for title in own if title in _FIXED}
    sheet.header.program = "Stratamesh"
    return sheet.has("record")


def read_own(sheet: Spreadsheet) -> Found:
    if not sheet.has("x", "y") or not sheet.first("depth", "elevation"):
        raise missing_axes(sheet)
    records = _Records(sheet)
    heights = heights_of(sheet)
    points = places_of(sheet, heights.values)
    sheet.require(records.of(*_SORTS), "its record is of no known sort")
    require_places(sheet, points, records.of(*_PLACED))
    require_places(sheet, points[:, :2], records.of(*_DRAWN))
    sheet.use(*sheet.roles)
    return found_in(
        sheet,
        heights,
        point_sets=tuple(_point_sets(records, points)),
        wells=tuple(_wells(records, points)),
        orientations=tuple(_orientations(records, points)),
        map_lines=tuple(_lines(records, points)),
    )


class _Records:
    def __init__(self, sheet: Spreadsheet) -> None:
        self.sheet = sheet
        self._texts = {
            role: sheet.texts(sheet.roles[role])
            for role in sheet.roles
            if role in (*SURFACE_COLUMNS, "well", "label", "log_unit", "record")
        }

    def of(self, *sorts: str) -> Bools:
        of_row, names = self._texts["record"]
        return np.array([name.lower() in sorts for name in names])[of_row]

    def codes(self, role: str) -> Ints:
        return self._texts[role].of_row if role in self._texts else np.zeros(len(self.sheet), np.int64)

    def text(self, role: str, row: int) -> str:
        return self._texts[role].names[self._texts[role].of_row[row]] if role in self._texts else ""

    def kind(self, row: int) -> Kind | None:
        return next((kind for kind in KINDS if kind == self.text("kind", row).lower()), None)

    def groups(self, rows: Ints, *roles: str) -> list[Ints]:
        """Some rows, parted by their texts in these columns."""
        key = np.zeros(len(rows), np.int64)
        for role in roles:
            key = np.unique(key * len(self.sheet) + self.codes(role)[rows], return_inverse=True)[1]
        order = np.argsort(key, kind="stable")
        parts = np.split(rows[order], np.flatnonzero(np.diff(key[order])) + 1) if len(rows) else []
        return sorted(parts, key=lambda part: part[0])

    def numbers(self, role: str, rows: Bools) -> Floats:
        values = self.sheet.defined(role)
        self.sheet.require(~rows | ~np.isnan(values), f"{role!r} has no value")
        return values


def _point_sets(records: _Records, points: Floats) -> Iterator[PointSet]:
    properties, sticks = properties_of(records.sheet), records.codes("stick")
    for rows in records.groups(np.flatnonzero(records.of("pick", "polygon")), "surface"):
        loose = [k for k in np.unique(sticks[rows], return_index=True)[1] if not records.text("stick", rows[k])]
        yield point_set_of(
            records.text("surface", rows[0]) or records.sheet.name,
            records.kind(rows[0]),
            points[rows],
            lines=lines_of(np.where(np.isin(sticks[rows], sticks[rows[loose]]), -1, sticks[rows])),
            properties={key: Property(each.values[rows], each.unit) for key, each in properties.items()},
            notes={POLYGONS: "yes"} if records.text("record", rows[0]).lower() == "polygon" else {},
        )


def _wells(records: _Records, points: Floats) -> Iterator[Well]:
    depths = records.numbers("md", records.of("station", "marker", "interval", "log"))
    bases, values = records.numbers("to", records.of("interval")), records.numbers("value", records.of("code"))
    sorts = {sort: records.of(sort) for sort in ("station", *_DOWN_HOLE)}
    for rows in records.groups(np.flatnonzero(records.of(*sorts)), "well"):
        stations, markers, intervals, samples, codes = (rows[own[rows]] for own in sorts.values())
        logs = {}
        for own in records.groups(samples, "label"):
            name = records.text("label", own[0])
            named = {
                int(values[row]): records.text("log_unit", row) for row in codes if records.text("label", row) == name
            }
            spans = depths[own] if np.isnan(bases[own]).all() else np.c_[depths[own], bases[own]]
            logs[name] = Log(spans, values[own], records.text("log_unit", own[0]), named)
        yield Well(
            records.text("well", rows[0]) or records.sheet.name,
            points[stations],
            depths[stations],
            {records.text("label", row): float(depths[row]) for row in markers},
            tuple(Interval(records.text("label", row), depths[row], bases[row]) for row in intervals),
            logs,
        )


def _orientations(records: _Records, points: Floats) -> Iterator[Orientations]:
    given = records.of("orientation")
    dip, azimuth, polarity = (records.numbers(role, given) for role in DIP_COLUMNS)
    for rows in records.groups(np.flatnonzero(given), "surface", "kind"):
        normals = normals_from(dip[rows], azimuth[rows]) * np.where(polarity[rows] < 0, -1, 1)[:, None]
        kind = records.kind(rows[0]) or "horizon"
        yield Orientations(records.text("surface", rows[0]), points[rows], normals, polarity[rows] != 0, kind)


def _lines(records: _Records, points: Floats) -> Iterator[MapLine]:
    lines: list[list[Ints]] = []
    for rows in records.groups(np.flatnonzero(records.of(*_DRAWN)), "stick", "surface"):
        if records.text("record", rows[0]).lower() == "hole" and lines:
            lines[-1].append(rows)
        else:
            lines.append([rows])
    for rows, *holes in lines:
        axes = slice(2 if np.isnan(points[rows, 2]).all() else 3)
        closed = records.text("record", rows[0]).lower() != "line"
        rings = tuple(points[hole, axes] for hole in holes)
        yield MapLine(
            records.text("surface", rows[0]), points[rows, axes], closed, True, rings, _notes(records, rows[0])
        )


def _notes(records: _Records, row: int) -> dict[str, str]:
    try:
        return {str(key): str(value) for key, value in json.loads(records.text("label", row) or "{}").items()}
    except (ValueError, AttributeError, RecursionError):
        raise records.sheet.cells.error("the label of a line must hold its attributes as JSON", row) from None
