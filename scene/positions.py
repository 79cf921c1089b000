"""float64 coordinates from Blender's float32, so that contacts stay welded where nobody edited them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Mesh

from ..model.arrays import Bools, Floats
from . import attributes

# Setting an object's origin or applying its transform rounds a position twice, without moving it.
_ROUNDING = 2 * float(np.finfo(np.float32).eps)


class Positions(NamedTuple):
    points: Floats  # (n, 3) true coordinates
    shown: Floats  # (n, 3) as Blender has them, in the model's frame
    known: Bools  # (n,) whether the stored float64 still stands behind the point


def write_positions(mesh: Mesh, points: Floats) -> None:
    for name, column in zip(attributes.EXACT_POSITION, points.T, strict=True):
        attributes.put_exact(mesh, name, "POINT", column)


def read_positions(mesh: Mesh, record: Mapping[str, Any], matrix: Floats, origin: Floats) -> Positions:
    """A mesh's points after `matrix`, which leads to a frame whose zero is at `origin`."""
    local = attributes.get(mesh, "position")
    assert local is not None
    shown = _transformed(local.astype(np.float64), matrix)
    columns = [attributes.get_exact(mesh, name, "POINT") for name in attributes.EXACT_POSITION]
    stored = [column for column in columns if column is not None]
    if len(stored) < 3 or "origin" not in record:
        return Positions(shown + origin, shown, np.zeros(len(shown), bool))
    exact = np.column_stack(stored)
    offsets = exact - record["origin"]
    unedited = attributes.rounded(offsets) == local
    if unedited.all() and np.array_equal(matrix, np.eye(4)) and np.array_equal(origin, record["origin"]):
        return Positions(exact, shown, np.ones(len(shown), bool))
    moved = _transformed(np.where(unedited, offsets, local), matrix)
    # Axis by axis, so that a point pushed up a wall stays in the wall's plane.
    unmoved = np.abs(moved - (exact - origin)) <= _ROUNDING * np.array(record["reach"])
    return Positions(np.where(unmoved, exact, moved + origin), shown, (unedited | unmoved).all(axis=1))


def welded_points(parts: Sequence[Positions]) -> list[Floats]:
    """Each part's points, where a new or edited one takes the coordinates of any that Blender shows at its place.

    So a vertex snapped onto another surface is welded to it, and so is a contact cut on both sides.
    """
    points, shown, known = (np.concatenate(field) for field in zip(*parts, strict=True))
    if not known.all():
        places = attributes.rounded(shown)
        order = np.lexsort((~known, *places.T))
        opens = np.r_[True, (places[order[1:]] != places[order[:-1]]).any(axis=1)]
        place = np.cumsum(opens) - 1
        leader = order[opens][place]
        # Far from the origin, float32 also runs together points that their own mesh tells apart. Those stay.
        owner = np.repeat(np.arange(len(parts)), [len(part.points) for part in parts])[order]
        _, first, group = np.unique(place * len(parts) + owner, return_index=True, return_inverse=True)
        distinct = np.bincount(group, (shown[order] != shown[order[first[group]]]).any(axis=1)) > 0
        loose = ~known[order] & ~distinct[group]
        points[order[loose]] = points[leader[loose]]
    return np.split(points, np.cumsum([len(part.points) for part in parts])[:-1])


def _transformed(points: Floats, matrix: Floats) -> Floats:
    if np.array_equal(matrix, np.eye(4)):
        return points
    # Not `@`: BLAS may round a row by where it lies in the array, and part two copies of one point.
    with np.errstate(invalid="ignore", over="ignore"):
        return sum((points[:, [axis]] * matrix[:3, axis] for axis in range(3)), start=matrix[:3, 3])
