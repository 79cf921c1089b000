"""Fault polygons and fault traces as sticks.

A polygon is the gap that a fault leaves in one horizon. Its two long sides are the horizon's cut-offs, so its width is
the heave, the difference in their heights is the throw, and the two give the dip.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...model.arrays import Floats, lengths, unit_vectors
from ...model.errors import InvalidModelError, place_text
from ...model.model import LAYERS
from ...model.survey import MapLine
from .inputs import Observed
from .map_lines import SortedLine, resampled

_STATIONS = 41  # sticks of a fault: they follow its bends, and not the jitter of the hand that drew it
_DIP_SMOOTHING = 6.0  # in stations. Near a tip, heave and throw are both too small to give a dip
_MEASURED = slice(5, -5, 3)  # the stations that give the horizon its throw: not those where the tips taper it
_FLATTEST = 4.0  # heave for a unit of throw: more is a polygon drawn generously, and no dip
_NEIGHBOURS = 12  # data of a horizon that give a cut-off its height


def faults_of(lines: Sequence[SortedLine], surfaces: Sequence[Observed]) -> list[Observed]:
    """The lines that are faults. One that bears the name of a fault with data of its own adds nothing to that."""
    taken = {each.name.casefold(): each.kind for each in surfaces}
    horizons = [each for each in surfaces if each.kind in LAYERS]
    lines = [each for each in lines if each.kind == "fault"]
    counts, seen, faults = Counter(each.line.name for each in lines), Counter[str](), []
    for line, is_guess in ((each.line, each.is_guess) for each in lines):
        if taken.get(line.name.casefold()) == "fault":
            continue
        seen[line.name] += 1
        name = line.name if counts[line.name] == 1 and line.name.casefold() not in taken else ""
        one, other = _cut_offs(line, horizons)
        name = name or f"{line.name}_{seen[line.name]}"
        fault = Observed(name, "fault", sticks=_sticks(one, other), is_guess=is_guess)
        if _has_heights(line, horizons):
            pairs = np.where((one > other)[:, 2, None, None], np.stack([one, other], 1), np.stack([other, one], 1))
            faults.append(replace(fault, points=line.points, cut_offs=pairs[_MEASURED if line.closed else slice(0)]))
        else:
            faults.append(replace(fault, points=(one + other) / 2))
    return faults


def _has_heights(line: MapLine, horizons: Sequence[Observed]) -> bool:
    """Mapping programs fill z with one number where there is none."""
    return bool(line.has_z and (np.ptp(line.points[:, 2]) > 0 or not horizons))


def _cut_offs(line: MapLine, horizons: Sequence[Observed]) -> tuple[Floats, Floats]:
    """Points on the two sides that face each other. A trace is both sides at once."""
    one, other = _sides(line.points) if line.closed else (resampled(line.points, _STATIONS),) * 2
    if _has_heights(line, horizons):
        return one, other
    horizon, across = _horizon_of(line, horizons), _across((one + other) / 2)
    outwards = across * (np.sign(((one - other) * across).sum()) or 1.0)
    return _draped(one, outwards, horizon), _draped(other, -outwards, horizon)


def _across(line: Floats) -> Floats:
    return np.cross([0.0, 0.0, 1.0], unit_vectors(np.gradient(line * (1, 1, 0), axis=0)))


def _sticks(one: Floats, other: Floats) -> Floats:
    """For each pair of cut-offs, their middle and a point up and down the dip from it."""
    middle = (one + other) / 2
    across = _across(middle)
    heave = np.einsum("ij,ij->i", one - other, across)
    throw = one[:, 2] - other[:, 2]
    products = gaussian_filter1d(np.array([heave * throw, throw**2]), _DIP_SMOOTHING, axis=1)
    whole = products.mean(axis=1, keepdims=True) / 10 + [[0.0], [1e-12]]
    run = np.clip(np.divide(*(products + whole)), -_FLATTEST, _FLATTEST)
    half = max(float(np.abs(throw).max()), float(lengths(np.diff(middle, axis=0)).sum()) / 20)
    up_dip = across * run[:, None] + (0, 0, 1)
    return np.asarray(middle[:, None] + half * np.array([1.0, 0.0, -1.0])[:, None] * up_dip[:, None]).reshape(-1, 3)


def _sides(ring: Floats) -> tuple[Floats, Floats]:
    """The two sides between the tips, as points that face each other."""
    apart = cdist(ring[:, :2], ring[:, :2])
    first, last = sorted(np.unravel_index(apart.argmax(), apart.shape))
    sides = [
        resampled(side, 20 * _STATIONS) for side in (ring[first : last + 1], np.r_[ring[last:], ring[: first + 1]])
    ]
    middle = resampled((sides[0] + sides[1][::-1]) / 2, _STATIONS)
    one, other = (side[cKDTree(side[:, :2]).query(middle[:, :2])[1]] for side in sides)
    return one, other


def _horizon_of(line: MapLine, horizons: Sequence[Observed]) -> Observed:
    """The horizon that the line names, or else the highest of those that have the most data."""
    if not horizons:
        raise InvalidModelError(
            f"The fault polygon {line.name!r}, at {place_text(line.points[0])}, has no heights, nor any horizon"
        )
    words = " ".join([line.name, *line.notes.values()]).casefold()
    most = max(len(each.points) for each in horizons)
    named = [each for each in horizons if each.name.casefold() in words]
    full = [each for each in horizons if 2 * len(each.points) >= most]
    return (
        max(named, key=lambda each: len(each.name)) if named else max(full, key=lambda each: each.points[:, 2].mean())
    )


def _draped(side: Floats, outwards: Floats, horizon: Observed) -> Floats:
    """A side at the height of the horizon's nearest data beyond it, clear of any ramp within the polygon."""
    tree = cKDTree(horizon.points[:, :2])
    away, near = tree.query(side[:, :2], [*range(1, min(_NEIGHBOURS, len(horizon.points)) + 1)])
    beyond = np.einsum("nkj,nj->nk", horizon.points[near] - side[:, None], outwards) > 0
    chosen = near[np.arange(len(near)), np.where(beyond, away, away + away.max()).argmin(axis=1)]
    return np.c_[side[:, :2], horizon.points[chosen, 2]]
