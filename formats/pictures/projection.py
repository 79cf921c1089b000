"""A parallel projection with a level horizon. Only in one of those does a scale bar hold for the whole picture."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats


class Projection(NamedTuple):
    azimuth: float  # the way in which one looks, in degrees clockwise from north
    plunge: float  # degrees below the horizontal: 90 gives a map
    exaggeration: float
    centre: tuple[float, ...]  # in real coordinates: the point that is projected to zero

    @property
    def axes(self) -> Floats:
        """As rows: to the right, up the page, and towards the eye."""
        turn, tilt = np.radians([self.azimuth, self.plunge])
        right = np.array([np.cos(turn), -np.sin(turn), 0.0])
        up = np.array([np.sin(turn) * np.sin(tilt), np.cos(turn) * np.sin(tilt), np.cos(tilt)])
        return np.array([right, up, np.cross(right, up)])

    def __call__(self, points: ArrayLike) -> Floats:
        """Real coordinates along `axes`, in the model's unit."""
        return ((np.asarray(points, float) - self.centre) * (1, 1, self.exaggeration)) @ self.axes.T
