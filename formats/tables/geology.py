"""The markers, intervals and logs in a table of boreholes."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.survey import Interval, Log
from ..output import unique
from ..text import shown
from .columns import VERTICAL, Column
from .meaning import is_named
from .numbers import is_number
from .records import Borehole, HoleTable
from .spreadsheet import Spreadsheet, factor, without_no_data
from .writer import unguarded

_NO_LOGS = (*VERTICAL, "x", "y", "datum", "length", "derived", "longitude", "latitude", "azimuth", "inclination", "crs")


def add_geology(table: HoleTable, groups: dict[str, Ints], paths: bool) -> None:
    sheet = table.sheet
    if (
        not paths
        and sheet.first("from", "to", "thickness")
        and not (sheet.has("md") and sheet.first("from", "to") == "")
    ):
        spans = _spans(table, groups)
        _add_intervals(table, groups, spans)
        _add_logs(table, groups, spans)
    elif sheet.has("md"):
        _add_markers(table, groups)
        _add_logs(table, groups, sheet.lengths("md", table.along))
    else:
        _add_logs(table, groups, None)


def _spans(table: HoleTable, groups: dict[str, Ints]) -> Floats:
    """(rows, 2): the measured depths of each top and base. What is not given follows from the neighbours."""
    sheet = table.sheet
    spans = np.c_[sheet.lengths("from", table.along), sheet.lengths("to", table.along)]
    thickness = sheet.lengths("thickness", table.along)
    if _are_elevations(sheet, spans, groups):
        _turn_to_depths(table, groups, spans)
    for hole, rows in zip(table.holes, groups.values(), strict=True):
        if not sheet.first("from", "to"):
            spans[rows, 1] = np.cumsum(thickness[rows])
        rows = rows[~np.isnan(spans[rows]).all(axis=1)]
        rows = rows[np.argsort(np.fmax(*spans[rows].T), kind="stable")]
        tops, bases = spans[rows].T
        if len(rows):
            tops = np.where(np.isnan(tops), np.r_[0, bases[:-1]], tops)
            bases = np.where(np.isnan(bases), tops + thickness[rows], bases)
            bases = np.where(np.isnan(bases), np.r_[tops[1:], np.fmax(hole.length, tops[-1])], bases)
            spans[rows], hole.length = np.c_[tops, bases], np.fmax.reduce(bases)
    sheet.require(~(spans[:, 0] > spans[:, 1]), "this interval ends above its start")
    stations = ~np.isnan(sheet.defined("md"))
    sheet.report(np.isnan(spans).any(axis=1) & ~stations, "rows with no depths were left out")
    return spans


def _are_elevations(sheet: Spreadsheet, spans: Floats, groups: dict[str, Ints]) -> bool:
    """Elevations fall from top to base. With only one of the two, the title or the order of the rows must show it."""
    if sheet.has("from", "to"):
        return bool((spans[:, 0] > spans[:, 1]).any() and not (spans[:, 0] < spans[:, 1]).any())
    if not (role := sheet.first("from", "to")) or "elev" in (word := sheet.roles[role].word) or word.endswith("z"):
        return bool(role)
    values = np.fmax(*spans.T)
    steps = np.concatenate([np.diff(values[rows]) for rows in groups.values()])
    falls = (steps < 0).any() and not (steps > 0).any()
    if word in ("top", "base", "bottom", "bot") and (falls or (values < 0).any()):
        as_depth, as_elevation = (
            sheet.retitle(role, f"{'top' if role == 'from' else 'base'} {each}") for each in ("depth", "elevation")
        )
        remedy = f"Give {as_depth} or {as_elevation}"
        raise sheet.doubt(f"{shown(sheet.title(role))} may be a depth or an elevation", remedy)
    return False


def _turn_to_depths(table: HoleTable, groups: dict[str, Ints], spans: Floats) -> None:
    sheet = table.sheet
    firsts = np.array([np.fmax.reduce(spans[rows, 0]) for rows in groups.values()])
    if (firsts == 0).all():
        sheet.source.assume("its depths are negative, and were taken as lengths down from each collar")
        spans *= -1
        return
    if sheet.first("dip", "inclination") or not sheet.has("x", "y"):
        question = f"{shown(sheet.title(sheet.first('from', 'to')))} falls down the hole, as an elevation does"
        raise sheet.doubt(question, "Elevations need x and y in the same table, and vertical holes. Give lengths")
    table.up, table.z = table.up or table.along, "elevation"
    for hole, rows, first in zip(table.holes, groups.values(), firsts, strict=True):
        if not sheet.has("datum"):
            hole.collar[2] = np.fmax(first, np.fmax.reduce(spans[rows, 1])) * factor(table.along, table.up)
        spans[rows] = hole.collar[2] * factor(table.up, table.along) - spans[rows]


def _add_intervals(table: HoleTable, groups: dict[str, Ints], spans: Floats) -> None:
    sheet = table.sheet
    if not (column := _column_of_units(sheet)):
        return
    sheet.used.add(column.position)
    of_row, names = sheet.texts(column)
    sheet.report_like_names(names)
    given, named = ~np.isnan(spans).any(axis=1), np.array([bool(name) for name in names])[of_row]
    sheet.report(given & ~named, f"intervals with no {shown(column.title)} were left out")
    overlaps = np.zeros(len(sheet), bool)
    for hole, rows in zip(table.holes, groups.values(), strict=True):
        rows = rows[given[rows] & named[rows]]
        rows = rows[np.argsort(spans[rows, 0], kind="stable")]
        hole.intervals = [
            Interval(names[code], *span) for code, span in zip(of_row[rows], spans[rows].tolist(), strict=True)
        ]
        overlaps[rows[1:]] = spans[rows[1:], 0] < spans[rows[:-1], 1]
        if hole.intervals and hole.intervals[0].top > 0 and _lists_tops(sheet):
            hole.markers.setdefault(hole.intervals[0].name, hole.intervals[0].top)
        for each in hole.intervals if not sheet.has("from", "to") else ():
            if sheet.has("to"):
                hole.markers.setdefault(f"Base {each.name}", each.base)
            elif sheet.has("from") and each.top > 0:
                hole.markers.setdefault(each.name, each.top)
    sheet.report(overlaps, "intervals overlap the one above")


def _lists_tops(sheet: Spreadsheet) -> bool:
    """Then the first top is a contact too. A log of core, with from and to, may begin anywhere in a unit."""
    return is_named(sheet) and sheet.has("from") and "top" in sheet.roles["from"].word


def _column_of_units(sheet: Spreadsheet) -> Column | None:
    """The one that names the rock. With no known title, it is a column of text whose names repeat."""
    if role := "surface" if is_named(sheet) else sheet.first("rock"):
        return sheet.roles[role]
    spare = [each for each in sheet.spare() if not each.role]
    likeliest = sorted(spare, key=lambda each: not each.word.startswith(("lit", "rock", "geol", "strat", "form")))
    for column in filter(sheet.holds_text, likeliest):
        names = sheet.texts(column).names
        repeats = len(names) < len(sheet) or len(spare) == 1
        if repeats and not any(is_number(name.lstrip("<>")) for name in names) and "sam" not in column.word:
            sheet.source.assume(f'{shown(column.title)} was taken to name the rock; see columns="TITLE=lithology"')
            return column
    return None


def _add_markers(table: HoleTable, groups: dict[str, Ints]) -> None:
    sheet = table.sheet
    if not is_named(sheet):
        if sheet.has("rock") and sheet.roles["md"].role == "depth" and sheet.is_text("rock"):
            remedy = f"For its top, give {sheet.retitle('md', 'from')}; for its base, {sheet.retitle('md', 'to')}"
            raise sheet.doubt(f"{shown(sheet.title('md'))} may be at the top of each layer, or at its base", remedy)
        return
    depths, (of_row, names) = sheet.lengths("md", table.along), sheet.texts(sheet.roles["surface"])
    sheet.use("surface")
    named = np.array([bool(name) for name in names])[of_row]
    sheet.report(named & np.isnan(depths), "markers with no depth were left out")
    for hole, rows in zip(table.holes, groups.values(), strict=True):
        rows = rows[named[rows] & ~np.isnan(depths[rows])]
        _set_tops(
            hole, [(names[of_row[row]], float(depths[row])) for row in rows[np.argsort(depths[rows], kind="stable")]]
        )


def _set_tops(hole: Borehole, tops: list[tuple[str, float]]) -> None:
    """A marker holds one depth. A surface that is met again is the top of an interval."""
    for name, depth in tops:
        hole.markers.setdefault(name, depth)
    if len(hole.markers) < len(tops):
        bases = [depth for _, depth in tops[1:]] + [tops[-1][1]]
        hole.intervals = [Interval(name, top, base) for (name, top), base in zip(tops, bases, strict=True)]


def _add_logs(table: HoleTable, groups: dict[str, Ints], depths: Floats | None) -> None:
    """Each spare column of numbers, at depths (n,) or over intervals (n, 2)."""
    sheet = table.sheet
    sheet.use("md", "from", "to", "thickness", *_NO_LOGS)
    spare: list[Column] = [each for each in sheet.spare() if each.role not in _NO_LOGS]
    sheet.report_text(spare)
    columns = [(each, values) for each in spare if not isinstance(values := sheet.try_numbers(each), int)]
    sheet.used |= {each.position for each in spare}
    if depths is None:
        if columns:
            sheet.source.assume(
                f"with no md, these logs were left out: {', '.join(shown(each.title) for each, _ in columns)}"
            )
        return
    known = ~np.isnan(depths.reshape(len(sheet), -1)).any(axis=1)
    if columns and depths.ndim == 1 and not is_named(sheet):
        sheet.report(~known, "rows with no depth were left out")
    taken: set[str] = set()
    for column, values in columns:
        name, values = unique(unguarded(column.title), taken), without_no_data(values)
        for hole, rows in zip(table.holes, groups.values(), strict=True):
            rows = rows[known[rows]]
            if not np.isnan(values[rows]).all():
                hole.logs[name] = Log(depths[rows], values[rows], column.unit)
