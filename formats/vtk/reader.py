"""Read the surfaces of a .vtu or .vtp, or else its lines and points."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...model.arrays import Ints
from .. import extras
from ..found import Found
from ..source import Source
from .cell_types import POLY_DATA
from .document import Document
from .pieces import Piece, found_in


def read(source: Source) -> list[Found]:
    document = Document(source)
    pieces = [*document.root.findall("UnstructuredGrid/Piece"), *document.root.findall("PolyData/Piece")]
    if not pieces:
        raise source.error("this is not a VTK UnstructuredGrid or PolyData")
    fields = own_fields(document)
    return found_in(source, [piece_in(document, piece) for piece in pieces], fields)


def own_fields(document: Document) -> dict[str, Any]:
    element = document.root.find(f"*/FieldData/DataArray[@Name='{extras.MARK}'][@type='UInt8']")
    if element is None:
        return {}
    codes = np.clip(np.nan_to_num(document.array(element)), 0, 127).astype(np.uint8)
    return extras.decode(document.source, codes.tobytes().decode()) or {}


def piece_in(document: Document, piece: Element) -> Piece:
    count = document.count(piece, "NumberOfPoints")
    points = document.array(piece.find("Points/DataArray"), count) if count else np.empty((0, 3))
    if points.shape[1] != 3:
        raise document.source.error(f"points have {points.shape[1]} coordinates, not 3")
    corners, sizes, types = _cells(document, piece)
    on_points = document.arrays(piece.find("PointData"), count)
    return Piece(points, corners, sizes, types, on_points, document.arrays(piece.find("CellData"), len(sizes)))


def _cells(document: Document, piece: Element) -> tuple[np.ndarray, Ints, np.ndarray]:
    """Point indices end to end, and each cell's size and type."""
    blocks = [(np.empty(0), np.empty(0, np.int64), np.empty(0))]
    for tag, cell_type in (("Cells", 0), *POLY_DATA.items()):
        if count := document.count(piece, f"NumberOf{tag}"):
            corners = document.array(piece.find(f"{tag}/DataArray[@Name='connectivity']")).ravel()
            ends = document.array(piece.find(f"{tag}/DataArray[@Name='offsets']"), count)[:, 0]
            if not (np.isfinite(ends).all() and ends[-1] == len(corners) and (np.diff(ends, prepend=0) >= 0).all()):
                raise document.source.error(f"the offsets of the {tag} do not fit their connectivity")
            listed = piece.find("Cells/DataArray[@Name='types']")
            types = np.full(count, cell_type) if cell_type else document.array(listed, count)[:, 0]
            blocks.append((corners, np.diff(ends.astype(np.int64), prepend=0), types))
    corners, sizes, types = map(np.concatenate, zip(*blocks, strict=True))
    return corners, sizes, types
