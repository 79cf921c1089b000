"""The broad shape of a series of horizons and the throws of its faults, from a sample of the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_matrix, identity

from ...kernels.fitting.interpolation import cell_groups
from ...model.arrays import Floats, Ints
from .faults import Fault
from .kriging import CONSTANT, LINEAR, Covariance, Kriging, Observations, Sites, Term, likeliest, spread_order
from .lattice import smooth_step
from .network import sides_at
from .series import Samples, Series
from .volume import Volume

# Lengths are in extents of the model. Each range is a quarter of the last, so that a sum of them suits any fold.
_RANGES = (1.4, 0.35, 0.09, 0.022)
_RELIEF = 0.01  # the prior's standard deviation at a range of 1; it falls faster than the range, as with real beds
_SLOPE, _THROW = 0.3, 0.1  # the same for the regional dip and for half a throw
_THICKENING = 0.3  # and for a layer's thickness, as a share of it
_CARRIED = 5.0  # in widths of a horizon's data: a change of thickness that they show is carried no further
_THROW_CHANGE = 0.5  # of the relief: and for a throw, from place to place
_NOISES = (1e-5**2, 1e-3**2, 1e-4**2)  # the least variances of a height, a slope, and the step across a polygon
_FIRST_NOISES = (1e-4**2, 1e-2**2, 3e-4**2)
_BOLDER = 25.0  # the search starts from so many priors: a term that starts small may never be found to be needed
_STEP = 2e-3  # half the distance over which a slope is taken
FOR_VARIANCES, FOR_SHAPE = 400, 1600  # data in a system: the first is solved a dozen times, the second once
_FEW = 60  # a horizon with no more data has them all in every system
_BAND = 3.0  # in triangles: around a fault's sheet, where the sides of a horizon may be on either side of it


class Trace(NamedTuple):
    """Where the horizons would meet a fault's sheet if it had no throw: for each column of its lattice."""

    along: Floats  # (k,)
    up: Floats  # (horizons, k)
    points: Floats  # (horizons, k, 3)

    def places(self, along: Floats) -> Floats:
        """(horizons, n, 2) on the map."""
        return np.array(
            [np.transpose([np.interp(along, self.along, axis) for axis in own.T[:2]]) for own in self.points]
        )


