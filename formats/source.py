"""A file being read: its bytes, its text however it was saved, and errors that name the place."""

import codecs
import copy
import logging
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import OptionError, ReadError, StratameshError

# Limits, well above real surveys. A file past one is refused before anything of that size is built.
MAX_FILE_BYTES = 4 * 2**30
MAX_NODES = 100_000_000

HEAD_BYTES = 16_384  # room for the longest banner of comments

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")  # how "surrogateescape" keeps a byte that is not UTF-8
# What editors and spreadsheets put in place of a space or a minus, and the marks of files joined end to end.
_LOOKALIKES = {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": ""}


@dataclass(frozen=True)
class Choices:
    """What the user says for files that do not. See `read`."""

    z: str | None = None
    unit: str | None = None
    encoding: str | None = None
    columns: str | None = None
    z_unit: str | None = None
    crs: str | None = None
    source_crs: str | None = None
    override: bool = False
    dip: str | None = None
    datum: float | None = None
    sheet: str | None = None
    heeded: set[str] = field(default_factory=set, init=False)  # options, and entries of `columns`, that a table used

    def warnings(self) -> list[str]:
        """Once all the files are read: the choices for tables that none of them used."""
        entries = (self.columns or "").split(",") if "=" in (self.columns or "") else []
        causes = {
            "columns": "no file is a table",
            "dip": "no table leaves the sense of its dips open",
            "datum": 'no table has depths down a hole with no datum. Call those columns tvd, as in columns="depth=tvd"',
            "sheet": "no file is a workbook",
        }
        given = [
            name for name in causes if getattr(self, name) not in (None, "") and not (name == "columns" and entries)
        ]
        return [f"{name} has no effect: {causes[name]}" for name in given if name not in self.heeded] + [
            f"{entry.strip()!r} in columns has no effect: no table has that column"
            for entry in entries
            if entry not in self.heeded
        ]


class Source:
    def __init__(self, path: Path, choices: Choices | None = None) -> None:
        self.path = path
        self.choices = choices or Choices()
        self.encoding = self.choices.encoding  # for text that is not Unicode; a reader may set what the file declares
        self.assumed: list[str] = []
        self.boreholes: list[Any] = []  # tables of boreholes, which become wells once all the files are read
        self.has_company = False  # whether other files are read with it
        self.sheet, self.first_line = "", 1  # where a `part` lies in its file
        self.data = self._load()

    def part(self, text: str, first_line: int = 1, sheet: str = "") -> "Source":
        """Some lines of the file or a sheet of it, as text. Errors still name the place in the file."""
        part = copy.copy(self)
        part.__dict__.pop("characters", None)
        part.text, part.first_line, part.sheet = text + "\n", first_line, sheet or self.sheet
        return part

    def line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + self.first_line

    def place(self, line: int | None = None) -> str:
        sheet = f", sheet {self.sheet!r}" if self.sheet else ""
        return f"{self.path}{sheet}" + ("" if line is None else f", {'row' if sheet else 'line'} {line}")

    def error(self, cause: str, offset: int | None = None) -> ReadError:
        """An error to raise. `offset` is a position in `text`, and is spelled as its line."""
        return ReadError(f"{self.place(None if offset is None else self.line(offset))}: {cause}")

    def assume(self, what: str) -> None:
        """Tell the user, in the report, of something that the file left open or that was left out."""
        sheet = f", sheet {self.sheet!r}" if self.sheet else ""
        if (note := f"{self.path.name}{sheet}: {what}") not in self.assumed:
            self.assumed.append(note)

    def require_count(self, count: float, what: str, offset: int | None = None) -> None:
        if not 0 <= count <= MAX_NODES:
            raise self.error(f"the header claims {count:,} {what}; the limit is {MAX_NODES:,}", offset)

    @contextmanager
    def library_errors(self, library: str, sort: str) -> Iterator[None]:
        """On a damaged file, a library raises errors of any type and logs others. Give one `ReadError`."""
        logger = logging.getLogger(library)
        was_disabled, logger.disabled = logger.disabled, True
        try:
            yield
        except (StratameshError, MemoryError):
            raise
        except Exception as error:
            raise self.error(f"this {sort} cannot be read: {str(error) or type(error).__name__}") from error
        finally:
            logger.disabled = was_disabled

    def head(self) -> str:
        """The first lines, to tell the format by. Binary bytes become the characters of the same number."""
        encoding = self._marked_encoding()
        head = self.data[:HEAD_BYTES].decode(encoding or "latin-1", errors="replace").replace("\r", "\n")
        for lookalike, plain in _LOOKALIKES.items():
            head = head.replace(lookalike if encoding else lookalike.encode().decode("latin-1"), plain)
        return head.replace("\xa0", " ")

    @cached_property
    def text(self) -> str:
        """The content, with every line ended by one line feed."""
        text = self._decode()
        if "\r" in text:
            text = re.sub(r"\r+\n?" if "\r\r\n" in text else r"\r\n?", "\n", text)
        if not text.isascii():
            for lookalike, plain in _LOOKALIKES.items():
                text = text.replace(lookalike, plain)
        text = text.rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z, and some copies pad it
        if "\0" in text:
            raise self.error("this is not a text file, or it is damaged: it holds zero bytes")
        if not text or text.isspace():
            raise self.error("the file is empty")
        return text if text.endswith("\n") else text + "\n"

    @cached_property
    def characters(self) -> np.ndarray:
        """`text` as one byte a character, for kernels. Any that is not ASCII is a question mark."""
        return np.frombuffer(self.text.encode("ascii", "replace"), np.uint8)

    def _load(self) -> bytes:
        try:
            status = self.path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise self.error("this is a folder, not a file" if self.path.is_dir() else "this is not a plain file")
            if status.st_size > MAX_FILE_BYTES:
                raise self.error(f"the file has {status.st_size:,} bytes; the limit is {MAX_FILE_BYTES:,}")
            if not status.st_size:
                raise self.error("the file is empty")
            return self.path.read_bytes()
        except (OSError, ValueError) as error:
            raise self.error(str(getattr(error, "strerror", None) or error)) from error

    def _decode(self) -> str:
        marked = self._marked_encoding()
        if not marked:
            with suppress(UnicodeError):  # text in a code page is next to never valid UTF-8
                return _without_returns(self.data).decode()
        if not (chosen := marked or self.encoding):
            return self._decode_by_guess()
        try:
            return self.data.decode(chosen)
        except LookupError:
            raise OptionError(f"There is no text encoding {chosen!r}. Try cp1252, cp1251 or shift_jis") from None
        except UnicodeError as error:
            raise self.error(f"the text is cut short, or is not {chosen}: {error}") from error

    def _decode_by_guess(self) -> str:
        text = self.data.decode(errors="surrogateescape")
        strays = len(text) - len(_STRAY.sub("", text))
        line = _STRAY.split(text, maxsplit=1)[0].count("\n") + 1
        self.assume(f"line {line} is not UTF-8, so Windows-1252 was assumed; if names look wrong, give the encoding")
        if len(text) - len(text.encode("ascii", "ignore")) > 2 * strays:  # UTF-8 with a few bytes pasted in
            return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
        return self.data.decode("cp1252", "replace")

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        # Without a mark, UTF-16 shows by the zero half of each ASCII character.
        even, odd = self.data[0:400:2], self.data[1:400:2]
        for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
            if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.1 * len(others):
                return encoding
        return None


def _without_returns(data: bytes) -> bytes:
    """Where every carriage return comes before a line feed, as usual, this drops them fast."""
    if b"\r" not in data or data.endswith(b"\r"):
        return data
    codes = np.frombuffer(data, np.uint8)
    return data.replace(b"\r", b"") if (codes[np.flatnonzero(codes == ord("\r")) + 1] == ord("\n")).all() else data
