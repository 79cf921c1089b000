"""What a survey holds beyond points, as a mesh's lines and attributes or as a record, and back."""

import base64
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import InvalidModelError
from ..model.model import Property
from ..model.survey import Interval, Log, MapLine, Orientations, PointSet, Well

ARROW = 0.03  # the length of a drawn normal, as a share of the survey's diagonal


def geology_record(well: Well) -> dict[str, Any]:
    logs = [
        [name, _packed(log.measured_depth), _packed(log.values), log.unit, list(log.codes.items())]
        for name, log in well.logs.items()
    ]
    return {"intervals": well.intervals, "logs": logs}


def geology_from(record: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a `Well`."""
    logs = {}
    for name, depths, values, unit, codes in record.get("logs", ()):
        depths, values = _unpacked(depths), _unpacked(values)
        logs[name] = Log(depths if len(depths) == len(values) else depths.reshape(-1, 2), values, unit, dict(codes))
    return {"intervals": tuple(Interval(*each) for each in record.get("intervals", ())), "logs": logs}


def as_arrows(dips: Orientations, diagonal: float) -> PointSet:
    """An edge from each place along its normal. Moving the edge's tip changes the dip."""
    count = len(dips.points)
    points = np.r_[dips.points, dips.points + dips.normals * (ARROW * diagonal or 1.0)]
    marks = {"tip": np.repeat([0.0, 1.0], count), "polarized": np.tile(dips.polarized, 2).astype(float)}
    lines = tuple(np.arange(2 * count).reshape(2, count).T)
    return PointSet(f"{dips.name} dips".strip(), points, lines=lines, properties=_properties(marks))


def from_arrows(arrows: PointSet, record: Mapping[str, Any]) -> Orientations:
    tip, polarized = (_attribute(arrows, name) > 0.5 for name in ("tip", "polarized"))
    ends = np.array([line[[0, -1]] for line in arrows.lines], np.int64).reshape(-1, 2)
    if not len(ends) or (tip[ends[:, 0]] == tip[ends[:, 1]]).any() or not np.isin(np.flatnonzero(~tip), ends).all():
        raise InvalidModelError(f"Each dip of {arrows.name!r} must be an edge from its place to a tip. Undo the edit")
    places, tips = np.where(tip[ends[:, :1]], ends[:, ::-1], ends).T
    normals = arrows.points[tips] - arrows.points[places]
    return Orientations(record["surface"], arrows.points[places], normals, polarized[places], record["kind"])


def as_edges(name: str, lines: Mapping[int, MapLine]) -> tuple[PointSet, dict[str, Any]]:
    """Some of a survey's lines, by their places in it, as one mesh and its record."""
    rings = [(number, k, ring) for number, line in lines.items() for k, ring in enumerate((line.points, *line.holes))]
    sizes = [len(ring) for _, _, ring in rings]
    chains = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    chains = [np.r_[chain, chain[: lines[ring[0]].closed]] for ring, chain in zip(rings, chains, strict=True)]
    numbers = np.repeat(np.array([ring[:2] for ring in rings], float), sizes, axis=0)
    marks = _properties({"line": numbers[:, 0], "hole": numbers[:, 1]})
    record = {str(number): [line.name, line.has_z, dict(line.notes)] for number, line in lines.items()}
    points = np.concatenate([ring for _, _, ring in rings])
    return PointSet(name, points, lines=tuple(chains), properties=marks), {"lines": record}


def from_edges(edges: PointSet, record: Mapping[str, Any]) -> Iterator[tuple[int, MapLine]]:
    """Each line, with its place in the survey. The edges say whether it is closed, so that the user may edit them."""
    numbers, in_hole = np.nan_to_num(_attribute(edges, "line")).round(), _attribute(edges, "hole") > 0.5
    holes: dict[int, list[Ints]] = {}
    for chain in edges.lines:
        if in_hole[chain[0]]:
            holes.setdefault(int(numbers[chain[0]]), []).append(chain)
    for chain in (chain for chain in edges.lines if not in_hole[chain[0]]):
        number, closed = int(numbers[chain[0]]), bool(chain[0] == chain[-1])
        name, has_z, notes = record["lines"].get(str(number), (edges.name, True, {}))
        rings = [edges.points[_from_first(each), : 2 + has_z] for each in (chain, *holes.pop(number, ()))]
        yield number, MapLine(name, rings[0], closed, has_z, tuple(rings[1:]), notes)


def _from_first(chain: Ints) -> Ints:
    """A loop, in the order of its vertices."""
    if chain[0] != chain[-1]:
        return chain
    loop = np.roll(chain[:-1], -chain.argmin())
    return loop if loop[1] < loop[-1] else np.roll(loop[::-1], 1)


def _properties(marks: Mapping[str, Floats]) -> dict[str, Property]:
    return {name: Property(values[:, None]) for name, values in marks.items()}


def _attribute(shape: PointSet, name: str) -> Floats:
    if name not in shape.properties:
        raise InvalidModelError(f"{shape.name!r} has lost its attribute {name!r}. Undo, or import it again")
    return shape.properties[name].values[:, 0]


def _packed(values: Floats) -> str:
    return base64.b64encode(values.astype("<f8").tobytes()).decode()


def _unpacked(text: str) -> Floats:
    return np.frombuffer(base64.b64decode(text), "<f8")