@dataclass(frozen=True, eq=False)
class Trend:
    series: Series
    levels: Floats  # a height for each horizon, which the kriging is relative to
    covariance: Covariance
    traces: list[Trace] | None = None  # one a fault. Without them, all faults run on without end

    def shares(self, faults: Sequence[Fault], places: Floats, horizon: Ints) -> Floats:
        """(n, faults): how much of each fault's throw a horizon can have at some places on the map."""
        if self.traces is None:
            return np.ones((len(places), len(faults))) * [self.series.is_cut_by(fault) for fault in faults]
        tapers, aways = np.zeros((2, len(faults), len(places)))
        for index, (fault, trace) in enumerate(zip(faults, self.traces, strict=True)):
            strike = fault.sheet.frame[0, :2]
            along, across = (places - fault.sheet.origin[:2]) @ strike, np.array([-strike[1], strike[0]])
            for own, rows in ((own, horizon == own) for own in np.unique(horizon)):
                tapers[index, rows] = fault.taper(along[rows], np.interp(along[rows], trace.along, trace.up[own]))
                line = np.interp(along[rows], trace.along, trace.points[own, :, :2] @ across)
                aways[index, rows] = places[rows] @ across - line
        return faded(self.series, faults, tapers, aways)

    def observations(self, faults: Sequence[Fault], samples: Samples, most_dips: int) -> Observations:
        """Heights; and slopes and the steps across fault polygons, as differences of two heights."""
        volume, (dips, normals, _) = self.series.volume, self.series.dips
        rows = spread_order(dips.points, most_dips) if len(normals) else np.empty(0, np.int64)
        cut_offs = [self._cut_offs(faults, index) for index in range(len(faults) if self.traces else 0)]
        every = Samples(*map(np.concatenate, zip(samples, *cut_offs, dips.take(rows), strict=True)))
        sides = every.sides * self.shares(faults, every.points[:, :2], every.horizon)
        count, sites = len(samples.points), Sites(scaled(every.points[:, :2], volume), every.horizon, sides)
        heights = (every.points[:, 2] - self.levels[every.horizon])[: len(sides) - len(rows)] / volume.extent
        if len(sides) == count:
            return Observations(sites, heights, np.zeros(count, np.int64))
        sites, slopes = with_arms(sites, len(heights))
        steps = np.kron(np.eye((len(heights) - count) // 2), [1.0, -1.0])
        values = np.r_[heights[:count], steps @ heights[count:], (-normals[rows, :2] / normals[rows, 2:]).ravel()]
        group = np.repeat([0, 2, 1], [count, len(steps), 2 * len(rows)])
        return Observations(sites, values, group, csr_matrix(block_diag([identity(count), csr_matrix(steps), slopes])))

    def _cut_offs(self, faults: Sequence[Fault], index: int) -> Samples:
        """Pairs of a polygon's cut-offs, the higher first."""
        fault, trace = faults[index], (self.traces or [])[index]
        pairs = fault.data.cut_offs[: len(fault.data.cut_offs) * self.series.is_cut_by(fault)]
        middle = pairs.mean(axis=1)
        heights = [np.interp(fault.sheet.local(middle)[:, 0], trace.along, own[:, 2]) for own in trace.points]
        horizon = np.abs(heights - middle[:, 2]).sum(axis=1).argmin()
        sides = sides_at(faults, middle).repeat(2, axis=0)
        sides[:, index] = np.abs(sides[:, index]) * np.tile([1, -1] if fault.is_reverse else [-1, 1], len(pairs))
        return Samples(pairs.reshape(-1, 3), np.full(len(sides), horizon), sides)

    @cached_property
    def order(self) -> Ints:
        return sample_order(self.series.samples, self.series.volume, FOR_SHAPE)

    def kriging(self, count: int) -> Kriging:
        samples = self.series.samples.take(self.order[:count])
        return Kriging(self.observations(self.series.faults, samples, count // 8), self.covariance)

    def fitted(self) -> "Trend":
        samples = self.series.samples.take(self.order[:FOR_VARIANCES])
        data = self.observations(self.series.faults, samples, FOR_VARIANCES // 8)
        start = self.covariance._replace(variances=np.minimum(_BOLDER * self.covariance.variances, 1.0))
        trend = replace(self, covariance=likeliest([data], start, _NOISES))
        vars(trend)["order"] = self.order
        return trend

    def parts(self, kriging: Kriging, places: Floats) -> Floats:
        """(n, horizons, 1 + faults): heights with no throw, and the half throws before they taper."""
        parts = kriging(scaled(places, self.series.volume)) * self.series.volume.extent
        parts[..., 0] += self.levels
        return parts


def faded(series: Series, faults: Sequence[Fault], tapers: Floats, aways: Floats) -> Floats:
    """(n, faults) shares of the throws, from (faults, n) tapers on each fault and distances from it.

    A fault's throw stops at one that it ends on. Where that has died out, nothing can take up the step, so it fades.
    """
    tapers = tapers * np.reshape([series.is_cut_by(fault) for fault in faults], (-1, 1))
    shares = tapers.copy()
    for index, fault in enumerate(faults):
        shares[index] *= fault.fading(aways[index])
        for master, _ in fault.ends_on:
            clear = smooth_step((np.abs(aways[master]) - _BAND * series.volume.size) / fault.tapers[0])
            shares[index] *= 1 - (1 - smooth_step(10 * tapers[master])) * (1 - clear)
    return shares.T


def scaled(points: Floats, volume: Volume) -> Floats:
    return (points - volume.middle[: points.shape[1]]) / volume.extent


def with_arms(sites: Sites, first: int) -> tuple[Sites, csr_matrix]:
    """The sites from `first` on become pairs along each axis. The matrix takes values on those to derivatives."""
    count, axes = len(sites.places) - first, sites.places.shape[1]
    sites = sites.take(np.r_[np.arange(first), np.repeat(first + np.arange(count), 2 * axes)])
    sites.places[first:] += np.tile(np.kron(np.eye(axes), [[_STEP], [-_STEP]]), (count, 1))
    return sites, csr_matrix(np.kron(np.eye(count * axes), [0.5 / _STEP, -0.5 / _STEP]))


def sample_order(samples: Samples, volume: Volume, count: int, axes: int = 2) -> Ints:
    """Rows whose first few cover the map and every block. Data above each other come together, for the thickness."""
    places = np.c_[scaled(samples.points[:, :axes], volume), 0.02 * samples.sides]
    few = np.bincount(samples.horizon)[samples.horizon] <= _FEW
    few &= few.sum() <= FOR_VARIANCES / 2
    rest = np.flatnonzero(~few)
    if not len(rest):
        return np.flatnonzero(few)
    spot = cell_groups(places[rest, :axes], 1e-3 * volume.size / volume.extent)
    first = np.unique(spot, return_index=True)[1]
    pool = np.random.default_rng(0).permutation(len(first))[: 5 * count]
    chosen = pool[spread_order(places[rest[first[pool]]], int(1.2 * count * len(first) / len(rest)) + 1)]
    rank = np.full(len(first), len(rest))
    rank[chosen] = np.arange(len(chosen))
    order = np.argsort(rank[spot], kind="stable")[: (rank[spot] < len(rest)).sum()]
    return np.r_[np.flatnonzero(few), rest[order]][:count]


def first_trend(series: Series) -> Trend:
    """A trend that needs neither the order of the horizons nor the tips of the faults, and so can tell both."""
    samples, count = series.samples, len(series.horizons)
    levels = np.bincount(samples.horizon, samples.points[:, 2]) / np.bincount(samples.horizon)
    spacing = max(float(np.ptp(levels)) / series.volume.extent / count, 1e-4)
    terms = _terms([(np.eye(count), (_THICKENING * spacing) ** 2, _widths(series))] * (count > 1), count)
    return Trend(series, levels, Covariance.prior(terms, _FIRST_NOISES)).fitted()


def in_order(trend: Trend) -> Trend:
    """The first trend with its horizons from the youngest, and with its traces on the faults."""
    series, kriging = trend.series, trend.kriging(FOR_VARIANCES)
    places = series.samples.points[trend.order[:FOR_VARIANCES], :2]
    levels = np.median(trend.parts(kriging, places)[..., 0], axis=0)
    order = stacking_order(series, _ranks(trend, kriging, levels))
    traces = [_trace(trend, kriging, fault) for fault in series.faults]
    traces = [each._replace(up=each.up[order], points=each.points[order]) for each in traces]
    return Trend(series.ordered(order), levels[order], trend.covariance, traces)


def _ranks(trend: Trend, kriging: Kriging, levels: Floats) -> Floats:
    """Higher for a higher horizon. Two are compared at the data of the less known, since elsewhere it is a guess."""
    samples, count = trend.series.samples, len(levels)
    counts, rises = np.bincount(samples.horizon), np.zeros((count, count))
    for index in np.argsort(-counts, kind="stable"):
        heights = trend.parts(kriging, samples.points[samples.horizon == index, :2][:: counts[index] // _FEW + 1])[
            ..., 0
        ]
        rises[index] = np.median(heights[:, index, None] - heights, axis=0)
        rises[:, index] = -rises[index]
    return np.asarray((rises > 0).sum(axis=1) + np.argsort(np.argsort(levels)) / count)


def stacking_order(series: Series, levels: Floats) -> list[int]:
    """From the highest. Those with ages share their places by age, and an unconformity is the base."""
    beds = len(levels) - series.erodes
    order = np.argsort(-levels[:beds], kind="stable").tolist()
    ages = {index: age for index in order if (age := series.horizons[index].data.age) is not None}
    by_age = iter(sorted(ages, key=ages.__getitem__))
    return [next(by_age) if index in ages else index for index in order] + [beds] * series.erodes


def layered(trend: Trend, series: Series) -> Trend:
    """The trend in which each horizon is the best known one, and the thicknesses of the layers between them."""
    count = len(series.horizons)
    best, index = np.bincount(series.samples.horizon).argmax(), np.arange(count)
    thickness = np.maximum(np.abs(np.diff(trend.levels)) / series.volume.extent, 1e-4)
    layers, widths = [], _widths(series)
    for layer, own in enumerate(thickness):
        beyond = (index > layer if layer >= best else index <= layer).astype(float)
        widest = np.full(count, widths[beyond > 0].max())
        layers.append((np.outer(beyond, beyond), _THICKENING**2 * own * thickness.mean(), widest))
    covariance = Covariance.prior(_terms(layers, count), _FIRST_NOISES)
    return Trend(series, trend.levels, covariance, trend.traces).fitted()


def _widths(series: Series) -> Floats:
    """How much of the map each horizon's data span. One with dips of its own may wedge out however small that is."""
    spans = [np.hypot(*np.ptp(each.points[:, :2], axis=0)) / series.volume.extent for each in series.horizons]
    return np.where([len(each.data.normals) for each in series.horizons], np.inf, spans)


def _within_reach(coupling: Floats, widths: Floats, reach: float) -> Floats:
    told = _CARRIED * widths >= reach
    return np.asarray(coupling * np.outer(told, told))


def _terms(layers: list[tuple[Floats, float, Floats]], count: int) -> list[Term]:
    """`layers` says how the horizons may differ: couplings, each with the variance of a thickness and the widths."""
    shared = np.ones((count, count))
    terms = [Term(CONSTANT, False, np.eye(count), 1.0), Term(LINEAR, False, shared, _SLOPE**2)]
    terms += [Term(CONSTANT, True, shared, _THROW**2)]
    for coupling, variance, widths in layers:
        terms += [Term(LINEAR, False, _within_reach(coupling, widths, _RANGES[0]), variance)]
        terms += [Term(CONSTANT, True, coupling, variance / 100)]
    for reach in _RANGES:
        falling = reach**3
        terms += [Term(reach, False, shared, _RELIEF**2 * falling)]
        for coupling, variance, widths in layers:
            terms += [Term(reach, False, _within_reach(coupling, widths, reach), variance * falling / 10)]
        if reach > _RANGES[-1]:
            terms += [Term(reach, True, shared, (_THROW_CHANGE * _RELIEF) ** 2 * falling * reach / 4)]
    terms += [Term(_RANGES[1], True, coupling, variance / 1e4) for coupling, variance, _ in layers]
    return terms


def _trace(trend: Trend, kriging: Kriging, fault: Fault) -> Trace:
    """Each column of the sheet is followed down to where it passes under each horizon."""
    columns, rows = fault.sheet.lattice.shape
    kept = np.unique(np.linspace(0, rows - 1, 8).round().astype(np.int64))
    nodes = np.c_[fault.sheet.lattice.nodes, fault.sheet.points].reshape(columns, rows, 5)[:, kept]
    heights = trend.parts(kriging, nodes[..., 2:4].reshape(-1, 2))[..., 0].T.reshape(-1, columns, len(kept))
    above = np.maximum.accumulate(nodes[..., 4] - heights, axis=2)
    row = np.clip((above < 0).sum(axis=2, keepdims=True) - 1, 0, len(kept) - 2)
    under, over = (np.take_along_axis(above, row + step, axis=2) for step in (0, 1))
    share = np.clip(-under / np.maximum(over - under, 1e-300), 0, 1)
    low, high = (nodes[np.arange(columns), row[..., 0] + step] for step in (0, 1))
    met = low + share * (high - low)
    return Trace(nodes[:, 0, 0], met[..., 1], met[..., 2:])
