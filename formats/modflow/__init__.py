"""Grids for MODFLOW 6: a DISV or DISU package, tables of cells, and a simulation to start from."""

from functools import partial
from typing import BinaryIO

from ...model.grid import Boundary, Grid
from ..cells.groups import Files, legend_file, property_file, put_list, words
from ..cells.lists import CellIds, list_files, numbered
from ..cells.value_tables import value_tables
from ..output import put, put_rows
from . import disu, disv


def files(grid: Grid, suffix: str) -> Files:
    """The package, each cell's region as an array, and the cells on each outer side. All is numbered from 1."""
    ids, regions = cell_ids(grid, suffix), grid.region + 1
    found: Files = {"": partial(disv.write if suffix == ".disv" else disu.write, grid)}
    if suffix == ".disv":
        regions = disv.by_layer(grid, regions)
        found["_irch.txt"] = partial(put_list, numbers=disv.highest_layers(grid), separator=" ")
    found["_region.txt"] = partial(put_list, numbers=regions, separator=" ")
    for index, side in enumerate(words(grid.side_names)):
        if (rows := grid.boundary.side == index).any():
            faces = disu.ground_of(grid) if side == "top" else Boundary(*(own[rows] for own in grid.boundary))
            found[f"_{side}.csv"] = partial(_put_side, faces, ids)
    found |= property_file(grid, ids) | value_tables(grid, suffix, ids)
    return found | list_files(grid, ids) | legend_file(grid, range(1, len(grid.regions) + 1))


def cell_ids(grid: Grid, suffix: str) -> CellIds:
    """What MODFLOW calls each cell in its lists."""
    return disv.cell_ids(grid) if suffix == ".disv" else numbered(grid)


def _put_side(faces: Boundary, ids: CellIds, stream: BinaryIO) -> None:
    """A general-head boundary there has the conductance K * area / distance."""
    cell, _, area, centre, _, distance = faces
    put(stream, ",".join([*ids, "area,distance,x,y,z"]))
    put_rows(stream, "", *(own[cell] for own in ids.values()), area, distance, centre, separator=",")
