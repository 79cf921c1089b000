"""Exact sums and products of floats (Shewchuk 1997).

An expansion is an array of non-overlapping floats of growing magnitude, whose sum is the exact
value. Its last term has the sign of that sum.
"""

from numpy import ndarray

from ..jit import inner, leaf

_SPLITTER = 134217729.0  # 2**27 + 1 cuts a float64 into two halves whose products are exact


@leaf
def two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum and its error."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)


@leaf
def _halves(a: float) -> tuple[float, float]:
    big = _SPLITTER * a
    high = big - (big - a)
    return high, a - high


@leaf
def two_product(a: float, b: float) -> tuple[float, float]:
    """The rounded product and its error."""
    product = a * b
    a_high, a_low = _halves(a)
    b_high, b_low = _halves(b)
    return product, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)


@inner
def grow(terms: ndarray, count: int, value: float) -> int:
    """Add `value` to the expansion terms[:count], in place. Returns its new length."""
    if value == 0.0:
        return count
    kept = 0
    for index in range(count):
        value, error = two_sum(value, terms[index])
        if error != 0.0:
            terms[kept] = error
            kept += 1
    if value != 0.0:
        terms[kept] = value
        kept += 1
    return kept


@inner
def grow_by_product(terms: ndarray, count: int, a: float, b: float) -> int:
    """Add a * b to the expansion terms[:count]. Returns its new length."""
    product, error = two_product(a, b)
    return grow(terms, grow(terms, count, error), product)


@leaf
def sign_of(terms: ndarray, count: int) -> int:
    return 0 if count == 0 else (1 if terms[count - 1] > 0.0 else -1)
