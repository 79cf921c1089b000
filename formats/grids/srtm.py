"""SRTM .hgt tiles: a square degree of big-endian heights in metres, from the north. Only the name gives the place."""

import math
import re

from ..found import Found
from ..source import Source
from ..systems import DEGREE, WGS_84
from .grid import Lattice, binary_values, grid_size, grid_surface

VOID = -32768
# Rows by columns: of 3 and of 1 seconds of arc, the latter also with half the columns, as beyond 50 degrees.
SHAPES = ((1201, 1201), (3601, 3601), (3601, 1801))


def read(source: Source) -> list[Found]:
    corner = re.search(r"(?i)([NS])(\d\d)_?([EW])(\d\d\d)", source.path.name)
    if not corner or int(corner[2]) > 90 or int(corner[4]) > 180:
        raise source.error("an SRTM tile has its place only in its name, which must be like N34W119.hgt")
    side = math.isqrt(len(source.data) // 2)
    rows, columns = next((shape for shape in SHAPES if 2 * math.prod(shape) == len(source.data)), (side, side))
    if 2 * rows * columns != len(source.data) or rows % 2 == 0 or 3600 % max(rows - 1, 1):
        raise source.error(f"the file is cut short or no SRTM tile: {len(source.data):,} bytes make no square degree")
    grid_size(source, columns, rows)
    west = int(corner[4]) * (1 if corner[3].upper() == "E" else -1)
    south = int(corner[2]) * (1 if corner[1].upper() == "N" else -1)
    heights = binary_values(source, ">i2", rows * columns, 0).reshape(rows, columns)[::-1]
    lattice = Lattice.between((west, south), (west + 1, south + 1), columns, rows)
    return grid_surface(source, heights, lattice, VOID, unit=DEGREE, z_unit="m", z="elevation", crs=WGS_84)
