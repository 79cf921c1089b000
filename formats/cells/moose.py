"""Cells for MOOSE and its application GOLEM, which read Gmsh and Exodus files through libMesh."""

from functools import partial
from pathlib import Path

from ...model.volume_mesh import VolumeMesh
from . import exodus
from .blocks import lower_blocks, region_blocks
from .gmsh import put_mesh
from .groups import Files, legend_file, named_groups, property_file


def files(mesh: VolumeMesh, suffix: str, as_cells: bool = False) -> Files:
    """With `as_cells`, faults and wells are blocks. Else they are sets of sides and of nodes."""
    if suffix != ".msh":
        return exodus.files(mesh, exodus.contents(mesh, as_cells=as_cells))
    regions, groups = named_groups(mesh)
    blocks = {own.tag: own for own in lower_blocks(mesh, groups)} if as_cells else {}
    written = [
        own._replace(nodes=blocks[own.tag].nodes[:, :2], cells=blocks[own.tag].cells)
        if own.kind == "well" and own.tag in blocks
        else own
        for own in groups
    ]
    found: Files = {"": partial(put_mesh, mesh=mesh, regions=regions, groups=written, as_cells=blocks)}
    more = {"blocks": {own.word: tag for tag, own in blocks.items()}} if as_cells else {}
    tags = {group.word: group.tag for group in groups}
    return found | legend_file(mesh, range(1, len(regions) + 1), tags, more) | property_file(mesh)


def files_with_faults(mesh: VolumeMesh, suffix: str) -> Files:
    return files(mesh, suffix, as_cells=True)


def doubts(mesh: VolumeMesh, path: Path) -> list[str]:
    if path.suffix.lower() != ".msh" or len(mesh.tetrahedra) == len(mesh):
        return []
    names = [block.word for block in region_blocks(mesh, [region.name for region in mesh.regions])]
    return [
        f"Region {name!r} has cells of several shapes, which MOOSE cannot write to Exodus results. "
        "Write a .exo, which has a block for each shape"
        for name in [name for name in names if names.count(name) > 1][:1]
    ]
