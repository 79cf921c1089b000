"""Lines and numbers of a text file: in bulk where the file is plain, and one by one where it is not."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.model import MAX_COORDINATE
from .source import Source

Span = tuple[int, int]  # start and end in the text, of whole lines

LARGEST_WHOLE = 2**53  # beyond it a float64 skips whole numbers
CHUNK = 2**22  # characters parsed at once, to bound the memory that strings take

_FIELD = re.compile(r"[^\s;]+")
_REMARK = re.compile(r"(?m)^[ \t]*(?:[!#]|\+[ \t]*[A-Za-z]).*")
_GAPLESS = re.compile(r"(?<=[\d.])(?=-)")
_LINE = re.compile(r"\S[^\n]*")
_FIRST_WORD = re.compile(r"\S+")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_FORTRAN = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:[dDqQ]([+-]?\d+)|([+-]\d{3}))")
_WINDOWS_NAN = re.compile(r"[+-]?(1\.#(QNAN|SNAN|IND)\d*|nan\(\w*\))", re.IGNORECASE)


def to_number(word: str) -> float | None:
    """A number as C, Fortran or a decimal-comma locale writes it, or None."""
    word = word.replace(",", ".")
    try:
        return None if "_" in word else float(word)
    except ValueError:
        if fortran := _FORTRAN.fullmatch(word):
            return float(f"{fortran[1]}e{fortran[2] or fortran[3]}")
        return np.nan if _WINDOWS_NAN.fullmatch(word) else None


def number(source: Source, word: str, offset: int) -> float:
    value = to_number(word)
    if value is None:
        raise source.error(f"{shown(word)} is not a number", offset)
    return value


def whole(source: Source, word: str, offset: int) -> int:
    if len(word) < 16 and word[word[:1] in "+-" :].isdecimal():
        return int(word)
    value = number(source, word, offset)
    if not (abs(value) < LARGEST_WHOLE and value.is_integer()):
        raise source.error(f"{shown(word)} is not a whole number", offset)
    return int(value)


def shown(text: str) -> str:
    """A piece of a file, short and harmless enough for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def words(line: str) -> list[str]:
    """Split at blanks, but not within double quotes."""
    return [bare or quoted.strip() for quoted, bare in _WORD.findall(line)]


def lines(source: Source, start: int = 0, end: int | None = None) -> Iterator[tuple[int, str]]:
    """The offset and the stripped text of each line that is not blank."""
    for line in _LINE.finditer(source.text, start, len(source.text) if end is None else end):
        yield line.start(), line[0].rstrip()


class Statement(NamedTuple):
    keyword: str  # the first word, in upper case; for a run, the name of its family
    start: int
    end: int
    size: int  # in lines


def statements(source: Source, families: Mapping[str, Sequence[str]]) -> Iterator[Statement]:
    """Each line that is not blank, but adjacent lines that open with words of one family as a single run."""
    from ..kernels.parsing import find_runs

    names, text = list(families), source.text
    known = {word: k for k, own in enumerate(families.values()) for word in own}
    for start, end, family, size in find_runs(source.characters, known).tolist():
        if family >= 0:
            yield Statement(names[family], start, end, size)
        elif first := _FIRST_WORD.search(text, start, end):
            if (keyword := first[0].upper()) in known:
                raise source.error(f"{shown(text[start:end])} holds a blank or a letter that is not ASCII", start)
            yield Statement(keyword, first.start(), end, 1)


