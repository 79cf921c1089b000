"""Between a model's own coordinates and the scene's, where it is shifted, turned and exaggerated."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats
from .placement import Placement


def to_scene(placement: Placement, points: ArrayLike) -> Floats:
    origin, matrix, exaggeration = placement
    turn = np.array(matrix)
    return ((np.asarray(points) - origin) * (1, 1, exaggeration)) @ turn[:3, :3].T + turn[:3, 3]


def to_model(placement: Placement, points: ArrayLike) -> Floats:
    origin, matrix, exaggeration = placement
    back = np.linalg.inv(np.array(matrix, float))
    return (np.asarray(points, float) @ back[:3, :3].T + back[:3, 3]) / (1, 1, exaggeration) + origin
