"""Read the surfaces, lines or regular grid of a legacy .vtk file."""

import math

import numpy as np

from ...model.arrays import Floats, Ints
from ..found import Found
from ..grids3d.vtk import regular_grid
from ..source import Source
from .cell_types import QUAD
from .legacy_stream import CELL_LISTS, Dataset, Stream
from .pieces import Piece, found_in


def read(source: Source) -> list[Found]:
    data = Dataset(Stream(source))
    if data.stream.dataset in ("STRUCTURED_POINTS", "RECTILINEAR_GRID"):
        return regular_grid(data)
    piece = piece_of(data)
    if not (found := found_in(source, [piece], {})) and len(piece.sizes):
        raise source.error("it holds volume cells, not surfaces. Give the model that they were made from")
    return found


def piece_of(data: Dataset) -> Piece:
    if data.stream.dataset not in ("POLYDATA", "UNSTRUCTURED_GRID", "STRUCTURED_GRID"):
        raise data.stream.source.error(f"a DATASET {data.stream.dataset} is not read")
    points = data.vectors.get("POINTS", np.empty(0)).reshape(-1, 3)
    corners, sizes, types = _quads(data, len(points)) if data.stream.dataset == "STRUCTURED_GRID" else _cells(data)
    on_points, on_cells = data.arrays_on("POINT_DATA", len(points)), data.arrays_on("CELL_DATA", len(sizes))
    return Piece(points, corners, sizes, types, on_points, on_cells)


def _cells(data: Dataset) -> tuple[Floats, Ints, np.ndarray]:
    listed = [keyword for keyword in (*CELL_LISTS, "CELLS") if keyword in data.cells]
    corners = np.concatenate([np.empty(0), *(data.cells[keyword][0] for keyword in listed)])
    sizes = np.concatenate([np.empty(0, np.int64), *(data.cells[keyword][1] for keyword in listed)])
    types = np.concatenate(
        [np.full(len(data.cells[keyword][1]), CELL_LISTS[keyword]) for keyword in listed if keyword != "CELLS"]
        + [data.vectors.get("CELL_TYPES", np.empty(0))]
    )
    if len(types) != len(sizes):
        raise data.stream.source.error(f"it has {len(sizes):,} cells, but {len(types):,} types. Is it cut short?")
    return corners, sizes, types


def _quads(data: Dataset, count: int) -> tuple[np.ndarray, Ints, np.ndarray]:
    shape = data.dimensions()
    nodes = np.arange(count).reshape(shape[::-1]).squeeze() if math.prod(shape) == count else np.empty(0)
    if nodes.ndim != 2:
        raise data.stream.source.error("a STRUCTURED_GRID is read only if it is one sheet, with a point for each node")
    quads = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1).reshape(-1, 4)
    return quads.ravel(), np.full(len(quads), 4), np.full(len(quads), QUAD)
