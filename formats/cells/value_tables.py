"""Values on nodes and on faults, as tables beside a mesh; and what a format without tables leaves out."""

from functools import partial
from typing import Any, BinaryIO

import numpy as np

from ...model.cell_values import HOLDERS, components
from ...model.grid import Grid
from ...model.volume_mesh import face_centres
from ..output import put, put_csv, put_rows
from ..tables.writer import guarded
from .blocks import node_values
from .groups import Files, words
from .lists import CellIds, numbered
from .solvers import EXODUS

# What the values lie on that a file of each suffix holds by itself. Others hold none.
_HELD = dict.fromkeys((".vtu", ".msh", ".h5", *EXODUS), tuple(HOLDERS)) | {".grdecl": ("cells",)}
_WITH_NODE_VALUES = (".vtu", ".vtm", ".h5", *EXODUS)  # for a preset too


def value_tables(mesh: Any, suffix: str, ids: CellIds | None = None) -> Files:
    """For a preset whose main file has this suffix."""
    found: Files = {}
    if mesh.node_properties and suffix not in _WITH_NODE_VALUES:
        found["_node_properties.csv"] = partial(_put_nodes, mesh)
    if mesh.fault_properties:
        found["_fault_properties.csv"] = partial(_put_faults, mesh, ids or numbered(mesh))
    return found


def left_out(mesh: Any, suffix: str) -> list[str]:
    """A sentence on the values that a plain file does not hold, if there are any."""
    lost = {on: getattr(mesh, holder) for on, holder in HOLDERS.items() if on not in _HELD.get(suffix, ())}
    if not (lost := {on: names for on, names in lost.items() if names}):
        return []
    names = ", ".join(name for own in lost.values() for name in own)
    return [
        f"A {suffix} file holds no values on {' or '.join(lost)}, so it lacks {names}. "
        "Write it for a simulator, which puts them in tables beside it"
    ]


def _put_nodes(mesh: Any, stream: BinaryIO) -> None:
    is_grid, titles = isinstance(mesh, Grid), ["node", *"xyz"]
    points = mesh.points if is_grid else mesh.element_points
    columns = components(mesh.node_properties if is_grid else node_values(mesh))
    put(stream, ",".join([*titles, *words(columns, titles)]))
    put_rows(stream, "", np.arange(1, len(points) + 1), points, *columns.values(), separator=",")


def _put_faults(mesh: Any, ids: CellIds, stream: BinaryIO) -> None:
    """A row for each face, with the cells on its two sides. A wall of a split fault has only one."""
    rows = np.flatnonzero(np.array([*(own.kind == "fault" for own in mesh.surfaces), False])[mesh.row_surface])
    if isinstance(mesh, Grid):
        cells, centres = mesh.connections.cells[rows], mesh.connections.centre[rows]
    else:
        cells, centres = mesh.face_cells[rows], face_centres(mesh.points, mesh.faces[rows])
    names, values = [guarded(own.name) for own in mesh.surfaces], components(mesh.fault_properties)
    columns = {"fault": [names[own] for own in mesh.row_surface[rows]]}
    for side, cell in enumerate(cells.T, 1):
        columns |= {f"{title}_{side}": np.where(cell < 0, "", own[cell]).tolist() for title, own in ids.items()}
    columns |= dict(zip("xyz", centres.T.tolist(), strict=True))
    columns |= dict(zip(words(values, columns), (own[rows].tolist() for own in values.values()), strict=True))
    put_csv(stream, [list(columns), *zip(*columns.values(), strict=True)])
