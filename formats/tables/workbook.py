"""Excel workbooks. Each sheet is read as a text table would be."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model.errors import ReadError
from ..found import Found
from ..source import Source
from .dialects import tables_in
from .numbers import decimal_mark, is_number
from .reader import read_sheet
from .spreadsheet import Spreadsheet

# The library holds a whole sheet in memory, empty cells too, and cannot be stopped.
MAX_UNPACKED_BYTES = 2**30
MAX_CELLS = 30_000_000  # Excel's million rows, of 28 columns

_REFERENCE = re.compile(rb"""\br\s*=\s*["']\$?([A-Za-z]*)\$?(\d+)""")
_SHARED = re.compile(rb"""t\s*=\s*["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,9})""")
_CELL = re.compile(rb"<(?:\w+:)?c\b")


def read(source: Source) -> list[Found]:
    _require_size(source)
    found: list[Found] = []
    sheets = list(_sheets(source))
    for name, text in sheets:
        try:
            for table in tables_in(source.part(text, sheet=name)):
                found += read_sheet(Spreadsheet(table, name if len(sheets) > 1 else ""))
        except ReadError as error:
            if len(sheets) > 1:
                others = ",".join(other for other, _ in sheets if other != name)
                error.args = (f'{str(error).rstrip(".")}. To leave this sheet out, give sheet="{others}"',)
            raise
    return found


def _sheets(source: Source) -> Iterator[tuple[str, str]]:
    """The name and the text of those that the user chose, or else of all that are shown and hold numbers."""
    import python_calamine

    chosen = source.choices.sheet
    source.choices.heeded.add("sheet")
    try:
        with source.library_errors("python_calamine", "workbook"):
            book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
            names = book.sheet_names
            wanted = names if not chosen else [chosen] if chosen in names else [*map(str.strip, chosen.split(","))]
            if missing := [name for name in wanted if name not in names]:
                raise source.error(f"it has no sheet {missing[0]!r}, only {', '.join(map(repr, names))}")
            hidden = {
                each.name for each in book.sheets_metadata if each.visible != python_calamine.SheetVisibleEnum.Visible
            }
            contents = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in wanted}
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # how the library's Rust code fails
            raise
        raise source.error(f"this workbook cannot be read: {error}") from error
    kept = [name for name, rows in contents.items() if _holds_numbers(rows) and (chosen or name not in hidden)]
    if not kept:
        raise source.error("no sheet of it holds a table of numbers")
    if left := [repr(name) for name, rows in contents.items() if name not in kept and any(map(any, rows))]:
        source.assume(f"sheets that are hidden or hold no table were left out: {', '.join(left)}; see sheet")
    for name in kept:
        yield name, "\n".join("\t".join(map(_text, row)) for row in contents.pop(name))


def _holds_numbers(rows: list[list[Any]]) -> bool:
    filled = ([cell for cell in row if cell != ""] for row in rows)
    return any(len(row) > 2 and any(is_number(_text(cell).strip('"')) for cell in row) for row in filled)


def _text(cell: Any) -> str:
    if type(cell) is float:
        text = repr(cell).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and decimal_mark(text)[1] else text  # 1.234 might be thousands
    text = " ".join(str(cell).replace("\0", " ").replace("\u2212", "-").split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _require_size(source: Source) -> None:
    """Measure what the library would build: the unpacked parts, the box around each sheet's cells, and their text."""
    with source.library_errors("zipfile", "workbook"), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        entries = archive.infolist()
        _require(source, sum(each.file_size for each in entries), MAX_UNPACKED_BYTES, "bytes unpacked")
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in entries):
            raise source.error("its parts are not packed with Deflate. Save it again as .xlsx")
        names = {each.filename.lower() for each in entries}
        if "xl/workbook.xml" not in names or names & {"xl/workbook.bin", "content.xml"}:
            raise source.error("this is no .xlsx workbook. Save it as one, or as CSV")
        sizes, uses, cells = np.zeros(1, np.int64), [], 0
        for entry in entries:
            with archive.open(entry) as stream:
                part = stream.read(entry.file_size + 1)  # one that is longer than it claims fails its checksum
            if entry.filename.lower().endswith("sharedstrings.xml"):
                sizes = np.array([len(each) for each in re.split(rb"<(?:\w+:)?si\b", part)[1:]] + [0])
                claimed = re.search(rb"""uniqueCount\s*=\s*["'](\d{1,30})""", part[:4096])
                _require(source, int(claimed[1]) if claimed else 0, MAX_CELLS, "texts")
            elif b"sheetData" in part:
                cells += _extent(part)
                uses.append(np.array(_SHARED.findall(part), np.int64))
    _require(source, cells, MAX_CELLS, "cells, with the empty ones above and left of the last")
    _require(
        source,
        sum(int(sizes[np.minimum(each, len(sizes) - 1)].sum()) for each in uses),
        MAX_UNPACKED_BYTES,
        "bytes of text",
    )


def _extent(sheet: bytes) -> int:
    """The rows times the columns, from A1. A cell with no reference follows the one before it."""
    letters, rows = set(), 0
    for reference in _REFERENCE.finditer(sheet):
        letters.add(reference[1])
        rows = max(rows, int(reference[2][:12]))
    width = max(
        (sum((letter % 32) * 26**k for k, letter in enumerate(reversed(each[:8]))) for each in letters), default=0
    )
    if re.search(rb"<(?:\w+:)?(?:c|row)\b(?![^<>]*\br\s*=)", sheet):
        parts = re.split(rb"<(?:\w+:)?row\b", sheet)
        rows, width = rows + len(parts), width + max(len(_CELL.findall(part)) for part in parts)
    return rows * width


def _require(source: Source, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise source.error(f"it has {count:,} {what}; the limit is {limit:,}")
