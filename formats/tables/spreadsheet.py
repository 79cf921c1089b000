"""A table whose columns have roles: their numbers, names and units, and the questions that it leaves open."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.model import MAX_COORDINATE
from ...model.units import METRES, NOT_LENGTHS
from ..grids.grid import NO_HEIGHT
from ..text import shown
from .cells import decimal_marks
from .columns import Column, roles_of, unit_of_length
from .doubt import Preview, TableInDoubt
from .layout import Table
from .titles import titled
from .writer import unguarded

NO_DATA = (-999.25, -9999.0, -99999.0, 9999900.0, 2e9)  # the marks of LAS, ESRI, GOCAD, Irap and xtgeo
PREVIEW_ROWS = 5

_SHOWN_COLUMNS = 12


class Names(NamedTuple):
    of_row: Ints  # indices into `names`
    names: list[str]

    def groups(self) -> dict[str, Ints]:
        """The rows of each name, in the order met."""
        if len(self.names) == 1:
            return {self.names[0]: np.arange(len(self.of_row))}
        order = np.argsort(self.of_row.astype(np.min_scalar_type(len(self.names))), kind="stable")
        parts = np.split(order, np.cumsum(np.bincount(self.of_row, minlength=len(self.names)))[:-1])
        return {name: rows for name, rows in zip(self.names, parts, strict=True) if len(rows)}


class Spreadsheet:
    def __init__(self, table: Table, name: str = "") -> None:
        self.header, self.cells, self.source = table.header, table.cells, table.cells.source
        self.name = self.header.name or name or self.source.path.stem
        self.columns, self._values, self.written, doubt = titled(table)
        self.roles = roles_of(self.columns)
        self.used: set[int] = set()  # positions of the columns that are no properties or logs
        self._numbers: dict[int, Floats | int] = {}
        if doubt:
            raise self.doubt(doubt, 'Name the columns, as in columns="id,x,y,z,surface"')

    def __len__(self) -> int:
        return len(self.cells)

    def has(self, *roles: str) -> bool:
        return all(role in self.roles for role in roles)

    def first(self, *roles: str) -> str:
        """The first of these roles that a column has, or ""."""
        return next((role for role in roles if role in self.roles), "")

    def title(self, role: str) -> str:
        """As `columns` knows it."""
        column = self.roles[role]
        return column.title if self.written[column.position] else str(column.position + 1)

    def use(self, *roles: str) -> None:
        self.used |= {self.roles[role].position for role in roles if role in self.roles}

    def spare(self) -> list[Column]:
        return [each for each in self.columns if each.position not in self.used and each.title]

    def try_numbers(self, column: Column) -> Floats | int:
        """NaN where a value is undefined; or else the first row that holds text."""
        if column.position not in self._numbers:
            values = self._values[column.position].numbers(self._decimals[column.position])
            if not isinstance(values, int) and self.header.undefined:
                values = np.where(np.isin(values, self.header.undefined), np.nan, values)
            self._numbers[column.position] = values
        return self._numbers[column.position]

    def is_text(self, role: str) -> bool:
        return self.holds_text(self.roles[role])

    def holds_text(self, column: Column) -> bool:
        """Mostly. A stray word among numbers is no reason to give a column another meaning."""
        return isinstance(self.try_numbers(column), int) and self._values[column.position].is_text()

    def numbers(self, role: str) -> Floats:
        column = self.roles[role]
        if isinstance(values := self.try_numbers(column), int):
            cause = f"{shown(self._values[column.position][values])} in column {shown(column.title)} is not a number"
            raise self.cells.error(cause, values)
        return values

    def defined(self, role: str) -> Floats:
        """With NaN for the usual marks of no data, and in every row if no column has the role."""
        if role not in self.roles:
            return np.full(len(self), np.nan)
        values = without_no_data(self.numbers(role))
        self.require(
            ~(np.abs(values) > MAX_COORDINATE), f"{shown(self.roles[role].title)} is beyond {MAX_COORDINATE:g}"
        )
        return values

    def require(self, sound: Bools, cause: str) -> None:
        if not sound.all():
            raise self.cells.error(cause, sound.argmin())

    def report(self, rows: Bools, what: str) -> None:
        if rows.any():
            self.source.assume(f"{what}: {rows.sum()}, the first on line {self.cells.line(rows.argmax())}")

    def unit(self, role: str) -> str:
        """Of a length, as its title or the header gives it."""
        own = unit_of_length(self.roles[role].unit) if role in self.roles else ""
        return own or (self.header.across if role in ("x", "y") else self.header.up)

    def lengths(self, role: str, unit: str) -> Floats:
        """In the given unit. If that or the column's own is not known, they are taken to be the same."""
        own = self.unit(role) if role in self.roles and not self.overridden else unit
        if own != unit and own and own not in METRES:
            cause = f"{shown(self.roles[role].title)} is in {shown(own)}, which is no known length"
            hint = "Convert time to depth first" if own.lower() in NOT_LENGTHS else f"Give {self.retitle(role, '[m]')}"
            raise self.doubt(cause, hint)
        return self.defined(role) * factor(own, unit)

    def header_datum(self, unit: str) -> float | None:
        """The elevation of the well's head in this unit, if the header gives it."""
        if "datum" not in self.header.head:
            return None
        own = unit if self.overridden else self.header.datum_unit or self.header.up
        return self.header.head["datum"] * factor(own, unit)

    @property
    def overridden(self) -> bool:
        """Whether the user's unit holds for all the lengths down a hole."""
        choices = self.source.choices
        return choices.override and bool(choices.unit or choices.z_unit)

    def count_names(self, role: str) -> int:
        return len(self._values[self.roles[role].position].distinct[1])

    def texts(self, column: Column) -> Names:
        """Each row's text as it stands."""
        values = self._values[column.position]
        codes, firsts = values.distinct
        index: dict[str, int] = {}
        merged = [index.setdefault(normalize("NFC", unguarded(values[row])), len(index)) for row in firsts.tolist()]
        return Names(codes if len(index) == len(firsts) else np.array(merged)[codes], list(index))

    def names(self, *roles: str) -> Names:
        """By the first of these columns that exists, or else the table's own. An empty cell repeats the one above."""
        if not (role := self.first(*roles)):
            return Names(np.zeros(len(self), np.int64), [self.name])
        of_row, names = self.texts(self.roles[role])
        if "" not in names:
            return Names(of_row, names)
        blank = names.index("")
        of_row = of_row[np.maximum.accumulate(np.where(of_row == blank, 0, np.arange(len(self))))]
        if self.name in names:
            return Names(np.where(of_row == blank, names.index(self.name), of_row), names)
        return Names(of_row, [name or self.name for name in names])

    def groups(self, *roles: str) -> dict[str, Ints]:
        names = self.names(*roles)
        if role := self.first(*roles):
            self.use(role)
            if (names.of_row != self.texts(self.roles[role]).of_row).any():
                self.source.assume("rows with no name were given that of the row above, as for merged cells")
            self.report_like_names(names.names)
        return names.groups()

    def report_like_names(self, names: list[str]) -> None:
        first: dict[str, str] = {}
        for name in names:
            if (other := first.setdefault(name.casefold(), name)) != name:
                return self.source.assume(f"{shown(other)} and {shown(name)} differ only in case, and were kept apart")

    def report_text(self, columns: Iterable[Column], hint: str = "") -> None:
        if titles := [shown(each.title) for each in columns if isinstance(self.try_numbers(each), int)]:
            self.source.assume(f"columns of text were left out: {', '.join(titles)}{hint}")

    def retitle(self, role: str, title: str) -> str:
        return self.option(self.title(role), title)

    def option(self, old: str, new: str) -> str:
        """The option that gives a column another title, and leaves those of the other tables alone."""
        table = self.source.sheet or self.source.path.name * self.source.has_company
        return f'columns="{table.replace(",", " ") + ":" if table else ""}{old}={new}"'

    def doubt(self, question: str, remedy: str, option: str = "columns") -> TableInDoubt:
        """An error to raise, which shows the first row as it would be read."""
        role_at = {column.position: role for role, column in self.roles.items()}
        roles = [role_at.get(column.position, "") for column in self.columns]
        rows = [[values[row] for values in self._values] for row in range(min(len(self), PREVIEW_ROWS))]
        labels = [role or column.title or "(nothing)" for role, column in zip(roles, self.columns, strict=True)]
        reading = [f"{shown(label)[1:-1]} = {shown(cell)[1:-1]}" for label, cell in zip(labels, rows[0], strict=True)]
        units = [self.unit(role) if role else column.unit for role, column in zip(roles, self.columns, strict=True)]
        message = (
            f"{self.source.place(self.cells.line(0))}: {question}. The first row would be read as "
            f"{', '.join(reading[:_SHOWN_COLUMNS])}{', ...' * (len(reading) > _SHOWN_COLUMNS)}. {remedy}"
        )
        preview = Preview(self.source.path, self.source.sheet, question, option, self.written, roles, units, rows)
        return TableInDoubt(message, preview)

    @cached_property
    def _decimals(self) -> list[str]:
        if self.header.program == "LAS":  # has no thousands separators
            return [""] * len(self._values)
        return decimal_marks(self.cells, self._values, self.header.delimiter)


def without_no_data(values: Floats) -> Floats:
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    marks = [mark for mark in NO_DATA if low <= mark <= high]
    if not marks and max(-low, high) < NO_HEIGHT:
        return values
    return np.where((np.abs(values) < NO_HEIGHT) & ~np.isin(values, marks), values, np.nan)


def factor(unit: str, target: str) -> float:
    """From one unit to another; 1 if either is not known."""
    return METRES[unit] / METRES[target] if unit != target and unit in METRES and target in METRES else 1.0
