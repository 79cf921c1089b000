"""Find the table in a text file: its delimiter, its titles and its rows. Each line that is left out is reported."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.units import METRES
from ..source import Source
from ..text import shown, words
from .cells import Cells
from .columns import are_placeholders, columns_of, joined_words, names_holes, names_places, unit_of_length
from .headers import COMMENT, TOP_LINES, Header, Line, header_of, is_comment, top_lines
from .numbers import SPREADSHEET_ERRORS, is_number

DELIMITERS = ("\t", ";", "|", ",", " ")  # of those that fit equally well, the first wins; " " is any run of blanks
NO_ROWS = "the file has no rows of x, y and z. Is it a table of points?"

_SEARCHED = 500  # of a line's cells, among which the titles of x and y are sought
_SAMPLE = 30  # rows that are enough to show the delimiter
_SUMS = ("total", "totals", "sum", "grand total", "mean", "average")
_MAY_OPEN_COMMENT = np.zeros(256, bool)
_MAY_OPEN_COMMENT[[ord(mark[0]) for mark in COMMENT if mark != "--"]] = True
_PROSE = frozenset(["a", "an", "and", "are", "as", "by", "for", "in", "is", "of", "on", "the", "with"])
_GEOMETRY = frozenset(
    ["x", "y", "z", "elevation", "depth", "tvd", "tvdss", "md", "inline", "longitude", "latitude", "time"]
)


class Table(NamedTuple):
    header: Header  # its titles are empty if there are none
    cells: Cells
    units: Sequence[str] = ()  # from a row below the titles


def find_table(source: Source, header: Header | None = None) -> Table:
    """`header` is for a format that has one of its own kind."""
    top = list(top_lines(source))
    header = header or header_of(source, top)
    if not header.titles:
        _find_titles(source, top, header)
    if header.spans:
        source, header.start, header.delimiter = _cut_at(source, header), 0, "\t"
    first_rows = [line for _, line in top_lines(source, header.start) if not is_comment(line)]
    header.delimiter = "\t" if source.sheet else _delimiter(first_rows, header.delimiter)
    cells = Cells.of(source, header.start, header.delimiter)
    cells = _without_footer(_without_comments(cells, header), header)
    table = _below_titles(cells, header) if header.titles else _below_unknown_titles(cells, header, top)
    if not len(table.cells):
        raise source.error(NO_ROWS)
    return table


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return words(line) if '"' in line else line.split()
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a cell of over 128 kB
        return line.split(delimiter)


def _titles_in(line: str, delimiter: str) -> list[str]:
    bare = line.lstrip("#!/%* ") if is_comment(line) else line
    if delimiter == " ":
        bare = re.sub(r"(?<=\S) {1,3}(?=[(\[])", "", bare)
        bare = re.sub(r"[(\[][^()\[\]]{1,30}[)\]]", lambda unit: unit[0].replace(" ", "_"), bare)
    titles = [title.strip() for title in split(bare, delimiter)]
    if delimiter == "\t" and is_comment(line) and titles[:1] == [""]:
        del titles[0]
    return titles


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(map(is_number, cells[:TOP_LINES]))


def _is_data(line: str, least: int = 3) -> bool:
    return not is_comment(line) and any(_count_numbers(split(line, each)) >= least for each in DELIMITERS)


def _find_titles(source: Source, top: Sequence[Line], header: Header) -> None:
    """The last line above the data that names coordinates or depths in a hole, even in a comment."""
    chosen = None
    for index, (offset, line) in enumerate(top):
        if found := _as_titles(line, top[index + 1 :]):
            chosen, (header.titles, header.delimiter), header.start = index, found, offset + len(line)
        elif chosen is not None and _is_data(line, 3 if names_places(header.titles) else 1):
            break
    for offset, line in top[: chosen or 0]:
        cells = split(line, header.delimiter)
        if not is_comment(line) and _count_numbers(cells) == len(cells) > 2:
            if len(cells) == len(header.titles):
                raise source.error("this row of numbers stands above the titles of the columns", offset)
            source.assume(f"{shown(line)} was taken for a title")


def _as_titles(line: str, below: Sequence[Line]) -> tuple[list[str], str] | None:
    if not re.search(r"[^\W\d_].*[^\W\d_]", line[:1000]):
        return None
    for delimiter in DELIMITERS:
        every = _titles_in(line, delimiter)
        titles = every[:_SEARCHED]
        numbers, roles = _count_numbers(titles), {each.role for each in columns_of(titles)}
        if numbers > 2 and not ({"x", "y"} <= roles and roles & {"z", "elevation", "depth"}):
            continue
        is_prose = delimiter == " " and not _PROSE.isdisjoint(title.lower() for title in titles)
        if names_places(titles) and not (is_prose and [each.lower() for each in titles[:3]] != ["x", "y", "z"]):
            return every, delimiter
        if names_holes(titles) and not numbers and not is_prose:
            row = next((split(text, delimiter) for _, text in below if _is_data(text, 1)), [])
            fits = len(row) in (len(titles), len(joined_words(titles))) if delimiter == " " else len(row) > 1
            if fits and (delimiter != " " or roles & {"well", "md", "from", "to", "inclination", "dip"}):
                return every, delimiter
    return None


def _cut_at(source: Source, header: Header) -> Source:
    """With tabs between cells that have fixed places."""
    rows = source.text[header.start :].split("\n")
    cut = (row if is_comment(row) else "\t".join(row[span] for span in header.spans) for row in rows)
    return source.part("\n".join(cut), source.line(header.start))


def _delimiter(rows: list[str], of_titles: str) -> str:
    """That of the titles if the rows have it; or else the one that gives most rows of three numbers, or of any."""
    rows = rows[-_SAMPLE:]
    if of_titles.strip(" ") and 2 * sum(of_titles in row for row in rows) > len(rows):
        return of_titles

    def fit(delimiter: str) -> tuple[int, int]:
        counts = [_count_numbers(cells) * (len(cells) > 1) for row in rows if (cells := split(row, delimiter))]
        return sum(count >= 3 for count in counts), 0 if max(counts, default=0) >= 3 else sum(counts)

    return max((of_titles, *DELIMITERS) if of_titles else DELIMITERS, key=fit)


def _without_comments(cells: Cells, header: Header) -> Cells:
    starts, codes = cells.bounds[cells.firsts, 0], cells.codes
    first = codes[starts]
    suspect = _MAY_OPEN_COMMENT[first] | ((first | 32 == ord("e")) & (cells.bounds[cells.firsts, 1] == starts + 3))
    dashes = np.flatnonzero(first == ord("-"))
    suspect[dashes] = codes[starts[dashes] + 1] == ord("-")
    if not suspect.any():
        return cells
    usual = [cells.row(row) for row in np.flatnonzero(~suspect)[:TOP_LINES]]
    model = next((row for row in usual if _count_numbers(row) >= (1 if header.titles else 3)), [])
    keep, hidden = np.ones(len(cells), bool), []
    for row in np.flatnonzero(suspect):
        own = cells.row(row)
        keep[row] = not is_comment(" ".join(own)) or _is_row(own, model, header)
        if not keep[row] and not keep[:row].any() and not header.titles:
            continue
        if not keep[row] and header.titles and _are_other_titles(own, header):
            raise cells.error("here the columns get other titles. Give each table a file of its own", row)
        if not keep[row] and _count_numbers(own) >= max(2, _count_numbers(model) - 1):
            hidden.append(row)
    if hidden:
        cells.source.assume(
            f"rows that are comments were left out: {len(hidden)}, the first on line {cells.line(hidden[0])}"
        )
    return cells.only(keep)


def _is_row(cells: list[str], model: list[str], header: Header) -> bool:
    """A row whose first cell is a name such as #3 or a failed formula, and not a comment."""
    first, numbers = cells[0], _count_numbers(cells[1:])
    if first.lower() in SPREADSHEET_ERRORS or re.fullmatch(r"#{4,}|\*{4,}|--", first) and len(cells) == len(model):
        return first.lower() in SPREADSHEET_ERRORS or numbers == _count_numbers(model[1:]) > 0
    if re.search(r"\d[.,]\d|^. ", first) or not first.lstrip("".join(COMMENT)):
        return False
    if model and not is_number(model[0]):
        return numbers >= max(_count_numbers(model), 1) and len(cells) <= max(len(header.titles), len(model))
    return header.delimiter != " " and len(cells) == (len(header.titles) or len(model)) and numbers >= 3


