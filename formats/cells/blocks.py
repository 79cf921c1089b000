"""Blocks: the cells of one shape in one region, or in a fault or well that is written as cells of lower dimension."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.cell_shapes import LINE, QUAD, TRIANGLE, Shape
from ...model.errors import WriteError
from ...model.volume_mesh import VolumeMesh
from .groups import Group

# Solvers multiply the terms of every cell by this, so it is 1 in cells that have their own thickness.
_THICKNESSES = ("aperture", "aperture_size", "thickness")


class Block(NamedTuple):
    word: str  # of its region or group, as is the tag
    tag: int
    kind: str  # "region", or its group's kind
    shape: Shape  # of the mesh's own order
    nodes: Ints  # into `element_points`
    cells: Ints  # the volume cell that each is, or one that it lies on
    faces: Ints | None = None  # the row of `faces` that each is


def region_blocks(mesh: VolumeMesh, regions: Sequence[str]) -> list[Block]:
    blocks = []
    for shape, nodes, rows in mesh.elements():
        for region in np.unique(mesh.region[rows]).tolist():
            own = np.flatnonzero(mesh.region[rows] == region)
            blocks.append(Block(regions[region], region + 1, "region", shape, nodes[own], rows.start + own))
    return sorted(blocks, key=lambda block: block.tag)


def face_blocks(mesh: VolumeMesh, groups: Sequence[Group]) -> list[Block]:
    """Of all groups of faces. `groups` are all those of `named_groups`, which puts these first."""
    blocks = []
    for group, (_, _, rows) in zip(groups, mesh.face_groups, strict=False):
        for shape, own in ((TRIANGLE, group.nodes[:, 3] < 0), (QUAD, group.nodes[:, 3] >= 0)):
            if own.any():
                element = mesh.element(shape, group.nodes[own, : shape.corners])
                blocks.append(Block(group.word, group.tag, group.kind, *element, group.cells[own], rows[own]))
    return blocks


def lower_blocks(mesh: VolumeMesh, groups: Sequence[Group]) -> list[Block]:
    """Faults that share their nodes with the rock on both sides, and wells. A split fault stays a gap."""
    faults = [own for own in face_blocks(mesh, groups) if own.kind == "fault" and not mesh.is_split[own.faces].any()]
    return faults + _well_blocks(mesh, groups)


def _well_blocks(mesh: VolumeMesh, groups: Sequence[Group]) -> list[Block]:
    """An edge that a sidetrack shares with its trunk is one cell, or it would conduct twice."""
    blocks, seen = [], np.empty(0, np.int64)
    for well in (group for group in groups if group.kind == "well"):
        keys = well.nodes.min(axis=1) * len(mesh.points) + well.nodes.max(axis=1)
        own, seen = ~np.isin(keys, seen), np.union1d(seen, keys)
        if own.any():
            blocks.append(Block(well.word, well.tag, "well", *mesh.element(LINE, well.nodes[own]), well.cells[own]))
    return blocks


def block_values(mesh: VolumeMesh, blocks: Sequence[Block], *, with_rock: bool = True) -> dict[str, Floats]:
    """A row for each volume cell, unless `with_rock` is off, and then for each cell of the blocks.

    A fault has its own value of a property if there is one. Else it has that of the rock beside it, as a well has.
    """
    rock = np.arange(len(mesh) if with_rock else 0)
    cells = np.concatenate([rock, *(block.cells for block in blocks)])
    values = {name: np.asarray(own, np.float64)[cells] for name, own in mesh.properties.items()}
    rows = [np.full(len(block.cells), -1) if block.faces is None else block.faces for block in blocks]
    faces = np.concatenate([np.full(len(rock), -1), *rows])
    for name, own in mesh.fault_properties.items() if (faces >= 0).any() else ():
        given = np.flatnonzero(faces >= 0)
        given = given[~np.isnan(own[faces[given]]).reshape(len(given), -1).any(axis=1)]
        blank = 1.0 if name.lower() in _THICKNESSES else np.nan
        held = values.get(name, np.full((len(cells), *own.shape[1:]), blank))
        if {held.ndim, own.ndim} == {1, 3}:  # a number beside tensors is isotropic
            held, own = (each if each.ndim == 3 else each[:, None, None] * np.eye(3) for each in (held, own))
        elif held.ndim != own.ndim:
            name, held = f"{name}_on_faults", np.full((len(cells), *own.shape[1:]), np.nan)
        held[given] = own[faces[given]]
        values[name] = held
    return values


def node_values(mesh: VolumeMesh) -> Mapping[str, Floats]:
    """A row for each of `element_points`."""
    if mesh.order == 1:
        return mesh.node_properties
    return {name: np.concatenate([own, own[mesh.edges].mean(axis=1)]) for name, own in mesh.node_properties.items()}


def require_shared_nodes(mesh: VolumeMesh, solver: str) -> None:
    if mesh.is_split.any():
        raise WriteError(f"{solver} takes faults with shared nodes. Fill the model again without split_faults")
