"""Read the surfaces of a .vtu or .vtp."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...model.arrays import Ints, ranks_within
from .. import extras
from ..flat import Flat, unflatten
from ..found import Found
from ..polygons import require_mesh, triangulate
from ..source import Source
from .cell_types import PIXEL, POLYGON, QUAD, STRIP, TRIANGLE
from .document import Document

_CORNERS_OF_CURVED = {22: 3, 34: 3, 23: 4, 28: 4}  # their corners come first
_POLY_DATA = {"Verts": 2, "Lines": 4, "Polys": POLYGON, "Strips": STRIP}  # in the order of the cell data


def read(source: Source) -> list[Found]:
    document = Document(source)
    pieces = [*document.root.findall("UnstructuredGrid/Piece"), *document.root.findall("PolyData/Piece")]
    if not pieces:
        raise source.error("this is not a VTK UnstructuredGrid or PolyData")
    fields = _fields(document)
    flats = (_piece(document, piece, fields) for piece in pieces)
    return [unflatten(source, flat) for flat in flats if len(flat.triangles)]


def _fields(document: Document) -> dict[str, Any]:
    element = document.root.find(f"*/FieldData/DataArray[@Name='{extras.MARK}'][@type='UInt8']")
    if element is None:
        return {}
    codes = np.clip(np.nan_to_num(document.array(element)), 0, 127).astype(np.uint8)
    return extras.decode(document.source, codes.tobytes().decode()) or {}


def _piece(document: Document, piece: Element, fields: dict[str, Any]) -> Flat:
    source, count = document.source, document.count(piece, "NumberOfPoints")
    points = document.array(piece.find("Points/DataArray"), count) if count else np.empty((0, 3))
    if points.shape[1] != 3:
        raise source.error(f"points have {points.shape[1]} coordinates, not 3")
    corners, sizes, types = _cells(document, piece)
    corners = require_mesh(source, points, corners)
    rings, ring_sizes, cell = _rings(corners, sizes, types)
    if other := len(sizes) - len(np.unique(cell)):
        source.assume(f"cells that are no faces were left out: {other}")
    triangles, ring = triangulate(points, rings, ring_sizes)
    on_cells = document.arrays(piece.find("CellData"), len(sizes))
    on_triangles = {name: values[cell[ring]] for name, values in on_cells.items()}
    return Flat(points, triangles, document.arrays(piece.find("PointData"), count), on_triangles, fields)


def _cells(document: Document, piece: Element) -> tuple[np.ndarray, Ints, np.ndarray]:
    """Point indices end to end, and each cell's size and type."""
    blocks = [(np.empty(0), np.empty(0, np.int64), np.empty(0))]
    for tag, cell_type in (("Cells", 0), *_POLY_DATA.items()):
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


def _rings(corners: Ints, sizes: Ints, types: np.ndarray) -> tuple[Ints, Ints, Ints]:
    """The faces as polygons: their corners end to end, their sizes, and the cell of each."""
    ring_size = np.where(np.isin(types, (TRIANGLE, POLYGON, QUAD)), sizes, 0)
    for cell_type, count in {**_CORNERS_OF_CURVED, STRIP: 3, PIXEL: 4}.items():
        ring_size[(types == cell_type) & (sizes >= count)] = count
    ring_count = np.where(ring_size < 3, 0, np.where(types == STRIP, sizes - 2, 1))
    cell, along = ranks_within(ring_count)
    ring, within = ranks_within(ring_size[cell])
    along = along[ring]
    # Every other triangle of a strip is listed backwards, and a pixel's corners in a zigzag.
    within = np.where(along % 2 == 1, 2 - within, within)
    within = np.where(types[cell[ring]] == PIXEL, within ^ (within >> 1), within)
    return corners[(np.cumsum(sizes) - sizes)[cell[ring]] + along + within], ring_size[cell], cell
