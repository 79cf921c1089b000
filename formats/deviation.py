"""A well's path from its deviation survey."""

import numpy as np

from ..model.arrays import Floats, lengths, unit_vectors


def minimum_curvature(measured_depth: Floats, inclination: Floats, azimuth: Floats) -> Floats:
    """East, north and down from the well head, joining stations by circular arcs.

    Angles are in degrees, from the vertical and clockwise from north. The hole is straight above the first station.
    """
    tilt, bearing = np.radians(inclination), np.radians(azimuth)
    tangents = np.c_[np.sin(tilt) * np.sin(bearing), np.sin(tilt) * np.cos(bearing), np.cos(tilt)]
    half_dogleg = np.arcsin(np.minimum(lengths(np.diff(tangents, axis=0)) / 2, 1))
    chords = np.diff(measured_depth) * np.sinc(half_dogleg / np.pi)
    steps = unit_vectors(tangents[1:] + tangents[:-1]) * chords[:, None]
    return np.cumsum(np.r_[tangents[:1] * measured_depth[0], steps], axis=0)
