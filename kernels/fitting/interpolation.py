"""Interpolate scattered values by a radial function and a polynomial: kriging, or radial basis functions.

Up to `GLOBAL_LIMIT` points share one linear system. More are split among overlapping balls, each with a
small system, whose results are blended by weights that sum to one (Ohtake et al. 2003). Time and memory
then grow in step with the number of points, and the result stays smooth.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import ndarray
from scipy.linalg import lu_factor, lu_solve
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..threads import in_parallel
from ..ticking import for_each

GLOBAL_LIMIT = 1500  # a system of this size takes a tenth of a second
NEAR = 128  # points in the system of a ball, besides...
FAR = 16  # ...this many from each ever sparser sample, which tie it to what lies across a gap in the data
SPARSER = 8
OVERLAP = 1.2  # a ball's radius over that of the cell within it
MAX_DEPTH = 90  # halvings of a cell: past it, points differ only by rounding
ENTRIES_AT_ONCE = 2**21  # of a matrix of distances: 16 MB
_BALLS_AT_ONCE = 64  # enough for all threads, while their factors take some 20 MB

Radial = Callable[[ndarray], ndarray]


class Basis(NamedTuple):
    radial: Radial  # of distances; for kriging, minus the variogram without its nugget
    linear: bool  # whether the polynomial is linear, or constant
    nugget: float = 0.0


def cubic(distance: ndarray) -> ndarray:
    return distance * distance * distance


CUBIC = Basis(cubic, linear=True)


class _System(NamedTuple):
    """That of one ball, solved."""

    points: ndarray
    extent: float
    coefficients: ndarray
    factors: tuple[ndarray, ndarray] | None = None  # only variances need them


class Neighbourhoods:
    """For any place, the points near it and a few from further and further away."""

    def __init__(self, points: ndarray) -> None:
        order = np.random.default_rng(0).permutation(len(points))
        self.levels = [(np.arange(len(points)), cKDTree(points))]
        while len(order) > FAR:
            order = order[: max(FAR, len(order) // SPARSER)]
            self.levels.append((order, cKDTree(points[order])))

    def around(self, places: ndarray, near: int = NEAR) -> ndarray:
        """A row of points for each place. A row may list a point twice."""
        counts = [near] + [FAR] * len(self.levels)
        return np.hstack(
            [
                rows[tree.query(places, [*range(1, min(count, len(rows)) + 1)])[1]]
                for (rows, tree), count in zip(self.levels, counts, strict=False)
            ]
        )


class Interpolant:
    """Points must be distinct, and all places asked for within `bounds`, which is (2, d)."""

    def __init__(self, points: ndarray, values: ndarray, basis: Basis, bounds: ndarray) -> None:
        self.points, self.values, self.basis = points, values, basis
        self._solved: dict[int, _System] = {}  # by ball
        if len(points) > GLOBAL_LIMIT:
            neighbourhoods = Neighbourhoods(points)
            self._centres, self._radii = covering_balls(neighbourhoods.levels[0][1], bounds)
            self._members = neighbourhoods.around(self._centres)
        else:
            self._centres, self._radii = points.mean(axis=0, keepdims=True), np.array([np.inf])
            self._members = np.arange(len(points))[None]

    def __call__(self, places: ndarray, tick: Callable[[float], object] = bool) -> ndarray:
        """The values at some places. `tick` hears the share that is done."""
        return self._blend(places, False, tick)[0]

    def with_variance(self, places: ndarray, tick: Callable[[float], object] = bool) -> tuple[ndarray, ndarray]:
        """The values and their kriging variance, which includes the nugget."""
        values, variances = self._blend(places, True, tick)
        return values, np.maximum(variances, 0.0)

    def _blend(self, places: ndarray, variance: bool, tick: Callable[[float], object]) -> tuple[ndarray, ndarray]:
        sums, tree = np.zeros((3, len(places))), cKDTree(places)
        touched = np.flatnonzero(tree.query(self._centres)[0] < self._radii).tolist()
        for done in range(0, len(touched), _BALLS_AT_ONCE):
            balls = touched[done : done + _BALLS_AT_ONCE]
            shares = np.array([done, done + len(balls)]) / len(touched)
            for rows, terms in self._in_balls(balls, tree, variance, partial(_tick_between, tick, shares)):
                sums[:, rows] += terms
        return sums[1] / sums[0], sums[2] / sums[0]

    def _in_balls(
        self, balls: list[int], places: cKDTree, variance: bool, tick: Callable[[float], object]
    ) -> list[tuple[ndarray, ndarray]]:
        """Rows of the places, each with its (3, n) weights, weighted values and weighted variances."""
        parts = []
        for ball, system in zip(balls, in_parallel(partial(self._solve, keep_factors=variance), balls), strict=True):
            centre, radius = self._centres[ball], self._radii[ball]
            within = np.array(places.query_ball_point(centre, radius), int) if radius < np.inf else np.arange(places.n)
            step = ENTRIES_AT_ONCE // len(system.points)
            parts += [(ball, system, within[start : start + step]) for start in range(0, len(within), step)]

        def evaluate(part: int) -> tuple[ndarray, ndarray]:
            ball, system, rows = parts[part]
            return rows, self._weighted(ball, system, places.data[rows])

        return for_each(evaluate, len(parts), tick)

    def _weighted(self, ball: int, system: _System, places: ndarray) -> ndarray:
        terms, variances = self._terms(places, system.points, system.extent), np.zeros(len(places))
        share = np.minimum(np.linalg.norm(places - self._centres[ball], axis=1) / self._radii[ball], 1)
        weight = (1 - share) ** 4 * (4 * share + 1)  # Wendland's, smooth at the rim
        if system.factors:
            factors = system.factors[0], system.factors[1].copy()  # SciPy changes the pivots while it works
            variances = self.basis.nugget - np.einsum("ij,ji->i", terms, lu_solve(factors, terms.T, check_finite=False))
        return np.array([weight, weight * (terms @ system.coefficients), weight * variances])

    def _solve(self, ball: int, keep_factors: bool) -> _System:
        if ball in self._solved and not keep_factors:
            return self._solved[ball]
        rows = np.unique(self._members[ball])
        points, count = self.points[rows], len(rows)
        extent = max(np.ptp(axis) for axis in points.T)
        terms = self._terms(points, points, extent)
        system = np.zeros((terms.shape[1], terms.shape[1]), order="F")
        system[:count], system[count:, :count] = terms, terms[:, count:].T
        system[np.arange(count), np.arange(count)] += self.basis.nugget
        if self.basis.linear:  # points in a row leave a slope free: none
            slopes = np.arange(count + 1, len(system))
            system[slopes, slopes] = -1e-12 / np.abs(terms[:, :count]).max()
        factors = lu_factor(system, overwrite_a=True, check_finite=False)
        coefficients = lu_solve(factors, np.append(self.values[rows], np.zeros(len(system) - count)))
        self._solved[ball] = _System(points, extent, coefficients)
        return _System(points, extent, coefficients, factors if keep_factors else None)

    def _terms(self, places: ndarray, points: ndarray, extent: float) -> ndarray:
        """Each basis function at each place: the radial ones, then the polynomial's."""
        slopes = [(places - points[0]) / extent] if self.basis.linear else []
        return np.hstack([self.basis.radial(cdist(places, points)), np.ones((len(places), 1)), *slopes])


