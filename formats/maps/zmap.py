"""ZMAP+ files of points and lines. The header gives each field a line, with its title, type and no-data mark."""

import re
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ..found import Found
from ..georeference import seem_degrees, system_beside
from ..grids.grid import NO_HEIGHT
from ..grids.zmap import CLOSING, header_fields
from ..source import Source
from ..text import lines, number, shown, to_number
from .outlines import survey_of_rows

X, Y, Z, SEGMENT = 1, 2, 3, 35  # types of field
MAX_LINE = 1000  # characters; the format was made for cards of 80
_OPENING = re.compile(r"(?im)^[ \t]*@.*[,;][ \t]*(DATA|VERT|FALT|CNTR)\b.*")
_SYSTEM = re.compile(r"(?i)Coordinate system is '([^'\n]+)'")


class Field(NamedTuple):
    title: str
    type: float
    columns: slice  # of characters on a line
    no_data: float


def read(source: Source) -> list[Found]:
    opening = _OPENING.search(source.text)
    closing = opening and CLOSING.search(source.text, opening.end())
    if not opening or not closing:
        raise source.error("the header is cut short: it needs '@name, DATA, 80, 1', a line a field, and a closing @")
    fields = [_field(source, *line) for line in lines(source, opening.end(), closing.start()) if line[1][0] != "!"]
    types = [field.type for field in fields]
    if X not in types or Y not in types:
        raise source.error("the header has no fields of type 1 and 2, which are x and y", opening.start())
    rows = [(at, line) for at, line in lines(source, closing.end()) if not re.match(r"[!#]|\+\s*[A-Za-z]", line)]
    if not rows:
        raise source.error("the file is cut short: no row follows the header", closing.start())
    cells = [_cells(source, fields, *row) for row in rows]
    axes = [types.index(axis) for axis in (X, Y, Z) if axis in types]
    points = np.array(
        [[_value(source, fields[k], own[k], at) for k in axes] for own, (at, _) in zip(cells, rows, strict=True)]
    )
    names = [own[types.index(SEGMENT)] if SEGMENT in types else "" for own in cells]
    others = {k: field for k, field in enumerate(fields) if k not in axes and field.type != SEGMENT}
    drawn = SEGMENT in types or opening[1].upper() != "DATA"
    survey = survey_of_rows(source, points, names if drawn else None, _properties(source, others, cells))
    said = _SYSTEM.search(source.text, 0, opening.start())
    return [Found(survey, crs=said[1] if said else system_beside(source), seems_degrees=seem_degrees(survey.points))]


def _field(source: Source, offset: int, line: str) -> Field:
    """title, number, type, (a count), (a line), first column, last column, (blank), no-data: RMS leaves some out."""
    title, *rest = header_fields(line)
    values = [to_number(word) if word else None for word in rest]
    if len(values) < 2 or values[1] is None:
        raise source.error(f"{shown(line)} does not describe a field: it needs a title, a number and a type", offset)
    gap = next((k for k, value in enumerate(values) if value is None and k > 3), len(values))
    first, last = values[gap - 2 : gap] if gap > 3 else (None, None)
    columns = slice(int(first) - 1, int(last)) if first and last and 0 < first <= last < MAX_LINE else slice(0)
    mark = next((value for value in values[gap : gap + 3] if value is not None), np.nan)
    return Field(title, values[1], columns, mark)


def _cells(source: Source, fields: list[Field], offset: int, line: str) -> list[str]:
    """By blanks, or else by the header's columns: a field may be empty, or touch the next."""
    for separator in (r",?[\s;]+", r"\s*,\s*"):
        if len(cells := re.split(separator, line.strip(";, "))) == len(fields):
            return cells
    whole = source.text[source.text.rfind("\n", 0, offset) + 1 : offset] + line
    if len(whole) < fields[-1].columns.stop and len(whole) not in [field.columns.stop for field in fields[1:]]:
        fields = []  # it stops within a number
    if not fields or not all(field.columns.stop for field in fields):
        raise source.error(f"{shown(line)} does not have the fields of the header. Is the file cut short?", offset)
    return [whole[field.columns].strip() for field in fields]


def _value(source: Source, field: Field, cell: str, offset: int) -> float:
    value = number(source, cell, offset) if cell else np.nan
    return value if abs(value) < NO_HEIGHT and value != field.no_data else np.nan


def _properties(source: Source, fields: dict[int, Field], cells: list[list[str]]) -> dict[str, Floats]:
    properties = {}
    for k, field in fields.items():
        if any(own[k] and to_number(own[k]) is None for own in cells):
            source.assume(f"the field {shown(field.title)} is text, and was left out")
        else:
            properties[field.title] = np.array([[_value(source, field, own[k], 0)] for own in cells])
    return properties
