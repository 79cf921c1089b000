"""How far one model lies from another."""

import numpy as np

from ..kernels.spatial.nearest import index_shapes, nearest
from .arrays import Floats, Ints
from .model import Model


def deviation(model: Model, reference: Model) -> Floats:
    """The distance of each point of `model` from the surfaces of `reference`."""
    return nearest(index_shapes(reference.points, reference.triangles), model.points).distance


def sampled_distance(model: Model, reference: Model) -> tuple[float, int, Floats]:
    """How far a surface of `model` strays from the surface of `reference` with the same index, at most.

    It is sampled at vertices, edge middles and centroids. Returns the distance, the surface and the place.
    """
    samples, surface = _samples(model)
    shapes = index_shapes(reference.points, reference.triangles, reference.surface, len(reference.surfaces))
    distance = nearest(shapes, samples, surface).distance
    worst = distance.argmax()
    return float(distance[worst]), int(surface[worst]), samples[worst]


def _samples(model: Model) -> tuple[Floats, Ints]:
    corners = model.points[model.triangles]
    middles = (corners + corners[:, [1, 2, 0]]) / 2
    samples = np.concatenate([corners, middles, corners.mean(axis=1, keepdims=True)], axis=1)
    return samples.reshape(-1, 3), np.repeat(model.surface, 7)