def _tick_between(tick: Callable[[float], object], shares: ndarray, done: float) -> object:
    return tick(shares[0] + done * (shares[1] - shares[0]))


def covering_balls(tree: cKDTree, bounds: ndarray) -> tuple[ndarray, ndarray]:
    """Halve cells across their longest side until the ball around each holds few enough points."""
    cells, half = bounds.mean(axis=0, keepdims=True), (bounds[1] - bounds[0]) / 2
    centres, radii = [], []
    for depth in range(MAX_DEPTH + 1):
        radius = OVERLAP * np.linalg.norm(half)
        crowded = (tree.query(cells, [NEAR + 1], distance_upper_bound=radius)[0][:, 0] < np.inf) & (depth < MAX_DEPTH)
        centres.append(cells[~crowded])
        radii.append(np.full(len(centres[-1]), radius))
        if not crowded.any():
            break
        shift = np.where(np.arange(len(half)) == half.argmax(), half / 2, 0)
        cells, half = np.r_[cells[crowded] - shift, cells[crowded] + shift], half - shift
    return np.concatenate(centres), np.concatenate(radii)


def merged(points: ndarray, values: ndarray, cell: float) -> tuple[ndarray, ndarray]:
    """Points and (n, k) values, with those that share a cell of this size averaged. The order is kept."""
    group = cell_groups(points, cell)
    counts, first = np.bincount(group), np.unique(group, return_index=True)[1]
    table = np.c_[points, values]
    means = (
        table[first]
        + np.column_stack([np.bincount(group, each) for each in (table - table[first][group]).T]) / counts[:, None]
    )
    return means[:, : points.shape[1]], means[:, points.shape[1] :]


def cell_groups(points: ndarray, cell: float) -> ndarray:
    """The cell of each point, numbered in the order in which cells are met."""
    keys = np.floor((points - points.min(axis=0)) / cell + 0.3819660113).astype(np.int64)  # off any round lattice
    order = np.lexsort(keys.T)
    opens = np.r_[True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1)]
    group = np.empty(len(points), np.int64)
    group[order] = np.argsort(np.argsort(order[opens]))[np.cumsum(opens) - 1]
    return group


def thinned(points: ndarray, cell: float) -> ndarray:
    """The first point in each cell of this size."""
    return np.unique(cell_groups(points, cell), return_index=True)[1]