def _are_other_titles(cells: list[str], header: Header) -> bool:
    titles = _titles_in(header.delimiter.join(cells), header.delimiter)
    own, first = ([(each.role, each.unit) for each in columns_of(row)] for row in (titles, header.titles))
    return len(own) == len(first) and names_places(titles) and own != first and not header.program


def _without_footer(cells: Cells, header: Header) -> Cells:
    end = len(cells)
    while 1 < end > len(cells) - TOP_LINES and not _count_numbers(row := cells.row(end - 1)):
        if header.delimiter != " " and sum(map(bool, row)) > 1 or not re.search(r"[^\W\d_]{2}|[-=`*]{3}", "".join(row)):
            break
        end -= 1
    if end < len(cells):
        cells.source.assume(f"the text from line {cells.line(end)} on was left out")
    if end > 1 and (last := cells.row(end - 1)[0]).strip(" :").lower() in _SUMS:
        cells.source.assume(f"the last row, {shown(last)}, was left out")
        end -= 1
    return cells.only(slice(end))


def _below_titles(cells: Cells, header: Header) -> Table:
    units: list[str] = []
    first = 0
    while first < min(len(cells), TOP_LINES) and not _count_numbers(row := cells.row(first)):
        own = [cell.strip(" ()[]") for cell in row]
        if not units and any(unit_of_length(unit) in METRES for unit in own):
            units = own
        elif any(character.isalnum() for cell in row for character in cell):
            cells.source.assume(f"line {cells.line(first)}, {shown(' '.join(row))}, has no number and was left out")
        first += 1
    return Table(header, cells.only(slice(first, None)), units)


