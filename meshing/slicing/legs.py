"""The legs of a flat slice, and of a fence."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ...model.arrays import Floats, unit_vectors
from ...model.errors import OptionError
from ...model.section import Leg

_EAST, _NORTH, _UP = np.eye(3)
_SQUARE = 1e-6  # a component of a normal that is smaller is what float32 leaves of a right angle
MAX_LEGS = 5000  # each takes some milliseconds


def plane(point: Floats, normal: Floats) -> Leg:
    """It is seen from where the normal points, and a level one from above. Its origin is at z = 0, or under (0, 0)."""
    normal = unit_vectors(normal / np.abs(normal).max())
    normal = unit_vectors(np.where(np.abs(normal) < _SQUARE, 0.0, normal))
    if not normal[:2].any():
        return Leg(point[2] * _UP, _EAST, _NORTH)
    right = unit_vectors(np.cross(_UP, normal))
    return Leg(point * (1, 1, 0), right, _UP) if not normal[2] else Leg(point, right, np.cross(normal, right))


def fence(lines: Iterable[Floats]) -> list[Leg]:
    """Upright legs under (k, 2) lines on the map. Several lines are unfolded one after another."""
    legs, start = [], 0.0
    for line in lines:
        for here, there in pairwise(_corners(line)):
            length = float(np.hypot(*(there - here)))
            legs.append(Leg(np.r_[here, 0.0], np.r_[there - here, 0.0] / length, _UP, length, start))
            start += length
    if not legs:
        raise OptionError("The line of a section needs two points that differ on the map")
    if len(legs) > MAX_LEGS:
        raise OptionError(f"The line of the section has {len(legs):,} legs; the limit is {MAX_LEGS:,}")
    return legs


def _corners(line: Floats) -> Floats:
    """Without the points that repeat, or at which the line runs straight on."""
    line = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    ways = unit_vectors(np.diff(line, axis=0))
    return line[np.r_[True, np.abs(np.diff(ways, axis=0)).max(axis=1) > 1e-12, True]] if len(line) > 2 else line
