"""Cells as a FLAC3D grid file."""

from functools import partial
from typing import BinaryIO

import numpy as np

from ...model.volume_mesh import VolumeMesh
from ..output import put, put_rows
from .groups import Files, cell_sets, named_groups, property_file, put_list, require_first_order, words

# A zone's first four nodes are a corner and its three neighbours, as a right-handed frame. For a wedge,
# 0 1 3 2 4 5 gives that only from VTK's order; from ours it is the mirror image that does.
_ZONES = {"tetra": ("T4", [0, 1, 2, 3]), "pyramid": ("P5", [0, 1, 3, 4, 2]), "wedge": ("W6", [0, 2, 3, 1, 5, 4])}
_FACES = {"triangle": "T3", "quad": "Q4"}
_SLOTS = {"region": 1, "layer": 2, "block": 3}


def files(mesh: VolumeMesh, suffix: str) -> Files:
    return {"": partial(write, mesh), **property_file(mesh)}


def write(mesh: VolumeMesh, stream: BinaryIO) -> None:
    require_first_order(mesh, "FLAC3D")
    put(stream, "* FLAC3D grid written by Stratamesh", "* GRIDPOINTS")
    put_rows(stream, "G", np.arange(1, len(mesh.points) + 1), mesh.points)
    put(stream, "* ZONES")
    for name, nodes, rows in mesh.blocks():
        put_rows(stream, f"Z {_ZONES[name][0]}", np.arange(rows.start, rows.stop) + 1, nodes[:, _ZONES[name][1]] + 1)
    put(stream, "* ZONE GROUPS")
    sets = list(cell_sets(mesh))
    for word, (sort, _, cells) in zip(words(name for _, name, _ in sets), sets, strict=True):
        put(stream, f'ZGROUP "{word}" SLOT {_SLOTS[sort]}')
        put_list(stream, cells + 1, " ")
    groups, starts = [group for group in named_groups(mesh)[1] if group.dimension == 2], [1]
    put(stream, "* FACES")
    for group in groups:
        starts.append(starts[-1])
        for shape, nodes, _ in group.pieces():
            put_rows(stream, f"F {_FACES[shape.name]}", starts[-1] + np.arange(len(nodes)), nodes + 1)
            starts[-1] += len(nodes)
    put(stream, "* FACE GROUPS")
    for group, start, stop in zip(groups, starts, starts[1:], strict=False):
        put(stream, f'FGROUP "{group.word}" SLOT 1')
        put_list(stream, np.arange(start, stop), " ")