def _below_unknown_titles(cells: Cells, header: Header, top: Sequence[Line]) -> Table:
    """No line names x and y. One that has a title for each column is still the header, whatever its words."""
    rows = [cells.row(row) for row in range(min(len(cells), TOP_LINES))]
    least = 3 if any(_count_numbers(row) >= 3 for row in rows) else 1
    if not (data := [row for row in rows if _count_numbers(row) >= least]):
        raise cells.source.error(NO_ROWS)
    width = Counter(map(len, data)).most_common(1)[0][0]
    model = next(row for row in reversed(data) if len(row) == width)
    first = next(index for index, row in enumerate(rows) if _is_like(row, model))
    if len(rows) > first + 1 and _counts_columns(rows[first], rows[first + 1]):
        first += 1
    begin = len(cells.text[: cells.bounds[cells.firsts[first], 0]].decode())
    remarks = [line for offset, line in top if offset < begin and is_comment(line) and re.search(r"\w", line)]
    above = [_titles_in(line, each) for line in remarks[-1:] for each in (header.delimiter, " ")] + rows[:first]
    for index, titles in reversed(list(enumerate(above, first - len(above)))):
        if _are_titles(titles, model, header.delimiter, index < 0):
            header.titles = titles
            return _below_titles(cells.only(slice(max(index + 1, 0), None)), header)
    for row in rows[:first]:
        cells.source.assume(f"{shown(header.delimiter.join(row))} was taken for a title")
    return Table(header, cells.only(slice(first, None)))


def _is_like(row: list[str], model: list[str]) -> bool:
    """A row of data, though a cell may be damaged; and no title, though it may hold a date."""
    own, usual = _count_numbers(row), _count_numbers(model)
    if len(row) == len(model):
        return own >= min(3, usual) or own == usual - 1 > 1
    return own >= min(3, usual) and (own == len(row) or usual < len(model))


def _counts_columns(row: list[str], below: list[str]) -> bool:
    """The titles 0, 1, 2 that pandas gives, above numbers of another sort."""
    titles = [cell for cell in row if cell]
    return titles == list(map(str, range(len(titles)))) and all(len(cell) > 3 for cell in below[-len(titles) :][:2])


def _are_titles(titles: list[str], model: list[str], delimiter: str, in_comment: bool) -> bool:
    roles = [each.role for each in columns_of(titles) if each.role in _GEOMETRY]
    if _count_numbers(titles) > 1 or are_placeholders(titles):
        return False
    if delimiter != " " and not in_comment:
        return len(titles) >= len(model) - 1 and sum(map(bool, titles)) >= max(len(model) - 1, min(3, len(model)))
    fits = len(model) in (len(titles), len(titles) + (not is_number(model[0])), len(joined_words(titles)))
    return fits and _PROSE.isdisjoint(map(str.lower, titles)) and len(roles) >= 1 + (_count_numbers(model) <= 3)
