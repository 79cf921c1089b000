"""Eclipse's text grids (GRDECL), and files of their properties."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...model.arrays import Floats
from ...model.corner_point import CornerPointGrid
from ..found import CellValues, Found
from ..source import Source
from ..text import shown, to_number
from .deck import EDITS, OF_WORDS, Record, records
from .pillars import by_cell, eclipse_grid, grid_shape

_GEOMETRY = ("SPECGRID", "DIMENS", "COORD", "ZCORN", "MAPAXES", "COORDSYS", *OF_WORDS)
_UNIT_SYSTEMS = {"METRIC": "METRES", "FIELD": "FEET", "LAB": "CM"}
_NOT_READ = ("ADDZCORN", "RADIAL", "DX", "DXV", "DR", "DRV")  # they shape cells in another way
_USUAL = ("ACTNUM", "PORO", "NTG", "PERMX", "PERMY", "PERMZ", "SATNUM", "FIPNUM")  # a wrong count in these is an error
_OPERATIONS: dict[str, np.ufunc] = {
    "ADD": np.add,
    "MULTIPLY": np.multiply,
    "MINVALUE": np.maximum,
    "MAXVALUE": np.minimum,
}

Box = tuple[slice, ...]


def read(source: Source) -> Sequence[Found | CellValues]:
    listed = records(source)
    last = {record.keyword: record for record in listed}
    if other := next((last[keyword] for keyword in _NOT_READ if keyword in last), None):
        raise other.error("is not read: a grid needs COORD and ZCORN alone. Export it as a corner-point grid or EGRID")
    values = CellValues(source, partial(_with_properties, source, listed))
    if not last.keys() & {"COORD", "ZCORN", "SPECGRID", "DIMENS"}:
        return [values]
    header = last.get("SPECGRID") or last.get("DIMENS")
    items = header.words() if header else []
    ni, nj, nk = shape = grid_shape(source, [to_number(word) or 0 for word in items[:3]])
    if header and (items[3:4] not in ([], [""], ["1"]) or "".join(items[4:5]).upper().startswith("T")):
        raise header.error("gives several reservoirs or radial coordinates, which are not read")
    counts = {"COORD": 6 * (ni + 1) * (nj + 1), "ZCORN": 8 * ni * nj * nk, "MAPAXES": 6}
    arrays = {name: last[name].numbers(count) for name, count in counts.items() if name in last}
    words = {"GRIDUNIT": [unit for system, unit in _UNIT_SYSTEMS.items() if system in last][:1]}
    words |= {name: last[name].words() for name in OF_WORDS if name in last}
    found = eclipse_grid(source, shape, arrays, words, np.ones(shape, bool))
    return [found, values]


def _with_properties(source: Source, listed: list[Record], grid: CornerPointGrid) -> CornerPointGrid:
    """Apply the keywords in their order. A BOX confines those that follow it."""
    held = {name: values.copy() for name, values in grid.properties.items()} | {"ACTNUM": grid.active * 1.0}
    whole = box = edited = tuple(slice(0, count) for count in grid.shape)
    left_out, previous = [], ""
    for record in listed:
        keyword = record.keyword
        source.require_count(len(held) * grid.active.size // 10, "tens of values")
        if keyword in ("BOX", "ENDBOX"):
            box = _box(record, record.words(), whole, grid.shape)
        elif keyword in EDITS:  # a record's box holds for the next ones of its keyword
            edited = _box(record, record.words()[2:], edited if keyword == previous else box, grid.shape)
            _edit(record, held, edited, grid.shape)
        elif record.end > record.start and keyword not in _GEOMETRY:
            shape = [own.stop - own.start for own in box]
            if keyword in _USUAL or _has_a_value_a_cell(record, math.prod(shape)):
                own = held.setdefault(keyword, np.full(grid.shape, np.nan))
                values = by_cell(record.numbers(math.prod(shape)), shape)
                own[box] = np.where(np.isnan(values), own[box], values)
            else:
                left_out.append(keyword)
        previous = keyword
    if left_out:
        source.assume(f"these keywords were not applied: {', '.join(dict.fromkeys(left_out))}")
    return grid.replace(active=held.pop("ACTNUM") != 0, properties=held)


def _has_a_value_a_cell(record: Record, count: int) -> bool:
    """A long list of numbers is meant as a property, even if its length is wrong."""
    opening = record._replace(end=min(record.end, record.start + 200)).words()
    if any(to_number(word) is None for word in opening if word and "*" not in word and word[0] not in "+-.0123456789"):
        return False
    own = record.runs()[1].sum()
    return bool(own == count or own > 100)


def _box(record: Record, words: list[str], default: Box, shape: Sequence[int]) -> Box:
    words, box = [*words, *[""] * 6], []
    for axis, (own, count) in enumerate(zip(default, shape, strict=True)):
        first, last = (
            to_number(word) if word else end
            for word, end in zip(words[2 * axis :], (own.start + 1, own.stop), strict=False)
        )
        if first is None or last is None or not 1 <= first <= last <= count or first % 1 or last % 1:
            raise record.error(f"has a box that is not within the grid's {' by '.join(map(str, shape))} cells")
        box.append(slice(int(first) - 1, int(last)))
    return tuple(box)


def _edit(record: Record, held: dict[str, Floats], box: Box, shape: Sequence[int]) -> None:
    name, given = [*(word.upper() for word in record.words()), ""][:2]
    if name not in held and record.keyword != "EQUALS" and not name.startswith(("MULT", "NTG")):
        raise record.error(f"changes {shown(name)}, which has no values yet")
    own = held.setdefault(name, np.full(shape, 1.0 if name.startswith(("MULT", "NTG")) else np.nan))
    if record.keyword == "COPY":
        held.setdefault(given, np.full(shape, np.nan))[box] = own[box]
    elif (value := to_number(given)) is None:
        raise record.error(f"needs a number for {shown(name)}, not {shown(given)}")
    else:
        with np.errstate(all="ignore"):
            own[box] = value if record.keyword == "EQUALS" else _OPERATIONS[record.keyword](own[box], value)
