"""Lines and numbers of a text file: in bulk where the file is plain, and one by one where it is not."""

import re
import warnings
from collections.abc import Iterator, Mapping
from itertools import islice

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
_FORTRAN = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[dDqQ]([+-]?\d+)|([+-]\d{3}))")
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


def run_of(*keywords: str) -> re.Pattern[str]:
    """A pattern for `statements` that finds where a run of lines with these keywords ends."""
    usual = "|".join(f"{keyword} " for keyword in keywords)
    return re.compile(rf"\n(?!{usual}|[ \t]*(?i:{'|'.join(keywords)})\s)")


def statements(source: Source, runs: Mapping[str, re.Pattern[str]]) -> Iterator[tuple[str, int, int]]:
    """The upper-case first word and span of each line, or of a whole run of lines that open with a key of `runs`."""
    text, end = source.text, 0
    while first := _FIRST_WORD.search(text, end):
        keyword, start = first[0].upper(), first.start()
        stop = runs[keyword].search(text, start) if keyword in runs else None
        end = stop.start() if stop else text.index("\n", start)
        yield keyword, start, end


class Rows:
    """Lines of one sort, wherever they stand in the file, read as a table."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.spans: list[Span] = []
        self.lines: list[str] = []

    def __len__(self) -> int:
        return len(self.lines)

    def add(self, start: int, end: int) -> None:
        """Take a run of lines, none of them blank."""
        self.spans.append((start, end))
        self.lines += self.source.text[start:end].split("\n")

    def offsets(self) -> Iterator[int]:
        return (offset for span in self.spans for offset, _ in lines(self.source, *span))

    def error(self, row: int, cause: str) -> Exception:
        return self.source.error(cause, next(islice(self.offsets(), int(row), None), None))

    def floats(self, first: int, count: int, optional: int = 0) -> Floats:
        """Some columns. The last `optional` of them are NaN on lines that lack them all."""
        table = self._plain(first, count, np.float64)
        return self._one_by_one(first, count, optional) if table is None else table

    def ints(self, first: int, count: int) -> Ints:
        table = self._plain(first, count, np.int64)
        return self.whole(self._one_by_one(first, count, 0)) if table is None else table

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

    def _plain(self, first: int, count: int, dtype: type) -> np.ndarray | None:
        if not self.lines:
            return np.empty((0, count), dtype)
        if len(self.lines[0].split()) < first + count:
            return None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")  # NumPy 1 only warns when it cuts 1.5 to 1
                return np.loadtxt(self.lines, dtype, comments=None, usecols=range(first, first + count), ndmin=2)
        except (ValueError, OverflowError, DeprecationWarning):
            return None

    def _one_by_one(self, first: int, count: int, optional: int) -> Floats:
        self.source.require_count(len(self) * optional // 10, "tens of values")
        table = np.full((len(self), count), np.nan)
        for row, (offset, line) in enumerate(zip(self.offsets(), self.lines, strict=False)):
            fields = line.partition("#")[0].split()[first : first + count] if " #" in line else line.split()[first:]
            needed = count - optional
            if len(fields) > needed and to_number(fields[needed]) is not None:
                needed = count
            if len(fields) < needed:
                raise self.source.error(f"expected {needed} numbers, but {shown(line)} has {len(fields)}", offset)
            table[row, :needed] = [number(self.source, field, offset) for field in fields[:needed]]
        return table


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
