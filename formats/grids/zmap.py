"""ZMAP+ grids. Values run down each column from the north, and columns from the west."""

import re

from ..found import Found
from ..source import Source
from ..text import counted_numbers, lines, number
from .grid import Lattice, grid_size, grid_surface

_OPENING = re.compile(r"(?im)^[ \t]*@.*[,;][ \t]*GRID\b.*")
_BY_GDAL = re.compile(r"(?i)Created\s+by\s+GDAL")
CLOSING = re.compile(r"(?m)^[ \t]*@.*")


def read(source: Source) -> list[Found]:
    opening = _OPENING.search(source.text)
    if not opening:
        raise source.error("this is not a ZMAP+ grid: no line has the form '@name, GRID, 5'")
    closing = CLOSING.search(source.text, opening.end())
    header = [line for line in lines(source, opening.end(), closing.start() if closing else 0) if line[1][0] != "!"]
    if not closing or len(header) < 2:
        raise source.error("the header is cut short: it needs two lines of numbers and a closing @", opening.start())
    (first_at, first), (second_at, second) = header[:2]
    # The no-data mark is given as a number, or else as text.
    mark = next(filter(None, header_fields(first)[1:3]), "nan")
    extent = [number(source, field, second_at) for field in header_fields(second) if field]
    if len(extent) != 6:
        raise source.error(f"expected rows, columns and four limits, but found {len(extent)} numbers", second_at)
    columns, rows = grid_size(source, extent[1], extent[0], second_at)
    heights = counted_numbers(source, closing.end(), columns * rows).reshape(columns, rows).T[::-1]
    west, east, south, north = extent[2:]
    if _BY_GDAL.search(source.text, 0, opening.start()):
        source.assume("GDAL wrote it, so its limits were taken as the edges of cells, half a cell beyond the nodes")
        across, up = (east - west) / columns / 2, (north - south) / rows / 2
        west, east, south, north = west + across, east - across, south + up, north - up
    lattice = Lattice.between((west, south), (east, north), columns, rows)
    return grid_surface(source, heights, lattice, number(source, mark, first_at))


def header_fields(line: str) -> list[str]:
    return [field.strip() for field in line.split(";" if ";" in line else ",")]
