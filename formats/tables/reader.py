"""Picks, sticks, orientations, map lines and boreholes from text tables."""

from ..found import Found
from ..source import Source
from .boreholes import read_boreholes, read_collars
from .desurveyed import read_desurveyed, share_of_intervals
from .dialects import tables_in
from .doubt import TableInDoubt
from .meaning import content_of
from .own import read_own, recognise_own
from .points import read_lines, read_points
from .spreadsheet import Spreadsheet


def read(source: Source) -> list[Found]:
    return [found for table in tables_in(source) for found in read_sheet(Spreadsheet(table))]


def read_sheet(sheet: Spreadsheet) -> list[Found]:
    """What may need other files is left in the source's `boreholes`."""
    if recognise_own(sheet):
        return [read_own(sheet)]
    content = content_of(sheet)
    if content == "lines":
        return [read_lines(sheet)]
    if (share := share_of_intervals(sheet)) is not None:
        sheet.source.boreholes.append(read_desurveyed(sheet, share))
        return []
    if content != "points":
        sheet.source.boreholes.append(read_boreholes(sheet, paths=content == "paths"))
        return []
    notes, earlier = sheet.source.assumed, len(sheet.source.assumed)
    try:
        points: Found | TableInDoubt = read_points(sheet)
    except TableInDoubt as doubt:
        points = doubt
    if collars := read_collars(sheet, points):
        collars.assumed_alone, notes[earlier:] = notes[earlier:], []
        sheet.source.boreholes.append(collars)
    elif isinstance(points, TableInDoubt):
        raise points
    return [points] if isinstance(points, Found) else []
