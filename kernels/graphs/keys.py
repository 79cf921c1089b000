"""Match whole numbers by hashing, which is several times as quick as sorting them."""

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf

_SPREAD = 0x4F1BBCDCBFA53E0B  # odd, with mixed bits (Fibonacci hashing)


def first_equal(keys: ndarray) -> ndarray:
    """For each key, the index of the first one that equals it."""
    return _matched(keys, keys[:0])[0]


def find_keys(table: ndarray, wanted: ndarray) -> ndarray:
    """The index of the first key of `table` that equals each wanted one, or -1."""
    return _matched(table, wanted)[1]


def renumbered(indices: ndarray, count: int) -> tuple[ndarray, ndarray]:
    """The indices below `count` that occur, sorted, and the array with each one's place among those."""
    occurs = np.zeros(count, bool)
    occurs[indices] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[indices]


def _matched(table: ndarray, wanted: ndarray) -> tuple[ndarray, ndarray]:
    table, wanted = np.ascontiguousarray(table, np.int64), np.ascontiguousarray(wanted, np.int64)
    bits = (3 * len(table) // 2 + 1).bit_length()
    first, found = np.empty_like(table), np.empty_like(wanted)
    _match_keys(table, wanted, np.full(1 << bits, -1, np.int32), bits, first, found)
    return first, found


@kernel
def _match_keys(table: ndarray, wanted: ndarray, slots: ndarray, bits: int, first: ndarray, found: ndarray) -> None:
    for row in range(len(table)):
        slot = _slot(table, slots, bits, table[row])
        if slots[slot] < 0:
            slots[slot] = row
        first[row] = slots[slot]
    for row in range(len(wanted)):
        found[row] = slots[_slot(table, slots, bits, wanted[row])]


@leaf
def _slot(table: ndarray, slots: ndarray, bits: int, key: int) -> int:
    """Where the key is filed, or else the free slot where it would be."""
    slot = ((int(key) * _SPREAD) >> (64 - bits)) & (len(slots) - 1)
    while slots[slot] >= 0 and table[slots[slot]] != key:
        slot = (slot + 1) & (len(slots) - 1)
    return slot
