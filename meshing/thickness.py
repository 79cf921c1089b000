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
    a, b, c = model.points.take(model.triangles[rows].T, axis=0)
    low, high = np.minimum(a, b), np.maximum(a, b)
    centres = (np.minimum(low, c) + np.clip(c, low, high) + np.maximum(high, c)) / 3  # rounded alike in any winding
    order = np.argsort(centres[:, 0] + 0.618 * centres[:, 1])
    covered = np.cumsum(model.areas[rows[order]])
    return centres[order[np.searchsorted(covered, (np.arange(_PROBES) + 0.5) / _PROBES * covered[-1])]]


def separation(probes: Floats, shapes: Shapes, other: int) -> float:
    """The median distance of some probes from a surface; negative if they are below it. `shapes` is by surface."""
    found = nearest(shapes, probes, np.full(len(probes), other))
    return float(np.copysign(np.median(found.distance), np.median((probes - found.point)[:, 2])))
