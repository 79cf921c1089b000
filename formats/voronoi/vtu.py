"""The cells of a grid as VTK polyhedra."""

from typing import BinaryIO

import numpy as np

from ...model.grid import Grid
from ...model.layered.layered_grid import LayeredGrid
from ...model.packing import packed
from ..cells.vtu import field_data, vtk_arrays
from ..output import put, unique
from ..vtk.cell_types import POLYHEDRON
from ..vtk.writer import put_arrays, put_opening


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
    record, arrays = packed(grid)
    loose = {name: own for name, own in arrays.items() if not name.startswith(("points", "property", "node_property"))}
    put_opening(stream, "UnstructuredGrid")
    put_arrays(stream, "FieldData", field_data(loose, **names, cells=record))
    put(stream, f'<Piece NumberOfPoints="{len(grid.points)}" NumberOfCells="{len(grid)}">')
    put_arrays(stream, "Points", {"Points": grid.points})
    put_arrays(stream, "Cells", cells)
    put_arrays(stream, "PointData", vtk_arrays(grid.node_properties))
    put_arrays(stream, "CellData", {name: values[order] for name, values in _cell_data(grid).items()})
    put(stream, "</Piece>", "</UnstructuredGrid>", "</VTKFile>")


def own_arrays(layered: bool) -> tuple[str, ...]:
    """The names of the cell data that are no properties."""
    return ("region", "layer", "fault_block", "cell", "site", "volume", "quality", *("column", "sublayer") * layered)


def _cell_data(grid: Grid) -> dict[str, np.ndarray]:
    labels = [own.astype(np.int32) for own in (grid.region, grid.layer, grid.fault_block)]
    own: list[np.ndarray] = [*labels, np.arange(len(grid), dtype=np.int64), grid.centres, grid.volumes, grid.quality]
    own += [grid.column, grid.sublayer] if isinstance(grid, LayeredGrid) else []
    data = dict(zip(own_arrays(isinstance(grid, LayeredGrid)), own, strict=True))
    taken = set(data)
    return data | {unique(name, taken): values for name, values in vtk_arrays(grid.properties).items()}
