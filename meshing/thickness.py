"""How far apart two surfaces usually are, which tells a gap from a layer."""

from functools import cached_property

import numpy as np

from ..kernels.spatial.nearest import Nearest, Shapes, index_shapes, nearest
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


class Separations:
    """How far each surface of a model is from the others. What is asked for once is kept."""

    def __init__(self, model: Model) -> None:
        self.model, self._probes, self._usual = model, dict[int, Floats](), dict[tuple[int, int], float]()

    @cached_property
    def shapes(self) -> Shapes:
        """Grouped by surface."""
        return index_shapes(self.model.points, self.model.triangles, self.model.surface, len(self.model.surfaces))

    def probes(self, index: int) -> Floats:
        if index not in self._probes:
            self._probes[index] = spread_probes(self.model, index)
        return self._probes[index]

    def feet(self, one: int, other: int) -> Nearest:
        """The nearest points of another surface to the probes of one."""
        return nearest(self.shapes, self.probes(one), np.full(_PROBES, other))

    def usual(self, one: int, other: int) -> float:
        """The median distance of one surface from another; negative if it is mostly below."""
        if (one, other) not in self._usual:
            found = self.feet(one, other)
            rise = np.median((self.probes(one) - found.point)[:, 2])
            self._usual[one, other] = float(np.copysign(np.median(found.distance), rise))
        return self._usual[one, other]
