"""Cut a mesh along the zero line of values on its points."""

import numpy as np
from numpy import ndarray

from ..graphs.edges import edge_keys


def trimmed(points: ndarray, triangles: ndarray, values: ndarray) -> tuple[ndarray, ndarray]:
    """The part where the values are positive. Points may have any number of columns; new ones are appended."""
    signs = np.sign(values)[triangles]
    whole, cut = (signs >= 0).all(axis=1) & (signs > 0).any(axis=1), (signs > 0).any(axis=1) & (signs < 0).any(axis=1)
    tails, heads = triangles[cut], triangles[cut][:, [1, 2, 0]]
    crossed = np.sign(values[tails]) * np.sign(values[heads]) < 0
    keys, made = np.unique(edge_keys(np.c_[tails[crossed], heads[crossed]], len(points)), return_inverse=True)
    a, b = np.divmod(keys, len(points))
    crossings = points[a] + (values[a] / (values[a] - values[b]))[:, None] * (points[b] - points[a])
    # Going round a cut triangle, the corners that stay and the crossings make a polygon of three or four.
    ring = np.full((len(tails), 3, 2), -1)
    ring[..., 0] = np.where(values[tails] >= 0, tails, -1)
    ring[..., 1][crossed] = len(points) + made
    ring = ring.reshape(-1, 6)
    ring = np.take_along_axis(ring, np.argsort(ring < 0, axis=1, kind="stable"), axis=1)
    return np.r_[points, crossings], np.r_[triangles[whole], ring[:, :3], ring[ring[:, 3] >= 0][:, [0, 2, 3]]]
