"""The syntax of legacy .vtk files, ASCII or binary, to version 5.1: keyword lines, each with its numbers."""

import math
import re
from urllib.parse import unquote

import numpy as np

from ...model.arrays import Floats, Ints
from ..source import Source
from ..text import LARGEST_WHOLE, shown, to_number
from .cell_types import POLY_DATA

_DTYPES = {
    **{"char": "i1", "signed_char": "i1", "short": "i2", "int": "i4", "long": "i8", "vtkidtype": "i4"},
    **{"unsigned_char": "u1", "unsigned_short": "u2", "unsigned_int": "u4", "unsigned_long": "u8"},
    **{f"vtktype{sign}int{8 * size}": f"{sign or 'i'}{size}" for sign in ("", "u") for size in (1, 2, 4, 8)},
    **{"float": "f4", "double": "f8", "vtktypefloat32": "f4", "vtktypefloat64": "f8"},
}
CELL_LISTS = dict(zip(("VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"), POLY_DATA.values(), strict=True))
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1, "EDGE_FLAGS": 1}
_OPENING = re.compile(rb"(?im)^[ \t]*(ASCII|BINARY)\s+DATASET[ \t]+(\w+)")
_LINE = re.compile(rb"\s*([^\n]*)\n?")


class Stream:
    """The lines and arrays of a file, in their order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        opening = _OPENING.search(source.data)
        self.binary = opening is not None and opening[1].upper() == b"BINARY"
        self.data = source.data if self.binary else source.text.encode()
        if not (opening := _OPENING.search(self.data)):
            raise source.error("this is not a legacy VTK file: it has no ASCII or BINARY before a DATASET")
        self.dataset, self.at = opening[2].decode().upper(), opening.end()
        self.width = 3  # of the last array

    def error(self, cause: str) -> Exception:
        if self.binary:
            return self.source.error(f"at byte {self.at:,}, {cause}")
        return self.source.error(cause, len(self.data[: max(self.at - 1, 0)].decode(errors="replace")))

    def line(self) -> list[str]:
        """The words of the next line that has any, and none at the end."""
        while True:
            found = _LINE.match(self.data, self.at)
            assert found
            self.at, words = found.end(), found[1].decode(errors="replace").split()
            if "".join(words[:1]).upper() != "METADATA":
                return words
            self._skip_metadata()

    def _skip_metadata(self) -> None:
        """It ends at an empty line. But each component of the last array has a line, empty if it has no name."""
        while line := self._whole_line().strip():
            for _ in range(self.width if line.upper() == b"COMPONENT_NAMES" else 0):
                self._whole_line()

    def _whole_line(self) -> bytes:
        start, self.at = self.at, self.data.find(b"\n", self.at) + 1 or len(self.data)
        return self.data[start : self.at]

    def comes(self, keyword: bytes) -> bool:
        return bool(re.compile(rb"(?i)\s*" + keyword + rb"\b").match(self.data, self.at))

    def word(self, words: list[str], position: int) -> str:
        if position >= len(words):
            raise self.error(f"{shown(' '.join(words))} lacks a word. Is the file cut short?")
        return words[position]

    def count(self, words: list[str], position: int) -> int:
        word = self.word(words, position)
        if not _is_count(word):
            raise self.error(f"{shown(word)} is not a count")
        self.source.require_count(int(word), f"as {shown(words[0])}")
        return int(word)

    def numbers(self, count: int, sort: str) -> Floats:
        if sort.lower() == "bit" and self.binary:
            return np.unpackbits(self.numbers(-(-count // 8), "unsigned_char").astype(np.uint8))[:count].astype(float)
        if sort.lower() not in (*_DTYPES, "bit"):
            raise self.error(f"{shown(sort)} is no type of number")
        if not self.binary:
            return self._spelled(count)
        dtype = np.dtype(">" + _DTYPES[sort.lower()])
        if self.at + count * dtype.itemsize > len(self.data):
            raise self.error(f"the file is cut short: {count:,} values should follow")
        values, self.at = np.frombuffer(self.data, dtype, count, self.at), self.at + count * dtype.itemsize
        with np.errstate(invalid="ignore"):
            return values.astype(np.float64)

    def skip_strings(self, count: int) -> None:
        """In text, a line each. In binary, each follows its length, whose first two bits say how long that is."""
        for _ in range(count):
            if self.at >= len(self.data):
                raise self.error("the file is cut short within an array of strings")
            if self.binary:
                size = (8, 4, 2, 1)[self.data[self.at] >> 6]
                self.at += size + int.from_bytes(self.data[self.at : self.at + size]) % 2 ** (8 * size - 2)
            else:
                self._whole_line()

    def _spelled(self, count: int) -> Floats:
        words = self.data[self.at :].split(None, count)
        if len(words) < count:
            self.at = len(self.data)
            raise self.error(f"the file is cut short: expected {count:,} values, but found {len(words):,}")
        end = len(self.data) - (len(words.pop()) if len(words) > count else 0)
        try:
            values = np.array(words, np.float64)
        except ValueError:
            parsed = [to_number(word.decode(errors="replace")) for word in words]
            if None in parsed:
                word = words[parsed.index(None)]
                self.at = self.data.find(word, self.at) + 1
                raise self.error(f"{shown(word.decode(errors='replace'))} is not a number") from None
            values = np.array(parsed, np.float64)
        self.at = end
        return values


class Dataset:
    """What the keywords of a file give."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.vectors: dict[str, Floats] = {}  # POINTS, CELL_TYPES, DIMENSIONS and the like
        self.cells: dict[str, tuple[Floats, Ints]] = {}  # corners and sizes, by keyword
        self.arrays: dict[str, dict[str, np.ndarray]] = {"POINT_DATA": {}, "CELL_DATA": {}, "": {}}
        self._owner, self._rows = "", 0
        while words := stream.line():
            self._take(words[0].upper(), words)

    def arrays_on(self, owner: str, rows: int) -> dict[str, np.ndarray]:
        for name, values in self.arrays[owner].items():
            if len(values) != rows or not values.shape[1]:
                raise self.stream.source.error(f"array {shown(name)} has {len(values):,} rows, not {rows:,}")
        return self.arrays[owner]

    def dimensions(self) -> list[int]:
        """The number of nodes along x, y and z."""
        given = self.vectors.get("DIMENSIONS", np.zeros(3)).tolist()
        if not all(count >= 1 and count.is_integer() for count in given):
            raise self.stream.source.error("its DIMENSIONS are missing, or are not three counts")
        self.stream.source.require_count(math.prod(map(int, given)), "nodes")
        return [int(count) for count in given]

    def _take(self, keyword: str, words: list[str]) -> None:
        stream = self.stream
        if keyword in ("POINTS", "X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES", "CELL_TYPES"):
            count = stream.count(words, 1) * (3 if keyword == "POINTS" else 1)
            self.vectors[keyword] = stream.numbers(count, "int" if keyword == "CELL_TYPES" else stream.word(words, 2))
        elif keyword in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO"):
            values = np.array([to_number(stream.word(words, k)) for k in (1, 2, 3)], np.float64)
            self.vectors[keyword.replace("ASPECT_RATIO", "SPACING")] = values
        elif keyword in (*CELL_LISTS, "CELLS"):
            self.cells[keyword] = self._cell_list(words)
        elif keyword in self.arrays:
            self._owner, self._rows = keyword, stream.count(words, 1)
        elif keyword == "FIELD":
            for _ in range(stream.count(words, 2)):
                if (own := stream.line()) != ["NULL_ARRAY"]:
                    self._array(stream.word(own, 0), stream.count(own, 2), stream.count(own, 1), stream.word(own, 3))
        elif not keyword.startswith("#"):
            self._attribute(keyword, words)

    def _attribute(self, keyword: str, words: list[str]) -> None:
        stream = self.stream
        colour = "unsigned_char" if stream.binary else "float"
        if keyword == "SCALARS":
            if stream.comes(b"LOOKUP_TABLE"):
                stream.line()
            width = stream.count(words, 3) if len(words) > 3 else 1
            self._array(stream.word(words, 1), self._rows, width, stream.word(words, 2))
        elif keyword in _WIDTHS:
            self._array(stream.word(words, 1), self._rows, _WIDTHS[keyword], stream.word(words, 2))
        elif keyword == "TEXTURE_COORDINATES":
            self._array(stream.word(words, 1), self._rows, stream.count(words, 2), stream.word(words, 3))
        elif keyword == "COLOR_SCALARS":  # bytes in binary, and fractions of 255 in text
            self._array(stream.word(words, 1), self._rows, stream.count(words, 2), colour)
            self.arrays[self._owner][unquote(words[1])] *= 1 if stream.binary else 255
        elif keyword == "LOOKUP_TABLE":
            stream.numbers(4 * stream.count(words, 2), colour)
        else:
            raise stream.error(f"{shown(words[0])} has no meaning here: the counts do not fit the data")

    def _array(self, name: str, rows: int, width: int, sort: str) -> None:
        self.stream.width = min(width, len(self.stream.data))
        if sort.lower() in ("string", "utf8_string"):
            self.stream.skip_strings(rows * width)
            self.stream.source.assume(f"the array of text {shown(unquote(name))} was left out")
        else:
            self.arrays[self._owner][unquote(name)] = self.stream.numbers(rows * width, sort).reshape(rows, width)

    def _cell_list(self, words: list[str]) -> tuple[Floats, Ints]:
        stream = self.stream
        count, size = stream.count(words, 1), int(stream.word(words, 2)) if words[2:] and _is_count(words[2]) else -1
        if size < 0:
            raise stream.error(f"{shown(' '.join(words))} lacks the size of its list")
        if stream.comes(b"OFFSETS"):
            offsets = stream.numbers(count, stream.word(stream.line(), 1))
            corners = stream.numbers(size, stream.word(stream.line(), 1))
            if count and not (
                np.isfinite(offsets).all() and offsets[0] == 0 and offsets[-1] == size and (np.diff(offsets) >= 0).all()
            ):
                raise stream.error("the offsets of the cells do not fit their connectivity")
            return corners[: size if count else 0], np.diff(offsets.astype(np.int64))
        values = stream.numbers(size, "int")
        starts = _starts(values, count)
        if starts is None:
            raise stream.error(f"the sizes of the cells do not fit {shown(' '.join(words))}")
        return np.delete(values, starts), values[starts].astype(np.int64)


def _starts(values: Floats, count: int) -> Ints | None:
    """Where each cell begins, in a list of a size and then its corners. None if they do not add up."""
    if not ((values >= 0) & (values < LARGEST_WHOLE) & (values == np.floor(values))).all() or count > len(values):
        return None
    if count and len(values) == count * (step := int(values[0]) + 1) and (values[::step] == values[0]).all():
        return np.arange(count) * step
    starts, at, listed = [], 0, values.tolist()
    while at < len(listed):
        starts.append(at)
        at += int(listed[at]) + 1
    return np.array(starts, np.int64) if at == len(listed) and len(starts) == count else None


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdecimal() and len(word) < 19
