"""Irap grids, as RMS and Petrel write them: binary, and "classic" ASCII."""

import re
import struct

import numpy as np

from ..found import Found
from ..source import Source
from ..text import counted_numbers, leading_numbers
from .grid import Lattice, binary_values, grid_size, grid_surface

UNDEFINED = 9999900.0
HEADER_NUMBERS = 19
_BINARY_HEADER = struct.Struct(">4x2i6f8xi3f4x36x")  # three Fortran records, each between two copies of its length
_MARK = struct.pack(">2i", 32, -996)


def read(source: Source) -> list[Found]:
    return _binary(source) if source.data.startswith(_MARK) else _ascii(source)


def _binary(source: Source) -> list[Found]:
    binary_values(source, "u1", _BINARY_HEADER.size, 0)
    _, rows, x, _, y, _, dx, dy, columns, degrees, _, _ = _BINARY_HEADER.unpack_from(source.data)
    columns, rows = grid_size(source, columns, rows)
    records, at, missing = [], _BINARY_HEADER.size, columns * rows
    while missing > 0:
        length = int(binary_values(source, ">i4", 1, at)[0])
        if length <= 0 or length % 4 or length > 4 * missing:
            raise source.error(f"the record at byte {at:,} is damaged: it claims {length:,} bytes")
        records.append(binary_values(source, ">f4", length // 4, at + 4))
        at, missing = at + length + 8, missing - length // 4
    heights = np.concatenate(records).reshape(rows, columns)
    return grid_surface(source, heights, Lattice.turned((x, y), (dx, dy), degrees), UNDEFINED)


def _ascii(source: Source) -> list[Found]:
    mark = re.search(r"(?m)^[ \t]*-996\b", source.text)
    if not mark:
        raise source.error("this is not an Irap grid: it does not begin with -996")
    header, end = leading_numbers(source, mark.start(), HEADER_NUMBERS)
    _, rows, dx, dy, x, _, y, _, columns, degrees = header[:10]
    columns, rows = grid_size(source, columns, rows, mark.start())
    heights = counted_numbers(source, end, columns * rows).reshape(rows, columns)
    return grid_surface(source, heights, Lattice.turned((x, y), (dx, dy), degrees), UNDEFINED)
