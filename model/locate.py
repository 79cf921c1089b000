"""`locate`: the region that each of some points lies in."""

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.spatial.crossings import triangles_above
from .arrays import Ints, as_floats
from .model import Model


def locate(model: Model, points: ArrayLike) -> Ints:
    """Indices into `model.regions.names`, and -1 outside.

    Exact: a ray straight up passes the walls of its own region an odd number of times.
    """
    probes, span = as_floats(points).reshape(-1, 3), len(model.regions) + 1
    probe, row = triangles_above(model.points, model.triangles, probes).T
    keys, crossings = np.unique(probe[:, None] * span + model.regions.sides[row] + 1, return_counts=True)
    probe, region = np.divmod(keys[crossings % 2 == 1], span)
    found = np.full(len(probes), -1)
    np.maximum.at(found, probe, region - 1)
    return found
