"""VTK's cells of every order by their corners, which come first, and the faces of its solids."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Ints, ranks_within
from ...model.polygons import Polygons, concatenate_polygons
from ..source import Source
from .cell_types import POLYHEDRON
from .pieces import Piece


class Family(NamedTuple):
    types: tuple[int, ...]  # the linear one first; then quadratic, Lagrange and Bézier cells
    corners: int
    faces: tuple[tuple[int, ...], ...] = ()  # all wound one way


def _prism(sides: int) -> tuple[tuple[int, ...], ...]:
    walls = ((k, (k + 1) % sides, (k + 1) % sides + sides, k + sides) for k in range(sides))
    return tuple(range(sides))[::-1], tuple(range(sides, 2 * sides)), *walls


# The first three are the solids of a `VolumeMesh`, in its order.
SOLID_FAMILIES = (
    Family((10, 24, 71, 78), 4, ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3))),
    Family((14, 27, 37, 74, 81), 5, ((3, 2, 1, 0), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4))),
    Family((13, 26, 31, 32, 73, 80), 6, _prism(3)),
    Family((12, 25, 29, 33, 72, 79), 8, _prism(4)),
    Family((11,), 8, tuple(tuple(k ^ (k >> 1 & 1) for k in face) for face in _prism(4))),  # a voxel's corners zigzag
    Family((15,), 10, _prism(5)),
    Family((16,), 12, _prism(6)),
)
SHEET_FAMILIES = (Family((5, 22, 34, 69, 76), 3), Family((9, 23, 28, 30, 70, 77), 4))
LINE_FAMILY = Family((3, 21, 35, 68, 75), 2)
SOLID_TYPES = (*(own for family in SOLID_FAMILIES for own in family.types), POLYHEDRON)


def corners_of(source: Source, piece: Piece, family: Family) -> tuple[Ints, Ints]:
    """The rows of a family's cells, and their (k, corners) nodes."""
    rows = np.flatnonzero(np.isin(piece.types, family.types))
    if len(short := rows[piece.sizes[rows] < family.corners]):
        raise source.error(f"cell {short[0]} has {piece.sizes[short[0]]} nodes, too few for its type")
    return rows, piece.corners[(np.cumsum(piece.sizes) - piece.sizes)[rows, None] + np.arange(family.corners)]


def faces_of(tables: list[Ints]) -> tuple[Polygons, Ints]:
    """From a table of corners for each of SOLID_FAMILIES: every cell's faces, and the cell of each."""
    parts, cells, start = [], [], 0
    for family, table in zip(SOLID_FAMILIES, tables, strict=True):
        for face in family.faces:
            parts.append(Polygons(len(face) * np.arange(len(table) + 1), table[:, face].ravel()))
            cells.append(start + np.arange(len(table)))
        start += len(table)
    return concatenate_polygons(parts), np.concatenate(cells)


def streamed_faces(source: Source, stream: Ints, starts: Ints) -> tuple[Polygons, Ints]:
    """Polyhedra that each begin at one of `starts` with a count of faces, and each face with a count of nodes."""
    damaged = source.error("the faces of its polyhedra are cut short or damaged")
    if not ((starts >= 0) & (starts < len(stream))).all() or not (stream[starts] > 0).all():
        raise damaged
    if stream[starts].sum() > len(stream):
        raise damaged
    counts, at, heads, cells = stream[starts], starts + 1, [], []
    for rank in range(counts.max()):
        cells.append(live := np.flatnonzero(counts > rank))
        heads.append(head := at[live])
        if (head >= len(stream)).any() or (stream[head] < 3).any() or (head + stream[head] >= len(stream)).any():
            raise damaged
        at[live] += stream[head] + 1
    head = np.concatenate(heads)
    face, rank_in_face = ranks_within(stream[head])
    return Polygons(np.r_[0, np.cumsum(stream[head])], stream[head[face] + 1 + rank_in_face]), np.concatenate(cells)
