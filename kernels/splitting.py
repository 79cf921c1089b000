"""The rows and cells of a table, given as bytes that end in a line feed."""

import numpy as np
from numpy import ndarray

from .jit import kernel, leaf
from .parsing import read_number

_LINE_FEED, _SPACE, _QUOTE, _POINT, _COMMA, _ZERO, _NINE, _PLUS, _MINUS, _HASH = b'\n ".,09+-#'
_LONGEST = 48  # bytes of a number that are parsed here; a float64 needs 24
_USUAL_CELL = 6  # bytes. Room for cells of this length is tried first

# The forms of a cell. 1.234 and 1,234 may have decimals or thousands; OTHER is all that is no plain number.
EMPTY, PLAIN, POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP, OTHER = range(7)


def split_rows(text: ndarray, start: int, delimiter: str) -> tuple[ndarray, ndarray]:
    """The start and end of each cell, without blanks and quotes; and each row's first cell, then their number.

    The delimiter " " is any run of blanks. Rows of empty cells are skipped.
    """
    rows, cells = np.count_nonzero(text[start:] == _LINE_FEED), (len(text) - start) // _USUAL_CELL + 1
    while True:
        bounds, firsts = np.empty((cells, 2), np.int64), np.empty(rows + 1, np.int64)
        rows, kept, cells = _split_rows(text, start, ord(delimiter), bounds, firsts)
        if cells <= len(bounds):
            return bounds[:kept], firsts[: rows + 1]


def parse_cells(text: ndarray, bounds: ndarray, cells: ndarray) -> tuple[ndarray, ndarray]:
    """The value and the form of some cells, with either mark as the decimal one. Cell -1 is empty."""
    values, forms = np.empty(len(cells)), np.empty(len(cells), np.uint8)
    _parse_cells(text, bounds, cells, np.empty(_LONGEST + 2, np.uint8), values, forms)
    return values, forms


def distinct_cells(text: ndarray, bounds: ndarray, cells: ndarray) -> tuple[ndarray, ndarray]:
    """For some cells, the number of each one's text, in the order met; and where each text is first met."""
    slots = np.zeros(1 << (2 * len(cells)).bit_length(), np.int32)
    codes, firsts = np.empty(len(cells), np.int64), np.empty(len(cells), np.int64)
    return codes, firsts[: _distinct_cells(text, bounds, cells, slots, codes, firsts)]


@leaf
def _skip_blanks(text: ndarray, at: int, delimiter: int) -> int:
    while text[np.uint64(at)] <= _SPACE and text[np.uint64(at)] != _LINE_FEED:
        if text[np.uint64(at)] == delimiter and delimiter != _SPACE:
            break
        at += 1
    return at


@leaf
def _closing_quote(text: ndarray, at: int, delimiter: int, one_line: bool) -> int:
    """Where the quotes that open at a place end the cell, or else -1."""
    at += 1
    while at < len(text) - 1 and not (one_line and text[at] == _LINE_FEED):
        if text[at] == _QUOTE:
            if delimiter == _SPACE:
                return at
            if text[at + 1] != _QUOTE:
                after = text[_skip_blanks(text, at + 1, delimiter)]
                return at if (after == delimiter) | (after == _LINE_FEED) else -1
            at += 1
        at += 1
    return -1


@leaf
def _cell(text: ndarray, at: int, delimiter: int, one_line: bool) -> tuple[int, int, int]:
    """The start and end of the cell at a place, and where the blanks after it end."""
    if text[np.uint64(at)] == _QUOTE:
        closing = _closing_quote(text, at, delimiter, one_line)
        if closing >= 0:
            return at + 1, closing, _skip_blanks(text, closing + 1, delimiter)
    start = at
    if delimiter == _SPACE:
        while text[np.uint64(at)] > _SPACE:
            at += 1
        return start, at, _skip_blanks(text, at, delimiter)
    while text[np.uint64(at)] != delimiter and text[np.uint64(at)] != _LINE_FEED:
        at += 1
    end = at
    while end > start and text[np.uint64(end - 1)] <= _SPACE:
        end -= 1
    return start, end, at


