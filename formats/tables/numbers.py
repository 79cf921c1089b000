"""Numbers from single cells of a table, in whichever locale it was saved."""

import re

import numpy as np

from ..text import to_number

SPREADSHEET_ERRORS = ("#n/a", "#nv", "#value!", "#wert!", "#ref!", "#div/0!", "#name?", "#num!", "#null!")
BLANKS = frozenset(["", "-", "--", "na", "n/a", "null", "(null)", "none", "undef", "undefined", *SPREADSHEET_ERRORS])

THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def value_of(cell: str, decimal: str) -> float | None:
    """NaN for a cell with no data, and None for text."""
    cell = THOUSANDS_GAP.sub("", cell.strip())
    if cell.lower() in BLANKS:
        return np.nan
    whole, mark, fraction = cell.partition(decimal)
    if _GROUPED[_OTHER[decimal]].fullmatch(whole):
        cell = whole.replace(_OTHER[decimal], "") + mark + fraction
    return to_number(cell)


def is_number(cell: str) -> bool:
    return any(c.isdigit() for c in cell) and (value_of(cell, ".") is not None or value_of(cell, ",") is not None)


def decimal_mark(number: str) -> tuple[str, bool]:
    """The mark that parts the decimals of a number, or ""; and whether it may as well part thousands."""
    last = "," if number.rfind(",") > number.rfind(".") else "."
    if last not in number:
        return "", False
    if number.count(last) > 1:
        return _OTHER[last], False
    return last, bool(_GROUPED[last].fullmatch(number))
