"""The cells of a grid as VTK polyhedra."""

from typing import BinaryIO

import numpy as np

from ...model.grid import Grid
from ...model.layered.layered_grid import LayeredGrid
from .. import extras
from ..output import one_line, put, unique
from ..vtk.writer import put_arrays, put_opening

POLYHEDRON = 42  # VTK's cell type


def write(grid: Grid, stream: BinaryIO) -> None:
    """Cells are sorted by their number of nodes, or meshio mixes up their data. `cell` has their own numbers."""
    cell, faces = grid.cell_faces()
    owner, nodes = np.divmod(np.unique(cell[faces.polygon] * len(grid.points) + faces.nodes), len(grid.points))
    node_count = np.bincount(owner)
    order = np.argsort(node_count, kind="stable")
    place = np.argsort(order)
    faces = faces.take(np.argsort(place[cell], kind="stable"))
    face_count = np.bincount(cell)[order]
    # For each cell: its number of faces, then for each face its number of nodes and those nodes.
    stream_starts = (faces.starts + np.arange(len(faces.starts)))[np.r_[0, np.cumsum(face_count)]]
    listed = np.insert(np.insert(faces.nodes, faces.starts[:-1], faces.sizes), stream_starts[:-1], face_count)
    cells = {
        "connectivity": nodes[np.argsort(place[owner], kind="stable")],
        "offsets": np.cumsum(node_count[order]),
        "types": np.full(len(grid), POLYHEDRON, np.uint8),
        "faces": listed,
        "faceoffsets": stream_starts[1:] + np.arange(1, len(grid) + 1),
    }
    names = {"name": grid.name, "unit": grid.unit, "regions": [list(region) for region in grid.regions]}
    put_opening(stream, "UnstructuredGrid")
    put_arrays(stream, "FieldData", {extras.MARK: np.frombuffer(extras.encode(**names).encode(), np.uint8)})
    put(stream, f'<Piece NumberOfPoints="{len(grid.points)}" NumberOfCells="{len(grid)}">')
    put_arrays(stream, "Points", {"Points": grid.points})
    put_arrays(stream, "Cells", cells)
    put_arrays(stream, "CellData", {name: values[order] for name, values in _cell_data(grid).items()})
    put(stream, "</Piece>", "</UnstructuredGrid>", "</VTKFile>")


def _cell_data(grid: Grid) -> dict[str, np.ndarray]:
    data: dict[str, np.ndarray] = {
        "region": grid.region.astype(np.int32),
        "layer": grid.layer.astype(np.int32),
        "fault_block": grid.fault_block.astype(np.int32),
        "cell": np.arange(len(grid), dtype=np.int64),
        "site": grid.centres,
        "volume": grid.volumes,
        "quality": grid.quality,
    }
    if isinstance(grid, LayeredGrid):
        data |= {"column": grid.column, "sublayer": grid.sublayer}
    taken = set(data)
    return data | {unique(one_line(name), taken): values for name, values in grid.properties.items()}
