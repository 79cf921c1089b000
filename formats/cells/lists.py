"""Tables of the cells along wells and lines, at receivers, and on the two sides of faults."""

from collections.abc import Mapping
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints, lengths
from ...model.cells import Cells
from ...model.grid import Grid
from ...model.volume_mesh import VolumeMesh
from ..output import put_csv
from ..tables.writer import guarded
from .groups import Files, named_groups

CellIds = Mapping[str, np.ndarray]  # the titles of the columns that name a cell, and each cell's entry in them
Rows = tuple[str, Ints, dict[str, np.ndarray]]  # a name, its cells, and further columns


def numbered(mesh: Cells) -> CellIds:
    return {"cell": np.arange(1, len(mesh) + 1)}


def list_files(mesh: Any, ids: CellIds | None = None) -> Files:
    """A table for each sort that the mesh has. A grid's rows are cells, and those of other meshes edges or nodes."""
    ids, listed = ids or numbered(mesh), cell_lists(mesh)
    found: Files = {f"_{sort}s.csv": partial(_put_table, sort, ids, own) for sort, own in listed.items() if own}
    if isinstance(mesh, Grid) and len(rows := np.flatnonzero(mesh.is_fault[mesh.connections.surface])):
        found["_faults.csv"] = partial(_put_faults, mesh, ids, rows)
    return found


def cell_lists(mesh: Any) -> dict[str, list[Rows]]:
    return _of_mesh(mesh) if isinstance(mesh, VolumeMesh) else _of_grid(mesh)


def _of_grid(grid: Grid) -> dict[str, list[Rows]]:
    def rows(name: str, cells: Ints, length: Mapping[str, Floats] | None) -> Rows:
        known = {} if length is None else {"length": length.get(name, np.full(len(cells), np.nan))}
        return name, cells, known | dict(zip("xyz", grid.centres[cells].T, strict=True))

    return {
        "well": [rows(name, cells, grid.well_lengths) for name, cells in grid.wells.items()],
        "line": [rows(name, cells, grid.line_lengths) for name, cells in grid.lines.items()],
        "receiver": [rows(name, np.array([cell]), None) for name, cell in grid.receivers.items()],
    }


def _of_mesh(mesh: VolumeMesh) -> dict[str, list[Rows]]:
    found: dict[str, list[Rows]] = {"well": [], "line": [], "receiver": []}
    for group in named_groups(mesh)[1] if mesh.wells or mesh.lines or mesh.receivers else ():
        if group.dimension < 2:
            nodes = group.nodes[:, :2]
            ends = mesh.points[nodes]
            length = {"length": lengths(ends[:, 1] - ends[:, 0])} if group.dimension else {}
            titles = ["node1", "node2"] if group.dimension else ["node"]
            more = dict(zip([*"xyz", *titles], [*ends.mean(axis=1).T, *nodes.T + 1], strict=True))
            found[group.kind].append((group.name, group.cells, length | more))
    return found


def _put_table(sort: str, ids: CellIds, listed: list[Rows], stream: BinaryIO) -> None:
    put_csv(stream, [[sort, *ids, *listed[0][2]]])
    for name, cells, more in listed:
        columns = [own.tolist() for own in (*(own[cells] for own in ids.values()), *more.values())]
        put_csv(stream, zip([guarded(name)] * len(cells), *columns, strict=True))


def _put_faults(grid: Grid, ids: CellIds, rows: Ints, stream: BinaryIO) -> None:
    links, names = grid.connections, [guarded(surface.name) for surface in grid.surfaces]
    columns = [own[links.cells[rows, side]].tolist() for side in (0, 1) for own in ids.values()]
    put_csv(stream, [["fault", *(f"{title}_{side}" for side in (1, 2) for title in ids), "area"]])
    put_csv(stream, zip([names[own] for own in links.surface[rows]], *columns, links.area[rows].tolist(), strict=True))
