"""Rows of numbers as text, each float with the fewest digits that read back exactly."""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .jit import inner, kernel, leaf
from .predicates.expansions import two_product

_LINE_FEED, _MINUS, _POINT, _ZERO = b"\n-.0"
_POWERS = np.array([float(10**k) for k in range(23)])  # those that a float64 holds exactly
_PLAIN = (1e-4, 1e14)  # sizes that need no exponent, and whose scales are among those powers
_WIDEST = 24  # characters of any float64
_INSIDE = 1 - 1e-9  # of the way to a tie between two floats: beyond it, take another digit to be sure


class _Rows(NamedTuple):
    values: ndarray  # (n, k)
    whole: ndarray  # (k,) whether a column holds integers
    odd: ndarray  # (n, k) whether a value is too large or too small to be spelled here, or is not finite
    spelled: ndarray  # the odd values as text, each ended by a line feed
    opening: ndarray  # the text before each line's first number
    separator: ndarray


def printed(columns: list[ndarray], opening: str, separator: str) -> bytes:
    """A line for each row of these columns of floats or integers."""
    values, whole = np.column_stack(columns).astype(np.float64, order="C"), [own.dtype.kind != "f" for own in columns]
    size = np.abs(values)
    odd = ~((size >= _PLAIN[0]) & (size < _PLAIN[1])) & (size != 0)
    spelled = "".join([f"{columns[column][row].item()!r}\n" for row, column in np.argwhere(odd).tolist()])
    texts = [np.frombuffer(text.encode(), np.uint8) for text in (spelled, opening, separator)]
    out = np.empty(len(values) * (len(texts[1]) + len(columns) * (_WIDEST + len(texts[2])) + 1), np.uint8)
    return out[: _print_rows(_Rows(values, np.array(whole), odd, *texts), out)].tobytes()


@kernel
def _print_rows(rows: _Rows, out: ndarray) -> int:
    end, taken = 0, 0
    for row in range(len(rows.values)):
        for column in range(len(rows.whole)):
            for letter in rows.separator if column else rows.opening:
                out[end], end = letter, end + 1
            if not rows.odd[row, column]:
                end = _put_number(out, end, rows.values[row, column], rows.whole[column])
                continue
            while rows.spelled[taken] != _LINE_FEED:
                out[end], end, taken = rows.spelled[taken], end + 1, taken + 1
            taken += 1
        out[end], end = _LINE_FEED, end + 1
    return end


@inner
def _put_number(out: ndarray, end: int, value: float, whole: bool) -> int:
    """Returns the new end."""
    if math.copysign(1.0, value) < 0.0:
        out[end], end = _MINUS, end + 1
    if value == math.floor(value):
        digits, decimals = (int(abs(value)), 0) if whole else (10 * int(abs(value)), 1)
    else:
        digits, decimals = _shortest(abs(value))
    count, rest = 1, digits // 10
    while rest:
        count, rest = count + 1, rest // 10
    stop = end + max(count, decimals + 1) + (decimals > 0)
    for place in range(stop - 1, end - 1, -1):
        if decimals and place == stop - 1 - decimals:
            out[place] = _POINT
        else:
            out[place], digits = _ZERO + digits % 10, digits // 10
    return stop


@leaf
def _shortest(value: float) -> tuple[int, int]:
    """The digits of a positive value with a fraction, and how many of them are decimals."""
    fraction, exponent = math.frexp(value)
    half_step = math.ldexp(0.25 if fraction == 0.5 else 0.5, exponent - 53)  # to the nearer of its neighbours
    # Up to 15 digits, any decimal survives a float. From there, take more until they read back: 17 always do.
    decimals = max(13 - math.floor(math.log10(value)), 0)
    while True:
        high, low = two_product(value, _POWERS[decimals])
        rest = (high - np.floor(high)) + low
        if abs(rest - np.rint(rest)) < _INSIDE * half_step * _POWERS[decimals]:
            break
        decimals += 1
    digits = int(np.floor(high)) + int(np.rint(rest))
    while digits % 10 == 0:
        digits, decimals = digits // 10, decimals - 1
    return digits, decimals
