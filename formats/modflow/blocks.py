"""The blocks that MODFLOW's packages are made of."""

from collections.abc import Mapping
from typing import BinaryIO

import numpy as np

from ...model.arrays import Floats
from ...model.polygons import Polygons
from ..cells.groups import put_list
from ..output import put, put_rows

_UNITS = {"m": "METERS", "ft": "FEET", "ftUS": "FEET", "cm": "CENTIMETERS"}


def length_units(unit: str) -> str:
    return f"LENGTH_UNITS {_UNITS.get(unit, 'UNKNOWN')}"


def put_block(stream: BinaryIO, block: str, *lines: str) -> None:
    put(stream, f"BEGIN {block}", *(f"  {line}" for line in lines), f"END {block.split()[0]}", "")


def put_arrays(stream: BinaryIO, block: str, arrays: Mapping[str, np.ndarray]) -> None:
    """An array of two dimensions has a row for each layer."""
    put(stream, f"BEGIN {block}")
    for name, values in arrays.items():
        put(stream, f"  {name}{' LAYERED' * (values.ndim == 2)}")
        for row in np.atleast_2d(values):
            put(stream, "    INTERNAL FACTOR 1")
            put_list(stream, row, " ")
    put(stream, f"END {block}", "")


def put_map(stream: BinaryIO, vertices: Floats, polygons: Polygons, centres: Floats) -> None:
    """VERTICES and CELL2D, from anticlockwise polygons. MODFLOW wants them clockwise, and in order."""
    put(stream, "BEGIN VERTICES")
    put_rows(stream, "", np.arange(1, len(vertices) + 1), vertices)
    put(stream, "END VERTICES", "", "BEGIN CELL2D")
    starts, nodes = polygons.take(np.arange(len(centres)), np.ones(len(centres), bool))
    numbers, bounds = list(map(str, (nodes + 1).tolist())), starts.tolist()
    rows = enumerate(zip(centres.tolist(), bounds, bounds[1:], strict=False), 1)
    put(
        stream,
        *(f"{row} {x!r} {y!r} {end - start} {' '.join(numbers[start:end])}" for row, ((x, y), start, end) in rows),
    )
    put(stream, "END CELL2D", "")
