"""Numbers from the cells of a table, in whichever locale it was saved."""

import re
from collections.abc import Sequence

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


def decimal_marks(
    source: Source, columns: Sequence[Sequence[str]], offsets: Sequence[int], delimiter: str
) -> list[str]:
    """Whether "." or "," parts the decimals of each column. It matters only for cells like 1,234 and 1.234.

    The column's other cells decide, or else the other columns.
    """
    if not any("," in text or re.search(r"\.\d{3}\.", text) for text in map(" ".join, columns)):
        return ["."] * len(columns)
    evidence = [_evidence(column) for column in columns]
    shown_anywhere = set().union(*(sure for sure, _ in evidence))
    if delimiter == ";" and (not shown_anywhere or any("," in doubtful for _, doubtful in evidence)):
        shown_anywhere.add(",")  # the locales that part cells by semicolons do so because of their decimal comma
    marks = []
    for column, (own, doubtful) in zip(columns, evidence, strict=True):
        sure = own or shown_anywhere
        if len(sure) != 1 and "," in doubtful:
            cause = (
                f"{shown(column[doubtful[',']])} may have decimals or thousands. Save it with no thousands separator"
            )
            raise source.error(cause, offsets[doubtful[","]])
        marks.append("," if sure == {","} else ".")
    return marks


def _evidence(column: Sequence[str]) -> tuple[set[str], dict[str, int]]:
    """The marks that can only be decimal, and the first row in which each mark may be either."""
    sure: set[str] = set()
    doubtful: dict[str, int] = {}
    for row, cell in enumerate(column):
        last = "," if cell.rfind(",") > cell.rfind(".") else "."
        if last in sure or last not in cell or not is_number(cell):
            continue
        if cell.count(last) > 1:
            sure.add(_OTHER[last])
        elif _GROUPED[last].fullmatch(cell.strip()):
            doubtful.setdefault(last, row)
        else:
            sure.add(last)
    return sure, doubtful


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
