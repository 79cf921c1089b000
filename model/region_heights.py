"""How high each region lies, by which legends run and colours are dealt from the top down."""

import numpy as np

from .arrays import Floats, area_vectors
from .cells import Cells
from .model import Model


def region_heights(data: Model | Cells) -> Floats:
    """The z of each region's centroid, so that a model and its cells agree. -inf for a region with no cell."""
    if isinstance(data, Model):
        return _from_walls(data)
    moments = np.bincount(data.region, data.volumes * data.centres[:, 2], len(data.regions))
    volumes = data.region_volumes
    return np.divide(moments, volumes, out=np.full(len(volumes), -np.inf), where=volumes > 0)


def _from_walls(model: Model) -> Floats:
    """The flux of (0, 0, z² / 2) out of a region is its moment."""
    regions, level = model.regions, model.bounds[0, 2]
    corners = model.points[model.triangles]
    z = corners[..., 2] - level
    flux = area_vectors(corners)[:, 2] * (z.sum(axis=1) ** 2 + (z**2).sum(axis=1)) / 24
    into, out_of = (np.bincount(side + 1, flux, len(regions) + 1)[1:] for side in regions.sides.T)
    return level + (out_of - into) / regions.volumes
