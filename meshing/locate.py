"""Which region, or which closed space, a place is in."""

import numpy as np

from ..kernels.spatial.crossings import triangles_above
from ..model.arrays import Floats, Ints, as_floats
from ..model.model import Model


def regions_at(model: Model, places: Floats) -> Ints:
    """The region of a sealed model that each of the (n, 3) places is in, or -1."""
    return labels_at(model.points, model.triangles, model.regions.sides, places)


def labels_at(points: Floats, triangles: Ints, sides: Ints, places: Floats) -> Ints:
    """The label of the space that each place is in, or -1: the sum of the changes of label on the way up."""
    if not len(places):
        return np.empty(0, np.int64)
    walls = np.flatnonzero(sides[:, 0] != sides[:, 1])
    place, wall = triangles_above(points, triangles[walls], as_floats(places)).T
    # A ray crosses a closed wall an odd number of times only from inside, so all other labels cancel.
    change, label = (sides[walls, 0] + 1) ^ (sides[walls, 1] + 1), np.zeros(len(places), np.int64)
    np.bitwise_xor.at(label, place, change[wall])
    return label - 1
