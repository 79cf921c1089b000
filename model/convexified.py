"""`Convexified`: the result of `convexify`, with the map from the original and back."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.convex.history import ENDED_BY, MADE_BY, History, follow
from ..kernels.threads import in_chunks
from .arrays import Floats, Ints
from .model import Model
from .oriented_mesh import OrientedMesh, as_points


class ConvexMap(NamedTuple):
    original: OrientedMesh  # its triangles are the history's first shapes
    convex: OrientedMesh
    shapes: Ints  # the shape of each triangle of `convex`
    history: History

    def carry(self, given: ArrayLike, forward: bool) -> Floats:
        points = as_points(given)
        rows, shapes, feet = (self.original if forward else self.convex).locate(points)
        shapes = shapes if forward else self.shapes[shapes]
        in_chunks(follow, len(rows), self.history, ENDED_BY if forward else MADE_BY, shapes, feet)
        carried = np.full(points.shape, np.nan)
        carried[rows] = feet
        return carried.reshape(np.shape(given))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Convexified(Model):
    """A Model like any other. A changed copy is a plain Model, since the map no longer fits it."""

    mapping: ConvexMap
    stages: tuple[Model, ...] = ()  # the model after each sweep, if they were asked for

    def to_convex(self, points: ArrayLike) -> Floats:
        """Where (n, 3) points of the original are on this model. A row is NaN if its point was not on it."""
        return self.mapping.carry(points, True)

    def to_original(self, points: ArrayLike) -> Floats:
        """Where (n, 3) points of this model were on the original. A row is NaN if its point is not on it."""
        return self.mapping.carry(points, False)

    def replace(self, **changes: Any) -> Model:
        return Model(**{**plain_fields(self), **changes})


def plain_fields(model: Model) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in fields(Model)}
