"""Turn well paths into stations about an edge apart, with one wherever a path passes a surface."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.spatial.nearest import Shapes, index_shapes, nearest
from ...kernels.spatial.rays import line_hits
from ...meshing.locate import regions_at
from ...meshing.size_field import SizeAt
from ...model.arrays import Bools, Floats, area_vectors, lengths, unit_vectors
from ...model.errors import OptionError, place_text
from ...model.model import Model

_STRAY = 0.05  # of an edge length: how far the chain may cut a bend of the path
ON_SURFACE = 0.005  # of an edge length: a point this near a surface is meant to be on it
_SAMPLES = 200  # of the size along a straight stretch


class Stations(NamedTuple):
    points: Floats
    on_surface: Bools


def lay_wells(paths: dict[str, Floats], walls: Model, original: Shapes, size_at: SizeAt) -> dict[str, Stations]:
    """The parts of the paths within the model. A second part of one well gets the suffix _2, and so on."""
    shapes, laid = index_shapes(walls.points, walls.triangles), dict[str, Stations]()
    for name, path in paths.items():
        trunk, rest = _shared_trunk(path, list(laid.values()), size_at)
        parts = []
        if len(rest) > 1:
            line = rest[simplified(rest, _STRAY * size_at(rest))]
            parts = _inside_parts(_marks(line, walls, _slack(line[[0, -1]], shapes, original, size_at)), walls, size_at)
        if trunk is not None:
            joins = bool(parts) and lengths(parts[0].points[0] - rest[0]) <= _STRAY * size_at(rest[:1])[0]
            tail = parts.pop(0) if joins else Stations(np.empty((1, 3)), np.empty(1, bool))
            parts.insert(
                0, Stations(np.r_[trunk.points, tail.points[1:]], np.r_[trunk.on_surface, tail.on_surface[1:]])
            )
        if not parts:
            raise OptionError(
                f"Well {name!r} does not enter the model: it runs from {place_text(path[0])} to "
                f"{place_text(path[-1])}, and z points up"
            )
        for number, part in enumerate(parts, 1):
            _require_clear(name, part, shapes)
            label = name if number == 1 else f"{name}_{number}"
            while label in laid or (number > 1 and label in paths):
                label += "_"
            laid[label] = part
    return laid


def junctions(wells: list[Stations]) -> Floats:
    """The places where the edges of two wells cross or touch, without a station in common."""
    if len(wells) < 2:
        return np.empty((0, 3))
    start, end = (np.concatenate([well.points[part] for well in wells]) for part in (slice(-1), slice(1, None)))
    way, length = end - start, lengths(end - start)
    middle = (start + end) / 2
    near = cKDTree(middle).query_ball_point(middle, 1.01 * length)
    i, j = np.repeat(np.arange(len(near)), [len(own) for own in near]), np.concatenate(near)
    across = np.cross(way[i], way[j])
    skew = lengths(across) > 1e-6 * length[i] * length[j]
    i, j, across = np.minimum(i, j)[skew], np.maximum(i, j)[skew], (across * np.sign(j - i)[:, None])[skew]
    s, t = ((np.cross(start[j] - start[i], way[k]) * across).sum(axis=1) / lengths(across) ** 2 for k in (j, i))
    one, other = (start[k] + np.clip(share, 0, 1)[:, None] * way[k] for k, share in ((i, s), (j, t)))
    ends = np.stack([start[i], end[i], start[j], end[j]], axis=1)
    adjacent = (ends[:, :2, None] == ends[:, None, 2:]).all(axis=3).any(axis=(1, 2))
    reach = ON_SURFACE * np.minimum(length[i], length[j])
    gaps = lengths(ends - one[:, None])
    place = np.where((gaps.min(axis=1) < reach)[:, None], ends[np.arange(len(i)), gaps.argmin(axis=1)], one)
    found = np.unique(place[(lengths(one - other) < reach) & ~adjacent], axis=0)
    twins = cKDTree(found).query_pairs(ON_SURFACE * length.min(), output_type="ndarray")
    return np.delete(found, twins[:, 1], axis=0)


def _shared_trunk(path: Floats, others: list[Stations], size_at: SizeAt) -> tuple[Stations | None, Floats]:
    """For a sidetrack: the stations that it shares with an earlier well, and its path from the last of them."""
    segments = index_shapes(path, np.arange(len(path) - 1)[:, None] + [0, 1, 1])
    best, rest = None, path
    for other in others:
        found = nearest(segments, other.points)
        count = int(np.r_[found.distance <= 1.1 * _STRAY * size_at(other.points), False].argmin())
        if count > (1 if best is None else len(best.points)):
            best = Stations(other.points[:count], other.on_surface[:count])
            rest = np.vstack([best.points[-1], path[found.triangle[count - 1] + 1 :]])
            rest = rest[np.r_[True, lengths(rest[1:] - rest[0]) > 2 * _STRAY * size_at(rest[1:])]]
    return best, rest


def simplified(path: Floats, tolerance: Floats) -> list[int]:
    """The points that Douglas and Peucker's method keeps."""
    kept, spans = [0, len(path) - 1], [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        spokes, chord = path[first + 1 : last] - path[first], path[last] - path[first]
        along = np.clip(spokes @ chord / max(chord @ chord, 1e-300), 0, 1)
        off = lengths(spokes - along[:, None] * chord) / tolerance[first + 1 : last]
        if len(off) and off.max() > 1:
            kept.append(first + 1 + int(off.argmax()))
            spans += [(first, kept[-1]), (kept[-1], last)]
    return sorted(kept)


def _slack(ends: Floats, shapes: Shapes, original: Shapes, size_at: SizeAt) -> Floats:
    """How far each end may slide to meet a surface. An end on the input surface follows it when it is remeshed."""
    near = ON_SURFACE * size_at(ends)
    return near + 3 * nearest(shapes, ends).distance * (nearest(original, ends).distance <= near)


def _marks(line: Floats, walls: Model, slack: Floats) -> Stations:
    """The corners of a line and its crossings, in order. A corner or an end beside a crossing gives way to it."""
    along = np.r_[0, np.cumsum(lengths(np.diff(line, axis=0)))]
    longer, reach = line.copy(), along.copy()
    longer[[0, -1]] += slack[:, None] * unit_vectors(line[[0, -1]] - line[[1, -2]])
    reach[[0, -1]] += slack * [-1, 1]
    corners = walls.points[walls.triangles]
    low, high, hits = corners.min(axis=1), corners.max(axis=1), []
    for k, ends in enumerate(zip(longer[:-1], longer[1:], strict=True)):
        near = ((low <= np.max(ends, axis=0)) & (high >= np.min(ends, axis=0))).all(axis=1)
        hits.append(reach[k] + (reach[k + 1] - reach[k]) * _crossings(*ends, corners[near]))
    crossing = np.sort(np.concatenate(hits))
    crossing = crossing[np.diff(crossing, prepend=-np.inf) > 1e-9 * walls.diagonal]
    room = np.r_[slack[0], np.full(len(line) - 2, slack.min()), slack[1]]
    free = along[(np.abs(along[:, None] - crossing) > room[:, None]).all(axis=1)]
    order = np.argsort(np.r_[free, crossing])
    points = np.column_stack([np.interp(np.r_[free, crossing][order], reach, axis) for axis in longer.T])
    return Stations(points, order >= len(free))


def _crossings(start: Floats, end: Floats, corners: Floats) -> Floats:
    """How far along a segment it meets these triangles, their rims included. Those that it runs in do not count."""
    along, normals = line_hits(start, end - start, corners), unit_vectors(area_vectors(corners))
    return along[(np.abs(normals @ unit_vectors(end - start)) > 1e-9) & (np.minimum(along, 1 - along) >= -1e-9)]


def _inside_parts(marks: Stations, walls: Model, size_at: SizeAt) -> list[Stations]:
    middles = (marks.points[:-1] + marks.points[1:]) / 2
    inside = np.flatnonzero(regions_at(walls, middles) >= 0)
    parts = []
    for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1) if len(inside) else []:
        points, flags = [marks.points[run[0]]], [marks.on_surface[run[0]]]
        for k in run:
            between = _divided(marks.points[k], marks.points[k + 1], size_at)
            points += [*between, marks.points[k + 1]]
            flags += [False] * len(between) + [marks.on_surface[k + 1]]
        parts.append(Stations(np.array(points), np.array(flags)))
    return parts


def _divided(start: Floats, end: Floats, size_at: SizeAt) -> Floats:
    """The points that cut a segment into edges of the wanted length."""
    share = np.linspace(0, 1, _SAMPLES + 1)
    middles = start + (share[:-1, None] + 0.5 / _SAMPLES) * (end - start)
    edges = np.r_[0, np.cumsum(lengths(end - start) / _SAMPLES / size_at(middles))]
    cuts = np.linspace(0, edges[-1], max(round(edges[-1]), 1) + 1)[1:-1]
    return start + np.interp(cuts, edges, share)[:, None] * (end - start)


def _require_clear(name: str, part: Stations, shapes: Shapes) -> None:
    middles = (part.points[:-1] + part.points[1:]) / 2
    grazing = nearest(shapes, middles).distance < 1e-6 * lengths(np.diff(part.points, axis=0))
    if grazing.any():
        place = place_text(middles[grazing.argmax()])
        raise OptionError(f"Well {name!r} runs within a surface at {place}. Move it to one side")
