"""An unstructured grid of either VTK format as one piece, with the faces of its polyhedra."""

import re
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ...model.arrays import Ints, ranks_within
from ...model.polygons import Polygons, concatenate_polygons
from ..polygons import require_mesh
from ..source import Source
from ..text import LARGEST_WHOLE
from .cell_types import POLYHEDRON
from .document import Document
from .legacy import piece_of
from .legacy_stream import Dataset, Stream
from .pieces import Piece
from .reader import own_fields, piece_in
from .solids import SOLID_TYPES, streamed_faces


class WholeGrid(NamedTuple):
    piece: Piece
    faces: Polygons  # of the polyhedra
    owner: Ints  # for each of those faces, the row of its cell
    fields: dict[str, Any]  # what a file of ours says of itself


_NO_FACES = Polygons(np.zeros(1, np.int64), np.empty(0, np.int64)), np.empty(0, np.int64)


def whole_grid(source: Source) -> WholeGrid | None:
    """None if the file holds no volume cell."""
    head = source.head()
    if "VTKFile" in head:
        return _from_xml(Document(source))
    if not re.search(r"(?i)DATASET\s+UNSTRUCTURED_GRID", head):
        return None
    piece = piece_of(Dataset(Stream(source)))
    if not np.isin(piece.types, SOLID_TYPES).any():
        return None
    rows, corners = np.flatnonzero(piece.types == POLYHEDRON), _whole(source, piece.corners)
    starts = (np.cumsum(piece.sizes) - piece.sizes)[rows]  # here a polyhedron's faces stand in place of its nodes
    faces, cell = streamed_faces(source, corners, starts) if len(rows) else _NO_FACES
    require_mesh(source, piece.points, np.r_[corners[np.repeat(piece.types != POLYHEDRON, piece.sizes)], faces.nodes])
    return WholeGrid(piece._replace(corners=corners), faces, rows[cell], {})


def _from_xml(document: Document) -> WholeGrid | None:
    source, elements = document.source, document.root.findall("UnstructuredGrid/Piece")
    listed = (element.find("Cells/DataArray[@Name='types']") for element in elements)
    if not any(np.isin(document.array(each), SOLID_TYPES).any() for each in listed if each is not None):
        return None
    pieces, polygons, owners, nodes, cells = [], [], [], 0, 0
    for element in elements:
        piece = piece_in(document, element)
        faces, owner = _polyhedra(document, element, np.flatnonzero(piece.types == POLYHEDRON))
        pieces.append(piece._replace(corners=require_mesh(source, piece.points, piece.corners) + nodes))
        polygons.append(faces._replace(nodes=require_mesh(source, piece.points, faces.nodes) + nodes))
        owners.append(owner + cells)
        nodes, cells = nodes + len(piece.points), cells + len(piece.sizes)
    return WholeGrid(_joined(pieces), concatenate_polygons(polygons), np.concatenate(owners), own_fields(document))


def _polyhedra(document: Document, element: Element, rows: Ints) -> tuple[Polygons, Ints]:
    def listed(name: str) -> Ints:
        return _whole(document.source, document.array(element.find(f"Cells/DataArray[@Name='{name}']")))

    if not len(rows):
        return _NO_FACES
    try:
        if element.find("Cells/DataArray[@Name='faces']") is not None:
            faces, cell = streamed_faces(document.source, listed("faces"), np.r_[0, listed("faceoffsets")[rows[:-1]]])
            return faces, rows[cell]
        shared = Polygons(np.r_[0, listed("face_offsets")], listed("face_connectivity"))  # from VTK 9.4 on
        owner = ranks_within(np.diff(listed("polyhedron_offsets"), prepend=0))[0]
        faces = shared.take(listed("polyhedron_to_faces"))
        if len(owner) != len(faces.sizes) or (faces.sizes < 3).any() or not np.array_equal(np.unique(owner), rows):
            raise ValueError
    except (IndexError, ValueError) as error:
        raise document.source.error("the faces of its polyhedra are cut short or damaged") from error
    return faces, owner


def _joined(pieces: list[Piece]) -> Piece:
    """With the arrays that all pieces have."""
    pieces = [piece for piece in pieces if len(piece.sizes)]
    tables = [
        {
            name: np.concatenate([table[name] for table in own])
            for name, first in own[0].items()
            if all(name in table and table[name].shape[1] == first.shape[1] for table in own)
        }
        for own in ([piece.on_points for piece in pieces], [piece.on_cells for piece in pieces])
    ]
    points, corners, sizes, types = (np.concatenate([piece[k] for piece in pieces]) for k in range(4))
    return Piece(points, corners, sizes, types, *tables)


def _whole(source: Source, values: np.ndarray) -> Ints:
    if not ((np.abs(values) < LARGEST_WHOLE) & (values == np.floor(values))).all():
        raise source.error("an array of indices holds a value that is no whole number")
    return values.astype(np.int64).ravel()
