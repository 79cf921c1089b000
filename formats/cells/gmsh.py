"""Cells as Gmsh 2.2 ASCII, which more solvers read than any later version."""

from collections.abc import Container, Sequence
from typing import BinaryIO

import numpy as np

from ...model.volume_mesh import VolumeMesh
from ..output import put, put_rows
from .gmsh_views import put_views
from .groups import LONGEST, Files, Group, legend_file, named_groups, property_file

_ASTER_LONGEST = 8  # Code_Aster cuts a group's name there, so longer ones could become one
_SENSOR, _PAST_CONDITIONS = 99, 100  # pyGIMLi's tag of an electrode. It takes faces of tags 1 to 4 for conditions


def write(mesh: VolumeMesh, stream: BinaryIO) -> None:
    """A physical group for each region, group of faces, well and receiver. Properties are views."""
    regions, groups = named_groups(mesh)
    put_mesh(stream, mesh, regions, groups)
    put_views(stream, mesh, groups)


def files(mesh: VolumeMesh, suffix: str, longest: int = LONGEST) -> Files:
    """Without views, which not every solver's reader can pass over."""
    regions, groups = named_groups(mesh, longest)
    found: Files = {"": lambda stream: put_mesh(stream, mesh, regions, groups)}
    tags = {group.word: group.tag for group in groups}
    return found | legend_file(mesh, range(1, len(regions) + 1), tags) | property_file(mesh)


def aster_files(mesh: VolumeMesh, suffix: str) -> Files:
    """Code_Aster's commands know groups by name alone, so the legend has the short ones."""
    regions, groups = named_groups(mesh, _ASTER_LONGEST)
    return files(mesh, suffix, _ASTER_LONGEST) | legend_file(mesh, regions, {own.name: own.word for own in groups})


def pygimli_files(mesh: VolumeMesh, suffix: str) -> Files:
    """Receivers are its sensors."""
    regions, named = named_groups(mesh)
    sensors = [own._replace(word="sensors", tag=_SENSOR) for own in named if own.kind == "receiver"]
    groups = [own._replace(tag=own.tag + _PAST_CONDITIONS) for own in named if own.dimension == 2] + sensors
    found: Files = {"": lambda stream: put_mesh(stream, mesh, regions, groups)}
    tags = {group.word: group.tag for group in groups}
    return found | legend_file(mesh, range(1, len(regions) + 1), tags) | property_file(mesh)


def put_mesh(
    stream: BinaryIO, mesh: VolumeMesh, regions: Sequence[str], groups: Sequence[Group], as_cells: Container[int] = ()
) -> None:
    """libMesh keeps the groups whose tags are in `as_cells`, and turns the others into sets of sides and nodes."""
    names = [f'3 {tag} "{word}"' for tag, word in enumerate(regions, 1)]
    marks = [" lower_dimensional_block" * (group.tag in as_cells) for group in groups]
    names += dict.fromkeys(
        f'{own.dimension} {own.tag} "{own.word}"{mark}' for own, mark in zip(groups, marks, strict=True)
    )
    put(stream, "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", str(len(names)), *names)
    put(stream, "$EndPhysicalNames", "$Nodes", str(len(mesh.element_points)))
    put_rows(stream, "", np.arange(1, len(mesh.element_points) + 1), mesh.element_points)
    elements = [(mesh.region[rows] + 1, shape, nodes) for shape, nodes, rows in mesh.elements()]
    for group in groups:
        elements += [(np.full(len(own), group.tag), *mesh.element(shape, own)) for shape, own, _ in group.pieces()]
    blocks = [(shape.gmsh, tags, nodes[:, shape.gmsh_order]) for tags, shape, nodes in elements]
    put(stream, "$EndNodes", "$Elements", str(sum(len(nodes) for _, _, nodes in blocks)))
    first = 1
    for code, tags, nodes in blocks:
        head = np.broadcast_to([code, 2], (len(nodes), 2))  # two tags: the physical group, and an entity for it
        put_rows(stream, "", np.arange(first, first + len(nodes)), head, tags, tags, nodes + 1)
        first += len(nodes)
    put(stream, "$EndElements")
