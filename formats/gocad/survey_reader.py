"""GOCAD points (VSet), lines (PLine) and wells."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.model import Property
from ...model.survey import PointSet, Well
from ...model.units import METRES, unit_named
from ..deviation import minimum_curvature
from ..found import point_set_of
from ..text import number, to_number, words
from .objects import GocadObject, Line, split_values


def point_set(item: GocadObject) -> PointSet:
    ids, table = item.vertices()
    properties = {each.name: Property(values, each.unit) for each, values in split_values(item.columns(), table[:, 3:])}
    lines = _polylines(item, ids) if item.sort == "pline" else ()
    name = item.exact(item.written_name)
    return point_set_of(name, item.kind, table[:, :3], lines=lines, properties=properties, notes=item.notes)


def _polylines(item: GocadObject, ids: Ints) -> list[Ints]:
    """Chains of segments. A file with no SEG joins the vertices of each ILINE in their order."""
    rows = item.tables["SEG"]
    if not len(rows):
        offsets = item.tables["VRTX"].offsets()
        starts = np.searchsorted(offsets, [line.offset for line in item.lines if line.keyword == "ILINE"])
        return [line for line in np.split(np.arange(len(offsets)), starts) if len(line) > 1]
    segments = item.rows_of(ids, rows.ints(1, 2), rows)
    chains = np.split(segments, np.flatnonzero(segments[1:, 0] != segments[:-1, 1]) + 1)
    return [np.r_[chain[0, 0], chain[:, 1]] for chain in chains]


def well(item: GocadObject) -> Well:
    """A path is given by VRTX x y z; by PATH md z dx dy or its TVD forms; or by STATION md inclination azimuth."""
    name, down = item.exact(item.written_name), 1.0 if (item.z or item.source.choices.z) == "depth" else -1.0
    across, up = (METRES.get(unit, 1.0) for unit in item.units)
    along = METRES.get(unit_named("".join(item.words("PATH_ZM_UNIT"))), up) / up  # from measured depth to z's unit
    head = _numbers(item, item.last["WREF"], 3) if "WREF" in item.last else None
    markers = _markers(item, along)
    if len(rows := item.tables["VRTX"]):
        points = rows.floats(1, 3)
        rows.require_coordinates(points)
        return Well(
            name, points if head is None or (points[0] == head).all() else np.r_[[head], points], markers=markers
        )
    keyword = next((each for each in ("PATH", "TVSS_PATH", "TVD_PATH", "STATION") if each in item.last), None)
    if head is None or keyword is None:
        raise item.source.error(f"well {name!r} has no path: it needs WREF, and PATH, VRTX or STATION", item.offset)
    size = 3 if keyword == "STATION" else 4
    table = np.array([_numbers(item, line, size) for line in item.lines if line.keyword == keyword])
    measured = table[:, 0] * along
    if keyword == "STATION":
        offsets = minimum_curvature(measured, table[:, 1], table[:, 2]) * (up / across, up / across, down)
        return Well(name, head + offsets, measured, markers)
    z = {"PATH": table[:, 1], "TVSS_PATH": down * table[:, 1], "TVD_PATH": head[2] + down * table[:, 1]}[keyword]
    return Well(name, np.c_[head[:2] + table[:, 2:], z], measured, markers)


def _numbers(item: GocadObject, line: Line, count: int) -> Floats:
    values = np.array([number(item.source, word, line.offset) for word in line.rest.split()[:count]])
    if len(values) < count or not (np.abs(values) < 1e100).all():
        raise item.source.error(f"{line.keyword} needs {count} finite numbers", line.offset)
    return values


def _markers(item: GocadObject, along: float) -> dict[str, float]:
    """From lines of MRKR name flag measured-depth."""
    rows = (words(line.rest) for line in item.lines if line.keyword == "MRKR")
    return {" ".join(row[:-2]): depth * along for row in rows if row[2:] and (depth := to_number(row[-1])) is not None}
