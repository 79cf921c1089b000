"""Where a fault's data stop within the domain, let the horizons say whether the fault does.

Each edge is tried at a few reaches, from the shortest. The first is taken that explains the horizons' data around it
about as well as any. So a fault dies out where its sticks do, unless the horizons show throw beyond them.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.threads import in_parallel
from ...model.arrays import Floats, Ints, lengths
from .faults import Fault, Reach
from .kriging import Kriging
from .network import room_of
from .trend import Trend, sample_order
from .volume import Volume

_EVIDENCE = 6.0  # in log-likelihood: odds of 400 to 1, since the covariance is itself a guess
_FURTHER = (0.0, 0.1, 0.3, np.inf)  # of its length: how far a fault may go on sideways
_LEFT_AT_THE_END = 0.15  # of its greatest throw: with less where its data stop, it is as good as dead there
_DATA = 250  # that each trial is judged by
_POOL = 6  # they are spread among this many times as many, the nearest to the stretch of the fault that is in question
_SAMPLE = 8  # times the pool: the search then keeps to about the nearest eighth of the data
_STATIONS = 40  # points that stand for that stretch
_RAISED = 0.25  # of the polygon's own step: with less, the fault is taken to be normal, as most are
_BLUR = 0.01  # of the volume's grain: no smaller step is evidence


def with_tips(faults: Sequence[Fault], trends: Sequence[Trend], volume: Volume, dying: Collection[str]) -> list[Fault]:
    """Settle every edge that is not at a wall. Faults named in `dying`, and polygons, keep the length of their data."""
    trial = [replace(fault.endless, is_reverse=_is_reverse(fault, trends, volume.size)) for fault in faults]
    for edge in ("up", "down", "start", "end"):
        for index, fault in enumerate(faults):
            if edge in ("up", "down"):
                options = _heights(fault, trial, index, edge, trends, volume)
            elif np.isinf(getattr(fault.reach, edge)):
                continue
            else:
                further = _FURTHER[: 1 if fault.name in dying or len(fault.data.cut_offs) or not trends else None]
                options = [_reaching(trial[index], edge, share * fault.outline.length) for share in further]
            trial[index] = _first_that_fits(options, trial, index, edge, trends)
    return trial


def _is_reverse(fault: Fault, trends: Sequence[Trend], size: float) -> bool:
    """An overlap is drawn as a gap is. They differ in whether the beds beside it step up into the hanging wall."""
    if not len(pairs := fault.data.cut_offs) or not trends:
        return False
    middles, across = pairs.mean(axis=1), fault.sheet.frame[2, :2]
    horizons = (each.data.points for trend in trends for each in trend.series.horizons)
    points = min(horizons, key=lambda own: cKDTree(own).query(middles)[0].sum())
    reach = lengths(pairs[:, 0, :2] - pairs[:, 1, :2])[:, None] / 2 + size * np.array([1.0, 2.0])
    places = middles[:, None, :2] + np.c_[reach, -reach][..., None] * across
    away, near = cKDTree(points[:, :2]).query(places)
    close, further = (points[near[:, :2], 2] - points[near[:, 2:], 2]).T
    rise = close - (further - close) / 2  # less what the beds' own dip adds
    return bool(rise[away.max(axis=1) < 1.5 * size].sum() > _RAISED * np.ptp(pairs[..., 2], axis=1).sum())


def _reaching(fault: Fault, edge: str, reach: float) -> Fault:
    return replace(fault, reach=fault.reach._replace(**{edge: reach}))


def _heights(
    given: Fault, trial: list[Fault], index: int, edge: str, trends: Sequence[Trend], volume: Volume
) -> list[Fault]:
    """The ways in which a fault may end above or below. One that has passed all the horizons runs on."""
    fault, row = trial[index], Reach._fields.index(edge)
    if not trends:
        return [_reaching(fault, edge, getattr(given.reach, edge))]
    room = room_of(trial, index, volume).reshape(fault.sheet.lattice.shape).any(axis=1)
    bare, options, unmet, passed = replace(fault, reach=Reach()), [], False, False
    for trend in trends[::-1]:  # from the oldest
        if not trend.series.is_cut_by(fault) or trend.traces is None:
            continue
        trace = trend.traces[index]
        for name, up in list(zip(trend.series.names, trace.up, strict=True))[::-1]:
            inside = bare.within(trace.along[room], up[room])
            depth = inside[row, inside[:2].min(axis=0) > -fault.sheet.cell]
            short = len(depth) > 0 and bool((depth < fault.tapers[row]).mean() > 0.25)
            if short and edge == "up" and name in trend.series.later:
                options.append((unmet, replace(fault, under=name)))
            unmet, passed = unmet or short, passed or not short
    if np.isinf(getattr(given.reach, edge)) or (passed and not unmet):
        return [*(option for _, option in options), fault]
    tip = [_reaching(fault, edge, 0.0)]
    return [each for late, each in options if not late] + tip + [each for late, each in options if late] + [fault]


def _first_that_fits(options: list[Fault], trial: list[Fault], index: int, edge: str, trends: Sequence[Trend]) -> Fault:
    if len(options) == 1:
        return options[0]
    networks = [[*trial[:index], option, *trial[index + 1 :]] for option in options]
    solved = [_solved(trend, networks, index, edge) for trend in trends]
    costs = np.sum([[kriging.cost() for kriging in own] for own in solved], axis=0)
    chosen = int(np.argmax(costs <= costs.min() + _EVIDENCE))
    if chosen and edge in ("start", "end"):
        here, there = options[0].outline.along[[0, -1] if edge == "start" else [-1, 0]]
        along = np.linspace(here, there, _STATIONS)
        pairs = zip(trends, solved, strict=True)
        throws = np.max([_throws(trend, own[chosen], networks[chosen], index, along) for trend, own in pairs], axis=0)
        chosen *= bool(throws[0] > _LEFT_AT_THE_END * throws[: _STATIONS // 2].max())
    return options[chosen]


def _solved(trend: Trend, networks: list[list[Fault]], index: int, edge: str) -> list[Kriging]:
    """The data around an edge of a fault, as each network of faults explains them."""
    volume, samples, outline = trend.series.volume, trend.series.samples, networks[0][index].outline
    (first, last), length = outline.along[[0, -1]], outline.length
    ends = {"start": (first - length / 2, first + length / 10), "end": (last - length / 10, last + length / 2)}
    line = (trend.traces or [])[index].places(np.linspace(*ends.get(edge, (first, last)), _STATIONS))
    samples = samples.take(_nearest_rows(samples.points[:, :2], cKDTree(line.reshape(-1, 2)), _POOL * _DATA))
    samples = samples.take(sample_order(samples, volume, _DATA))
    noises = trend.covariance.noises + ((_BLUR * volume.grain / volume.extent) ** 2, 0, 0)
    covariance = trend.covariance._replace(noises=noises)
    return in_parallel(lambda faults: Kriging(trend.observations(faults, samples, _DATA // 8), covariance), networks)


def _nearest_rows(places: Floats, line: cKDTree, count: int) -> Ints:
    """The places that are nearest to a line, in order. Those of a sample say how far it is worth searching."""
    some = np.sort(line.query(places[:: len(places) // (_SAMPLE * count) + 1])[0])
    reach = 1.001 * some[count] if len(some) > count and some[count] > 0 else np.inf
    away = line.query(places, distance_upper_bound=reach)[0]
    return np.sort(np.argsort(away, kind="stable")[:count])


def _throws(trend: Trend, kriging: Kriging, faults: list[Fault], index: int, along: Floats) -> Floats:
    """At stations along a fault, the size of the largest half throw of any horizon."""
    lines = (trend.traces or [])[index].places(along)
    places, horizon = lines.reshape(-1, 2), np.repeat(np.arange(len(lines)), len(along))
    throws = trend.parts(kriging, places)[np.arange(len(places)), horizon, 1 + index]
    return np.asarray(
        np.abs(throws * trend.shares(faults, places, horizon)[:, index]).reshape(len(lines), -1).max(axis=0)
    )
