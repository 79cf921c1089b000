"""A well's path from its deviation survey."""

import numpy as np

from ..model.arrays import Floats, lengths, unit_vectors


def minimum_curvature(measured_depth: Floats, inclination: Floats, azimuth: Floats) -> Floats:
    """East, north and down from the well head, joining stations by circular arcs.

    Angles are in degrees, from the vertical and clockwise from north. The hole is straight above the first station.
    """
    tangents = _tangents(inclination, azimuth)
    chords = np.diff(measured_depth) * np.sinc(_half_doglegs(tangents[:-1], tangents[1:]) / np.pi)
    steps = unit_vectors(tangents[1:] + tangents[:-1]) * chords[:, None]
    return np.cumsum(np.r_[tangents[:1] * measured_depth[0], steps], axis=0)


def with_stations_at(depths: Floats, measured_depth: Floats, angles: Floats) -> tuple[Floats, Floats]:
    """The stations, (n,) and (n, 2) inclination and azimuth, and more: on the same arcs, or straight on."""
    depths = np.setdiff1d(depths, measured_depth)
    tangents = _tangents(*angles.T)
    after = np.searchsorted(measured_depth, depths)
    before, after = np.maximum(after - 1, 0), np.minimum(after, len(measured_depth) - 1)
    span = measured_depth[after] - measured_depth[before]
    share = (depths - measured_depth[before]) / np.where(span > 0, span, np.inf)
    turn = 2 * _half_doglegs(tangents[before], tangents[after]) / np.pi
    weights = [(own * np.sinc(own * turn))[:, None] for own in (1 - share, share)]
    east, north, down = (weights[0] * tangents[before] + weights[1] * tangents[after]).T
    added = np.degrees(np.c_[np.arctan2(np.hypot(east, north), down), np.arctan2(east, north)])
    order = np.argsort(np.r_[measured_depth, depths], kind="stable")
    return np.r_[measured_depth, depths][order], np.r_[angles, added][order]


def _tangents(inclination: Floats, azimuth: Floats) -> Floats:
    tilt, bearing = np.radians(inclination), np.radians(azimuth)
    return np.c_[np.sin(tilt) * np.sin(bearing), np.sin(tilt) * np.cos(bearing), np.cos(tilt)]


def _half_doglegs(before: Floats, after: Floats) -> Floats:
    return np.arcsin(np.minimum(lengths(after - before) / 2, 1))
