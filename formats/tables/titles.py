"""A title for each column of a table: the file's, the user's, or else one that its numbers leave no doubt of."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.units import unit_named
from ..source import Source
from .cells import Cells, Values
from .columns import CHOSEN, VERTICAL, Column, column_of, columns_of, joined_words, word_of
from .layout import Table
from .numbers import is_number

MAP_COORDINATE = 1e5  # eastings and northings are larger, and seismic line numbers smaller
CHARISMA_STICKS = ("", "inline", "crossline", "x", "y", "z", "fault", "stick")

_LINE_LABEL = re.compile(r"(?i)\s*((in|x)line)?[-:]?\s*")  # text that names no surface
_STEPS = 3  # that a column must take before it is seen to count


class Titled(NamedTuple):
    columns: list[Column]
    values: list[Values]
    written: list[str]  # the file's own titles
    doubt: str = ""


def titled(table: Table) -> Titled:
    source, cells = table.cells.source, table.cells
    in_order, by_title = _chosen_titles(source)
    written, doubt = _written_titles(table)
    width = len(in_order or written) or len(cells.row(0))
    _require_width(table, width, loose=bool(in_order) or not written)
    values = cells.columns(width)
    written = (written + [""] * width)[:width]
    columns = columns_of(written)
    for position, unit in enumerate(table.units[:width]):
        columns[position] = columns[position]._replace(unit=unit_named(unit) or columns[position].unit)
    if not any(written) and not in_order:
        guessed, doubt = _guess(cells, values)
        columns = columns_of(guessed)
    for position, (own, title) in enumerate(zip(columns, written, strict=True)):
        keys = (str(position + 1), word_of(title), own.word if title else "")
        entry = next((by_title[key] for key in keys if key in by_title), None)
        if in_order or entry:
            source.choices.heeded.add(entry or "columns")
            chosen = entry.rpartition("=")[2].strip() if entry else in_order[position]
            columns[position], doubt = _retitled(own, chosen, bool(in_order)), ""
    return Titled(columns, values, written, doubt)


def _chosen_titles(source: Source) -> tuple[list[str], dict[str, str]]:
    """`columns` gives all titles in order; or entries OLD=NEW, where OLD is a title or a number, after FILE: or not."""
    entries = source.choices.columns.split(",") if source.choices.columns else []
    if not any("=" in entry for entry in entries):
        return entries, {}
    own = {"", source.sheet, source.path.name, f"{source.path.name}:{source.sheet}"}
    chosen = {}
    for entry in entries:
        key, equals, _ = entry.rpartition("=")
        if not equals:
            raise source.error(f"columns mixes plain titles, such as {entry!r}, with entries OLD=NEW. Use one form")
        table, _, old = key.strip().rpartition(":")
        if word_of(table) in map(word_of, own) and word_of(old):
            chosen[word_of(old)] = entry
    return [], chosen


def _retitled(old: Column, title: str, in_order: bool) -> Column:
    """The user's title outranks the file's. One that gives only a unit keeps the old name, and the reverse."""
    new = column_of(old.position, f"{old.title} {title}" if title.startswith(("[", "(")) else title)
    return new._replace(unit=new.unit or old.unit, rank=new.rank if in_order else CHOSEN)


def _written_titles(table: Table) -> tuple[list[str], str]:
    """Between blanks, a title of two words or a column with none would shift the others."""
    titles, first = list(table.header.titles), table.cells.row(0)
    while len(titles) > len(first) and not titles[-1]:
        titles.pop()
    blanks = table.header.delimiter == " "
    untitled_name = titles and len(first) == len(titles) + 1 and not is_number(first[0])
    if untitled_name and columns_of(titles)[0].role in ("x", "y", "inline"):  # as OpendTect writes horizons
        return ["horizon", *titles], ""
    if not blanks or len(titles) <= len(first):
        return titles, ""
    if len(joined := joined_words(titles)) == len(first):
        return joined, ""
    leading = [each.role for each in columns_of(titles[:3])]
    if table.header.program or sorted(leading[:2]) == ["x", "y"] and leading[2:] and leading[2] in VERTICAL:
        return titles, ""
    return titles[: len(first)], f"there are {len(titles)} titles, but {len(first)} cells in a row"


def _require_width(table: Table, width: int, loose: bool) -> None:
    """Rows may lack cells at their end, or have empty ones to spare. Between blanks, a gap would shift them."""
    cells, delimiter = table.cells, table.header.delimiter
    least = min(width, cells.counts[0]) if delimiter == " " else 0
    if len(short := np.flatnonzero(cells.counts < max(least, min(3, width)))):
        raise cells.error(f"this row has {cells.counts[short[0]]} cells, not {width}. Is the file cut short?", short[0])
    long = np.flatnonzero(cells.counts > width)
    if not len(long):
        return
    filled = np.r_[0, np.cumsum(cells.bounds[:, 1] > cells.bounds[:, 0])]
    long = long[filled[(cells.firsts + cells.counts)[long]] > filled[cells.firsts[long] + width]]
    whole_places = not cells.source.choices.columns and (cells.counts[long] >= width + 3).any()
    if len(long) and loose and delimiter != "," and not (whole_places and is_number(cells.row(long[0])[-1])):
        cells.source.assume(f"cells beyond column {width} were left out, the first on line {cells.line(long[0])}")
    elif len(long):
        hint = "Is a decimal comma or a name not in quotes?" if delimiter in ", " else "Is a title missing?"
        raise cells.error(f"this row has {cells.counts[long[0]]} cells, not {width}. {hint}", long[0])


def _guess(cells: Cells, values: Sequence[Values]) -> tuple[list[str], str]:
    """x, y, z are the first columns of numbers after any seismic lines or row numbers. Text names surfaces."""
    if len(values) == len(CHARISMA_STICKS) and values[0][0].upper() == "INLINE-":
        return list(CHARISMA_STICKS), ""
    sample = range(min(len(cells), 1 + _STEPS))
    numeric = [k for k, column in enumerate(values) if 2 * sum(is_number(column[row]) for row in sample) >= len(sample)]
    numbers = [each if not isinstance(each := values[k].numbers("."), int) else np.full(1, np.nan) for k in numeric[:6]]
    skip = _leading_counters(numbers)
    titles = [f"column_{k + 1}" for k in range(len(values))]
    axes = numeric[skip : skip + 3]
    for k, axis in zip(axes, "xyz", strict=False):
        titles[k] = axis
    texts = [k for k, column in enumerate(values) if k not in numeric and not _LINE_LABEL.fullmatch(column[0])]
    if texts:
        titles[texts[0]] = "name"
    if cells.source.path.suffix.lower() == ".dev":
        return titles, "a well path with no titles may hold places, or depths and angles"
    if len(axes) < 3:
        return titles, "it has fewer than three columns of numbers"
    doubt = _doubt_of(numbers[skip:]) or "text stands among x, y and z" * any(axes[0] < k < axes[2] for k in texts)
    if len(numeric) > 3 and not doubt and not cells.source.choices.columns:
        cells.source.assume(f"it has no header, so the columns were taken as {','.join(titles)}; name them if not")
    return titles, doubt and f"it has no header, and {doubt}"


def _leading_counters(numbers: Sequence[Floats]) -> int:
    large = [_is_large(each) for each in numbers]
    if large[:4] == [False, False, True, True] and len(large) > 4:
        return 2
    if len(numbers) < 4:
        return 0
    counts = _counts(numbers[0]) and numbers[0][0] in (0, 1) and np.ptp(numbers[1]) > 0
    return int(large[:3] == [False, True, True] or counts)


def _doubt_of(numbers: Sequence[Floats]) -> str:
    """Why the first three of these columns may not be x, y and z."""
    large, whole = [_is_large(each) for each in numbers], [_is_whole(each) for each in numbers]
    if large[2] or large[3:5] == [True, True] and not large[0]:
        return "its z or a later column looks like a map coordinate"
    if len(numbers) == 3:
        return ""
    if whole[0] and not any(whole[1:3]) and len(numbers[0]) > 1 and (np.diff(numbers[0]) > 0).all():
        return "its first column may number the points"
    if len(numbers) > 4 and whole[2] and whole[3] and not _follow_places(numbers[:2], numbers[3:5]):
        return "its third and fourth columns may be seismic lines"
    if len(numbers) > 4 and _follow_places(numbers[:2], numbers[2:4]):
        return "its third and fourth columns may be seismic lines"
    return "its third column may count traces" if _counts(numbers[2]) and not whole[3] else ""


def _is_large(values: Floats) -> bool:
    return 2 * np.count_nonzero(np.abs(values) > MAP_COORDINATE) > len(values) and bool(np.abs(values[0]) < 1e20)


def _is_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


def _counts(values: Floats) -> bool:
    return len(values) > _STEPS and _is_whole(values) and bool((values[1:] == values[:-1] + 1).all())


def _follow_places(places: Sequence[Floats], columns: Sequence[Floats]) -> bool:
    """Whether columns are the line numbers of a lattice: whole, and linear in x and y."""
    if len({len(each) for each in (*places, *columns)}) > 1 or not all(map(_is_whole, columns)):
        return False
    table = np.column_stack([each[:: len(each) // 1000 + 1] for each in (*places, *columns)])
    if not (np.abs(table) < 1e15).all():
        return False
    table = table - table.mean(axis=0)
    fitted = table[:, :2] @ np.linalg.lstsq(table[:, :2], table[:, 2:], rcond=None)[0]
    return bool(np.abs(fitted - table[:, 2:]).max() < 0.25 and np.ptp(table[:, 2:], axis=0).any())
