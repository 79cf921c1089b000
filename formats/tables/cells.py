"""The cells of a table. They stay in the file's bytes, and only odd ones become Python strings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...kernels import splitting
from ...model.arrays import Floats, Ints
from ...model.errors import ReadError
from ..source import MAX_NODES, Source
from ..text import shown
from .numbers import decimal_mark, is_number, value_of

MAX_COLUMNS = 16_384  # as many as a spreadsheet has
_ODD_SAMPLE = 200  # cells of a column, such as 1.234,5, that are enough to show its decimal mark


@dataclass(frozen=True, eq=False)
class Cells:
    source: Source
    text: bytes  # the source's, as UTF-8
    bounds: Ints  # (cells, 2): the start and end of each in `text`
    firsts: Ints  # (rows,): each row's first cell
    counts: Ints  # (rows,): its number of cells

    @classmethod
    def of(cls, source: Source, start: int, delimiter: str) -> "Cells":
        """From an offset in the source's text to its end."""
        text = source.text.encode(errors="replace")
        start = len(source.text[:start].encode(errors="replace"))
        if len(text) > MAX_NODES and (rows := text.count(b"\n")) > MAX_NODES:
            raise source.error(f"the table has {rows:,} rows; the limit is {MAX_NODES:,}")
        bounds, firsts = splitting.split_rows(np.frombuffer(text, np.uint8), start, delimiter)
        return cls(source, text, bounds, firsts[:-1], np.diff(firsts))

    def __len__(self) -> int:
        return len(self.firsts)

    @property
    def codes(self) -> np.ndarray:
        return np.frombuffer(self.text, np.uint8)

    def only(self, rows: np.ndarray | slice) -> "Cells":
        return replace(self, firsts=self.firsts[rows], counts=self.counts[rows])

    def cell(self, index: int) -> str:
        start, end = self.bounds[index].tolist() if index >= 0 else (0, 0)
        text = self.text[start:end].decode()
        return text.replace('""', '"').replace("\n", " ").strip() if self.text[start - 1 : start] == b'"' else text

    def row(self, row: int) -> list[str]:
        """Without the empty cells at its end."""
        cells = [self.cell(index) for index in range(self.firsts[row], self.firsts[row] + self.counts[row])]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        return cells

    def column(self, position: int) -> "Values":
        return Values(self, np.where(position < self.counts, self.firsts + position, -1))

    def columns(self, width: int) -> list["Values"]:
        if width > MAX_COLUMNS or width * len(self) > 10 * MAX_NODES:
            limits = f"{MAX_COLUMNS:,} columns and {10 * MAX_NODES:,} cells"
            raise self.source.error(f"the table has {len(self):,} rows of {width:,} cells; the limits are {limits}")
        return [self.column(position) for position in range(width)]

    def line(self, row: int | np.integer) -> int:
        return self.text.count(b"\n", 0, self.bounds[self.firsts[row], 0]) + self.source.first_line

    def error(self, cause: str, row: int | np.integer) -> ReadError:
        return ReadError(f"{self.source.place(self.line(row))}: {cause}")


class Marks(NamedTuple):
    sure: set[str]  # those that can only be decimal
    comma_in_doubt: int | None  # the first row with a number like 1,234


class Values:
    """The cells of one column."""

    def __init__(self, cells: Cells, indices: Ints) -> None:
        self._cells, self._indices = cells, indices

    def __getitem__(self, row: int | np.integer) -> str:
        return self._cells.cell(int(self._indices[row]))

    @cached_property
    def distinct(self) -> tuple[Ints, Ints]:
        """The number of each row's text, in the order met, and the first row of each text."""
        return splitting.distinct_cells(self._cells.codes, self._cells.bounds, self._indices)

    @cached_property
    def _parsed(self) -> tuple[Floats, np.ndarray]:
        return splitting.parse_cells(self._cells.codes, self._cells.bounds, self._indices)

    def numbers(self, decimal: str) -> Floats | int:
        """The values, NaN where there is none; or else the first row of text. `decimal` "" stands for both marks."""
        values, forms = self._parsed
        grouped = forms == (splitting.COMMA_OR_GROUP if decimal == "." else splitting.POINT_OR_GROUP)
        if decimal and grouped.any():
            values = np.where(grouped, np.round(values * 1000), values)
        odd = np.flatnonzero(forms == splitting.OTHER)
        if not len(odd):
            return values
        if value_of(self[odd[0]], decimal or ".") is None:
            return int(odd[0])
        codes, firsts = splitting.distinct_cells(self._cells.codes, self._cells.bounds, self._indices[odd])
        own = np.empty(len(firsts))
        for code, row in enumerate(odd[firsts].tolist()):
            if (value := value_of(self[row], decimal or ".")) is None:
                return int(row)
            own[code] = value
        values = values.copy()
        values[odd] = own[codes]
        return values

    def is_text(self) -> bool:
        """Whether fewer of the cells are plain numbers than are not. A few odd ones among numbers are mistakes."""
        forms = self._parsed[1]
        odd = np.flatnonzero(forms == splitting.OTHER)
        if len(odd) <= np.count_nonzero(forms != splitting.EMPTY) - len(odd):
            return False
        return 2 * sum(value_of(self[row], ".") is None for row in odd[:_ODD_SAMPLE]) > len(odd[:_ODD_SAMPLE])

    def marks(self) -> Marks:
        forms = self._parsed[1]
        sure = {mark for mark, form in ((".", splitting.POINT), (",", splitting.COMMA)) if (forms == form).any()}
        in_doubt = np.flatnonzero(forms == splitting.COMMA_OR_GROUP)[:1].tolist()
        for row in np.flatnonzero(forms == splitting.OTHER)[:_ODD_SAMPLE]:
            mark, may_group = decimal_mark(self[row]) if is_number(self[row]) else ("", False)
            if mark and not may_group:
                sure.add(mark)
            elif mark == ",":
                in_doubt.append(row)
        return Marks(sure, min(in_doubt, default=None))


def decimal_marks(cells: Cells, columns: Sequence[Values], delimiter: str) -> list[str]:
    """Whether "." or "," parts the decimals of each column. It matters only for cells like 1,234 and 1.234.

    The column's other cells decide, or else the other columns.
    """
    evidence = [column.marks() for column in columns]
    shown_anywhere = set().union(*(each.sure for each in evidence))
    if delimiter == ";" and any(each.comma_in_doubt is not None for each in evidence):
        shown_anywhere.add(",")  # the locales that part cells by semicolons do so because of their decimal comma
    marks = []
    for column, (own, row) in zip(columns, evidence, strict=True):
        sure = own or shown_anywhere
        if len(sure) != 1 and row is not None:
            cause = f"{shown(column[row])} may have decimals or thousands. Save it with no thousands separator"
            raise cells.error(cause, row)
        marks.append("," if sure == {","} else ".")
    return marks
