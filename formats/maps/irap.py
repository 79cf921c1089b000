"""Irap polygons: a table of x, y and z, with a row of 999 after each polygon."""

from ...model.survey import Survey
from ..found import Found
from ..source import Source
from ..tables.reader import read as read_table
from .outlines import marked


def read(source: Source) -> list[Found]:
    """Fault sticks and contours are written in the same way, and stay picks."""
    found = read_table(source)
    for each in found:
        if isinstance(each.data, Survey):
            always_rings = source.path.suffix.lower() == ".pol"
            each.data = each.data.replace(point_sets=[marked(picks, always_rings) for picks in each.data.point_sets])
    return found
