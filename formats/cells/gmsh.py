"""Cells as Gmsh 2.2 ASCII, which more solvers read than any later version."""

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from ...model.cell_shapes import SHAPES
from ...model.errors import WriteError
from ...model.volume_mesh import FRONT, VolumeMesh
from ..output import put, put_rows
from .groups import Files, Group, legend_file, named_groups, property_file, words

_FREE_SURFACE, _RUPTURE, _ABSORBING, _FURTHER_FAULTS = 101, 103, 105, 165  # SeisSol's tags


def write(mesh: VolumeMesh, stream: BinaryIO) -> None:
    """A physical group for each region, group of faces, well and receiver. Properties are views."""
    _put_mesh(stream, mesh, *named_groups(mesh))
    _put_properties(stream, mesh)


def moose_files(mesh: VolumeMesh, suffix: str) -> Files:
    regions, groups = named_groups(mesh)
    files: Files = {"": lambda stream: _put_mesh(stream, mesh, regions, groups)}
    tags = {group.word: group.tag for group in groups}
    return files | legend_file(mesh, range(1, len(regions) + 1), tags) | property_file(mesh)


def seissol_files(mesh: VolumeMesh, suffix: str) -> Files:
    """The top is the free surface, the other sides absorb, and faults rupture. Nothing else is tagged."""
    if (mesh.face_side >= FRONT).any():
        raise WriteError("SeisSol takes faults with shared nodes. Fill the model again without split_faults")
    regions, named = named_groups(mesh)
    outer = {group.name for group in mesh.face_groups if mesh.face_side[group.rows[0]] >= 0}
    groups, faults = [], 0
    for group in (group for group in named if group.dimension == 2):
        if group.name in outer:
            word, tag = ("free_surface", _FREE_SURFACE) if group.name == "top" else ("absorbing", _ABSORBING)
            groups.append(group._replace(word=word, tag=tag))
        elif group.kind == "fault":
            groups.append(group._replace(tag=_FURTHER_FAULTS + faults - 1 if faults else _RUPTURE))
            faults += 1
    files: Files = {"": lambda stream: _put_mesh(stream, mesh, regions, groups)}
    tags = {group.name: group.tag for group in groups}
    return files | legend_file(mesh, range(1, len(regions) + 1), tags) | property_file(mesh)


def _put_mesh(stream: BinaryIO, mesh: VolumeMesh, regions: Sequence[str], groups: Sequence[Group]) -> None:
    names = [f'3 {tag} "{word}"' for tag, word in enumerate(regions, 1)]
    names += dict.fromkeys(f'{group.dimension} {group.tag} "{group.word}"' for group in groups)
    put(stream, "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", str(len(names)), *names)
    put(stream, "$EndPhysicalNames", "$Nodes", str(len(mesh.points)))
    put_rows(stream, "", np.arange(1, len(mesh.points) + 1), mesh.points)
    blocks = [(SHAPES[name].gmsh, mesh.region[rows] + 1, nodes) for name, nodes, rows in mesh.blocks()]
    for group in groups:
        blocks += [(shape.gmsh, np.full(len(nodes), group.tag), nodes) for shape, nodes, _ in group.pieces()]
    put(stream, "$EndNodes", "$Elements", str(sum(len(nodes) for _, _, nodes in blocks)))
    first = 1
    for code, tags, nodes in blocks:
        head = np.broadcast_to([code, 2], (len(nodes), 2))  # two tags: the physical group, and an entity for it
        put_rows(stream, "", np.arange(first, first + len(nodes)), head, tags, tags, nodes + 1)
        first += len(nodes)
    put(stream, "$EndElements")


def _put_properties(stream: BinaryIO, mesh: VolumeMesh) -> None:
    """Repeated for each node of a cell: meshio 5.3 cannot open a file of version 2.2 with plain element data."""
    for word, values in zip(words(mesh.properties), mesh.properties.values(), strict=True):
        put(stream, "$ElementNodeData", "1", f'"{word}"', "1", "0.0", "3", "0", "1", str(len(mesh)))
        for _, nodes, rows in mesh.blocks():
            counts, repeated = np.full(len(nodes), nodes.shape[1]), np.broadcast_to(values[rows, None], nodes.shape)
            put_rows(stream, "", np.arange(rows.start, rows.stop) + 1, counts, repeated)
        put(stream, "$EndElementNodeData")
