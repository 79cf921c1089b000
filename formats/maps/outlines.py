"""Tell lines that outline something on a map from those that lie on a surface, where a format holds both."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.arrays import Floats, lengths
from ...model.survey import POLYGONS, PointSet

# Height over width. Fault sticks dip by more than this 14 degrees, and rivers and outlines by less from end to end.
STICK_SLOPE = 0.25


def marked(picks: PointSet, always_rings: bool = False) -> PointSet:
    """With the note that makes its lines outlines, if they are. `always_rings`: the format need not close a polygon."""
    lines = [picks.points[line] for line in picks.lines] or ([picks.points] if always_rings else [])
    closed = sum(len(line) > 3 and (line[0, :2] == line[-1, :2]).all() for line in lines)
    if not lines or min(map(len, lines)) < 2 or are_contours(lines):
        return picks
    rings = 2 * closed > len(lines) or (always_rings and not are_sticks(lines))
    return replace(picks, notes={**picks.notes, POLYGONS: "yes"}) if rings else picks


def are_contours(lines: Sequence[Floats]) -> bool:
    """Each is level, and not all at one height."""
    return not any(np.ptp(line[:, 2]) for line in lines) and len({line[0, 2] for line in lines}) > 1


def are_sticks(lines: Sequence[Floats]) -> bool:
    extents = np.array([np.ptp(line, axis=0) for line in lines])
    return 2 * int((extents[:, 2] > STICK_SLOPE * lengths(extents[:, :2])).sum()) > len(lines)
