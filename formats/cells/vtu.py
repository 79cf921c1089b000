"""Cells as VTK XML."""

from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_shapes import Shape
from ...model.packing import LOOSE_ARRAYS, packed
from ...model.volume_mesh import RESERVED, VolumeMesh
from ...model.volume_quality import cell_quality
from .. import extras
from ..output import one_line, put, safe_names
from ..vtk.writer import put_arrays, put_opening
from .blocks import node_values

FIELD_PREFIX = "stratamesh_"

Arrays = Mapping[str, np.ndarray]


def write(mesh: VolumeMesh, stream: BinaryIO) -> None:
    """Volume cells only. Names, faces, wells and receivers are field data, which viewers pass over."""
    record, arrays = packed(mesh)
    loose = {name: own for name, own in arrays.items() if name in LOOSE_ARRAYS or name.startswith("fault_property")}
    shape = cell_quality(mesh)
    labels = {name: getattr(mesh, name).astype(np.int32) for name in ("region", "layer", "fault_block")}
    on_cells: Arrays = {
        **labels,
        "quality": shape.quality,
        "min_dihedral": shape.min_dihedral,
        **vtk_arrays(mesh.properties),
    }
    cells, fields = [(shape, nodes) for shape, nodes, _ in mesh.elements()], field_data(loose, cells=record)
    put_grid(stream, mesh.element_points, cells, on_cells, vtk_arrays(node_values(mesh)), fields)


def field_data(arrays: Arrays, **said: Any) -> dict[str, np.ndarray]:
    """Our record, and arrays that lie on neither nodes nor cells."""
    record = {extras.MARK: np.frombuffer(extras.encode(**said).encode(), np.uint8)}
    return record | {FIELD_PREFIX + name: own.ravel() for name, own in arrays.items() if own.size}


def vtk_arrays(values: Mapping[str, Floats]) -> dict[str, np.ndarray]:
    """Vectors have three components, and tensors nine, row by row."""
    # VTK's own reader takes the first ">" for the end of a tag.
    names = safe_names(values, lambda name: (text := one_line(name, "<>")) + "_" * (text in RESERVED))
    flat = {name: np.reshape(own, (len(own), 9)) if np.ndim(own) == 3 else own for name, own in values.items()}
    return {names[name]: np.asarray(own, np.float64) for name, own in flat.items()}


def put_grid(
    stream: BinaryIO,
    points: Floats,
    blocks: Sequence[tuple[Shape, Ints]],
    on_cells: Arrays,
    on_points: Arrays,
    fields: Arrays,
    ids: Sequence[str] = (),
) -> None:
    """`ids` names the arrays that VTK is to read as indices."""
    counts = [len(nodes) for _, nodes in blocks]
    cells = {
        "connectivity": np.concatenate([nodes.take(shape.vtk_order, axis=1).ravel() for shape, nodes in blocks]),
        "offsets": np.cumsum(np.repeat([shape.size for shape, _ in blocks], counts), dtype=np.int64),
        "types": np.repeat(np.array([shape.vtk for shape, _ in blocks], np.uint8), counts),
    }
    put_opening(stream, "UnstructuredGrid")
    if fields:
        put_arrays(stream, "FieldData", fields)
    put(stream, f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{sum(counts)}">')
    for tag, arrays in (
        ("Points", {"Points": points}),
        ("Cells", cells),
        ("PointData", on_points),
        ("CellData", on_cells),
    ):
        put_arrays(stream, tag, arrays, ids)
    put(stream, "</Piece>", "</UnstructuredGrid>", "</VTKFile>")
