"""Cells as VTK XML: plain, for OpenGeoSys and for GEOS."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_shapes import SHAPES, Shape
from ...model.packing import LOOSE_ARRAYS, packed
from ...model.volume_mesh import VolumeMesh
from ...model.volume_quality import cell_quality
from .. import extras
from ..output import one_line, put, safe_names
from ..vtk.writer import put_arrays, put_opening
from .groups import Files, Group, legend_file, named_groups

FIELD_PREFIX = "stratamesh_"

Arrays = Mapping[str, np.ndarray]


def write(mesh: VolumeMesh, stream: BinaryIO) -> None:
    """Volume cells only. Names, faces, wells and receivers are field data, which viewers pass over."""
    record, arrays = packed(mesh)
    fields = {extras.MARK: np.frombuffer(extras.encode(cells=record).encode(), np.uint8)}
    fields |= {FIELD_PREFIX + name: arrays[name].ravel() for name in LOOSE_ARRAYS if arrays[name].size}
    shape = cell_quality(mesh)
    labels = {name: getattr(mesh, name).astype(np.int32) for name in ("region", "layer", "fault_block")}
    on_cells: Arrays = {**labels, "quality": shape.quality, "min_dihedral": shape.min_dihedral, **_properties(mesh)}
    _put_grid(stream, mesh.points, _blocks(mesh), on_cells, {}, fields)


def ogs_files(mesh: VolumeMesh, suffix: str) -> Files:
    """The bulk mesh, and a mesh for each group that refers to it."""
    on_cells: Arrays = {"MaterialIDs": mesh.region.astype(np.int32), **_properties(mesh)}
    files: Files = {"": lambda stream: _put_grid(stream, mesh.points, _blocks(mesh), on_cells, {}, {})}
    groups = named_groups(mesh)[1]
    files |= {f"_{group.word}.vtu": partial(_put_subdomain, mesh, group) for group in groups}
    return files | legend_file(mesh, range(len(mesh.regions)), {group.word: group.name for group in groups})


def geos_files(mesh: VolumeMesh, suffix: str) -> Files:
    """One mesh, with the faces as cells. `attribute` holds the tags."""
    groups = [group for group in named_groups(mesh)[1] if group.dimension == 2]
    pieces = [(group.tag, *piece) for group in groups for piece in group.pieces()]
    blocks = _blocks(mesh) + [(shape, nodes) for _, shape, nodes, _ in pieces]
    tags = np.concatenate([mesh.region + 1, *(np.full(len(cells), tag) for tag, *_, cells in pieces)])
    source = np.concatenate([np.arange(len(mesh)), *(cells for *_, cells in pieces)])
    on_cells = {"attribute": tags.astype(np.int32), **{name: own[source] for name, own in _properties(mesh).items()}}
    files: Files = {"": lambda stream: _put_grid(stream, mesh.points, blocks, on_cells, {}, {})}
    return files | legend_file(mesh, range(1, len(mesh.regions) + 1), {group.name: group.tag for group in groups})


def _put_subdomain(mesh: VolumeMesh, group: Group, stream: BinaryIO) -> None:
    used, pieces = np.unique(group.nodes[group.nodes >= 0]), list(group.pieces())
    blocks = [(shape, np.searchsorted(used, nodes)) for shape, nodes, _ in pieces]
    on_cells = {"bulk_element_ids": np.concatenate([cells for *_, cells in pieces]).astype(np.uint64)}
    _put_grid(stream, mesh.points[used], blocks, on_cells, {"bulk_node_ids": used.astype(np.uint64)}, {})


def _properties(mesh: VolumeMesh) -> dict[str, Floats]:
    # VTK's own reader takes the first ">" for the end of a tag.
    names = safe_names(mesh.properties, lambda name: one_line(name, "<>"))
    return {names[name]: np.asarray(values, np.float64) for name, values in mesh.properties.items()}


def _blocks(mesh: VolumeMesh) -> list[tuple[Shape, Ints]]:
    return [(SHAPES[name], nodes) for name, nodes, _ in mesh.blocks()]


def _put_grid(
    stream: BinaryIO,
    points: Floats,
    blocks: Sequence[tuple[Shape, Ints]],
    on_cells: Arrays,
    on_points: Arrays,
    fields: Arrays,
) -> None:
    counts = [len(nodes) for _, nodes in blocks]
    cells = {
        "connectivity": np.concatenate([nodes.take(shape.vtk_order, axis=1).ravel() for shape, nodes in blocks]),
        "offsets": np.cumsum(np.repeat([shape.corners for shape, _ in blocks], counts), dtype=np.int64),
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
        put_arrays(stream, tag, arrays)
    put(stream, "</Piece>", "</UnstructuredGrid>", "</VTKFile>")
