"""Number the distinct rows of a table of indices."""

import numpy as np
from numpy import ndarray

from .keys import find_keys

_ROOM = 2**62  # for a packed key


def number_rows(rows: ndarray) -> tuple[ndarray, ndarray]:
    """One occurrence of each distinct row, in the rows' sorted order, and each row's number among those."""
    if not len(rows):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    key = _keys(rows)
    order = np.argsort(key)
    opens = np.r_[True, key[order[1:]] != key[order[:-1]]]
    number = np.empty(len(rows), np.int64)
    number[order] = np.cumsum(opens) - 1
    return np.minimum.reduceat(order, np.flatnonzero(opens)), number


def find_rows(table: ndarray, wanted: ndarray) -> ndarray:
    """The first row of `table` that equals each wanted row, or -1."""
    if not len(table) or not len(wanted):
        return np.full(len(wanted), -1)
    key = _keys(np.concatenate([table, wanted]))
    return find_keys(key[: len(table)], key[len(table) :])


def find_sets(table: ndarray, wanted: ndarray) -> ndarray:
    """`find_rows`, whatever the order within a row."""
    return find_rows(np.sort(table, axis=1), np.sort(wanted, axis=1))


def _keys(rows: ndarray) -> ndarray:
    """A number for each row, in the same order as the rows sort."""
    key, keys = np.zeros(len(rows), np.int64), 1
    for column in rows.T:
        low = int(column.min())
        span = int(column.max()) - low + 1
        if keys * span > _ROOM:
            distinct, key = np.unique(key, return_inverse=True)
            keys = len(distinct)
        key, keys = key * span + (column - low), keys * span
    return key
