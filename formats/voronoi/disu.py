"""The DISU package of MODFLOW 6.

MODFLOW sees each cell as an upright box. It takes a level face's area as given but its distances
from the boxes' heights, and a steep face's distances as given but its area as a width times those
heights. The numbers here are chosen so that what it works out is the cells' own conductance.
"""

from functools import partial
from typing import BinaryIO

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.volume_mesh import OUTER_SIDES
from ...model.voronoi_grid import VoronoiGrid
from ..cells.groups import Files, legend_file, property_file, put_list
from ..output import put, put_rows

_LEVEL = np.sqrt(0.5)  # a face that dips less than 45 degrees makes a vertical connection, which uses K33
_UNITS = {"m": "METERS", "ft": "FEET", "cm": "CENTIMETERS"}


def files(grid: VoronoiGrid, suffix: str) -> Files:
    """The package, each cell's region as an array, and the cells on each outer side. All is numbered from 1."""
    found: Files = {"": partial(write, grid), "_region.txt": partial(put_list, numbers=grid.region + 1, separator=" ")}
    for index, side in enumerate(OUTER_SIDES):
        if (rows := grid.boundary.side == index).any():
            found[f"_{side}.csv"] = partial(_put_side, grid, rows)
    return found | legend_file(grid, range(1, len(grid.regions) + 1)) | property_file(grid)


def _put_side(grid: VoronoiGrid, rows: Bools, stream: BinaryIO) -> None:
    """A general-head boundary there has the conductance K * area / distance."""
    cell, _, area, centre, _, distance = (array[rows] for array in grid.boundary)
    put(stream, "cell,area,distance,x,y,z")
    put_rows(stream, "", cell + 1, area, distance, centre, separator=",")


def write(grid: VoronoiGrid, stream: BinaryIO) -> None:
    links = grid.two_point
    level = np.abs(links.normal[:, 2]) > _LEVEL
    height = _heights(grid, level)
    top, bottom, pair = grid.sites[:, 2] + height / 2, grid.sites[:, 2] - height / 2, height[links.cells]
    mean = pair.mean(axis=1)
    distances = np.where(level[:, None], pair / 2, links.distances * pair / mean[:, None])
    extent = np.where(level, links.area * mean / links.distances.sum(axis=1), links.area / mean)
    bearing = np.degrees(np.arctan2(links.normal[:, 1], links.normal[:, 0]))
    overlap = (top[links.cells[level, 1]] - bottom[links.cells[level, 0]]).max(initial=0.0)

    # Each cell lists itself, and then its neighbours in rising order.
    own, blank = np.arange(len(grid)), np.zeros(len(grid))
    cell, other = np.r_[own, links.cells.ravel()], np.r_[own, links.cells[:, ::-1].ravel()]
    order = np.lexsort((other, cell != other, cell))
    put(stream, "BEGIN OPTIONS", f"  LENGTH_UNITS {_UNITS.get(grid.unit, 'UNKNOWN')}")
    put(stream, f"  VERTICAL_OFFSET_TOLERANCE {1.01 * overlap:.6e}", "END OPTIONS", "")
    put(stream, "BEGIN DIMENSIONS", f"  NODES {len(grid)}", f"  NJA {len(cell)}", "END DIMENSIONS", "")
    _put_block(stream, "GRIDDATA", {"TOP": top, "BOT": bottom, "AREA": grid.volumes / height})
    lists = {
        "JA": other + 1,
        "IHC": np.r_[own * 0, np.repeat(~level, 2)],
        "CL12": np.r_[blank, distances.ravel()],
        "HWVA": np.r_[blank, np.repeat(extent, 2)],
        "ANGLDEGX": np.r_[blank, ((bearing[:, None] + [0, 180]) % 360).ravel()],
    }
    _put_block(stream, "CONNECTIONDATA", {"IAC": np.bincount(cell)} | {name: lists[name][order] for name in lists})


def _heights(grid: VoronoiGrid, level: Bools) -> Floats:
    """Twice the mean distance from each site to its level faces; to those on surfaces alone, if it has any.

    It is across a surface that conductivities differ, so there each side must have its true share of the path.
    """
    links, height = grid.connections, np.cbrt(grid.volumes)
    for rows in (level, level & (links.surface >= 0)):
        cell, area = links.cells[rows].ravel(), np.repeat(links.area[rows], 2)
        total, moment = (np.bincount(cell, area * each, len(grid)) for each in (1, links.distances[rows].ravel()))
        height[total > 0] = 2 * moment[total > 0] / total[total > 0]
    return height


def _put_block(stream: BinaryIO, block: str, arrays: dict[str, np.ndarray]) -> None:
    put(stream, f"BEGIN {block}")
    for name, values in arrays.items():
        put(stream, f"  {name}", "    INTERNAL FACTOR 1")
        put_list(stream, values, " ")
    put(stream, f"END {block}", "")
