"""Kriging of several horizons and their throws at once, with a covariance that the data choose.

The value on horizon h at a place x is  base_h(x) + sum over the faults f of  side_f * half_throw_fh(x),
where side_f is 1 in the hanging wall, -1 in the footwall, and fades to 0 at a tip. So each side of a fault is a smooth
sheet that runs on through it, and the throws vary from place to place.

The covariance is a sum of terms, each with a variance of its own. The variances are those that make the data most
likely: each is scaled by its use over its expected use, until that settles, and is drawn towards a prior where
the data are few.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist

from ...kernels.fitting.interpolation import ENTRIES_AT_ONCE
from ...kernels.threads import in_parallel
from ...model.arrays import Floats, Ints

CONSTANT, LINEAR = np.inf, -1.0  # in place of a range: a term that is the same everywhere, or a plane
LEAST_NOISE = 1e-5**2  # lengths are in extents of the model. With less, rounding would break the factorisation
DECAYS = 6  # decay lengths in a range, at which the correlation is then 0.05
_ROUNDS = 12  # the variances then change by a few per cent, which no height shows
_PRIOR_WEIGHT = 0.3  # in data: a term that a single datum needs already outweighs its prior


class Sites(NamedTuple):
    places: Floats  # (n, d), in extents of the model from its middle
    horizon: Ints  # (n,)
    sides: Floats  # (n, faults)

    def take(self, rows: Ints) -> "Sites":
        return Sites(self.places[rows], self.horizon[rows], self.sides[rows])


class Observations(NamedTuple):
    """Each is the value at a site, or with `mix` a weighted sum of such values, as a slope is."""

    sites: Sites
    values: Floats  # (m,)
    group: Ints  # (m,) which of the covariance's noises it has
    mix: csr_matrix | None = None  # (m, n)


class Term(NamedTuple):
    range: float
    of_throw: bool
    coupling: Floats  # (horizons, horizons): how the horizons share it
    prior: float  # its variance, where the data do not tell


class Covariance(NamedTuple):
    terms: Sequence[Term]
    variances: Floats  # one a term
    noises: Floats  # a variance for each group of observations

    @classmethod
    def prior(cls, terms: Sequence[Term], noises: Sequence[float]) -> "Covariance":
        return cls(terms, np.array([term.prior for term in terms]), np.array(noises, float))

    def couplings(self) -> dict[float, Floats]:
        """For each range, the (2, horizons, horizons) covariances of the bases and of the throws."""
        sums: dict[float, Floats] = {}
        for term, variance in zip(self.terms, self.variances, strict=True):
            both = sums.setdefault(term.range, np.zeros((2, *term.coupling.shape)))
            both[int(term.of_throw)] += variance * term.coupling
        return sums


class Kriging:
    """The solved system of some observations."""

    def __init__(self, data: Observations, covariance: Covariance, shapes: dict[float, Floats] | None = None) -> None:
        self.data, self.covariance = data, covariance
        shapes = shapes or _correlations(data.sites.places, data.sites.places, covariance)
        matrix = _between_sites(data.sites, covariance, shapes)
        if data.mix is not None:
            matrix = data.mix @ (data.mix @ matrix).T
        matrix[np.diag_indices_from(matrix)] += covariance.noises[data.group] + LEAST_NOISE
        self.factor = cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
        self.weights = cho_solve((self.factor, True), data.values, check_finite=False)

    def cost(self) -> float:
        """Minus the log-likelihood, with the covariance scaled up if the data vary more than it says."""
        white = solve_triangular(self.factor, self.data.values, lower=True, check_finite=False)
        scale = max(float(np.mean(white**2)), 1.0)
        return float(np.log(self.factor.diagonal()).sum() + (white @ white / scale + len(white) * np.log(scale)) / 2)

    def __call__(self, places: Floats) -> Floats:
        """(n, horizons, 1 + faults): the base, and then each fault's half throw."""
        sites, loads = self.data.sites, {}
        weights = self.weights if self.data.mix is None else self.data.mix.T @ self.weights
        for reach, (base, throw) in self.covariance.couplings().items():
            load = np.dstack([base[sites.horizon], throw[sites.horizon][..., None] * sites.sides[:, None]])
            loads[reach] = (weights[:, None, None] * load).reshape(len(weights), -1)
        result, step = np.zeros((len(places), load[0].size)), ENTRIES_AT_ONCE // 16 // len(weights) + 1

        def fill(start: int) -> None:
            for reach, shape in _correlations(places[start : start + step], sites.places, self.covariance).items():
                result[start : start + step] += shape @ loads[reach]

        in_parallel(fill, list(range(0, len(places), step)))
        return result.reshape(len(places), *load.shape[1:])


