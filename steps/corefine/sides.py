"""A side of a fault from the surfaces of a model."""

from collections.abc import Sequence

import numpy as np

from ...model.model import Model, Surface


def surfaces_as_side(model: Model, indices: Sequence[int]) -> Model:
    """Some surfaces of a model as one, with their triangles surface by surface."""
    rows = np.concatenate([model.rows(index) for index in indices])
    name = model.names[indices[0]] + (f" and {len(indices) - 1} more" if len(indices) > 1 else "")
    return Model.single(Surface(name, "fault"), model.points, model.triangles[rows]).replace(unit=model.unit)
