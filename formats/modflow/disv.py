"""The DISV package of MODFLOW 6: one map for all layers. A cell there touches only its own layer sideways."""

from typing import BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.errors import WriteError, place_text
from ...model.grid import Grid
from ...model.layered.columns import on_lines
from ...model.layered.layered_grid import LayeredGrid
from ..cells.lists import CellIds
from .blocks import length_units, put_arrays, put_block, put_map

_PASSED_THROUGH = -1  # IDOMAIN of a cell that has pinched out between two others


def write(grid: Grid, stream: BinaryIO) -> None:
    grid = _layered(grid)
    _require_unfaulted(grid)
    active, levels = grid.columns.active, grid.columns.levels
    between = np.logical_or.accumulate(active, axis=1) & np.logical_or.accumulate(active[:, ::-1], axis=1)[:, ::-1]
    vertices, sites = map_of(grid)
    put_block(stream, "OPTIONS", length_units(grid.unit))
    put_block(stream, "DIMENSIONS", f"NLAY {len(grid.zones)}", f"NCPL {len(sites)}", f"NVERT {len(vertices)}")
    domain = np.where(active, 1, _PASSED_THROUGH * between)
    put_arrays(stream, "GRIDDATA", {"TOP": levels[:, 0], "BOTM": levels[:, 1:].T, "IDOMAIN": domain.T})
    put_map(stream, vertices, grid.columns.plan.polygons, sites)


def map_of(grid: LayeredGrid) -> tuple[Floats, Floats]:
    """x and y of the pillars and of the sites, halfway down the columns."""
    plan, middles = grid.columns.plan, grid.columns.middles
    z = np.bincount(plan.polygons.nodes, middles[plan.column]) / np.bincount(plan.polygons.nodes)
    return on_lines(plan.pillars, z), on_lines(plan.sites, middles)


def cell_ids(grid: Grid) -> CellIds:
    return {"layer": _layered(grid).sublayer + 1, "icell2d": _layered(grid).column + 1}


def by_layer(grid: Grid, values: np.ndarray, absent: float = 0) -> np.ndarray:
    """A value for each cell of the package, layer by layer, including those that are not there."""
    number = _layered(grid).columns.number.T.ravel()
    return np.where(number < 0, absent, values[number])


def highest_layers(grid: Grid) -> Ints:
    """For IRCH: where the first layer has pinched out, recharge would be lost without it."""
    return _layered(grid).columns.active.argmax(axis=1) + 1


def _layered(grid: Grid) -> LayeredGrid:
    if not isinstance(grid, LayeredGrid):
        raise WriteError(f"A .disv file holds columns, and {grid.noun} have none. Write a .disu, or make layered cells")
    return grid


def _require_unfaulted(grid: LayeredGrid) -> None:
    links = grid.connections
    across = (links.normal[:, 2] == 0) & np.not_equal(*grid.sublayer[links.cells].T)
    rows = np.flatnonzero(across) if across.any() else np.flatnonzero(grid.is_offset)
    if len(rows):
        row = rows[np.argmax(links.area[rows] * (links.surface[rows] >= 0))]
        fault = repr(grid.surfaces[links.surface[row]].name) if links.surface[row] >= 0 else "a fault"
        raise WriteError(
            f"A .disv file joins each layer to itself, but {fault} offsets the layers at "
            f"{place_text(links.centre[row])}. Write a .disu, which joins the cells that face each other"
        )
