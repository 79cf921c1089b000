"""Find the few cells or faces near a leg, among millions."""

import math

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.section import Leg

_BUCKET = 32  # neighbours that are tried as one: about as many boxes are then tried as buckets
_BITS = 10  # of each coordinate in the order along a Z curve: a thousand steps part the cells of any graded mesh


class Boxes:
    """Upright boxes, in buckets of neighbours."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self._count = len(low)
        order = np.argsort(_z_order(low + high)) if len(low) else np.empty(0, np.int64)
        self._order = np.r_[order, order[-1:].repeat(-len(order) % _BUCKET)].reshape(-1, _BUCKET)
        low, high = low.take(self._order, axis=0), high.take(self._order, axis=0)
        self._boxes, self._buckets = _centred(low, high), _centred(low.min(axis=1), high.max(axis=1))

    def near(self, leg: Leg, slack: float) -> Ints:
        """The boxes that come within `slack` of the leg."""
        buckets = np.flatnonzero(_meets(self._buckets, leg, 2 * slack))
        met = np.flatnonzero(_meets(self._boxes.take(buckets, axis=0), leg, 2 * slack))
        places = buckets.take(met // _BUCKET) * _BUCKET + met % _BUCKET
        return self._order.take(places[places < self._count])


def _centred(low: Floats, high: Floats) -> np.ndarray:
    """The centre, and half the size. float32 is quicker, and about the model's middle it errs by less than a slack."""
    return (np.concatenate([low + high, high - low], axis=-1) / 2).astype(np.float32)


def _meets(boxes: np.ndarray, leg: Leg, slack: float) -> Bools:
    rows, slabs = boxes.reshape(-1, 6), [(leg.normal, 0.0)]
    if math.isfinite(leg.length):
        slabs.append((leg.right, leg.length))
    meets = np.ones(len(rows), bool)
    for way, width in slabs:
        most, least = np.array([[*way, *np.abs(way)], [*way, *-np.abs(way)]], np.float32) @ rows.T
        start = float(leg.origin @ way)
        meets &= (most >= start - slack) & (least <= start + width + slack)
    return meets.reshape(boxes.shape[:-1])


def _z_order(points: Floats) -> Ints:
    steps = np.arange(1 << _BITS)
    spread = np.sum([(steps >> bit & 1) << 3 * bit for bit in range(_BITS)], axis=0)
    scale = steps[-1] / (max(np.ptp(axis) for axis in points.T) or 1.0)
    x, y, z = (spread[((axis - axis.min()) * scale).astype(np.int64)] for axis in points.T)
    return np.asarray(x | y << 1 | z << 2)
