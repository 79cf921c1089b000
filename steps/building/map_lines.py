"""Tell the faults among the lines on a map from rivers, roads and outlines."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from ...kernels.planar.regions import area_of
from ...model.arrays import Floats, lengths
from ...model.errors import OptionError, place_text
from ...model.kinds import by_name, name_has, named_kind
from ...model.survey import MapLine, PointSet, Survey

_NO_FAULT = (
    r"stream|boundar|outline|licen[cs]e|catchment|watershed|contour|pipeline|(coast|shore)line|fault_?block|^field$"
    r"|(^|_)(river|creek|brook|canal|lake|coast|road|highway|railway|lease|permit|extent|domain|aoi)s?(_|$)"
)
_SAID_OUTRIGHT = r"fault(?!_?block)|thrust"  # the Salt River fault is one, and the river's North Branch is not
_BROAD = 0.25  # of its length squared: a polygon with more area would have a heave of over a quarter of its length
_WINDING = np.pi / 2  # its length over its span: this is a half circle's, and no fault can be built that turns further
_STATIONS = 41  # at which a line is followed: its bends count, and the jitter of the hand that drew it does not
_NAMED = 5  # lines in the summary; the report has them all
_GUESSED = "it has the shape of one"


class SortedLine(NamedTuple):
    line: MapLine
    kind: str | None  # None if it is left out
    why: str

    @property
    def is_guess(self) -> bool:
        return self.why == _GUESSED


def sorted_lines(surveys: Sequence[Survey], kinds: Mapping[str, str], surfaces: Sequence[str]) -> list[SortedLine]:
    """The user's word decides, then names and attributes, and last the shape.

    Fault polygons often bear the name of their horizon, so a kind for one of the `surfaces` makes no line a horizon.
    """
    lines = [(line, survey.name) for survey in surveys for line in survey.outlines]
    spare = {key: own for key, own in kinds.items() if own == "fault" or by_name(surfaces, {key: 0}).keys() - surfaces}
    told = by_name([line.name for line, _ in lines], spare)
    return [_as_told(line, told[line.name]) if line.name in told else _guessed(line, file) for line, file in lines]


def as_picks(lines: Sequence[SortedLine]) -> list[PointSet]:
    """The lines that were said to lie on a horizon or a body."""
    drawn: list[Any] = [each for each in lines if each.kind not in (None, "fault")]
    return [PointSet(line.name, line.points, kind, lines=(np.arange(len(line.points)),)) for line, kind, _ in drawn]


def line_entries(lines: Sequence[SortedLine]) -> list[dict[str, Any]]:
    """For the report. Lines that share a name and a fate are one entry."""
    counts = Counter((each.line.name, each.kind, each.why) for each in lines)
    return [{"line": name, "count": count, "kind": kind, "why": why} for (name, kind, why), count in counts.items()]


def lines_summary(lines: Sequence[SortedLine]) -> str:
    """Clauses that name what was guessed and what was left out."""
    guessed, left_out = [own for own in lines if own.is_guess], [own for own in lines if own.kind is None]
    clauses = ""
    for title, some in (("lines taken for faults", guessed), ("lines left out", left_out)):
        if names := list(dict.fromkeys(each.line.name for each in some)):
            more = f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)
            clauses += f"; {title}: {', '.join(names[:_NAMED])}{more}"
    return clauses


def resampled(line: Floats, count: int) -> Floats:
    """At even distances on the map."""
    along = np.r_[0, np.cumsum(lengths(np.diff(line[:, :2], axis=0)))]
    return np.column_stack([np.interp(np.linspace(0, along[-1], count), along, column) for column in line.T])


def _as_told(line: MapLine, kind: str) -> SortedLine:
    if kind not in ("fault", "boundary") and not line.has_z:
        raise OptionError(
            f"The line {line.name!r}, at {place_text(line.points[0])}, has no heights, so it cannot be of kind {kind}. "
            "To leave it out, call it a boundary"
        )
    return SortedLine(line, None if kind == "boundary" else kind, "`kinds` says so")


def _guessed(line: MapLine, file: str) -> SortedLine:
    if name_has(line.name, _SAID_OUTRIGHT) or _says_fault(line.name):
        return SortedLine(line, "fault", "its name says so")
    titles = [title for title, text in line.notes.items() if text == line.name]
    company = [file, *titles, *line.notes.values()]
    if any(map(_says_fault, company)):
        return SortedLine(line, "fault", "its file or its attributes say so")
    if name_has(line.name, _NO_FAULT):
        return SortedLine(line, None, "its name says that it is no fault")
    if any(name_has(text, _NO_FAULT) for text in company):
        return SortedLine(line, None, "its file or its attributes say that it is no fault")
    path = resampled(line.points, _STATIONS)[:, :2]
    span = pdist(path).max()
    if line.closed and abs(area_of(line.points[:, :2] - path[0])) > _BROAD * span**2:
        return SortedLine(line, None, "it is too broad for a fault polygon")
    if not line.closed and lengths(np.diff(path, axis=0)).sum() > _WINDING * span:
        return SortedLine(line, None, "it winds too much for a fault")
    return SortedLine(line, "fault", _GUESSED)


def _says_fault(text: str) -> bool:
    return named_kind(text) == "fault" and not name_has(text, _NO_FAULT)
