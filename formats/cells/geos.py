"""Cells for GEOS: one .vtu, or a .vtm that joins the rock to a mesh of its faults. Each well is a .vtp."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import BinaryIO
from xml.sax.saxutils import quoteattr

import numpy as np

from ...model.arrays import Floats, Ints, lengths
from ...model.split_faults import split_along
from ...model.volume_mesh import BACK, VolumeMesh, face_area_vectors
from ...model.wording import counted
from ..output import put
from ..vtk.writer import GLOBAL_IDS, put_arrays, put_opening
from .blocks import Block, block_values, face_blocks, node_values
from .groups import Files, Group, legend_file, named_groups
from .starter import Starter
from .vtu import put_grid, vtk_arrays

_COLLOCATED = "collocated_nodes"  # GEOS's name for the rock's nodes at each node of a fault


def adapted(mesh: VolumeMesh, suffix: str) -> tuple[VolumeMesh, list[str]]:
    """GEOS puts the cells of a fault into a gap between its walls."""
    inner = np.unique(mesh.face_surface[mesh.face_side < 0]).tolist()
    faults = [index for index in inner if mesh.surfaces[index].kind == "fault"]
    if suffix != ".vtm":
        return mesh, []
    if mesh.is_split.any() or not faults:
        return mesh, _shut_faces(mesh)
    split = split_along(mesh, faults)
    added = counted(len(split.points) - len(mesh.points), "node")
    said = f"GEOS takes faults as cells only between split walls, so they were split, which added {added}"
    return split, [said, *_shut_faces(split)]


def _shut_faces(mesh: VolumeMesh) -> list[str]:
    """What each fault loses along its tip line. One that loses all its faces is a warning instead."""
    rows, opens = np.flatnonzero(mesh.face_side == BACK), _opens(mesh)
    areas, said = lengths(face_area_vectors(mesh.points, mesh.faces[rows])), []
    for index in np.unique(mesh.face_surface[opens]):
        own = mesh.face_surface[rows] == index
        if (shut := own & ~opens[rows]).any():
            said.append(
                f"Fault {mesh.surfaces[index].name!r} has no cell on {counted(int(shut.sum()), 'face')} with all nodes "
                f"on its tip line: {100 * areas[shut].sum() / areas[own].sum():.2g}% of its area"
            )
    return said


def files(mesh: VolumeMesh, suffix: str) -> Files:
    """Named faces are cells too, which GEOS turns into sets of nodes. `attribute` holds the tags."""
    groups = named_groups(mesh)[1]
    faces, tags = face_blocks(mesh, groups), {group.name: group.tag for group in groups if group.dimension == 2}
    found: Files = {"": partial(_put_rock, mesh, faces, False)}
    more = {}
    if suffix == ".vtm":  # GEOS would take a face on a wall for a third cell beside the fault
        whole, faults = [own for own in faces if not mesh.is_split[own.faces].any()], _fault_blocks(mesh, faces)
        found = {"_main.vtu": partial(_put_rock, mesh, whole, True)}
        found |= {"_faults.vtu": partial(_put_faults, mesh, faults)} if faults else {}
        tags = {name: tag for name, tag in tags.items() if tag in {own.tag for own in whole}}
        more["faults"] = {mesh.surfaces[mesh.face_surface[own.faces][0]].name: own.tag for own in faults}
    found |= {f"_{own.word}.vtp": partial(_put_well, mesh, own) for own in groups if own.kind == "well"}
    return found | legend_file(mesh, range(1, len(mesh.regions) + 1), tags, more)


def starter(mesh: VolumeMesh, path: Path) -> Starter:
    """The .vtm itself, which names the two meshes."""
    if path.suffix.lower() != ".vtm":
        return Starter({}, [])
    parts = ["main", "faults"] if _opens(mesh).any() else ["main"]

    def write(stream: BinaryIO) -> None:
        put_opening(stream, "vtkMultiBlockDataSet")
        for index, part in enumerate(parts):
            put(stream, f'<DataSet index="{index}" name="{part}" file={quoteattr(f"{path.stem}_{part}.vtu")}/>')
        put(stream, "</vtkMultiBlockDataSet>", "</VTKFile>")

    return Starter({path.name: write}, [])


def doubts(mesh: VolumeMesh, path: Path) -> list[str]:
    shut = (mesh.face_side == BACK) & ~_opens(mesh) if path.suffix.lower() == ".vtm" else np.zeros(0, bool)
    lost = np.setdiff1d(mesh.face_surface[np.flatnonzero(shut)], mesh.face_surface[_opens(mesh)])
    return [
        f"Fault {mesh.surfaces[index].name!r} has no cells: all its nodes are on its tip line. Give it smaller faces"
        for index in lost
    ]


def _opens(mesh: VolumeMesh) -> np.ndarray:
    """(f,) One wall of each split fault. A face with all its nodes on the tip line has no gap, and is left out."""
    return (mesh.face_side == BACK) & (mesh.face_cells[:, 0] < 0)


def _fault_blocks(mesh: VolumeMesh, faces: Sequence[Block]) -> list[Block]:
    opens = _opens(mesh)
    return [
        own._replace(nodes=own.nodes[kept], cells=own.cells[kept], faces=own.faces[kept])
        for own in faces
        if own.faces is not None and (kept := opens[own.faces]).any()
    ]


def _put_rock(mesh: VolumeMesh, faces: Sequence[Block], numbered: bool, stream: BinaryIO) -> None:
    cells = [(shape, nodes) for shape, nodes, _ in mesh.elements()] + [(own.shape, own.nodes) for own in faces]
    tags = np.concatenate([mesh.region + 1, *(np.full(len(own.cells), own.tag) for own in faces)])
    on_cells = {"attribute": tags.astype(np.int32), **vtk_arrays(block_values(mesh, faces))}
    on_points = vtk_arrays(node_values(mesh))
    if numbered:
        on_cells[GLOBAL_IDS] = np.arange(len(tags), dtype=np.int64)
        on_points[GLOBAL_IDS] = np.arange(len(mesh.points), dtype=np.int64)
    put_grid(stream, mesh.points, cells, on_cells, on_points, {})


def _put_faults(mesh: VolumeMesh, faults: Sequence[Block], stream: BinaryIO) -> None:
    """All faults are one mesh, so that fluid passes from one to the next. Its numbers follow those of the rock."""
    copies, place = _collocated(mesh)
    used = np.unique(np.concatenate([place[own.nodes].ravel() for own in faults]))
    cells = [(own.shape, np.searchsorted(used, place[own.nodes])) for own in faults]
    tags = np.concatenate([np.full(len(own.cells), own.tag, np.int32) for own in faults])
    on_cells = {"attribute": tags, **vtk_arrays(block_values(mesh, faults, with_rock=False))}
    on_cells[GLOBAL_IDS] = len(mesh) + int((~mesh.is_split).sum()) + np.arange(len(tags), dtype=np.int64)
    on_points = {_COLLOCATED: copies[used], GLOBAL_IDS: len(mesh.points) + np.arange(len(used), dtype=np.int64)}
    put_grid(stream, mesh.points[copies[used, 0]], cells, on_cells, on_points, {}, ids=[_COLLOCATED])


def _collocated(mesh: VolumeMesh) -> tuple[Ints, Ints]:
    """The nodes at each place on a split fault, padded with -1, and the place of each node of the mesh."""
    nodes = np.setdiff1d(mesh.faces[mesh.is_split], -1)
    _, at, counts = np.unique(mesh.points[nodes], axis=0, return_inverse=True, return_counts=True)
    order, place = np.argsort(at.ravel(), kind="stable"), np.full(len(mesh.points), -1)
    place[nodes] = at.ravel()
    copies = np.full((len(counts), counts.max()), -1, np.int64)
    copies[np.arange(counts.max()) < counts[:, None]] = nodes[order]
    return copies, place


def _put_well(mesh: VolumeMesh, well: Group, stream: BinaryIO) -> None:
    """One polyline, as `VTKWell` reads it."""
    path: Floats = mesh.points[np.r_[well.nodes[:1, 0], well.nodes[:, 1]]]
    put_opening(stream, "PolyData")
    put(stream, f'<Piece NumberOfPoints="{len(path)}" NumberOfLines="1">')
    put_arrays(stream, "Points", {"Points": path})
    put_arrays(stream, "Lines", {"connectivity": np.arange(len(path)), "offsets": np.array([len(path)])})
    put(stream, "</Piece>", "</PolyData>", "</VTKFile>")
