"""What `corefine` and `convexify` accept as a side of a fault: a model, or points with triangles and quadrilaterals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.arguments import wrong_sort
from ..model.arrays import Ints, area_vectors
from ..model.errors import InvalidModelError, OptionError
from ..model.model import Model, Surface

Side = Model | tuple[ArrayLike, Any]


def as_model(side: Side, faces: ArrayLike | None, name: str) -> tuple[Model, Ints | None]:
    """A welded model, and the face of each of its triangles unless they are the faces."""
    if isinstance(side, Model):
        return side.welded(), None if faces is None else _checked_faces(faces, len(side.triangles), name)
    if not isinstance(side, tuple | list) or len(side) != 2:
        raise wrong_sort(side, f"Side {name} must be a Model or a pair (points, faces)")
    if faces is not None:
        raise OptionError(f"faces_{name} goes with a Model: a pair (points, faces) has its own")
    return _from_polygons(side[0], _padded(side[1], name), name)


def _checked_faces(faces: ArrayLike, count: int, name: str) -> Ints:
    given = np.asarray(faces)
    if given.shape != (count,) or given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= count:
        raise OptionError(f"faces_{name} must give each of the {count} triangles a face number, from 0 to {count - 1}")
    return given.astype(np.int64)


def _padded(faces: Any, name: str) -> np.ndarray:
    """(m, 4), where a triangle ends in -1."""
    if isinstance(faces, np.ndarray) and faces.ndim == 2 and faces.shape[1] in (3, 4):
        return faces if faces.shape[1] == 4 else np.column_stack([faces, np.full(len(faces), -1)])
    for row, face in enumerate(faces):
        if np.shape(face) not in ((3,), (4,)):
            raise InvalidModelError(f"Face {row} of side {name} must have 3 or 4 corners; it has {np.size(face)}")
    return np.array([[*face, -1][:4] for face in faces]).reshape(-1, 4)


def _from_polygons(points: ArrayLike, faces: np.ndarray, name: str) -> tuple[Model, Ints]:
    """A quadrilateral is cut from its lowest corner, so that equal ones are cut alike, unless that folds it."""
    four = faces[:, 3] != -1
    face = np.repeat(np.arange(len(faces)), 1 + four)
    kept = np.column_stack([np.ones_like(four), four])
    model = Model.single(Surface(name, "fault"), points, faces[:, [[0, 1, 2], [0, 2, 3]]][kept])
    rings = faces.astype(np.int64)
    corners = model.points[rings[four]]
    rank = np.lexsort(corners.transpose(2, 0, 1), axis=-1)[:, 0] if four.any() else np.empty(0, np.int64)
    halves = [area_vectors(np.roll(corners, -k, axis=1)[:, :3]) for k in range(4)]
    folds = [np.einsum("ij,ij->i", halves[k], halves[k + 2]) <= 0 for k in range(2)]
    other = np.flatnonzero(four)[np.where(folds[0] != folds[1], folds[0], rank % 2 == 1)]
    rings[other] = np.roll(rings[other], -1, axis=1)
    return model.replace(triangles=rings[:, [[0, 1, 2], [0, 2, 3]]][kept]).welded(), face
