"""Contacts as data: which stretch of which border rests on what, the user's word on it, and the gap."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...kernels.graphs.chains import find_chains
from ...kernels.graphs.components import members
from ...kernels.spatial.nearby import shapes_near
from ...kernels.spatial.nearest import Nearest, Shapes, index_segments, index_shapes, nearest
from ...kernels.threads import together
from ...model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ...model.errors import OptionError
from .borders import ANY, FREE, LOOK_AHEAD, Borders, aimed, bare_borders, shared_rims, with_outside
from .gap import ANY_RATIO, HEADROOM, chosen_gap
from .raw import Raw

_STRAIGHT = 0.04  # of a border's length: it has a corner where it strays further from its chord


class Contact(NamedTuple):
    """A stretch of the border of `surface` that rests `on` another surface, or is free if that is None.

    As an instruction to `seal`, `at` picks the stretch nearest to a point. Without it, the instruction
    is for the stretches that face the other surface, or frees the whole border.
    """

    surface: str
    on: str | None
    at: Sequence[float] | None = None
    length: float = 0.0
    width: float = 0.0  # its greatest distance from the other surface
    line: Sequence[Sequence[float]] = ()


class Plan:
    """The borders of the raw surfaces, each edge with what it is to rest on and the gap that it may cross."""

    def __init__(
        self, raw: Raw, gap: float | None, orders: Iterable[Contact | Mapping[str, Any]], sealed: bool
    ) -> None:
        self.raw, self.sealed = raw, sealed
        edges = together(lambda: raw.edges, lambda: raw.shapes)[0]
        bare = bare_borders(raw.points, raw.triangles, raw.surface, edges.first[edges.valence == 1])
        self.told = np.full(len(bare.ends), ANY)
        if sealed:  # its faults end where they are meant to
            self.told[np.isin(bare.surface, _touching_others(raw))] = FREE
        self.gap = max(chosen_gap(raw, bare, self.told) if gap is None else gap, raw.least_gap)
        if not sealed:
            rims, targets = shared_rims(raw, self.gap)
            bare = Borders._make(map(np.concatenate, zip(bare, rims, strict=True)))
            self.told = np.r_[self.told, targets]
        self._aim(bare)
        stretches = [self._picked(contact) for contact in map(_as_contact, orders)]
        for rows, target in stretches:
            self.told[rows] = target
        if stretches:
            self._aim(bare)

    def contacts(self) -> list[Contact]:
        """All stretches of all borders, those that were joined already included."""
        raw, lone = self.raw, _shared_sides(self.raw)
        joined = bare_borders(raw.points, raw.triangles, raw.surface, lone)
        target = raw.surface[raw.edges.next[lone] // 3]
        kept = ~raw.is_wall[joined.surface]
        joined = joined._replace(distance=np.zeros_like(joined.distance)).take(kept)
        found = _listed(raw, self.borders, self.target) + _listed(raw, joined, target[kept])
        return sorted(found, key=lambda contact: raw.model.index(contact.surface))

    def nearest_border(self, places: Floats, surface: Ints) -> Nearest:
        """The nearest edge of each place's own surface, as a row of `borders`."""
        return nearest(self._all_edges, places, surface)

    def in_rim(self, places: Floats, surface: Ints, slack: Floats | float = 0.0) -> Bools:
        """Whether each place is within the gap of a resting edge of its own surface."""
        found = nearest(self._resting_edges, places, surface)
        return found.distance <= np.r_[self.allowed[self.target >= 0], 0.0][found.triangle] + slack

    def near_a_rim(self, places: Floats) -> Ints:
        """The places that may be `in_rim` for some surface. It is far quicker to rule out the rest so."""
        resting, reach = self.target >= 0, (1 + 1e-9) * self.allowed.max(initial=0.0)
        edges = index_segments(self.raw.points, self.borders.ends[resting])
        return np.unique(shapes_near(edges, places, np.full(len(places), reach))[0])

    @cached_property
    def _all_edges(self) -> Shapes:
        return index_segments(self.raw.points, self.borders.ends, self.borders.surface, len(self.raw.rank))

    @cached_property
    def _resting_edges(self) -> Shapes:
        resting = self.borders.take(self.target >= 0)
        return index_segments(self.raw.points, resting.ends, resting.surface, len(self.raw.rank))

    def _aim(self, bare: Borders) -> None:
        raw = self.raw
        self.borders = borders = with_outside(
            raw, aimed(raw, bare, raw.shapes, self.gap, LOOK_AHEAD * self.gap, self.told)
        )
        widest = np.where(borders.outside, 0.0, borders.distance).max(axis=1, initial=0.0)
        self.allowed: Floats = np.where(self.told >= 0, np.maximum(HEADROOM * widest, self.gap), self.gap)
        # An edge goes by its most central sample that is near.
        central = np.where(borders.near(self.allowed), (3, 1, 0, 2, 4), 9).argmin(axis=1)
        target = borders.target[np.arange(len(central)), central]
        self.target: Ints = np.where(borders.resting(raw, self.allowed) & (self.told != FREE), target, FREE)

    def _picked(self, order: Contact) -> tuple[Ints, int]:
        """The edges that an instruction is about, and their target."""
        raw, borders = self.raw, self.borders
        surface, target = raw.model.index(order.surface), FREE if order.on is None else raw.model.index(order.on)
        if surface == target:
            raise OptionError(f"{order.surface!r} cannot rest on itself")
        if target == FREE and not raw.is_fault[surface]:
            raise OptionError(f"Only a fault may have a free border, and {order.surface!r} is not one")
        own = np.flatnonzero(borders.surface == surface)
        if not len(own) or (order.at is None and target == FREE):
            return own, target
        stretches = [own[rows] for rows, _ in _stretches(raw, borders.take(own), self.target[own])]
        if order.at is None:
            return self._facing(stretches, target), target
        found = self.nearest_border(np.array([order.at], float), np.array([surface]))
        joined = raw.triangles[_shared_sides(raw)[raw.surface[_shared_sides(raw) // 3] == surface] // 3]
        if len(joined) and nearest(index_shapes(raw.points, joined), np.array([order.at], float)).distance[0] < min(
            found.distance[0], raw.least_gap
        ):
            return own[:0], target  # a stretch that is joined already stays so
        return next(rows for rows in stretches if found.triangle[0] in rows), target

    def _facing(self, stretches: list[Ints], target: int) -> Ints:
        """The stretch nearest to a surface; and of a horizon, every free one that is nearest to that surface."""
        raw, middles = self.raw, self.borders.samples[:, 2]
        far = [nearest(raw.shapes, middles[rows], np.full(len(rows), target)).distance.mean() for rows in stretches]
        chosen = [stretches[int(np.argmin(far))]]
        for rows in stretches:
            if self.target[rows[0]] == FREE and not raw.is_fault[self.borders.surface[rows[0]]]:
                told = np.full(len(rows), ANY)
                found = aimed(raw, self.borders.take(rows), raw.shapes, self.gap, np.inf, told, ANY_RATIO)
                chosen += [rows] * bool((found.target == target).mean() >= 0.5)
        return np.concatenate(chosen)


def _as_contact(order: Contact | Mapping[str, Any]) -> Contact:
    try:
        contact = (
            Contact(order["surface"], order["on"], order.get("at")) if isinstance(order, Mapping) else Contact(*order)
        )
        if contact.at is None or np.isfinite(np.array(contact.at, float).reshape(3)).all():
            return contact
    except (KeyError, TypeError, ValueError):
        pass
    raise OptionError(f"A contact needs `surface`, `on` and perhaps a point `at`; this is {order!r}")


def _touching_others(raw: Raw) -> Ints:
    """The surfaces that share a point with another."""
    owner = np.empty(len(raw.points), np.int64)
    owner[raw.triangles] = raw.surface[:, None]
    differs = owner[raw.triangles] != raw.surface[:, None]
    return np.union1d(raw.surface[differs.any(axis=1)], owner[raw.triangles[differs]])


def _shared_sides(raw: Raw) -> Ints:
    """The sides where a surface ends on another."""
    sides = np.flatnonzero(raw.surface[raw.edges.next // 3] != np.repeat(raw.surface, 3))
    key = raw.edges.edge * len(raw.rank) + np.repeat(raw.surface, 3)
    keys, counts = np.unique(key[np.isin(raw.edges.edge, raw.edges.edge[sides])], return_counts=True)
    return sides[np.isin(key[sides], keys[counts == 1])]


def _listed(raw: Raw, borders: Borders, target: Ints) -> list[Contact]:
    contacts, names = [], raw.model.names
    for rows, path in _stretches(raw, borders, target):
        own, on = borders.take(rows), target[rows[0]]
        width = own.distance[own.target == on].max(initial=0.0) if on >= 0 else 0.0
        at, line = own.samples[len(rows) // 2, 2].tolist(), raw.points[path].tolist()
        name = names[on] if on >= 0 else None
        contacts.append(Contact(names[own.surface[0]], name, at, float(own.length.sum()), float(width), line))
    return contacts


def _stretches(raw: Raw, borders: Borders, target: Ints) -> list[tuple[Ints, Ints]]:
    """Runs of edges with one surface and one target, between corners. Gives the edges and the points of each."""
    if not len(target):
        return []
    group = raw.rank[borders.surface] * (len(raw.rank) + 1) + target + 1
    nodes, ends = np.unique(group[:, None] * len(raw.points) + borders.ends, return_inverse=True)
    ends = ends.reshape(-1, 2)
    chains, found = find_chains(ends, np.zeros(len(nodes), bool)), []
    for path, rows in zip(chains.split(), members(chains.chain, len(chains.starts) - 1), strict=True):
        by_ends = {frozenset(pair): row for pair, row in zip(ends[rows].tolist(), rows, strict=True)}
        rows = np.array([by_ends[frozenset(pair)] for pair in zip(path[:-1].tolist(), path[1:].tolist(), strict=True)])
        path = nodes[path] % len(raw.points)
        if path[0] == path[-1]:  # open a loop at a corner
            start = lengths(raw.points[path[:-1]] - raw.points[path].mean(axis=0)).argmax()
            path, rows = np.r_[path[start:-1], path[: start + 1]], np.roll(rows, -start)
        corners = _corners(raw.points[path], _STRAIGHT * borders.length[rows].sum())
        found += [(rows[a:b], path[a : b + 1]) for a, b in zip(corners, corners[1:], strict=False)]
    return found


def _corners(line: Floats, tolerance: float) -> list[int]:
    """The points that keep a polyline within a tolerance of its chords, with its two ends."""
    spokes, chord = line - line[0], unit_vectors(line[-1] - line[0])
    stray = lengths(spokes - np.outer(spokes @ chord, chord))
    far = int(stray.argmax())
    if stray[far] <= tolerance or far in (0, len(line) - 1):
        return [0, len(line) - 1]
    return _corners(line[: far + 1], tolerance)[:-1] + [far + index for index in _corners(line[far:], tolerance)]
