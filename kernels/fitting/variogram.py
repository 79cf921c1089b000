"""Variogram models, fitted by restricted maximum likelihood.

Interpolation depends on how a variogram leaves the origin. A curve through binned pairs says little
about that, whereas the likelihood weighs it most (Stein 1999).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy import ndarray
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist, squareform

from .elimination import eliminate
from .interpolation import Basis, Neighbourhoods

# The share of the sill at a distance in ranges. All reach 95% or more at the range.
MODELS: dict[str, Callable[[ndarray], ndarray]] = {
    "exponential": lambda h: -np.expm1(-3 * h),
    "spherical": lambda h: np.where(h < 1, h * (1.5 - 0.5 * h * h), 1.0),
    "matern32": lambda h: 1 - (1 + 4.75 * h) * np.exp(-4.75 * h),
    "matern52": lambda h: 1 - (1 + 6 * h + 12 * h * h) * np.exp(-6 * h),
    "gaussian": lambda h: -np.expm1(-((1.75 * h) ** 2)),
}
# From rough to smooth. The spherical acts as the exponential, and the Gaussian overshoots wildly in gaps.
USUAL_MODELS = ("exponential", "matern32", "matern52")

ONE_BLOCK = 250  # up to this many points, the likelihood is that of all
BLOCKS, BLOCK_SIZE = 4, 80  # beyond, it is that of a few neighbourhoods
LEAST_NUGGET = 1e-12  # of the sill; it keeps smooth models solvable
LONGEST_RANGE = 10.0  # in extents of the data; beyond it nothing changes but rounding
SHORTEST_RANGE = 5.0  # in spacings of the data; with less, a surface would be level with a spike at each point
MAX_STRETCH = 8.0
# The gain in log-likelihood for which a nugget or an anisotropy is believed. So a few picks are honoured exactly.
EVIDENCE = 5.0


class Variogram(NamedTuple):
    """nugget + sill * MODELS[model](distance / range), with distances across `angle` counted `stretch` times."""

    model: str
    sill: float
    range: float
    nugget: float = 0.0
    angle: float = 0.0  # of the longest range, in degrees anticlockwise from the first axis
    stretch: float = 1.0

    def warped(self, points: ndarray) -> ndarray:
        """Points in ranges, in the frame where the variogram is the same in all directions."""
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return points @ np.array([[cos, -sin * self.stretch], [sin, cos * self.stretch]]) / self.range

    def basis(self) -> Basis:
        """For warped points. Variances come out in sills."""
        shape = MODELS[self.model]
        return Basis(lambda distance: -shape(distance), False, self.nugget / self.sill if self.sill else LEAST_NUGGET)


def fit_variogram(
    points: ndarray, values: ndarray, models: Sequence[str] = USUAL_MODELS, noisy: bool = True
) -> Variogram:
    """The likeliest variogram of values at distinct (n, 2) points. Only `noisy` values may get a nugget."""
    extent = float(np.linalg.norm(np.ptp(points, axis=0)))
    if not np.ptp(values):
        return Variogram(models[0], 0.0, extent)
    fit = _Likelihood(points, values, extent)
    exact = min((fit.best(model, np.array([0, np.log(LEAST_NUGGET), 0, 0]), [0]) for model in models), key=_cost)
    best = exact
    if noisy:
        rough = min((fit.best(model, np.array([0, -8.0, 0, 0]), [0, 1]) for model in models), key=_cost)
        best = rough if rough.cost < exact.cost - EVIDENCE else exact
    stretched = fit.best(best.variogram.model, best.parameters, [0, 2, 3] if best is exact else [0, 1, 2, 3])
    return (stretched if stretched.cost < best.cost - EVIDENCE else best).variogram


class _Trial(NamedTuple):
    cost: float  # minus the log-likelihood
    parameters: ndarray  # logarithms of the range in extents and of the nugget in sills; the anisotropy as a vector
    variogram: Variogram


def _cost(trial: _Trial) -> float:
    return trial.cost


class _Likelihood:
    def __init__(self, points: ndarray, values: ndarray, extent: float) -> None:
        self.extent = extent
        spacing = np.median(cKDTree(points).query(points[:: len(points) // 1000 + 1], [2])[0])
        self.log_ranges = np.log([SHORTEST_RANGE * spacing / extent, LONGEST_RANGE])
        blocks = [np.arange(len(points))]
        if len(points) > ONE_BLOCK:
            near = Neighbourhoods(points)
            centres = np.random.default_rng(1).choice(len(points), min(BLOCKS, len(points) // BLOCK_SIZE), False)
            blocks = [np.unique(rows) for rows in near.around(points[centres], BLOCK_SIZE)]
            blocks[0] = np.union1d(blocks[0], [values.argmin(), values.argmax()])  # so that some values differ
        self.blocks = [(points[rows], values[rows[1:]] - values[rows[0]]) for rows in blocks]

    def best(self, model: str, start: ndarray, free: list[int]) -> _Trial:
        from scipy.optimize import minimize  # slow to load, and most runs do not come here

        def trial(chosen: ndarray) -> _Trial:
            parameters = start.copy()
            parameters[free] = chosen
            return self.trial(model, parameters)

        start = np.r_[max(start[0], self.log_ranges[0] + 1), start[1:]]
        simplex = start[free] - np.r_[[np.zeros(len(free))], np.diag(np.array([1.0, 3.0, 0.4, 0.4])[free])]
        options = {"initial_simplex": simplex, "xatol": 0.2, "fatol": 0.2, "maxfev": 30 * len(free)}
        return trial(minimize(lambda chosen: trial(chosen).cost, start[free], method="Nelder-Mead", options=options).x)

    def trial(self, model: str, parameters: ndarray) -> _Trial:
        """Differences from a block's first value do not depend on the mean, and the best sill has a closed form."""
        nugget = float(np.exp(np.clip(parameters[1], np.log(LEAST_NUGGET), np.log(10))))
        variogram = Variogram(
            model,
            sill=1.0,
            range=self.extent * float(np.exp(np.clip(parameters[0], *self.log_ranges))),
            angle=float(np.degrees(np.arctan2(parameters[3], parameters[2])) / 2 % 180),
            stretch=float(np.exp(min(np.hypot(*parameters[2:]), np.log(MAX_STRETCH)))),
        )
        squares = log_scale = count = 0.0
        for points, differences in self.blocks:
            gamma = squareform(MODELS[model](pdist(variogram.warped(points))) + nugget)
            own = eliminate(gamma[1:, :1] + gamma[:1, 1:] - gamma[1:, 1:], differences.copy())
            if own[0] == np.inf:
                return _Trial(1e300, parameters, variogram._replace(nugget=nugget))
            squares, log_scale = squares + own[0], log_scale + own[1]
            count += len(differences)
        sill = max(float(squares / count), 1e-150)
        return _Trial(
            count / 2 * np.log(sill) + log_scale, parameters, variogram._replace(sill=sill, nugget=nugget * sill)
        )
