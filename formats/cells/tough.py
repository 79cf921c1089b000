"""Cells as the ELEME and CONNE blocks of a TOUGH mesh file, in fixed columns."""

from functools import partial
from itertools import islice, product
from string import ascii_uppercase, digits
from typing import Any, BinaryIO

import numpy as np

from ...model.errors import WriteError
from ...model.layered.layered_grid import LayeredGrid
from ..output import ROWS_AT_ONCE, put
from .groups import Files, legend_file, property_file, require_first_order, words
from .links import links_of
from .lists import list_files, numbered

# A label is three characters and a number. From 10 up, no version of TOUGH reads a zero as a blank.
_LETTERS, _NUMBERS = ascii_uppercase + digits, [str(number) for number in range(10, 100)]
MAX_CELLS = len(_LETTERS) ** 3 * len(_NUMBERS)
_RULER = "----1----*----2----*----3----*----4----*----5----*----6----*----7----*----8"


def files(mesh: Any, suffix: str, by_layer: bool = False) -> Files:
    listed = list_files(mesh, {**numbered(mesh), "label": np.array(_labels(mesh))})
    rocks = _rocks(mesh, by_layer)
    return {"": partial(write, mesh, rocks=rocks), **listed, **legend_file(mesh, rocks), **property_file(mesh)}


def files_by_layer(mesh: Any, suffix: str) -> Files:
    """A faulted model soon has more regions than TOUGH has room for rocks."""
    return files(mesh, suffix, by_layer=True)


def write(mesh: Any, stream: BinaryIO, rocks: list[str] | None = None) -> None:
    require_first_order(mesh, "TOUGH")
    labels, rocks, links = _labels(mesh), rocks or _rocks(mesh, False), links_of(mesh)
    put(stream, "ELEME" + _RULER)
    for start in range(0, len(mesh), ROWS_AT_ONCE):
        part = slice(start, start + ROWS_AT_ONCE)
        cells = zip(
            labels[part], *(own[part].tolist() for own in (mesh.region, mesh.volumes, mesh.centres)), strict=True
        )
        put(stream, *(f"{label:15}{rocks[rock]:5}{_fields(size):30}{_fields(*at)}" for label, rock, size, at in cells))
    put(stream, "", "CONNE" + _RULER)
    way = mesh.centres[links.cells[:, 1]] - mesh.centres[links.cells[:, 0]]
    # TOUGH takes (D1 + D2) * BETAX for the height of the first cell above the second. On a skewed link the
    # cosine of the line between them would give another, and water at rest would flow.
    cosine = -way[:, 2] / links.distances.sum(axis=1)
    # Between columns the permeability is that along the layers, however far apart in height two cells are.
    facing = mesh.connections.normal if isinstance(mesh, LayeredGrid) else way
    axis, numbers = np.abs(facing).argmax(axis=1) + 1, np.column_stack([links.distances, links.area, cosine])
    for start in range(0, len(axis), ROWS_AT_ONCE):
        rows = zip(*(own[start : start + ROWS_AT_ONCE].tolist() for own in (links.cells, axis, numbers)), strict=True)
        put(stream, *(f"{labels[one]}{labels[other]}{own:20}{_fields(*rest)}" for (one, other), own, rest in rows))
    put(stream, "")


def _labels(mesh: Any) -> list[str]:
    if len(mesh) > MAX_CELLS:
        raise WriteError(f"TOUGH's labels of 5 characters name {MAX_CELLS:,} cells, and the mesh has {len(mesh):,}")
    return ["".join(parts) for parts in islice(product(_LETTERS, _LETTERS, _LETTERS, _NUMBERS), len(mesh))]


def _rocks(mesh: Any, by_layer: bool) -> list[str]:
    """The rock of each region."""
    if not by_layer:
        return words((region.name for region in mesh.regions), longest=5)
    of_layer = dict(zip(mesh.layers, words(mesh.layers, longest=5), strict=True))
    return [of_layer[region.layer] for region in mesh.regions]


def _fields(*values: float) -> str:
    return "".join(map(_field, values))


def _field(value: float) -> str:
    """As many digits as fit in 10 characters, with a point: without one, Fortran assumes four decimals."""
    sign = int(value < 0)
    if 1e-3 <= abs(value) < 9e7 / 10**sign or value == 0:
        text = f"{value + 0.0:10.{9 - sign - len(str(int(abs(value))))}f}"
        return text if len(text) == 10 else text[:10]  # rounding carried, so the last digit is a zero
    mantissa, exponent = f"{value:.{4 - sign}e}".split("e")
    return f"{mantissa}e{exponent}" if len(exponent) == 3 else _field(0.0)
