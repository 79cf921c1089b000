"""Eclipse's EGRID files, and the INIT files that hold their properties, formatted or, through resfo, binary."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import resfo

from ...model.corner_point import CornerPointGrid
from ..found import CellValues, Found
from ..grids.grid import NO_HEIGHT
from ..source import Source
from ..text import all_numbers
from .pillars import by_cell, eclipse_grid, grid_shape, require_size

CORNER_POINT, RADIAL_FLAG = 1, 26  # the type of grid that GRIDHEAD begins with, and a position in it
_HEADING = re.compile(r"(?m)^[ \t]*'([^'\n]{1,8})'[ \t]+([0-9]{1,18})[ \t]+'(\w{4})'")  # keyword, count and type
_HEADERS = ("INTEHEAD", "LOGIHEAD", "DOUBHEAD", "TABDIMS", "TAB", "CON")


def read(source: Source) -> Sequence[Found | CellValues]:
    arrays, words, complete = _entries(source)
    if "INTEHEAD" in arrays:
        return [CellValues(source, partial(_with_properties, source, arrays))]
    head = arrays.get("GRIDHEAD", np.empty(0)).tolist()
    if not head or not complete:
        raise source.error("it has no GRIDHEAD and ENDGRID. It is cut short, or is no EGRID file")
    if head[0] != CORNER_POINT or any(head[RADIAL_FLAG : RADIAL_FLAG + 1]):
        raise source.error("this grid is radial or unstructured; only corner-point grids are read")
    shape = grid_shape(source, head[1:4])
    flags = arrays.get("ACTNUM", np.ones(math.prod(shape)))
    require_size(source, "ACTNUM", flags, math.prod(shape))
    return [eclipse_grid(source, shape, arrays, words, by_cell(flags != 0, shape))]


def _entries(source: Source) -> tuple[dict[str, np.ndarray], dict[str, list[str]], bool]:
    """The arrays of numbers and of words of the main grid, and whether its end was met."""
    arrays: dict[str, np.ndarray] = {}
    words, complete = {}, False
    with source.library_errors("resfo", "Eclipse file"):
        for keyword, values in _binary(source) if source.data.startswith(b"\0\0\0\x10") else _formatted(source):
            complete |= keyword == "ENDGRID"
            if keyword == "LGR":
                source.assume("its local refinements were left out")
                break
            if not complete and values.dtype.kind in "iufb":
                arrays.setdefault(keyword, values)
            elif not complete:
                words[keyword] = [word.strip() for word in values.astype(str).tolist()]
    return arrays, words, complete


def _binary(source: Source) -> Iterator[tuple[str, np.ndarray]]:
    for entry in resfo.lazy_read(io.BytesIO(source.data)):
        keyword = entry.read_keyword().strip()
        source.require_count(entry.read_length(), f"values of {keyword}")
        if isinstance(values := entry.read_array(), np.ndarray):
            yield keyword, values


def _formatted(source: Source) -> Iterator[tuple[str, np.ndarray]]:
    """resfo reads text only from the disk, and a character at a time."""
    headings = list(_HEADING.finditer(source.text))
    for heading, end in zip(headings, [*(each.start() for each in headings[1:]), len(source.text)], strict=False):
        keyword, count, sort = heading[1].strip().upper(), int(heading[2]), heading[3].upper()
        source.require_count(count, f"values of {keyword}", heading.start())
        if sort in ("INTE", "REAL", "DOUB"):
            values = all_numbers(source, heading.end(), end)
        else:
            values = np.array([word.strip("'") for word in re.findall(r"'.*?'|\S+", source.text[heading.end() : end])])
        if len(values) != count:
            raise source.error(f"{keyword} has {len(values):,} values, not {count:,}", heading.start())
        yield keyword, values


def _with_properties(source: Source, arrays: dict[str, np.ndarray], grid: CornerPointGrid) -> CornerPointGrid:
    """An array has a value for each active cell, or for every cell."""
    if tuple(arrays["INTEHEAD"][8:11].tolist()) != grid.shape:
        raise source.error(f"it is of a grid of {arrays['INTEHEAD'][8:11].tolist()} cells, not {list(grid.shape)}")
    held, active = {}, grid.active.T.ravel()
    for name, values in arrays.items():
        if name not in _HEADERS and not name.endswith("NNC") and len(values) in (active.size, active.sum()):
            full = np.full(active.size, np.nan)
            with np.errstate(invalid="ignore"):
                full[active if len(values) < active.size else slice(None)] = values
                held[name] = by_cell(np.where(np.abs(full) < NO_HEIGHT, full, np.nan), grid.shape)
    if not held:
        raise source.error(f"none of its arrays has a value for each of the grid's {active.sum():,} active cells")
    if left_out := [name for name in arrays if name not in held and name not in _HEADERS]:
        source.assume(f"arrays that have no value for each cell were left out: {', '.join(left_out)}")
    return grid.replace(properties={**grid.properties, **held})
