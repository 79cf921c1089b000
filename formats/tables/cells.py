"""Numbers from the cells of a table, in whichever locale it was saved."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...model.arrays import Floats
from ..source import Source
from ..text import shown, to_number

BLANKS = frozenset(["", "-", "na", "n/a", "#n/a", "null", "none", "undef", "undefined"])

_GAPS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")  # between thousands
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def value_of(cell: str, decimal: str) -> float | None:
    """NaN for a cell with no data, and None for text."""
    cell = _GAPS.sub("", cell.strip())
    if cell.lower() in BLANKS:
        return np.nan
    whole, mark, fraction = cell.partition(decimal)
    if _GROUPED[_OTHER[decimal]].fullmatch(whole):
        cell = whole.replace(_OTHER[decimal], "") + mark + fraction
    return to_number(cell)


def is_number(cell: str) -> bool:
    return any(c.isdigit() for c in cell) and (value_of(cell, ".") is not None or value_of(cell, ",") is not None)


def decimal_mark(source: Source, columns: Iterable[Sequence[str]], offsets: Sequence[int], delimiter: str) -> str:
    """Whether "." or "," parts the decimals. It matters only for cells like 1,234 and 1.234."""
    columns = list(columns)
    if not any("," in "".join(column) or re.search(r"\.\d{3}\.", " ".join(column)) for column in columns):
        return "."
    sure: set[str] = set()
    doubtful: dict[str, tuple[str, int]] = {}
    for column in columns:
        for cell, offset in zip(column, offsets, strict=True):
            marks = [c for c in cell if c in ".,"]
            if len(marks) == 1 and _GROUPED[marks[0]].fullmatch(cell.strip()):
                doubtful.setdefault(marks[0], (cell, offset))
            elif marks and is_number(cell):
                sure.add(_OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1])
    if len(sure) == 1 or not doubtful:
        return min(sure, default=".")
    if not sure and delimiter == ";" and "." not in doubtful:
        return ","  # the locales that part cells by semicolons do so because of their decimal comma
    cell, offset = doubtful.get(",") or doubtful["."]
    raise source.error(f"{shown(cell)} may have decimals or thousands. Save it with no thousands separator", offset)


def numbers(cells: Sequence[str], decimal: str) -> Floats | int:
    """The values of a column, or else the first row that holds text."""
    joined = "\n".join(cells)
    if _OTHER[decimal] not in joined and "_" not in joined:
        try:
            return np.array([cell.replace(",", ".") for cell in cells] if decimal == "," else cells, dtype=np.float64)
        except ValueError:
            pass
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        if (value := value_of(cell, decimal)) is None:
            return row
        values[row] = value
    return values
