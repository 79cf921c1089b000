"""Cells for OpenGeoSys: the bulk mesh, and a mesh for each group that refers to it."""

from collections.abc import Sequence
from functools import partial
from typing import BinaryIO

import numpy as np

from ...model.volume_mesh import VolumeMesh
from .blocks import Block, block_values, lower_blocks, node_values
from .groups import Files, Group, legend_file, named_groups
from .vtu import put_grid, vtk_arrays


def files(mesh: VolumeMesh, suffix: str, as_cells: bool = False) -> Files:
    """With `as_cells`, faults and wells follow the volume cells, and their materials follow those of the regions."""
    groups = named_groups(mesh)[1]
    lower = lower_blocks(mesh, groups) if as_cells else []
    materials = {word: k for k, word in enumerate(dict.fromkeys(own.word for own in lower), len(mesh.regions))}
    found: Files = {"": partial(_put_bulk, mesh, lower, materials)}
    found |= {f"_{group.word}.vtu": partial(_put_subdomain, mesh, group) for group in groups}
    names = {group.word: group.name for group in groups}
    return found | legend_file(mesh, range(len(mesh.regions)), names, {"materials": materials} if as_cells else {})


def files_with_faults(mesh: VolumeMesh, suffix: str) -> Files:
    return files(mesh, suffix, as_cells=True)


def _put_bulk(mesh: VolumeMesh, lower: Sequence[Block], materials: dict[str, int], stream: BinaryIO) -> None:
    ids = np.concatenate([mesh.region, *(np.full(len(own.cells), materials[own.word]) for own in lower)])
    cells = [(shape, nodes) for shape, nodes, _ in mesh.elements()] + [(own.shape, own.nodes) for own in lower]
    on_cells = {"MaterialIDs": ids.astype(np.int32), **vtk_arrays(block_values(mesh, lower))}
    put_grid(stream, mesh.element_points, cells, on_cells, vtk_arrays(node_values(mesh)), {})


def _put_subdomain(mesh: VolumeMesh, group: Group, stream: BinaryIO) -> None:
    pieces = list(group.pieces())
    elements = [mesh.element(shape, nodes) for shape, nodes, _ in pieces]
    used = np.unique(np.concatenate([nodes.ravel() for _, nodes in elements]))
    cells = [(shape, np.searchsorted(used, nodes)) for shape, nodes in elements]
    on_cells = {"bulk_element_ids": np.concatenate([own for *_, own in pieces]).astype(np.uint64)}
    on_nodes = vtk_arrays({name: own[used] for name, own in node_values(mesh).items()})  # for boundary conditions
    put_grid(
        stream, mesh.element_points[used], cells, on_cells, on_nodes | {"bulk_node_ids": used.astype(np.uint64)}, {}
    )
