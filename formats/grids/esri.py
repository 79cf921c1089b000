"""ESRI ASCII grids. Rows run from the north, and a node is the centre of its cell."""

import re

from ..found import Found
from ..source import Source
from ..text import counted_numbers, lines, number, to_number
from .grid import Lattice, grid_size, grid_surface

USUAL_NO_DATA = -9999.0


def read(source: Source) -> list[Found]:
    opening = re.search(r"(?im)^[ \t]*(ncols|nrows)\b", source.text)
    if not opening:
        raise source.error("this is not an ESRI grid: it has no ncols")
    header, end = {}, len(source.text)
    for offset, line in lines(source, opening.start()):
        key, value = [*line.replace(";", " ").split(None, 2), "", ""][:2]
        if not key[:1].isalpha() or to_number(key) is not None:
            end = offset
            break
        header[key.lower()] = number(source, value, offset)

    def field(*keys: str) -> float:
        for key in keys:
            if key in header:
                return header[key]
        raise source.error(f"the header has no {keys[0]}", opening.start())

    columns, rows = grid_size(source, field("ncols"), field("nrows"), opening.start())
    dx, dy = field("cellsize", "dx", "xcellsize"), field("cellsize", "dy", "ycellsize")
    x = field("xllcorner", "xllcenter", "xllcentre") + (dx / 2 if "xllcorner" in header else 0)
    y = field("yllcorner", "yllcenter", "yllcentre") + (dy / 2 if "yllcorner" in header else 0)
    heights = counted_numbers(source, end, columns * rows).reshape(rows, columns)[::-1]
    return grid_surface(source, heights, Lattice.turned((x, y), (dx, dy)), header.get("nodata_value", USUAL_NO_DATA))
