"""Picks, fault sticks and orientations from a table whose rows each have a place."""

import re
from collections.abc import Iterator

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.model import KINDS, Kind, Property
from ...model.survey import MapLine, Orientations, PointSet
from ..found import Found, point_set_of, surface_of
from ..output import unique
from ..text import shown
from .columns import VERTICAL
from .dips import Dips, dips_of, lie_on_surfaces
from .places import found_in, heights_of, places_of, require_places
from .spreadsheet import Spreadsheet, without_no_data
from .writer import unguarded

LINE_BREAK = 999.0  # Irap ends each polyline with a row of three of these
_TOP = re.compile(r"(?i)top|base|depth")


def read_points(sheet: Spreadsheet) -> Found:
    heights = heights_of(sheet)
    points = places_of(sheet, heights.values)
    breaks = points[:, 0] == LINE_BREAK
    breaks[breaks] = (points[breaks] == LINE_BREAK).all(axis=1)
    blank = np.isnan(points[:, 2])
    if sheet.header.undefined:
        blank |= np.isnan(points).any(axis=1)
    require_places(sheet, points, ~blank)
    sheet.report(blank, "rows with no z were left out")
    kept = ~(blank | breaks) & ~_off_the_feature(sheet)
    groups = _groups(sheet)
    dips = dips_of(sheet, kept, (heights.direction or sheet.source.choices.z) == "depth")
    picked = kept if dips is None else kept & (~dips.given | lie_on_surfaces(sheet, dips, kept))
    kinds = _kinds(sheet, groups)
    orientations = tuple(_orientations(sheet, points, dips, groups, kinds)) if dips else ()
    _report_tops_in_columns(sheet)
    point_sets = tuple(_point_sets(sheet, points, picked, breaks, groups, kinds)) if picked.any() else ()
    return found_in(sheet, heights, point_sets=point_sets, orientations=orientations)


def read_lines(sheet: Spreadsheet) -> Found:
    """A line whose last point repeats its first is a polygon."""
    heights = heights_of(sheet) if sheet.first("z", "elevation", "tvdss", "depth", "tvd", "datum") else None
    points = places_of(sheet, heights.values if heights else np.zeros(len(sheet)))
    require_places(sheet, points, np.ones(len(sheet), bool))
    parts = sheet.names("stick").of_row
    sheet.use("stick")
    lines = []
    for name, rows in sheet.groups("line", "surface", "name", "id" if _repeats(sheet, "id") else "").items():
        for part in np.split(rows, np.flatnonzero(np.diff(parts[rows])) + 1):
            if len(part) < 2:
                raise sheet.doubt(f"it has no z, and {name!r} is one point and no line", "Add a column z")
            closed = len(part) > 3 and bool((points[part[0]] == points[part[-1]]).all())
            lines.append(MapLine(name, points[part], closed, has_z=heights is not None))
    if spare := [repr(each.title) for each in sheet.spare() if each.role != "crs"]:
        sheet.source.assume(f"it was read as lines on a map, without the columns {', '.join(spare)}")
    return found_in(sheet, heights, map_lines=tuple(lines))


def _report_tops_in_columns(sheet: Spreadsheet) -> None:
    """With a row a well and a column a surface, the only z is the collar's."""
    tops = [each for each in sheet.spare() if _TOP.search(each.title) and not sheet.holds_text(each)]
    if tops and sheet.has("datum") and not sheet.first(*VERTICAL):
        depth, elevation = (sheet.option(tops[0].title, role) for role in ("tvd", "elevation"))
        sheet.source.assume(
            f"its points are the collars. For those of {shown(tops[0].title)}, give {depth} if it is a depth below "
            f"them, or {elevation}. For several surfaces, give each top a row, with its name in a column surface"
        )


def _repeats(sheet: Spreadsheet, role: str) -> bool:
    return sheet.has(role) and 2 * sheet.count_names(role) <= len(sheet)


def _groups(sheet: Spreadsheet) -> dict[str, Ints]:
    """The rows of each surface. Names that do not repeat are those of single points."""
    return sheet.groups("surface", "name" if _repeats(sheet, "name") else "")


def _feature_column(sheet: Spreadsheet, word: str) -> Floats | None:
    """A column of LoopStructural's tables."""
    if not sheet.has("surface") or sheet.roles["surface"].word != "featurename":
        return None
    values = next((sheet.try_numbers(each) for each in sheet.columns if each.word == word), 0)
    return None if isinstance(values, int) else values


