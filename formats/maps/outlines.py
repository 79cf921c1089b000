"""Tell lines that outline something on a map from those that lie on a surface, where a format holds both."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...model.arrays import Floats, lengths
from ...model.model import Property
from ...model.survey import POLYGONS, MapLine, PointSet, Survey
from ..found import point_set_of
from ..source import Source

# Height over width. Fault sticks dip by more than this 14 degrees, and rivers and outlines by less from end to end.
STICK_SLOPE = 0.25


def survey_of_rows(source: Source, points: Floats, names: list[str] | None, properties: dict[str, Floats]) -> Survey:
    """A line ends where the segment's name changes, or at a row with no x."""
    stem, placed = source.path.stem, ~np.isnan(points[:, :2]).any(axis=1)
    segment = np.cumsum(~placed | np.r_[False, np.array(names[1:]) != np.array(names[:-1])]) if names else None
    if points.shape[1] == 2 or np.isnan(points[:, 2]).all():
        if segment is None:
            raise source.error("its points have no z, and it joins none into a line")
        runs = np.split(points[placed, :2], np.flatnonzero(np.diff(segment[placed])) + 1)
        return Survey(name=stem, map_lines=lines_on_map(source, [(stem, run, {}) for run in runs]))
    kept = placed & ~np.isnan(points[:, 2])
    if lost := int((placed & ~kept).sum() if names else (~kept).sum()):
        source.assume(f"rows with an undefined coordinate were left out: {lost}")
    rows = [] if segment is None else np.split(np.arange(kept.sum()), np.flatnonzero(np.diff(segment[kept])) + 1)
    held = {title: Property(values[kept]) for title, values in properties.items()}
    picks = point_set_of(stem, None, points[kept], lines=[row for row in rows if len(row) > 1], properties=held)
    return Survey((marked(picks),), name=stem)


def lines_on_map(source: Source, lines: Iterable[tuple[str, Floats, Mapping[str, str]]]) -> tuple[MapLine, ...]:
    """From the name, points and notes of each. One that ends where it began is a polygon."""
    drawn = []
    for name, points, notes in lines:
        if len(points) < 2:
            source.assume("lines of a single point were left out")
        else:
            drawn.append(MapLine(name, points, len(points) > 3 and bool((points[0] == points[-1]).all()), notes=notes))
    return tuple(drawn)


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