class Rows:
    """Lines of one sort, wherever they stand in the file, read as a table."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.spans: list[Span] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, run: Statement) -> None:
        self.spans.append((run.start, run.end))
        self._count += run.size

    def lines(self) -> list[str]:
        return [line for start, end in self.spans for line in self.source.text[start:end].split("\n")]

    def offsets(self) -> Ints:
        return self._parse(0, 0)[1]

    def error(self, row: int, cause: str) -> Exception:
        return self.source.error(cause, int(self.offsets()[row]))

    def floats(self, first: int, count: int, optional: int = 0) -> Floats:
        """Some columns. The last `optional` of them are NaN on lines that lack them all."""
        self.source.require_count(len(self) * optional // 10, "tens of values")
        table, starts, counts, _ = self._parse(first, count)
        if (unsettled := np.isnan(table)).any():
            short = (counts == count - optional) & ~unsettled[:, : count - optional].any(axis=1)
            for row in np.flatnonzero(unsettled.any(axis=1) & ~short):
                self._parse_odd_line(int(starts[row]), first, optional, table[row])
        return table

    def ints(self, first: int, count: int) -> Ints:
        table, _, counts, all_whole = self._parse(first, count)
        return (
            table.astype(np.int64) if all_whole and (counts == count).all() else self.whole(self.floats(first, count))
        )

    def whole(self, table: Floats) -> Ints:
        """Columns that `floats` gave, as the whole numbers that they must be."""
        wrong = ~(np.abs(table) < LARGEST_WHOLE) | (table != np.floor(table))
        if wrong.any():
            raise self.error(np.argwhere(wrong)[0, 0], f"{table[wrong][0]} is not a whole number")
        return table.astype(np.int64)

    def require_coordinates(self, points: Floats) -> None:
        sound = np.abs(points) <= MAX_COORDINATE
        if not sound.all():
            raise self.error(np.argwhere(~sound)[0, 0], f"a coordinate is {bad_coordinate(points[~sound][0])}")

    def _parse(self, first: int, count: int) -> tuple[Floats, Ints, Ints, bool]:
        from ..kernels.parsing import parse_table

        table, spans = np.empty((len(self), count)), np.array(self.spans, np.int64).reshape(-1, 2)
        return table, *parse_table(self.source.characters, spans, first, table)

    def _parse_odd_line(self, offset: int, first: int, optional: int, row: Floats) -> None:
        line = self.source.text[offset : self.source.text.index("\n", offset)].strip()
        fields, needed = line.partition("#" if " #" in line else "\n")[0].split()[first:], len(row) - optional
        if len(fields) > needed and to_number(fields[needed]) is not None:
            needed = len(row)
        if len(fields) < needed:
            raise self.source.error(f"expected {needed} numbers, but {shown(line)} has {len(fields)}", offset)
        row[:] = [number(self.source, field, offset) for field in fields[:needed]] + [np.nan] * (len(row) - needed)


def bad_coordinate(value: float) -> str:
    return "NaN" if np.isnan(value) else f"{value:g}, beyond the limit of {MAX_COORDINATE:g}"


def leading_numbers(source: Source, start: int, count: int) -> tuple[list[float], int]:
    """The first few numbers after an offset, and where they end."""
    fields = list(islice(_FIELD.finditer(source.text, start), count))
    if len(fields) < count:
        raise source.error("the file is cut short within its header", len(source.text) - 1)
    return [number(source, field[0], field.start()) for field in fields], fields[-1].end()


def counted_numbers(source: Source, start: int, count: int) -> Floats:
    """The numbers from an offset to the end, however they are spread over lines. There must be `count`."""
    values = all_numbers(source, start, len(source.text))
    if len(values) != count:
        cause = "the file is cut short" if len(values) < count else "the header does not fit the data"
        raise source.error(f"{cause}: expected {count:,} values, but found {len(values):,}", len(source.text) - 1)
    return values


def all_numbers(source: Source, start: int, end: int) -> Floats:
    chunks = [np.empty(0)]
    while start < end:
        stop = source.text.find("\n", start + CHUNK, end) + 1 or end
        text = _REMARK.sub("", source.text[start:stop])
        try:
            chunks.append(np.array(text.replace("_", "?").replace(";", " ").split(), dtype=np.float64))
        except ValueError:
            chunks.append(np.array([value for line in lines(source, start, stop) for value in _odd(source, *line)]))
        start = stop
    return np.concatenate(chunks)


def _odd(source: Source, offset: int, line: str) -> Iterator[float]:
    """The numbers of a line that has commas, Fortran exponents or fixed-width fields with no gap."""
    for field in _FIELD.findall(_REMARK.sub("", line)):
        value = to_number(field)
        if value is None or field.endswith(","):
            pieces = field.split(",") if "," in field else _GAPLESS.split(field)
            yield from (number(source, piece, offset) for piece in pieces if piece)
        else:
            yield value
