"""Intervals that each have a place of their own, as mining programs export them."""

import numpy as np

from ...model.arrays import Floats, lengths
from ..text import shown
from .columns import LEVELS
from .geology import add_geology
from .meaning import holes_of, is_named
from .places import heights_of, places_of, require_places
from .records import Borehole, HoleTable
from .spreadsheet import Spreadsheet, factor

_SHARES = {0.0: "top", 0.5: "middle", 1.0: "base"}  # of an interval's length, at which its place may lie
_SLACK = 0.02  # of the steps down the holes: they bend, and their numbers are rounded


def share_of_intervals(sheet: Spreadsheet) -> float | None:
    """Where in its interval each row's place lies, as the steps between rows show. None for any other table.

    The tops of formations stay picks.
    """
    level = sheet.first(*LEVELS)
    if not (level and sheet.has("x", "y", "well", "from", "to") and sheet.first("surface", "rock")) or sheet.has("md"):
        return None
    unit = sheet.unit("from") or sheet.unit(level)
    points = np.column_stack([sheet.defined(role) * factor(sheet.unit(role), unit) for role in ("x", "y", level)])
    tops, bases, holes = sheet.lengths("from", unit), sheet.lengths("to", unit), holes_of(sheet)
    order = np.lexsort((tops, holes))
    within = np.diff(holes[order]) == 0
    steps = lengths(np.diff(points[order], axis=0))[within]
    misfits = {own: np.abs(np.diff((tops + own * (bases - tops))[order])[within] - steps).sum() for own in _SHARES}
    best = min(misfits.values())
    if not best < _SLACK * steps.sum():
        return None
    fitting = [own for own, misfit in misfits.items() if misfit <= 2 * best + 1e-6 * steps.sum()]
    if is_named(sheet) and 0 in fitting and not sheet.roles[level].word.startswith("mid"):
        return None
    share = 0.5 if 0.5 in fitting else fitting[0]
    sheet.source.assume(f"x, y and z were taken at the {_SHARES[share]} of each interval")
    return share


def read_desurveyed(sheet: Spreadsheet, share: float) -> HoleTable:
    heights, groups = heights_of(sheet), sheet.groups("well")
    table = HoleTable(sheet, [], heights.direction, heights.unit, sheet.unit("from"))
    points = places_of(sheet, heights.values)
    require_places(sheet, points, np.ones(len(sheet), bool))
    tops, bases = sheet.lengths("from", table.along), sheet.lengths("to", table.along)
    depths = tops + share * (bases - tops)
    down = np.array([0, 0, 1 if (table.z or sheet.source.choices.z) == "depth" else -1]) * factor(table.along, table.up)
    for name, rows in groups.items():
        own, first = np.unique(depths[rows], return_index=True)
        if len(own) == 1:
            sheet.source.assume(f"holes with one interval were taken as vertical, such as {shown(name)}")
        ends = np.unique(np.r_[tops[rows].min(), own, bases[rows].max()])
        path = _extended(points[rows[first]], own, ends, down)
        table.holes.append(Borehole(name, np.full(3, np.nan), path=path, measured_depth=ends))
    add_geology(table, groups, paths=False)
    return table


def _extended(points: Floats, depths: Floats, wanted: Floats, down: Floats) -> Floats:
    """The places at the wanted depths, straight on beyond the first and the last point."""
    if len(points) == 1:
        return points + (wanted - depths)[:, None] * down
    leg = np.clip(np.searchsorted(depths, wanted) - 1, 0, len(depths) - 2)
    along = (wanted - depths[leg]) / (depths[leg + 1] - depths[leg])
    return points[leg] + along[:, None] * (points[leg + 1] - points[leg])
