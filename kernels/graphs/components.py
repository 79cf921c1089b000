"""Connected components, by union-find."""

import numpy as np
from numpy import ndarray

from ..jit import kernel, leaf


def components(count: int, one: ndarray, other: ndarray) -> tuple[int, ndarray]:
    """Join `count` items in the pairs (one[i], other[i]).

    Returns the number of components and each item's own, numbered in the order of their first items.
    """
    label = np.arange(count)
    found = _label_components(label, np.ascontiguousarray(one, np.int64), np.ascontiguousarray(other, np.int64))
    return found, label


def first_of_each(label: ndarray, count: int) -> ndarray:
    """The first item with each label, or len(label) for a label that is not used."""
    first = np.full(count, len(label))
    np.minimum.at(first, label, np.arange(len(label)))
    return first


def members(label: ndarray, count: int) -> list[ndarray]:
    """The items with each label, in order."""
    stops = np.cumsum(np.bincount(label, minlength=count))
    return np.split(np.argsort(label, kind="stable"), stops[:-1]) if count else []


@leaf
def root(parent: ndarray, item: int) -> int:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@kernel
def _label_components(parent: ndarray, one: ndarray, other: ndarray) -> int:
    for pair in range(len(one)):
        a, b = root(parent, one[pair]), root(parent, other[pair])
        parent[max(a, b)] = min(a, b)
    # A parent comes before its children, so it already holds its label when they ask.
    count = 0
    for item in range(len(parent)):
        if parent[item] == item:
            parent[item] = count
            count += 1
        else:
            parent[item] = parent[parent[item]]
    return count
