"""Text files that hold several tables, or a table with other records between its rows."""

import math
import re
from collections.abc import Iterator

from ..source import Source
from ..text import shown, to_number
from .headers import Header, header_of, is_comment, plain, top_lines
from .layout import Table, find_table
from .numbers import is_number
from .signatures import NAMED_PATH, RESINSIGHT, SURPAC

_BEND = 0.02  # how much longer than its chord a leg of a well may be
_OPENING = re.compile(r'(?im)^[ \t"]*(?:@File_Version|#\W*WELL\W+TRACE\W+FROM\W+PETREL)')
_ZEROS = re.compile(r'(?m)^ *"?0"?(?: *[,;\t|] *"?0(?:[.,]0+)?"?){3}(?:[ ,;\t|"]|(?i:end))*$')  # ends a Surpac string
_WELL_NAME = re.compile(r"(?i)(?:well ?name|name)[: ]+(.+)")
_END_OF_WELL = re.compile(r"-999(?:[.,]0*)?(?: -999(?:[.,]0*)?)*")


def tables_in(source: Source) -> Iterator[Table]:
    head = source.text[:20_000]
    if re.search(SURPAC, head, re.I | re.M) and (source.path.suffix.lower() == ".str" or _ZEROS.search(source.text)):
        yield _surpac(source)
    elif re.search(RESINSIGHT, head, re.I | re.M) or _is_named_path(source, head):
        yield _resinsight(source)
    elif _OPENING.search(head):
        yield from map(find_table, blocks(source, _OPENING))
    else:
        yield find_table(source)


def blocks(source: Source, opening: re.Pattern[str]) -> Iterator[Source]:
    """The parts of a file that holds several like it, end to end."""
    starts, line = [each.start() for each in opening.finditer(source.text)][1:], source.first_line
    for start, end in zip([0, *starts], [*starts, len(source.text)], strict=True):
        yield source.part(source.text[start:end], line)
        line += source.text.count("\n", start, end)


def _is_named_path(source: Source, head: str) -> bool:
    """Points may stand below a name too. A well shows by its suffix, its end, or a column that is its length."""
    if not (named := re.search(NAMED_PATH, head, re.I | re.M)):
        return False
    lines = [_words(line) for line in head[named.end() :].split("\n")]
    if source.path.suffix.lower() == ".dev" or any(map(_END_OF_WELL.fullmatch, lines)):
        return True
    rows = [[to_number(word) or 0.0 for word in line.split()] for line in lines[:2]]
    if [len(row) for row in rows] != [4, 4]:
        return False
    step = math.dist(rows[0][:3], rows[1][:3])
    return step > 0 and math.isclose(step, rows[1][3] - rows[0][3], rel_tol=_BEND)


def _words(line: str) -> str:
    commas_part_cells = line.count(",") > 2 and not re.search(r"[;\t]|\d +[-\d]", line)
    return plain(line.replace(",", " ") if commas_part_cells else line)


def _surpac(source: Source) -> Table:
    """Rows of string number, northing, easting, z and descriptions. Number 0 ends a segment."""
    lines = source.text.split("\n")
    delimiter = next((each for each in ";\t|" if source.text.count(each) > len(lines)), ",")
    rows = [[cell.strip(' "') for cell in line.split(delimiter)] for line in lines]
    axis = next(k for k, row in enumerate(rows) if row[0] == "0") if any(row[0] == "0" for row in rows) else 0
    strings = {row[0] for row in rows[axis:]} - {"0", ""}
    text, segment, ended = [""] * len(rows), 0, False
    for k, row in enumerate(rows[axis:], axis):
        segment += row[0] == "0"
        ended = ended if row == [""] else row[0] == "0"
        if row[0] != "0" and any(row):
            if len(row) < 4 or not row[0].isdecimal():
                raise source.part("", k + 1).error(f"{shown(lines[k])} is no string number with y, x and z", 0)
            name = source.path.stem + f" {row[0]}" * (len(strings) > 1)
            text[k] = "\t".join([_quoted(name), str(segment), *row[1:4]])
    if not ended:
        raise source.error("the file is cut short: no row of zeros ends its last string")
    if any(any(row[4:]) for row in rows[axis:] if row[0] != "0"):
        source.assume("the descriptions of its points were left out")
    header = Header(["surface", "stick", "y", "x", "elevation"], delimiter="\t")
    return find_table(source.part("\n".join(text)), header)


def _resinsight(source: Source) -> Table:
    """Wells one after another, each with a line for its name and perhaps one for its RKB, and ended by -999."""
    said = header_of(source, list(top_lines(source)))
    name, unnamed, text = "", 0, []
    for line in source.text.split("\n"):
        words = _words(line)
        cells = words.split()
        text.append("")
        if named := _WELL_NAME.fullmatch(words):
            name = named[1].strip(" '")
        elif _END_OF_WELL.fullmatch(words):
            name = ""
        elif cells and not is_comment(line) and (to_number(cells[0]) is not None or sum(map(is_number, cells)) > 2):
            if not name:
                name = f"{source.path.stem} {(unnamed := unnamed + 1)}"
            text[-1] = "\t".join([_quoted(name), *cells])
        elif cells and not is_comment(line) and cells[0].lower().rstrip(":") not in ("rkb", "x"):
            source.assume(f"{shown(words)} was taken for a title")
    width = next((row.count("\t") for row in text if row), 3)
    titles = ["well", "x", "y", "tvdss", "md"][: max(width, 3) + 1]
    return find_table(
        source.part("\n".join(text)), Header(titles, 0, "\t", across=said.across, up=said.up, crs=said.crs)
    )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""').replace("\t", " ") + '"'
