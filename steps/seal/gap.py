"""The gap, when the user gives none."""

import numpy as np

from ...meshing.proposal import WIDEST_CHOSEN_GAP
from ...model.arrays import Ints
from ...model.model import Surface
from ...model.surfaces import GAP_NOTE
from .borders import Borders, aimed, with_outside
from .raw import Raw

HEADROOM = 1.25  # a gap that we choose or suggest is this much wider than the widest seen at the samples
_WIDEST = 0.25  # of the model's size: any wider, and opposite sides of it would count as meeting
# Of the model's size. A horizon must end on something, so a far border is still a gap. A fault need not.
_WIDEST_FOR_FAULTS = 0.0025
ANY_RATIO = 1e9  # with no gap to go by, a horizon aims past a parallel one however close that is
_FAULT_SHARE = 0.1  # of the faults' borders must run close to something, or their distances are taken as chance


def widest_gap(raw: Raw) -> float:
    """The widest that `seal` accepts."""
    return _WIDEST * raw.size


def chosen_gap(raw: Raw, bare: Borders, told: Ints) -> float:
    """Wide enough for every horizon and wall, and for the faults if they are seen to fall short."""
    borders = with_outside(
        raw, aimed(raw, bare, raw.shapes, raw.least_gap, WIDEST_CHOSEN_GAP * raw.size, told, ANY_RATIO)
    )
    fault, distance = raw.is_fault[borders.surface], np.where(borders.outside, 0.0, borders.distance)
    own = distance[~fault]
    gap = own[np.isfinite(own)].max(initial=0.0)
    edge, length = distance[fault].max(axis=1, initial=0.0), borders.length[fault]
    close = (edge <= _WIDEST_FOR_FAULTS * raw.size) & (edge > raw.least_gap) & borders.along[fault].all(axis=1)
    if length[close].sum() > _FAULT_SHARE * length[edge > raw.least_gap].sum():
        gap = max(gap, np.quantile(edge[close], 0.95))
    noted = [own for own in map(_noted_gap, raw.model.surfaces) if 0 < own <= widest_gap(raw)]
    return max([float(f"{HEADROOM * gap:.2g}"), *noted])


def _noted_gap(surface: Surface) -> float:
    """What `extend` noted: once it has closed the horizons' gaps, they no longer show how loosely the rest fits."""
    try:
        return float(surface.notes.get(GAP_NOTE, 0))
    except ValueError:
        return 0.0
