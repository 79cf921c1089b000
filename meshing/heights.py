"""A surface as heights above a plane, which fitting, filling and extending share (Dassi et al. 2012, 5.1)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..kernels.fitting.interpolation import CUBIC, Interpolant
from ..kernels.fitting.variogram import Variogram
from ..model.arrays import Floats, unit_vectors

VARIANCE = "variance"  # the property that holds the kriging variance

# A frame is (3, 3): two axes within the plane, then its normal. Local coordinates are points @ frame.T.
PLAN: Floats = np.eye(3)


class Heights(NamedTuple):
    values: Floats
    variance: Floats | None  # from kriging only


def frame_facing(normal: Floats) -> Floats:
    """The first axis is level, as a fault's strike is."""
    normal = unit_vectors(normal)
    strike = unit_vectors(np.cross([0.0, 0.0, 1.0] if abs(normal[2]) < 0.999 else [0.0, 1.0, 0.0], normal))
    return np.array([strike, np.cross(normal, strike), normal])


def interpolate(data: Floats, places: Floats, variogram: Variogram | None, tick: Callable[[float], object]) -> Heights:
    """Heights at (k, 2) places from (n, 3) local points: by ordinary kriging, or with no variogram by r³.

    The zero set of height - s(u, v), for a sum s of r³, is the implicit surface with no points off it.
    """
    level = data[:, 2].mean()
    points, places = data[:, :2] - data[0, :2], places - data[0, :2]
    if variogram:
        points, places = variogram.warped(points), variogram.warped(places)
    both = np.r_[points, places]
    bounds = np.array([both.min(axis=0), both.max(axis=0)])
    function = Interpolant(points, data[:, 2] - level, variogram.basis() if variogram else CUBIC, bounds)
    if not variogram:
        return Heights(level + function(places, tick), None)
    values, variance = function.with_variance(places, tick)
    return Heights(level + values, variance * variogram.sill)


def described(variogram: Variogram | None) -> dict[str, Any]:
    """For a report."""
    return {"method": "kriging", "variogram": variogram._asdict()} if variogram else {"method": "rbf"}


def squared(unit: str) -> str:
    return f"{unit}2" if unit else ""
