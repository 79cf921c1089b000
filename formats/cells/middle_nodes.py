"""Take a file's cells of the second order apart, into the corners and the bows that a `VolumeMesh` keeps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...model.arrays import Ints
from ...model.cell_shapes import SECOND_ORDER, SOLIDS, Shape
from ...model.errors import place_text
from ..source import Source


def solids_among(source: Source, present: Sequence[Shape]) -> Sequence[Shape]:
    """The three solids, in the order of those that a file has."""
    if not any(shape.edges for shape in present):
        return SOLIDS
    if linear := [shape.name for shape in present if not shape.edges]:
        raise source.error(f"it has cells of the second order beside {linear[0]} cells of the first, which do not fit")
    return [SECOND_ORDER[shape.name] for shape in SOLIDS]


def with_corners_alone(source: Source, fields: Mapping[str, Any]) -> tuple[dict[str, Any], Ints]:
    """Fields of a `VolumeMesh` from those whose tables may have middle nodes, and the file's node for each point."""
    points, shapes = np.asarray(fields["points"], np.float64), [SECOND_ORDER[shape.name] for shape in SOLIDS]
    if any(fields[shape.table].shape[1] != shape.size for shape in shapes):
        return dict(fields), np.arange(len(points))
    tables, faces = [fields[shape.table] for shape in shapes], fields.get("faces", np.empty((0, 4), np.int64))
    beyond = any(((own < 0) | (own >= len(points))).any() for own in tables) or (faces >= len(points)).any()
    if beyond or points.shape[1:] != (3,):
        raise source.error("a cell names a node that the file does not have, with three coordinates")
    ends, middle = _middles(source, points, tables, shapes)
    is_corner = np.ones(len(points), bool)
    is_corner[middle], is_corner[ends] = False, True
    number, bows = (
        np.r_[np.where(is_corner, np.cumsum(is_corner) - 1, -1), -1],
        points[middle] - points[ends].mean(axis=1),
    )
    corners = {shape.table: number[own[:, : shape.corners]] for shape, own in zip(shapes, tables, strict=True)}
    curves = {"order": 2, "curved_edges": number[ends[bows.any(axis=1)]], "bows": bows[bows.any(axis=1)]}
    return {**fields, **corners, **curves, "points": points[is_corner], "faces": number[faces]}, np.flatnonzero(
        is_corner
    )


def _middles(source: Source, points: np.ndarray, tables: Sequence[Ints], shapes: Sequence[Shape]) -> tuple[Ints, Ints]:
    """The ends of each edge, and its middle node."""
    pairs = list(zip(tables, shapes, strict=True))
    ends = np.sort(np.concatenate([own[:, np.array(shape.edges)].reshape(-1, 2) for own, shape in pairs]), axis=1)
    middle = np.concatenate([own[:, shape.corners :].ravel() for own, shape in pairs])
    _, first, edge = np.unique(ends @ [len(points), 1], return_index=True, return_inverse=True)
    if len(torn := middle[middle != middle[first][edge]]):
        raise source.error(f"two cells share an edge but not its middle node, at {place_text(points[torn[0]])}")
    return ends[first], middle[first]
