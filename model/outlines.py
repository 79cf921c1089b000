"""Shapes in a plane, given by the directed edges around them: cut them off at a line, and join them into polygons."""

from typing import NamedTuple

import numpy as np

from ..kernels.graphs.loops import find_loops
from .arrays import Bools, Floats, Ints
from .errors import InvalidModelError
from .polygons import Polygons, concatenate_polygons


class OpenOutline(InvalidModelError):
    """Its `args` are the place in the plane at which an outline breaks off."""


class Outlines(NamedTuple):
    """Each edge has its owner on its left. Edges that bound nothing are lines, which carry the owner as a label."""

    points: Floats  # (n, 2)
    tail: Ints
    head: Ints
    owner: Ints

    def take(self, rows: Ints | Bools) -> "Outlines":
        return Outlines(self.points, self.tail[rows], self.head[rows], self.owner[rows])


def signed_areas(points: Floats, polygons: Polygons) -> Floats:
    """Positive for those that run anticlockwise."""
    if not len(polygons.nodes):
        return np.empty(0)
    x, y = (axis.take(polygons.nodes) for axis in points.T)
    x, following = x - np.repeat(x[polygons.starts[:-1]], polygons.sizes), polygons.following
    return np.add.reduceat((x + x[following]) * (y[following] - y), polygons.starts[:-1]) / 2


def cut_off(edges: Outlines, x: float, side: int, *, closed: bool = True, slack: float = 0.0) -> Outlines:
    """What lies right (`side` 1) or left (-1) of an upright line. A point within `slack` of it counts as on it.

    With `closed`, new edges along the line close the shapes again. That needs only the edges that reach the line.
    """
    inward = side * (edges.points[:, 0] - x)
    inward[np.abs(inward) <= slack] = 0.0
    inside = inward > 0
    from_inside, to_inside = inside.take(edges.tail), inside.take(edges.head)
    kept = np.flatnonzero(from_inside | to_inside)
    edges, rows = edges.take(kept), np.flatnonzero((from_inside != to_inside).take(kept))
    leaves, count = inside[edges.tail[rows]], len(edges.points)
    within, beyond = np.where(leaves, (edges.tail[rows], edges.head[rows]), (edges.head[rows], edges.tail[rows]))
    keys, new = np.unique(within * count + beyond, return_inverse=True)
    within, beyond = np.divmod(keys, max(count, 1))
    share, y = inward[beyond] / (inward[beyond] - inward[within]), edges.points[:, 1]
    heights = y[beyond] + share * (y[within] - y[beyond])
    edges.head[rows[leaves]], edges.tail[rows[~leaves]] = count + new[leaves], count + new[~leaves]
    points = np.r_[edges.points, np.column_stack([np.full(len(keys), x), heights])]
    if not closed:
        return edges._replace(points=points)
    order = np.lexsort((heights[new], edges.owner[rows]))  # along the line, a shape's exits and entries alternate
    exits, entries = order[leaves[order]], order[~leaves[order]]
    if len(exits) != len(entries):
        balance = np.bincount(edges.owner[rows], np.where(leaves, 1, -1))[edges.owner[rows]]
        raise OpenOutline(x, heights[new][balance != 0][0])
    tail, head = np.r_[edges.tail, count + new[exits]], np.r_[edges.head, count + new[entries]]
    return Outlines(points, tail, head, np.r_[edges.owner, edges.owner[rows[exits]]])


def loops_of(edges: Outlines) -> tuple[Polygons, Ints]:
    """The loops, and their owners. A hole runs clockwise."""
    _, tail, head, owner = edges
    breaks = np.flatnonzero((head[:-1] != tail[1:]) | (owner[:-1] != owner[1:])) + 1
    starts = np.r_[0, breaks, len(tail)] if len(tail) else np.zeros(1, np.int64)
    closed, sizes = tail[starts[:-1]] == head[starts[1:] - 1], np.diff(starts)  # runs that are loops as they come
    if closed.all():
        return Polygons(starts, tail), owner[starts[:-1]]
    in_order = np.repeat(closed, sizes)
    rest = np.flatnonzero(~in_order)
    if (found := find_loops(owner[rest], tail[rest], head[rest])) is None:
        raise OpenOutline(*_loose_end(edges))
    order = np.r_[np.flatnonzero(in_order), rest[found[0]]]
    starts = np.r_[0, np.cumsum(np.r_[sizes[closed], np.diff(found[1])])]
    return Polygons(starts, tail[order]), owner[order[starts[:-1]]]


def filled(edges: Outlines, speck: float) -> tuple[Floats, Polygons, Ints]:
    """Points, polygons without holes, and their owners. Those with no more area than `speck` are left out."""
    points, parts, owners = edges.points, [], []
    waiting = [(edges, len(edges.tail))]  # with a bound on their holes, which each division must lower
    while waiting:
        edges, bound = waiting.pop()
        loops, owner = loops_of(edges)
        areas = signed_areas(points, loops)
        holed = _with_holes(owner, areas, speck, bound)
        kept = (np.abs(areas) > speck) & ~np.isin(owner, holed)
        parts.append(loops if kept.all() else loops.take(np.flatnonzero(kept)))
        owners.append(owner[kept])
        for shape in holed:
            holes = np.flatnonzero((owner == shape) & (areas < -speck))
            x = points[loops.take(holes[:1]).nodes, 0]
            for side in (1, -1):
                half = cut_off(edges.take(edges.owner == shape)._replace(points=points), (x.min() + x.max()) / 2, side)
                points = half.points
                waiting.append((half, len(holes) - 1))
    polygons = parts[0] if len(parts) == 1 else concatenate_polygons(parts)
    return points, _without_repeats(points, polygons), np.concatenate(owners)


def merged(points: Floats, polygons: Polygons, group: Ints) -> tuple[Polygons, Ints]:
    """The loops around each group of polygons, without the edges that two of them share, and the group of each."""
    tail, head, owner = polygons.nodes, polygons.nodes[polygons.following], group[polygons.polygon]
    edge = np.unique(np.minimum(tail, head) * len(points) + np.maximum(tail, head), return_inverse=True)[1]
    use = np.unique(owner * len(tail) + edge, return_inverse=True)[1]
    return loops_of(Outlines(points, tail, head, owner).take(np.bincount(use, np.sign(head - tail))[use] != 0))


def _with_holes(owner: Ints, areas: Floats, speck: float, bound: int) -> Ints:
    """A shape that runs clockwise as a whole, such as an inverted cell, is no hole."""
    suspects = np.unique(owner[areas < -speck]) if bound else owner[:0]
    return suspects[np.bincount(owner, areas)[suspects] > 0] if len(suspects) else suspects


def _without_repeats(points: Floats, polygons: Polygons) -> Polygons:
    """Where a plane passes through a vertex, each edge that ends there gives a corner at the same place."""
    places = np.ascontiguousarray(points).view(np.complex128).ravel()[polygons.nodes]
    kept = places != places[polygons.following]
    return polygons if kept.all() else Polygons(np.r_[0, np.cumsum(kept)][polygons.starts], polygons.nodes[kept])


def _loose_end(edges: Outlines) -> Floats:
    count = len(edges.points)
    keys, end = np.unique(np.tile(edges.owner, 2) * count + np.r_[edges.tail, edges.head], return_inverse=True)
    balance = np.bincount(end, np.repeat([1, -1], len(edges.tail)))
    return np.asarray(edges.points[keys[balance != 0][0] % count])
