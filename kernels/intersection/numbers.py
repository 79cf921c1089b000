"""Binary numbers of any length, for exact arithmetic on constructed points.

Expansions underflow at the degrees that a triple point needs; these cannot. A number is its offset
in an int64 pool, where it holds its length, its exponent and its digits, the lowest first. Digits are
signed, so the highest one gives the sign. pool[0] is the first free offset.
"""

import math

from numpy import ndarray

from ..jit import inner, leaf

# Products of two digits take 50 bits, so 4,096 of them add up without overflow.
_BITS = 26
_HALF = 1 << (_BITS - 1)
# A float64 spans at most 44 digits, and a predicate on three triple points has degree 47.
POOL_SIZE = 1 << 19
ONE = 1


@inner
def clear(pool: ndarray) -> None:
    """Forget every number but ONE."""
    pool[0], pool[ONE], pool[ONE + 1], pool[ONE + 2] = ONE + 3, 1, 0, 1


@inner
def from_float(pool: ndarray, value: float) -> int:
    fraction, power = math.frexp(value)
    whole, number = int(fraction * 2.0**53), pool[0]
    exponent = (power - 53) // _BITS
    shift = power - 53 - exponent * _BITS
    pool[number + 2], pool[number + 3] = (whole & (2 * _HALF - 1)) << shift, (whole >> _BITS) << shift
    pool[number + 4] = pool[number + 5] = 0
    return _normalised(pool, 4, exponent)


@inner
def minor(pool: ndarray, a: int, b: int, c: int, d: int) -> int:
    """a b - c d."""
    left, right = pool[a + 1] + pool[b + 1], pool[c + 1] + pool[d + 1]
    low = min(left, right)
    length = max(left + pool[a] + pool[b], right + pool[c] + pool[d]) - low + 1
    digits = pool[0] + 2
    for place in range(length):
        pool[digits + place] = 0
    for i in range(pool[a]):
        for j in range(pool[b]):
            pool[digits + left - low + i + j] += pool[a + 2 + i] * pool[b + 2 + j]
    for i in range(pool[c]):
        for j in range(pool[d]):
            pool[digits + right - low + i + j] -= pool[c + 2 + i] * pool[d + 2 + j]
    return _normalised(pool, length, low)


@inner
def difference(pool: ndarray, a: int, b: int) -> int:
    return minor(pool, a, ONE, b, ONE)


@leaf
def sign(pool: ndarray, number: int) -> int:
    if pool[number] == 0:
        return 0
    return 1 if pool[number + 1 + pool[number]] > 0 else -1


@inner
def quotient(pool: ndarray, top: int, bottom: int) -> float:
    """The float nearest to top / bottom, so that equal points get equal coordinates however they were made."""
    guess = _rough_quotient(pool, top, bottom)
    rest = _rough_quotient(pool, minor(pool, top, ONE, from_float(pool, guess), bottom), bottom)
    # Cutting the correction to 23 bits makes a tie between two floats exact, and it then goes to the even one.
    spread = rest * (2.0**30 + 1.0)
    return guess + (spread - (spread - rest)) + 0.0


@inner
def _rough_quotient(pool: ndarray, top: int, bottom: int) -> float:
    power = _BITS * (pool[top] + pool[top + 1] - pool[bottom] - pool[bottom + 1])
    return math.ldexp(_leading(pool, top) / _leading(pool, bottom), int(power))


@inner
def _leading(pool: ndarray, number: int) -> float:
    value = 0.0
    for place in range(max(0, pool[number] - 4), pool[number]):
        value = value / (2 * _HALF) + pool[number + 2 + place]
    return value


@inner
def _normalised(pool: ndarray, length: int, exponent: int) -> int:
    """Carry through the digits written at the pool's end, strip the zeros, and claim the space."""
    number, carry, written, kept = pool[0], 0, 0, 0
    for place in range(length):
        total = pool[number + 2 + place] + carry
        carry = (total + _HALF) >> _BITS
        digit = total - (carry << _BITS)
        if digit != 0 or written:
            pool[number + 2 + written] = digit
            written += 1
            kept = written if digit != 0 else kept
    pool[number], pool[number + 1] = kept, (exponent + length - written if kept else 0)
    pool[0] = number + 2 + kept
    return number
