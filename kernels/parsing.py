"""Lines and numbers of text, given as one byte a character and ending in a line feed."""

import numpy as np
from numpy import ndarray

from .jit import kernel, leaf
from .predicates.expansions import two_product

_LINE_FEED, _SPACE, _PLUS, _MINUS, _POINT, _ZERO, _LOWER_E = b"\n +-.0e"
_LOWER_CASE = 32  # the bit that makes a letter lower case
_POWERS = np.array([float(10**k) for k in range(23)])  # those that a float64 holds exactly
_FULL = 10**17  # a mantissa of this size has no room in an int64 for another digit and its rounding
_EXACT = 2**53


def keyword_code(word: str) -> int:
    """Up to eight ASCII letters, in either case, as one number."""
    return int.from_bytes(bytes(letter | _LOWER_CASE for letter in word.encode()), "big")


def find_runs(text: ndarray, families: dict[str, int]) -> ndarray:
    """Rows of start, end, family and count for the lines that are not blank.

    Adjacent lines whose first words are of one family share a row. Any other line has its own, with family -1.
    """
    codes = np.array([[keyword_code(word), family] for word, family in families.items()], np.int64)
    found, start = [], 0
    while start < len(text):
        runs = np.empty((4096, 4), np.int64)
        count, start = _find_runs(text, start, codes, runs)
        found.append(runs[:count])
    return np.concatenate(found)


def parse_table(text: ndarray, spans: ndarray, first: int, table: ndarray) -> tuple[ndarray, ndarray, bool]:
    """Fill `table` with the fields from number `first` on, of the lines within (k, 2) spans.

    Returns each line's start and number of fields taken; and whether all were plain whole numbers. A field
    that is not a plain decimal, or that cannot be rounded with certainty here, is left as NaN.
    """
    starts, counts = np.empty(len(table), np.int64), np.empty(len(table), np.int64)
    return starts, counts, bool(_parse_table(text, spans, first, table, starts, counts))


@leaf
def _skip_blanks(text: ndarray, at: int) -> int:
    while text[np.uint64(at)] <= _SPACE and text[np.uint64(at)] != _LINE_FEED:
        at += 1
    return at


@leaf
def _skip_word(text: ndarray, at: int) -> int:
    while text[np.uint64(at)] > _SPACE:
        at += 1
    return at


@leaf
def _line_end(text: ndarray, at: int) -> int:
    while text[np.uint64(at)] != _LINE_FEED:
        at += 1
    return at


@kernel
def _find_runs(text: ndarray, at: int, codes: ndarray, runs: ndarray) -> tuple[int, int]:
    count, last = 0, -1
    while at < len(text) and count < len(runs):
        start = _skip_blanks(text, at)
        word_end = _skip_word(text, start)
        code, family = 0, -1
        for k in range(start, min(word_end, start + 8)):
            code = code << 8 | int(np.int64(text[k])) | _LOWER_CASE
        for k in range(len(codes)):
            if codes[k, 0] == code and word_end <= start + 8:
                family = codes[k, 1]
        end = _line_end(text, word_end)
        if family >= 0 and family == last:
            runs[count - 1, 1] = end
            runs[count - 1, 3] += 1
        elif end > start:
            runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = start, end, family, 1
            count += 1
        at, last = end + 1, family
    return count, at


@leaf
def _digit(text: ndarray, at: int) -> int:
    """From 0 to 9, or else a larger number."""
    return int(np.int64(text[np.uint64(at)]) - _ZERO) & 0xFF


@leaf
def _scaled(mantissa: int, power: int, cut: bool) -> float:
    """mantissa * 10^power, correctly rounded, or NaN. If digits were `cut`, the true mantissa is up to one larger."""
    if abs(power) >= len(_POWERS):
        return np.nan
    high, scale = float(mantissa), _POWERS[abs(power)]
    if mantissa < _EXACT:
        return high * scale if power >= 0 else high / scale
    if power > 0:
        return np.nan
    # The remainder of a rounded quotient is exact. It gives a correction, which must round alike at both its bounds.
    quotient = high / scale
    product, error = two_product(quotient, scale)
    remainder = (high - product) - error + float(mantissa - np.int64(high))
    slack = abs(remainder) * 1e-12
    least, most = quotient + (remainder - slack) / scale, quotient + (remainder + slack + cut) / scale
    return least if least == most else np.nan


@leaf
def read_number(text: ndarray, at: int) -> tuple[float, int, bool]:
    """The value of the word at a place, its end, and whether it is a plain whole number."""
    negative = text[np.uint64(at)] == _MINUS
    at += negative or text[np.uint64(at)] == _PLUS
    begin, mantissa, power, cut = at, 0, 0, False
    while _digit(text, at) < 10 and mantissa < _FULL:
        mantissa = 10 * mantissa + _digit(text, at)
        at += 1
    if text[np.uint64(at)] <= _SPACE and begin < at and mantissa < _EXACT:
        return -float(mantissa) if negative else float(mantissa), at, True
    digits = at - begin
    if text[np.uint64(at)] == _POINT:
        at += 1
        while _digit(text, at) < 10:
            if mantissa < _FULL:
                mantissa, power = 10 * mantissa + _digit(text, at), power - 1
            else:
                cut = True
            at, digits = at + 1, digits + 1
    if text[np.uint64(at)] | _LOWER_CASE == _LOWER_E:
        sign, exponent = -1 if text[at + 1] == _MINUS else 1, 0
        at += 1 + (text[at + 1] == _MINUS or text[at + 1] == _PLUS)
        digits *= _digit(text, at) < 10
        while _digit(text, at) < 10 and exponent < 1000:
            exponent, at = 10 * exponent + _digit(text, at), at + 1
        power += sign * exponent
    if not digits or text[np.uint64(at)] > _SPACE:
        return np.nan, _skip_word(text, at), False
    value = _scaled(mantissa, power, cut)
    return -value if negative else value, at, False


@kernel
def _parse_table(text: ndarray, spans: ndarray, first: int, table: ndarray, starts: ndarray, counts: ndarray) -> bool:
    row, all_whole = 0, True
    for span in range(len(spans)):
        at = spans[span, 0]
        while at < spans[span, 1]:
            starts[row], taken = at, 0
            for _ in range(first):
                at = _skip_word(text, _skip_blanks(text, at))
            at = _skip_blanks(text, at)
            while taken < table.shape[1] and text[np.uint64(at)] != _LINE_FEED:
                table[row, taken], at, whole = read_number(text, at)
                at, taken, all_whole = _skip_blanks(text, at), taken + 1, all_whole and whole
            counts[row] = taken
            for column in range(taken, table.shape[1]):
                table[row, column] = np.nan
            at, row = _line_end(text, at) + 1, row + 1
    return all_whole