def _off_the_feature(sheet: Spreadsheet) -> Bools:
    """Coordinates 1 and 2 of a fault's frame run along it, and their rows do not describe its surface."""
    frame = _feature_column(sheet, "coord")
    beside = np.zeros(len(sheet), bool) if frame is None else frame > 0
    sheet.report(beside, "rows of a frame's second and third coordinate were left out")
    return beside


def _levels(sheet: Spreadsheet, groups: dict[str, Ints], picked: Bools) -> Iterator[tuple[str, str, Ints]]:
    """The name, the group and the rows of each point set. A feature has a surface for each value of its field."""
    field = _feature_column(sheet, "val")
    for name, rows in groups.items():
        rows = rows if picked.all() else rows[picked[rows]]
        values, level = np.unique(np.zeros(1) if field is None else field[rows], return_inverse=True)
        if 1 < len(values) <= len(rows) // 2:
            yield from ((f"{name} {value:g}", name, rows[level == k]) for k, value in enumerate(values))
        elif len(rows):
            yield name, name, rows


def _kinds(sheet: Spreadsheet, groups: dict[str, Ints]) -> dict[str, Kind | None]:
    faults = sheet.has("surface") and sheet.roles["surface"].word.startswith("fault")
    of_row, said = sheet.texts(sheet.roles["kind"]) if sheet.has("kind") else (np.zeros(len(sheet), np.int64), [""])
    sheet.use("kind")
    words = {name: said[of_row[rows[0]]].lower() or "fault" * faults for name, rows in groups.items()}
    return {name: next((kind for kind in KINDS if kind == word), None) for name, word in words.items()}


def _point_sets(
    sheet: Spreadsheet,
    points: Floats,
    picked: Bools,
    breaks: Bools,
    groups: dict[str, Ints],
    kinds: dict[str, Kind | None],
) -> Iterator[PointSet]:
    sticks = _sticks(sheet, breaks)
    properties = properties_of(sheet)
    for name, group, rows in _levels(sheet, groups, picked):
        chosen = slice(None) if len(rows) == len(points) else rows
        yield point_set_of(
            name,
            kinds[group],
            points[chosen],
            lines=() if sticks is None else lines_of(sticks[chosen]),
            properties={key: Property(each.values[chosen], each.unit) for key, each in properties.items()},
        )


def _sticks(sheet: Spreadsheet, breaks: Bools) -> Ints | None:
    """The stick of each row; -1 for none."""
    if not sheet.has("stick"):
        return np.cumsum(breaks) if breaks.any() else None
    sheet.use("stick")
    of_row, names = sheet.texts(sheet.roles["stick"])
    return np.where(of_row == names.index(""), -1, of_row) if "" in names else of_row


def lines_of(stick: Ints) -> list[Ints]:
    order = np.argsort(stick, kind="stable")
    lines = np.split(order, np.flatnonzero(np.diff(stick[order])) + 1)
    return sorted((line for line in lines if len(line) > 1 and stick[line[0]] >= 0), key=lambda line: line[0])


def properties_of(sheet: Spreadsheet) -> dict[str, Property]:
    """The columns of numbers that nothing else has used."""
    sheet.use("crs")
    properties, spare = {}, sheet.spare()
    taken: set[str] = set()
    for column in spare:
        if not isinstance(values := sheet.try_numbers(column), int) and not np.isnan(values).all():
            properties[unique(unguarded(column.title), taken)] = Property(without_no_data(values)[:, None], column.unit)
    sheet.report_text(spare, "" if sheet.has("surface") else ". If one names the surfaces, call it 'surface'")
    return properties


def _orientations(
    sheet: Spreadsheet, points: Floats, dips: Dips, groups: dict[str, Ints], kinds: dict[str, Kind | None]
) -> Iterator[Orientations]:
    unnamed = list(groups) == [sheet.name] and not lie_on_surfaces(sheet, dips, ~np.isnan(points[:, 2]))
    for name, rows in groups.items():
        if len(rows := rows[dips.given[rows]]):
            kind = surface_of(name, kinds[name]).kind
            own = "" if unnamed and kind == "horizon" else name
            yield Orientations(own, points[rows], dips.normals[rows], dips.polarized[rows], kind)
