"""Surfer grids: ASCII (DSAA), version 6 binary (DSBB) and version 7 (DSRB). Rows run from the south."""

import re

from ..found import Found
from ..source import Source
from ..text import counted_numbers, leading_numbers
from .grid import Lattice, binary_values, grid_size, grid_surface


def read(source: Source) -> list[Found]:
    return {b"DSBB": _version_6, b"DSRB": _version_7}.get(source.data[:4], _ascii)(source)


def _ascii(source: Source) -> list[Found]:
    mark = re.search(r"(?im)^[ \t]*DSAA\b", source.text)
    if not mark:
        raise source.error("this is not a Surfer grid: it does not begin with DSAA, DSBB or DSRB")
    (across, up, west, east, south, north, _, _), end = leading_numbers(source, mark.end(), 8)
    columns, rows = grid_size(source, across, up, mark.end() + 1)
    heights = counted_numbers(source, end, columns * rows).reshape(rows, columns)
    return grid_surface(source, heights, Lattice.between((west, south), (east, north), columns, rows))


def _version_6(source: Source) -> list[Found]:
    columns, rows = grid_size(source, *binary_values(source, "<i2", 2, 4).tolist())
    west, east, south, north = binary_values(source, "<f8", 4, 8).tolist()
    heights = binary_values(source, "<f4", columns * rows, 56).reshape(rows, columns)
    return grid_surface(source, heights, Lattice.between((west, south), (east, north), columns, rows))


def _version_7(source: Source) -> list[Found]:
    starts: dict[bytes, int] = {}  # of each tagged section's content
    at = 0
    while b"DATA" not in starts:
        starts[source.data[at : at + 4]] = at + 8
        at += 8 + int(binary_values(source, "<u4", 1, at + 4)[0])
    if b"GRID" not in starts:
        raise source.error("the data come before any GRID section")
    up, across = binary_values(source, "<i4", 2, starts[b"GRID"]).tolist()
    columns, rows = grid_size(source, across, up)
    # Surfer does not use the rotation field.
    x, y, dx, dy, _, _, _, blank = binary_values(source, "<f8", 8, starts[b"GRID"] + 8).tolist()
    heights = binary_values(source, "<f8", columns * rows, starts[b"DATA"]).reshape(rows, columns)
    return grid_surface(source, heights, Lattice.turned((x, y), (dx, dy)), blank)
