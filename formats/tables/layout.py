"""Find the table in a text file: its delimiter, its header and its rows."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...model.units import METRES, unit_named
from ..source import Source
from ..text import lines, shown, words
from .cells import is_number
from .columns import Column, columns_of, is_header

DELIMITERS = ("\t", ";", "|", ",", " ")  # of those that fit equally well, the first wins; " " is any run of blanks
TOP_LINES = 200  # in which the header and the first rows are sought

_COMMENT = ("#", "!", "@", "//", "*", "%", "--")
_ENDINGS = ("eob", "eof", "end", "eod")
_SUMS = ("total", "totals", "sum", "grand total", "mean", "average")
_PETREL_HEADER = re.compile(r"(?ims)^BEGIN HEADER[ \t]*\n(.{0,20000}?)^END HEADER")
_RMS_ATTRIBUTE = re.compile(r"(?i)(?:discrete|float|string|int|bool)\s+(\S+)")
_OPENWORKS = re.compile(r"(?i)#(Export_XY_Unit|Export_Z_Unit|Horizon_data_domain|Horizon_name)_*->(.*)")

Line = tuple[int, str]  # offset and text


class Table(NamedTuple):
    columns: list[Column]  # empty if there is no header
    cells: list[tuple[str, ...]]  # a tuple a column
    offsets: list[int]  # of each row
    delimiter: str
    name: str


def find_table(source: Source) -> Table:
    top = list(islice(_raw_lines(source, 0), TOP_LINES))
    titles, delimiter, start = _listed_header(source, top) or _header_row(top) or ([], "", 0)
    first_rows = [line for _, line in islice(_raw_lines(source, start), TOP_LINES)]
    delimiter = _delimiter([line for line in first_rows if not _is_comment(line)], delimiter)
    said = {found[1].lower(): found[2].strip() for _, line in top if (found := _OPENWORKS.match(line))}
    if said and not titles:
        across, up = said.get("export_xy_unit", ""), said.get("export_z_unit", "")
        titles = [
            "inline",
            "crossline",
            f"x [{across}]",
            f"y [{across}]",
            f"{said.get('horizon_data_domain', 'z')} [{up}]",
        ]
    if source.choices.columns:
        titles = source.choices.columns.split(",")
    rows, offsets = _rows(source, start, delimiter, len(titles))
    columns = columns_of(titles)
    if rows and (units := _units(rows[0])) and columns:
        columns = [
            each._replace(unit=unit or each.unit)
            for each, unit in zip(columns, units + [""] * len(columns), strict=False)
        ]
        del rows[0], offsets[0]
    if not rows:
        raise source.error("the file has no rows of x, y and z. Is it a table of points?")
    width = len(columns) or len(rows[0])
    cells = _by_column(source, rows, offsets, width, delimiter, bool(source.choices.columns) or not columns)
    return Table(columns, cells, offsets, delimiter, said.get("horizon_name") or source.path.stem)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return words(line) if '"' in line else line.split()
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a cell of over 128 kB
        return line.split(delimiter)


def _raw_lines(source: Source, start: int) -> Iterator[Line]:
    """Lines that are not blank, with the tabs that open them: those stand for empty cells."""
    text = source.text

    def with_tabs(line: Line) -> Line:
        offset = line[0]
        while offset and text[offset - 1] == "\t":
            offset -= 1
        return offset, text[offset : line[0]] + line[1]

    return map(with_tabs, lines(source, start))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT) or line.strip().lower() in _ENDINGS


def _listed_header(source: Source, top: list[Line]) -> tuple[list[str], str, int] | None:
    """Petrel and RMS name one column a line."""
    if petrel := _PETREL_HEADER.search(source.text, 0, top[-1][0] + len(top[-1][1])):
        return [line.strip().rpartition(",")[2] for line in petrel[1].split("\n") if line.strip()], "", petrel.end()
    named: list[str] = []
    for offset, line in top:
        if not (attribute := _RMS_ATTRIBUTE.fullmatch(line)):
            return (["x", "y", "z", *named], "", offset) if named and is_number(line.split()[0]) else None
        named.append(attribute[1])
    return None


def _header_row(top: list[Line]) -> tuple[list[str], str, int] | None:
    """The last line above the data that names coordinates, even in a comment."""
    header = None
    for offset, line in top:
        bare = line.lstrip("#!/%* ") if _is_comment(line) else line
        for delimiter in DELIMITERS:
            titles = split(re.sub(r" +(?=[(\[])", "", bare) if delimiter == " " else bare, delimiter)
            if is_header(titles) and not any(map(is_number, titles[:3])):
                header = titles, delimiter, offset + len(line)
                break
        else:
            if header and not _is_comment(line) and any(_is_data(split(line, each)) for each in DELIMITERS):
                break
    return header


def _is_data(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= 3


def _delimiter(rows: list[str], of_header: str) -> str:
    """The one that gives most rows of three numbers."""
    candidates = (of_header, *DELIMITERS) if of_header else DELIMITERS
    return max(candidates, key=lambda delimiter: sum(_is_data(split(row, delimiter)) for row in rows))


def _rows(source: Source, start: int, delimiter: str, titles: int) -> tuple[list[list[str]], list[int]]:
    rows: list[list[str]] = []
    offsets: list[int] = []
    for offset, line in _records(_raw_lines(source, start), delimiter):
        if _is_comment(line) and not _is_named_row(line, delimiter, titles or len(rows[0] if rows else ())):
            continue
        if not line.strip(delimiter + ' \t"'):
            continue
        cells = split(line, delimiter)
        if rows or _is_data(cells) or (titles and (any(map(is_number, cells)) or _units(cells))):
            rows.append(cells)
            offsets.append(offset)
        elif not titles:
            source.assume(f"{shown(line)} was taken for a title")
    if len(rows) > 1 and rows[-1][0].strip(" :").lower() in _SUMS:
        source.assume(f"the last row, {shown(rows.pop()[0])}, was left out")
        offsets.pop()
    source.require_count(len(rows), "rows")
    return rows, offsets


def _records(raw: Iterator[Line], delimiter: str) -> Iterator[Line]:
    """Lines, joined where a cell in quotes holds a line break."""
    for offset, line in raw:
        if (
            delimiter != " "
            and line.count('"') % 2
            and (line[0] == '"' or delimiter + '"' in line)
            and not _is_comment(line)
        ):
            for _, more in islice(raw, TOP_LINES):
                line += " " + more
                if more.count('"') % 2:
                    break
        yield offset, line


def _is_named_row(line: str, delimiter: str, width: int) -> bool:
    """A row whose first cell is a name such as #3, and not a row of numbers that was commented out."""
    first, *cells = split(line, delimiter) or [""]
    is_name = not re.search(r"\d[.,]\d|^. ", first)
    return delimiter != " " and len(cells) + 1 == width and is_name and _is_data(cells)


def _units(cells: list[str]) -> list[str]:
    """The units in a row that holds nothing else, as some programs write below the header."""
    units = [unit_named(cell.strip(" ()[]")) for cell in cells]
    return units if sum(unit in METRES for unit in units) > 1 and not any(map(is_number, cells)) else []


def _by_column(
    source: Source, rows: list[list[str]], offsets: list[int], width: int, delimiter: str, loose: bool
) -> list[tuple[str, ...]]:
    """Rows may lack cells at their end, or have empty ones to spare. Between blanks, a gap would shift them."""
    for row, offset in zip(rows, offsets, strict=True):
        if len(row) > width:
            if any(cell.strip() for cell in row[width:]) and not (loose and delimiter != ","):
                hint = "Is a decimal comma or a name not in quotes?" if delimiter in ", " else "Is a title missing?"
                raise source.error(f"this row has {len(row)} cells, not {width}. {hint}", offset)
            del row[width:]
        elif len(row) < width:
            if delimiter == " " and len(row) < min(width, len(rows[0])) or len(row) < 3:
                raise source.error(f"this row has {len(row)} cells, not {width}. Is the file cut short?", offset)
            row += [""] * (width - len(row))
    return list(zip(*rows, strict=True))
