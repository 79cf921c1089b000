"""From VTK's points and cells, in either of its formats, to surfaces or to lines and points."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, ranks_within
from ...model.model import Property
from ...model.survey import Survey
from ..flat import Flat, unflatten
from ..found import Found, point_set_of
from ..maps.outlines import marked
from ..polygons import require_mesh, triangulate
from ..source import Source
from .cell_types import LINE, PIXEL, POLY_LINE, POLYGON, QUAD, SOLIDS, STRIP, TRIANGLE

_CORNERS_OF_CURVED = {22: 3, 34: 3, 23: 4, 28: 4}  # their corners come first


class Piece(NamedTuple):
    points: Floats
    corners: np.ndarray  # of all cells, end to end
    sizes: Ints  # of each cell
    types: np.ndarray
    on_points: dict[str, np.ndarray]  # (n, k)
    on_cells: dict[str, np.ndarray]  # (m, k)


def found_in(source: Source, pieces: Sequence[Piece], fields: dict[str, Any]) -> list[Found]:
    """Surfaces if there is any face. Nothing if there are only volume cells."""
    pieces = [each._replace(corners=require_mesh(source, each.points, each.corners)) for each in pieces]
    flats, others = zip(*(_faces(each, fields) for each in pieces), strict=True)
    if any(len(flat.triangles) for flat in flats):
        if sum(others):
            source.assume(f"cells that are no faces were left out: {sum(others)}")
        return [unflatten(source, flat) for flat in flats if len(flat.triangles)]
    if any(np.isin(each.types, SOLIDS).any() for each in pieces):
        return []
    return [_lines_and_points(source, each) for each in pieces if len(each.points)]


def _faces(piece: Piece, fields: dict[str, Any]) -> tuple[Flat, int]:
    """As triangles, and the number of other cells."""
    rings, ring_sizes, cell = _rings(piece.corners, piece.sizes, piece.types)
    triangles, ring = triangulate(piece.points, rings, ring_sizes)
    on_triangles = {name: values[cell[ring]] for name, values in piece.on_cells.items()}
    return Flat(piece.points, triangles, piece.on_points, on_triangles, fields), len(piece.sizes) - len(np.unique(cell))


def _lines_and_points(source: Source, piece: Piece) -> Found:
    """One point set. Lines of one segment, as VTK's filters make them, are chained."""
    ends, drawn = np.cumsum(piece.sizes), np.isin(piece.types, (LINE, POLY_LINE))
    lines = [piece.corners[ends[k] - piece.sizes[k] : ends[k]] for k in np.flatnonzero(drawn & (piece.sizes > 2))]
    if len(pairs := np.flatnonzero(drawn & (piece.sizes == 2))):
        from ...kernels.graphs.chains import find_chains

        lines += find_chains(piece.corners[ends[pairs, None] - (2, 1)], np.zeros(len(piece.points), bool)).split()
    if piece.on_cells:
        source.assume(f"the values on its cells were left out: {', '.join(piece.on_cells)}")
    properties = {name: Property(values) for name, values in piece.on_points.items()}
    picks = point_set_of(source.path.stem, None, piece.points, lines=lines, properties=properties)
    return Found(Survey((marked(picks),), name=source.path.stem))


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
