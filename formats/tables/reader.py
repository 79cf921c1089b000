"""Picks, fault sticks and well paths from XYZ and CSV tables."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.model import KINDS, MAX_COORDINATE, Property, ZPositive
from ...model.survey import MapLine, Orientations, PointSet, Survey, Well
from ..deviation import minimum_curvature
from ..found import Found, point_set_of, surface_of
from ..grids.grid import DEGREES, NO_HEIGHT
from ..output import unique
from ..source import Source
from ..text import bad_coordinate, shown
from .cells import decimal_marks, is_number, numbers
from .columns import Column, columns_of, roles_of, vertical
from .layout import find_table
from .writer import unguarded

NO_DATA = (-999.25, -9999.0, -99999.0, 9999900.0, 2e9)  # the marks of LAS, ESRI, GOCAD, Irap and xtgeo
LINE_BREAK = 999.0  # Irap ends each polyline with a row of three of these
MAP_COORDINATE = 1e5  # eastings and northings are larger, and seismic line numbers smaller
CHARISMA_STICKS = ("", "inline", "crossline", "x", "y", "z", "fault", "stick")

_LINE_LABEL = re.compile(r"(?i)\s*((in|x)line)?[-:]?\s*")  # text that names no surface


def read(source: Source) -> list[Found]:
    sheet = _Sheet(source)
    if "line" in sheet.roles and not sheet.z_column:
        return [Found(Survey(name=sheet.table.name, map_lines=tuple(sheet.map_lines())), "elevation")]
    if {"dip", "azimuth", "polarity"} <= sheet.roles.keys():
        return [Found(Survey(name=sheet.table.name, orientations=tuple(sheet.orientations())), sheet.z)]
    if sheet.holds_wells():
        return [sheet.found(wells=tuple(sheet.wells()))]
    return [sheet.found(point_sets=tuple(sheet.point_sets()))]


class _Sheet:
    def __init__(self, source: Source) -> None:
        self.source, self.table = source, find_table(source)
        self.columns = self.table.columns or columns_of(self._guess_titles())
        self.roles = roles_of(self.columns)
        self.z_column, self.z = vertical(self.roles)
        self.axes = [column for column in (self.roles.get("x"), self.roles.get("y"), self.z_column) if column]
        self.deviated = {"md", "inclination", "azimuth"} <= self.roles.keys()
        if len(self.axes) < 3 - ("line" in self.roles) and not self.deviated:
            raise source.error(self._what_is_missing(), max(self.table.offsets[0] - 1, 0))
        if "z" not in self.roles and {"elevation", "depth"} <= self.roles.keys():
            both = " and ".join(shown(self.roles[role].title) for role in ("elevation", "depth"))
            cause = f"either of the columns {both} may be z. Add a column z, or give the columns' names"
            raise source.error(cause, max(self.table.offsets[0] - 1, 0))
        self.decimals = decimal_marks(source, self.table.cells, self.table.offsets, self.table.delimiter)

    def found(self, point_sets: tuple[PointSet, ...] = (), wells: tuple[Well, ...] = ()) -> Found:
        x, y, z = (self.roles[role].unit if role in self.roles else "" for role in ("x", "y", "md"))
        if x and y and x != y:
            raise self.source.error(f"x is in {x!r} but y in {y!r}")
        survey = Survey(point_sets, wells, self.table.name, x or y)
        direction: ZPositive | None = self.z if self.z_column else "depth"
        if self.z == "depth" and survey.points[:, 2].max() < 0:  # some programs give TVDSS as an elevation
            self.source.assume("all its depths are negative; if they are elevations, choose z elevation")
            direction = None if self.source.choices.z else direction
        return Found(survey, direction, self.z_column.unit if self.z_column else z)

    def holds_wells(self) -> bool:
        """A table that names surfaces holds picks, even with wells and measured depths. So does one row a well."""
        if "surface" in self.roles and any(self._texts("surface")) or not self.roles.keys() & {"md", "well"}:
            return len(self.axes) < 3
        rows, wells = len(self.table.offsets), len(self._groups("well", "name"))
        return len(self.axes) < 3 or wells == 1 or (rows > wells if "md" in self.roles else rows >= 2 * wells)

    def point_sets(self) -> Iterator[PointSet]:
        points = np.column_stack([self._values(column) for column in self.axes])
        breaks = (points == LINE_BREAK).all(axis=1)
        blank = _no_data(points[:, 2])
        self._require_coordinates(points, ~blank)
        if blank.any():
            self.source.assume(
                f"rows with no z were left out: {blank.sum()}, the first on line {self._line(blank.argmax())}"
            )
        named = "surface" in self.roles or 2 * len(self._groups("name")) <= len(points)  # else names of single points
        sticks = np.cumsum(breaks)
        if "stick" in self.roles:
            names = np.array(self._texts("stick"))
            sticks = np.where(names == "", -1, np.unique(names, return_inverse=True)[1])
        properties = self._properties(named)
        kinds = self._texts("kind") if "kind" in self.roles else [""] * len(points)
        if "surface" in self.roles and self.roles["surface"].title.lower().startswith("fault"):
            kinds = [kind or "fault" for kind in kinds]
        for name, rows in (self._groups("surface", "name") if named else self._groups()).items():
            if len(rows := rows[~(blank | breaks)[rows]]):
                yield point_set_of(
                    name,
                    next((kind for kind in KINDS if kind == kinds[rows[0]].lower()), None),
                    points[rows],
                    lines=_lines(sticks[rows]) if "stick" in self.roles or breaks.any() else (),
                    properties={key: Property(each.values[rows], each.unit) for key, each in properties.items()},
                )

    def map_lines(self) -> Iterator[MapLine]:
        points = np.c_[self._finite("x"), self._finite("y")]
        return (MapLine(name, points[rows]) for name, rows in self._groups("line").items())

    def orientations(self) -> Iterator[Orientations]:
        points = np.column_stack([self._values(column) for column in self.axes])
        dip, towards, polarity = (
            np.radians(self._finite("dip")),
            np.radians(self._finite("azimuth")),
            self._finite("polarity"),
        )
        normals = np.c_[np.sin(dip) * np.sin(towards), np.sin(dip) * np.cos(towards), np.cos(dip)]
        normals[polarity < 0] *= -1
        for name, rows in self._groups("surface").items():
            yield Orientations(name, points[rows], normals[rows], polarity[rows] != 0, surface_of(name, None).kind)

    def wells(self) -> Iterator[Well]:
        count = len(self.table.offsets)
        axes = (self.roles.get("x"), self.roles.get("y"), self.z_column)
        points = np.column_stack([self._values(column) if column else np.full(count, np.nan) for column in axes])
        depths = self._finite("md") if "md" in self.roles else None
        angles = np.c_[self._finite("inclination"), self._finite("azimuth")] if self.deviated else None
        if angles is None:
            self._require_coordinates(points, np.ones(count, bool))
        for name, rows in self._groups("well", "name").items():
            if depths is None:
                if len(rows) > 1 and not np.ptp(points[rows], axis=0).any():
                    cause = (
                        f"well {name!r} never moves. For a deviation survey, name the columns md, inclination, azimuth"
                    )
                    raise self.source.error(cause, self.table.offsets[rows[0]])
                yield Well(name, points[rows])
                continue
            rows = rows[np.argsort(depths[rows], kind="stable")]
            path = points[rows]
            if angles is not None and (
                np.isnan(path).any() or (path[:, :2] == path[0, :2]).all() and np.ptp(path[:, 2]) == 0
            ):
                path = self._deviated_path(name, path[0], minimum_curvature(depths[rows], *angles[rows].T))
            yield Well(name, path, depths[rows])

    def _deviated_path(self, name: str, first: Floats, offsets: Floats) -> Floats:
        """The first row's position, or the origin, is the well head."""
        if np.isnan(first).any():
            self.source.assume(f"well {name!r} lacks the x, y or z of its head, so 0 was assumed")
        down = (self.z or self.source.choices.z) == "depth" or not self.z_column
        return np.nan_to_num(first) + offsets * (1, 1, 1 if down else -1)

    def _guess_titles(self) -> list[str]:
        """x, y, z are the first columns of numbers after any seismic lines or row numbers. Text names surfaces."""
        cells = self.table.cells
        if len(cells) == len(CHARISMA_STICKS) and cells[0][0].upper() == "INLINE-":
            return list(CHARISMA_STICKS)
        numeric = [k for k, column in enumerate(cells) if is_number(column[0])]
        titles = [f"column_{k + 1}" for k in range(len(cells))]
        values = [numbers(cells[k][:100], ".") for k in numeric]
        large = [not isinstance(each, int) and bool((np.abs(each) > MAP_COORDINATE).all()) for each in values]
        skip = 2 if large[:4] == [False, False, True, True] and len(large) > 4 else 0
        if len(numeric) > 3 and not skip and _counts_rows(values[0], large):
            skip = 1
        for k, axis in zip(numeric[skip:], "xyz", strict=False):
            titles[k] = axis
        texts = [k for k, column in enumerate(cells) if k not in numeric and not _LINE_LABEL.fullmatch(column[0])]
        if texts:
            titles[texts[0]] = "name"
        if len(numeric) > 3:
            self.source.assume(f"it has no header, so the columns were taken as {','.join(titles)}; name them if not")
        return titles

    def _what_is_missing(self) -> str:
        if "longitude" in self.roles and "x" not in self.roles:
            return DEGREES
        if "time" in self.roles and len(self.axes) == 2:
            return "z is a time. Convert it to depth first"
        titles = ", ".join(shown(column.title) for column in self.columns[:12])
        return f"x, y and z are not all among the columns {titles}. Rename them, or give the columns' names"

    def _values(self, column: Column) -> Floats:
        cells = self.table.cells[column.position]
        values = numbers(cells, self.decimals[column.position])
        if isinstance(values, int):
            cause = f"{shown(cells[values])} in column {shown(column.title)} is not a number"
            raise self.source.error(cause, self.table.offsets[values])
        return values

    def _finite(self, role: str) -> Floats:
        values = self._values(self.roles[role])
        if len(wrong := np.flatnonzero(~(np.abs(values) <= MAX_COORDINATE))):
            raise self.source.error(f"{shown(self.roles[role].title)} has no value", self.table.offsets[wrong[0]])
        return values

    def _require_coordinates(self, points: Floats, rows: np.ndarray) -> None:
        if len(wrong := np.argwhere(~(np.abs(points) <= MAX_COORDINATE) & rows[:, None])):
            row, axis = wrong[0]
            cause = f"{'xyz'[axis]} is {bad_coordinate(points[row, axis]).replace('NaN', 'missing or NaN')}"
            raise self.source.error(cause, self.table.offsets[row])

    def _texts(self, role: str) -> list[str]:
        return [unguarded(cell.strip()) for cell in self.table.cells[self.roles[role].position]]

    def _groups(self, *roles: str) -> dict[str, Ints]:
        """Rows by their text in the first of these columns that exists, or else under the file's name."""
        role = next((role for role in roles if role in self.roles), None)
        groups: dict[str, list[int]] = {}
        name = self.table.name
        for row, cell in enumerate(self._texts(role) if role else [""] * len(self.table.offsets)):
            if not cell and name != self.table.name:
                self.source.assume("rows with no name were given that of the row above, as for merged cells")
            name = cell or name
            groups.setdefault(name, []).append(row)
        return {name: np.array(rows) for name, rows in groups.items()}

    def _properties(self, named: bool) -> dict[str, Property]:
        naming = ("surface" if "surface" in self.roles else "name") if named else ""
        used = self.axes + [self.roles[role] for role in (naming, "stick", "kind") if role in self.roles]
        properties, texts = {}, []
        taken: set[str] = set()
        for column in (each for each in self.columns if each not in used and each.title):
            values = numbers(self.table.cells[column.position], self.decimals[column.position])
            if isinstance(values, int):
                texts.append(shown(column.title))
            elif not np.isnan(values).all():
                values[_no_data(values)] = np.nan
                properties[unique(unguarded(column.title), taken)] = Property(values[:, None], column.unit)
        if texts:
            hint = "" if "surface" in self.roles else ". If one names the surfaces, call it 'surface'"
            self.source.assume(f"columns of text were left out: {', '.join(texts)}{hint}")
        return properties

    def _line(self, row: int | np.integer) -> int:
        return self.source.text.count("\n", 0, self.table.offsets[row]) + 1


def _no_data(values: Floats) -> np.ndarray:
    return ~(np.abs(values) < NO_HEIGHT) | np.isin(values, NO_DATA)


def _counts_rows(first: Floats | int, large: Sequence[bool]) -> bool:
    if isinstance(first, int):
        return False
    return list(large[:3]) == [False, True, True] or (
        len(first) > 3 and first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    )


def _lines(stick: Ints) -> list[Ints]:
    order = np.argsort(stick, kind="stable")
    lines = np.split(order, np.flatnonzero(np.diff(stick[order])) + 1)
    return sorted((line for line in lines if len(line) > 1 and stick[line[0]] >= 0), key=lambda line: line[0])