def likeliest(samples: Sequence[Observations], start: Covariance, least_noises: Sequence[float | None]) -> Covariance:
    """The variances that best explain some independent samples. A noise whose least is None stays as it is."""
    shapes = [_correlations(each.sites.places, each.sites.places, start) for each in samples]
    priors = np.r_[[term.prior for term in start.terms], [least or 0.0 for least in least_noises]]
    free = np.r_[np.ones(len(start.terms), bool), [least is not None for least in least_noises]]
    covariance = start
    for _ in range(_ROUNDS):
        now = np.r_[covariance.variances, covariance.noises]
        pairs = zip(samples, shapes, strict=True)
        used, allowed = np.maximum(sum(_scores(Kriging(each, covariance, own), own) for each, own in pairs), 0)
        better = np.where(free, (now**2 * used + _PRIOR_WEIGHT * priors) / (now * allowed + _PRIOR_WEIGHT), now)
        covariance = Covariance(start.terms, *np.split(better, [len(start.terms)]))
    return covariance


def _scores(kriging: Kriging, shapes: dict[float, Floats]) -> Floats:
    """(2, terms + noises): how much of each the solution uses, and how much it would be expected to."""
    data, covariance = kriging.data, kriging.covariance
    inverse = lapack.dpotri(kriging.factor, lower=True)[0]
    inverse, weights = inverse + np.tril(inverse, -1).T, kriging.weights
    noises = [np.bincount(data.group, each, len(covariance.noises)) for each in (weights**2, inverse.diagonal())]
    if data.mix is not None:
        inverse, weights = data.mix.T @ (data.mix.T @ inverse).T, data.mix.T @ weights
    member = np.eye(len(covariance.terms[0].coupling))[data.sites.horizon]
    loaded, alike, sums = member * weights[:, None], data.sites.sides @ data.sites.sides.T, {}
    for reach, of_throw in {term[:2] for term in covariance.terms}:
        shape = shapes[reach] * alike if of_throw else shapes[reach]
        sums[reach, of_throw] = np.array([loaded.T @ shape @ loaded, member.T @ (shape * inverse) @ member])
    return np.c_[np.array([(sums[term[:2]] * term.coupling).sum(axis=(1, 2)) for term in covariance.terms]).T, noises]


def _between_sites(sites: Sites, covariance: Covariance, shapes: dict[float, Floats]) -> Floats:
    sums, pairs = np.zeros((2, len(sites.places), len(sites.places))), covariance.couplings()
    for reach, both in pairs.items():
        for total, coupling in zip(sums[: 1 + bool(sites.sides.size)], both, strict=False):
            if coupling.any():
                alone = coupling.size == 1
                total += shapes[reach] * (coupling if alone else coupling[sites.horizon].take(sites.horizon, axis=1))
    return np.asarray(sums[0] + sums[1] * (sites.sides @ sites.sides.T))


def _correlations(places: Floats, others: Floats, covariance: Covariance) -> dict[float, Floats]:
    """For each range. Matern's of order 5/2 is as smooth as folds are, and does not overshoot as a Gaussian does."""
    distance, shapes = cdist(places, others), {}
    for reach in dict.fromkeys(term.range for term in covariance.terms):
        if reach == CONSTANT:
            shapes[reach] = np.ones_like(distance)
        elif reach == LINEAR:
            shapes[reach] = places @ others.T
        else:
            scaled = np.maximum(distance * (-DECAYS / reach), -60)  # beyond, products would be slow subnormal numbers
            shapes[reach] = np.exp(scaled) * ((scaled / 3 - 1) * scaled + 1)
    return shapes


def spread_order(places: Floats, count: int) -> Ints:
    """Up to `count` rows, each the furthest from all before it, so that any first few cover the whole."""
    columns = np.ascontiguousarray(places.T)
    away, order = ((columns - columns.mean(axis=1, keepdims=True)) ** 2).sum(axis=0), []
    for done in range(min(count, len(places))):
        order.append(int(away.argmax()))
        own = ((columns - columns[:, order[-1], None]) ** 2).sum(axis=0)
        away = np.minimum(away, own) if done else own
        away[order[-1]] = -1.0
    return np.array(order, np.int64)