@kernel
def _split_rows(text: ndarray, at: int, delimiter: int, bounds: ndarray, firsts: ndarray) -> tuple[int, int, int]:
    rows, cells, most = 0, 0, 0
    while at < len(text):
        first, filled = cells, False
        at = _skip_blanks(text, at, delimiter)
        one_line = delimiter == _SPACE or text[np.uint64(at)] == _HASH  # a quote in a comment takes no row with it
        while True:
            start, end, at = _cell(text, at, delimiter, one_line)
            if cells < len(bounds):
                bounds[cells, 0], bounds[cells, 1] = start, end
            cells, filled = cells + 1, filled or end > start
            if text[np.uint64(at)] == _LINE_FEED:
                break
            at = _skip_blanks(text, at + (delimiter != _SPACE), delimiter)
        firsts[rows], most = first, max(most, cells)
        rows, cells, at = rows + filled, cells if filled else first, at + 1
    firsts[rows] = cells
    return rows, cells, most


@leaf
def _may_be_group(word: ndarray, mark: int, size: int) -> bool:
    """One to three digits, the first not 0, a mark and three more."""
    lead = int(word[0] == _PLUS or word[0] == _MINUS)
    if size - mark != 4 or not 1 <= mark - lead <= 3 or word[lead] == _ZERO:
        return False
    return bool(word[mark + 1] <= _NINE and word[mark + 2] <= _NINE)  # no exponent


@kernel
def _parse_cells(
    text: ndarray, bounds: ndarray, cells: ndarray, word: ndarray, values: ndarray, forms: ndarray
) -> None:
    for row in range(len(cells)):
        start = bounds[max(cells[row], 0), 0]
        size = bounds[cells[row], 1] - start if cells[row] >= 0 else 0
        values[row], forms[row] = np.nan, OTHER if size else EMPTY
        if not 0 < size <= _LONGEST:
            continue
        mark = -1
        for k in range(size):
            letter = text[np.uint64(start + k)]
            is_mark = (letter == _POINT) | (letter == _COMMA)
            word[np.uint64(k)], mark = _POINT if is_mark else letter, k if is_mark else mark
        word[size] = word[size + 1] = _LINE_FEED
        value, end, _ = read_number(word, 0)
        if end == size and value == value:
            values[row], forms[row] = value, PLAIN
            if mark >= 0:
                form = POINT_OR_GROUP if _may_be_group(word, mark, size) else POINT
                forms[row] = form + (text[start + mark] == _COMMA)


@leaf
def _span(bounds: ndarray, cell: int) -> tuple[int, int]:
    return (bounds[cell, 0], bounds[cell, 1] - bounds[cell, 0]) if cell >= 0 else (0, 0)


@leaf
def _same_text(text: ndarray, bounds: ndarray, cell: int, other: int) -> bool:
    (start, size), (begin, length) = _span(bounds, cell), _span(bounds, other)
    k = 0
    while size == length and k < size and text[np.uint64(start + k)] == text[np.uint64(begin + k)]:
        k += 1
    return size == length and k == size


@kernel
def _distinct_cells(
    text: ndarray, bounds: ndarray, cells: ndarray, slots: ndarray, codes: ndarray, firsts: ndarray
) -> int:
    count = 0
    for row in range(len(cells)):
        start, size = _span(bounds, cells[row])
        key = np.uint64(0xCBF29CE484222325)  # the FNV-1a hash
        for k in range(start, start + size):
            key = (key ^ np.uint64(text[np.uint64(k)])) * np.uint64(0x100000001B3)
        slot = np.int64((key ^ key >> np.uint64(32)) & np.uint64(len(slots) - 1))
        while slots[slot] and not _same_text(text, bounds, cells[row], cells[firsts[slots[slot] - 1]]):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            firsts[count], slots[slot], count = row, count + 1, count + 1
        codes[row] = slots[slot] - 1
    return count
