"""Sites on the lines: evenly spaced, and facing each other where two lines run side by side.

Across a thin layer or a small throw, facing sites give right triangles, whose chords do not cross.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.graphs.chains import find_chains
from ..kernels.graphs.components import first_of_each
from ..kernels.spatial.nearby import shapes_near
from ..kernels.spatial.nearest import index_shapes
from ..kernels.surgery.surgeon import Complex
from ..kernels.voronoi.lattice import SHARED_WITHIN
from ..model.arrays import Floats, Ints, lengths, ranks_within

_APART = 0.5  # in edge lengths: a site copied from another line needs this much room on its own
# A strip between two lines gets edges of at most _ASPECT widths, which keeps its angles over 30 degrees.
# One narrower than _NARROW edge lengths is left alone: it would take too many triangles.
_ASPECT, _NARROW = 1.55, 0.33


class LineSites(NamedTuple):
    """The pinned points, then the sites inside lines."""

    points: Floats
    size: Floats
    group: Ints  # the line, or -1 for a pinned point
    between: Ints  # (k, 2) the ends of the domain's edge that each lies on; twice the same if pinned
    edges: Ints  # (e, 2) the sites that follow each other on a line
    edge_group: Ints
    edge_middle: Floats  # the point of the line halfway along each
    edge_between: Ints  # (e, 2) the domain's edge there


class _Pace(NamedTuple):
    """How many steps from site to site it takes to reach each measure along the lines."""

    measure: Floats
    steps: Floats


def sides_along(domain: Complex, on_lines: LineSites) -> tuple[Ints, Ints, np.ndarray]:
    """A row for each edge between sites and each sheet on it: the edge, a side there, and whether they run alike."""
    sides = np.flatnonzero(domain.line.ravel() >= 0)
    keys, wanted = domain.edge_keys(domain.side_ends(sides)), domain.edge_keys(on_lines.edge_between)
    order = np.argsort(keys, kind="stable")
    first, stop = np.searchsorted(keys[order], wanted, "left"), np.searchsorted(keys[order], wanted, "right")
    edge, rank = ranks_within(stop - first)
    side = sides[order[first[edge] + rank]]
    return edge, side, domain.triangles.ravel()[side] == on_lines.edge_between[edge, 0]


class Lines:
    """All lines laid end to end, measured in wanted edge lengths, with a gap of 1 after each."""

    def __init__(self, domain: Complex, size: Floats) -> None:
        sides = domain.line_sides()
        chains = find_chains(domain.side_ends(sides), domain.pinned)
        self._domain, self._size, self._node, starts = domain, size, chains.points, chains.starts
        count = len(starts) - 1
        self._group = domain.line.ravel()[sides][first_of_each(chains.chain, count)]
        self._chain = np.repeat(np.arange(count), np.diff(starts))
        self._first, self._last = starts[:-1], starts[1:] - 1
        inside = self._chain[1:] == self._chain[:-1]
        step = 2 * lengths(np.diff(domain.points[self._node], axis=0)) / (size[self._node[1:]] + size[self._node[:-1]])
        self._measure = np.r_[0, np.cumsum(np.where(inside, step, 1.0))][: len(self._node)]
        self._segments = np.flatnonzero(inside)
        self._shapes = index_shapes(domain.points, self._node[self._segments[:, None] + [0, 1, 1]])

    def sites(self, scale: float) -> LineSites:
        """Place sites `scale` wanted edge lengths apart."""
        pinned = np.flatnonzero(self._domain.pinned & self._domain.used())
        ends = np.column_stack([self._measure[self._first], self._measure[self._last]]).ravel()
        lines = np.repeat(np.arange(len(self._first)), 2)
        pace = self._pace(*self._fill(ends, lines, _Pace(ends, ends / scale)), scale)
        measure, chain = self._fill(*self._with_facing_sites(*self._fill(ends, lines, pace), pinned, scale), pace)

        opens, closes = measure == self._measure[self._first[chain]], measure == self._measure[self._last[chain]]
        end_point = self._node[np.where(opens, self._first[chain], self._last[chain])]
        at_pin = (opens | closes) & self._domain.pinned[end_point]
        own = ~at_pin & ~closes
        site = np.where(at_pin, np.searchsorted(pinned, end_point), len(pinned) + np.cumsum(own) - 1)
        site[closes & ~at_pin] = site[opens & ~at_pin]  # a loop ends where it began
        points, size, between = self._locate(measure[own], chain[own])
        step = np.flatnonzero(chain[1:] == chain[:-1])
        middle, _, middle_between = self._locate((measure[step] + measure[step + 1]) / 2, chain[step])
        return LineSites(
            points=np.concatenate([self._domain.points[pinned], points]),
            size=scale * np.r_[self._size[pinned], size],
            group=np.r_[np.full(len(pinned), -1), self._group[chain[own]]],
            between=np.concatenate([np.column_stack([pinned, pinned]), between]),
            edges=np.column_stack([site[step], site[step + 1]]),
            edge_group=self._group[chain[step]],
            edge_middle=middle,
            edge_between=middle_between,
        )

    def _fill(self, anchors: Floats, chain: Ints, pace: _Pace) -> tuple[Floats, Ints]:
        """Add even steps between sorted anchors, which include the ends of every line."""
        if not len(anchors):
            return anchors, chain
        steps = np.interp(anchors, *pace)
        span = np.r_[np.diff(steps) * (chain[1:] == chain[:-1]), 0.0]
        loop = (self._node[self._first] == self._node[self._last])[chain]
        total = np.maximum(np.bincount(chain, span)[chain], 1e-300)
        parts = np.floor(span / np.where(loop, np.minimum(1.0, total / 4), 1.0) + 0.55)
        parts = np.maximum(parts, 1).astype(np.int64)
        run, rank = ranks_within(parts)
        filled = np.interp(steps[run] + span[run] * rank / parts[run], pace.steps, pace.measure)
        return np.where(rank == 0, anchors[run], filled), chain[run]

    def _pace(self, measure: Floats, chain: Ints, scale: float) -> _Pace:
        """Shorter steps where another line runs alongside. `measure` holds even steps."""
        step = np.flatnonzero(chain[1:] == chain[:-1])
        points, size, _ = self._locate((measure[step] + measure[step + 1]) / 2, chain[step])
        point, onto, _, gap = self._feet(points, scale * size / _ASPECT)
        width, other = np.full(len(step), np.inf), onto != chain[step][point]
        np.minimum.at(width, point[other], (gap / (scale * size[point]))[other])
        length = np.ones(max(len(measure) - 1, 0))
        length[step] = np.where(width > _NARROW, np.minimum(_ASPECT * width, 1.0), 1.0)
        return _Pace(measure, np.r_[0, np.cumsum(np.diff(measure) / (scale * length))][: len(measure)])

    def _locate(self, measure: Floats, chain: Ints) -> tuple[Floats, Floats, Ints]:
        node = np.minimum(np.searchsorted(self._measure, measure, side="right") - 1, self._last[chain] - 1)
        span = self._measure[node + 1] - self._measure[node]
        share = np.divide(measure - self._measure[node], span, out=np.zeros_like(span), where=span > 0)
        a, b, points = self._node[node], self._node[node + 1], self._domain.points
        size = self._size[a] + share * (self._size[b] - self._size[a])
        return points[a] + share[:, None] * (points[b] - points[a]), size, np.column_stack([a, b])

    def _with_facing_sites(self, measure: Floats, chain: Ints, pinned: Ints, scale: float) -> tuple[Floats, Ints]:
        """Anchors: the ends of the lines, and the feet of pinned points and of the sites of longer lines."""
        starts, stops = self._measure[self._first], self._measure[self._last]
        inside = (measure > starts[chain]) & (measure < stops[chain])
        points, size, _ = self._locate(measure[inside], chain[inside])
        rank = np.argsort(np.argsort(starts - stops, kind="stable"))
        caster_rank = np.r_[np.full(len(pinned), -1), rank[chain[inside]]]
        casters = np.concatenate([self._domain.points[pinned], points])
        caster, onto, foot, _ = self._feet(casters, SHARED_WITHIN * scale * np.r_[self._size[pinned], size])
        shadowed = np.bincount(caster[rank[onto] < caster_rank[caster]], minlength=len(casters)) > 0
        cast = (rank[onto] > caster_rank[caster]) & ~shadowed[caster]
        cast &= np.minimum(foot - starts[onto], stops[onto] - foot) > _APART * scale
        # A line whose sites were copied keeps them; the others are spaced anew between their anchors.
        leads = np.unique(caster[cast & (caster >= len(pinned))]) - len(pinned)
        wanted = np.r_[foot[cast], measure[inside][leads]], np.r_[onto[cast], chain[inside][leads]]
        order = _spaced(wanted[0], np.r_[caster[cast] < len(pinned), np.zeros(len(leads), bool)], _APART * scale)
        lines = np.arange(len(starts))
        anchors, chain = np.r_[starts, stops, wanted[0][order]], np.r_[lines, lines, wanted[1][order]]
        order = np.lexsort((anchors, chain))
        return anchors[order], chain[order]

    def _feet(self, points: Floats, radius: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """For each point and each line within its radius: the point, the line, the nearest place, the distance."""
        point, segment, foot = shapes_near(self._shapes, points, radius)
        node = self._segments[segment]
        gap = lengths(foot - points[point])
        order = np.lexsort((gap, self._chain[node], point))
        key = point[order] * len(self._first) + self._chain[node[order]]
        best = order[np.unique(key, return_index=True)[1]]
        node = node[best]
        a, b = self._domain.points[self._node[node]], self._domain.points[self._node[node + 1]]
        share = lengths(foot[best] - a) / lengths(b - a)
        return point[best], self._chain[node], self._measure[node] + share * np.diff(self._measure)[node], gap[best]


def leaders(on_lines: LineSites) -> Ints:
    """For each site, the one whose cell stands for it: sites that face each other share a cell.

    With a cell each, the plane between them would slice the sheets of a thin layer at a glancing angle.
    """
    own = np.arange(len(on_lines.points))
    shapes = index_shapes(on_lines.points, np.repeat(own[:, None], 3, axis=1))
    site, other, _ = shapes_near(shapes, on_lines.points, SHARED_WITHIN * on_lines.size)
    order = np.flatnonzero(other < site)
    order = order[np.lexsort((lengths(on_lines.points[site] - on_lines.points[other])[order], site[order]))]
    leader = own.tolist()
    for follower, candidate in zip(site[order].tolist(), other[order].tolist(), strict=True):
        if leader[follower] == follower and leader[candidate] == candidate:
            leader[follower] = candidate
    return np.array(leader, np.int64)


def _spaced(measure: Floats, preferred: np.ndarray, apart: float) -> list[int]:
    """Indices of places at least `apart` from each other."""
    kept: list[int] = []
    place, first_choice = measure.tolist(), preferred.tolist()
    for index in np.argsort(measure, kind="stable").tolist():
        if not kept or place[index] - place[kept[-1]] >= apart:
            kept.append(index)
        elif first_choice[index] and not first_choice[kept[-1]]:
            kept[-1] = index
    return kept
