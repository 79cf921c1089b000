"""A series as heights on the map: at each node, every horizon's height for any choice of sides of the faults."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.threads import in_parallel
from ...meshing.progress import Progress, within
from ...model.arrays import Floats, Ints
from .detail import kriged_detail
from .kriging import Sites
from .network import sides_at
from .series import Series
from .trend import FOR_SHAPE, Trend, scaled

# Shares of the volume's grain.
LEAST_THROW = 0.004  # half a throw that is smaller is none: it would leave slivers that no cell can fill
_LEAST_THICKNESS = 0.002  # a thinner layer has pinched out
_NEGLIGIBLE = 0.001  # a smaller misfit is not worth a correction
_ONLAP = 100.0  # where two grids cross, the older is this much firmer, as the younger onlaps it in `seal`
_FOLLOWS = 4  # a horizon with this many times fewer data than another takes over all its detail


@dataclass(frozen=True, eq=False)
class Stack:
    series: Series
    base: Floats  # (nodes, horizons)
    throws: Floats  # (nodes, horizons, faults): what the hanging wall adds to the base, and the footwall takes
    firmness: Floats  # (nodes, horizons): where two would cross, each gives way in inverse proportion

    def heights(self, nodes: Ints, sides: np.ndarray) -> Floats:
        """(n, horizons). The same node and sides always give the very same heights."""
        return self.uncrossed(nodes, self.unordered(nodes, sides))

    def unordered(self, nodes: Ints, sides: np.ndarray) -> Floats:
        """The same as the data have them, which may cross."""
        heights = self.base[nodes]
        for index in np.flatnonzero(sides.any(axis=0)):
            heights += self.throws[nodes, :, index] * sides[:, index, None]
        return heights

    def uncrossed(self, nodes: Ints, heights: Floats) -> Floats:
        """The nearest heights that are in order. Horizons that would cross, or nearly, coincide."""
        least = _LEAST_THICKNESS * self.series.volume.grain
        rows = np.flatnonzero((np.diff(heights, axis=1) > -least).any(axis=1))
        mended = _falling(heights[rows], self.firmness[nodes[rows]])
        for upper in range(heights.shape[1] - 2, -1, -1):
            mended[:, upper] = np.where(mended[:, upper] < mended[:, upper + 1] + least, *mended.T[[upper + 1, upper]])
        heights[rows] = mended
        return heights

    def above(self, points: Floats, sides: np.ndarray) -> Floats:
        """(n, horizons): how far points are above each horizon, as it is on the given sides of the faults."""
        nodes, weights = self.series.volume.plan.locate(points[:, :2])
        return np.asarray(points[:, 2:] - sum(weights[:, k, None] * self.heights(nodes[:, k], sides) for k in range(3)))


def _falling(values: Floats, weights: Floats) -> Floats:
    """Weighted isotonic regression of each row, by the min-max formula."""
    result = np.full(values.shape, np.inf)
    for first in range(values.shape[1]):
        rest, own = values[:, first:] - values[:, first, None], weights[:, first:]
        means = values[:, first, None] + np.cumsum(rest * own, axis=1) / np.cumsum(own, axis=1)
        result[:, first:] = np.minimum(result[:, first:], np.maximum.accumulate(means[:, ::-1], axis=1)[:, ::-1])
    return result


def built_stack(trend: Trend, progress: Progress) -> Stack:
    """The trend, and on it each horizon's detail, from the best known horizon to the least."""
    series = trend.series
    nodes, count = series.volume.plan.nodes, len(series.horizons)
    parts = trend.parts(trend.kriging(FOR_SHAPE), nodes)
    details: dict[int, Floats] = {}
    for done, index in enumerate(np.argsort(-np.bincount(series.samples.horizon), kind="stable").tolist()):
        shares = np.c_[np.ones(len(nodes)), trend.shares(series.faults, nodes, np.full(len(nodes), index))]
        own = within(progress, (done + 1) / (count + 1), (done + 2) / (count + 1))
        details[index] = _detail(trend, index, parts[:, index], shares, details, own)
        parts[:, index] = (parts[:, index] + details[index]) * shares
    base, throws = parts[..., 0].copy(), parts[..., 1:]
    kept = without_small(throws, LEAST_THROW * series.volume.grain)
    for index in range(count if series.faults else 0):
        sides = sides_at(series.faults, np.c_[nodes, base[:, index]])
        base[:, index] += ((throws - kept)[:, index] * sides).sum(axis=1)
    away = np.column_stack(in_parallel(lambda each: cKDTree(each.points[:, :2]).query(nodes)[0], series.horizons))
    is_grid = np.array([len(each.data.triangles) > 0 for each in series.horizons])
    seniority = _ONLAP ** (np.cumsum(is_grid) - 1).clip(0)
    return Stack(series, base, kept, seniority * (1 + (away / series.volume.size) ** 2) ** -2)


def without_small(values: Floats, least: float) -> Floats:
    """Zero up to `least`, and unchanged from twice that."""
    return np.asarray(np.sign(values) * np.clip(2 * (np.abs(values) - least), 0, np.abs(values)))


def _detail(
    trend: Trend, index: int, parts: Floats, shares: Floats, known: dict[int, Floats], progress: Progress
) -> Floats:
    series, volume = trend.series, trend.series.volume
    samples = series.samples.take((series.samples.horizon == index) & volume.plan.covers(series.samples.points[:, :2]))
    places, sides = samples.points[:, :2], np.c_[np.ones(len(samples.points)), samples.sides]

    def at_data(values: Floats) -> Floats:
        return np.asarray((volume.plan.sample(values * shares, places) * sides).sum(axis=1))

    residuals, borrowed = samples.points[:, 2] - at_data(parts), _borrowed(trend, index, known, np.zeros_like(parts))
    counts, lent = np.bincount(series.samples.horizon), at_data(borrowed)
    if _FOLLOWS * counts[index] > counts.max() and lent.any():  # it has data enough to say how alike they are
        borrowed *= np.clip(residuals @ lent / (lent @ lent), 0, 1)
    sites = Sites(
        scaled(places, volume), 0 * samples.horizon, samples.sides * volume.plan.sample(shares, places)[:, 1:]
    )
    name, exact = series.names[index], len(series.horizons[index].data.triangles) > 0
    unit = volume.extent * volume.grain / volume.size  # so that the least noise is as small against flat beds
    own = kriged_detail(
        sites,
        (residuals - at_data(borrowed)) / unit,
        scaled(volume.plan.nodes, volume),
        exact,
        _NEGLIGIBLE * volume.grain / unit,
        lambda done: progress(done, f"Fitting {name}"),
    )
    return borrowed + own * unit


def _borrowed(trend: Trend, index: int, known: dict[int, Floats], none: Floats) -> Floats:
    """The detail of the nearest horizons above and below that have theirs, the nearer counting for more."""
    beside = [*sorted(each for each in known if each < index)[-1:], *sorted(each for each in known if each > index)[:1]]
    nearness = 1 / (np.abs(trend.levels[beside] - trend.levels[index]) + 1e-9 * trend.series.volume.extent)
    return sum((known[each] * share for each, share in zip(beside, nearness / nearness.sum(), strict=True)), none)
