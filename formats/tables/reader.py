"""Picks, sticks, orientations, map lines and boreholes from text tables."""

from ..found import Found
from ..source import Source
from .boreholes import read_boreholes, read_collars
from .dialects import tables_in
from .doubt import TableInDoubt
from .meaning import content_of
from .own import read_own, recognise_own
from .points import read_lines, read_points
from .sheet import Sheet


def read(source: Source) -> list[Found]:
    return [found for table in tables_in(source) for found in read_sheet(Sheet(table))]


def read_sheet(sheet: Sheet) -> list[Found]:
    """What may need other files is left in the source's `boreholes`."""
    if recognise_own(sheet):
        return [read_own(sheet)]
    content = content_of(sheet)
    if content == "lines":
        return [read_lines(sheet)]
    if content != "points":
        sheet.source.boreholes.append(read_boreholes(sheet, paths=content == "paths"))
        return []
    try:
        points: Found | TableInDoubt = read_points(sheet)
    except TableInDoubt as doubt:
        points = doubt
    if collars := read_collars(sheet, points):
        sheet.source.boreholes.append(collars)
    elif isinstance(points, TableInDoubt):
        raise points
    return [points] if isinstance(points, Found) else []
