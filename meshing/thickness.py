"""How far apart two surfaces usually are, which tells a gap from a layer."""

import numpy as np

from ..kernels.spatial.nearest import Shapes, nearest
from ..model.arrays import Floats
from ..model.model import Model

PINCHED = 0.5  # of its usual thickness: a layer that is thicker than this where a horizon ends has not pinched out
_PROBES = 200  # enough for a median to within a few per cent


def spread_probes(model: Model, index: int) -> Floats:
    """Centres of a surface's triangles, even by area, whatever their order."""
    rows = model.rows(index)
    centres = np.sort(model.points[model.triangles[rows]], axis=1).mean(axis=1)
    order = np.argsort(centres[:, 0] + 0.618 * centres[:, 1])
    covered = np.cumsum(model.areas[rows[order]])
    return centres[order[np.searchsorted(covered, (np.arange(_PROBES) + 0.5) / _PROBES * covered[-1])]]


def separation(model: Model, shapes: Shapes, one: int, other: int) -> float:
    """The median distance of one surface from another; negative if it is mostly below. `shapes` is by surface."""
    probes = spread_probes(model, one)
    found = nearest(shapes, probes, np.full(len(probes), other))
    return float(np.copysign(np.median(found.distance), np.median((probes - found.point)[:, 2])))
