"""Array types, and the coercion that kernels rely on."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def as_floats(values: ArrayLike) -> Floats:
    """A private, writable, C-contiguous float64 copy: the one float layout that kernels compile for."""
    return np.array(values, dtype=np.float64, order="C")


def as_ints(values: ArrayLike) -> Ints:
    """A private, writable, C-contiguous int64 copy: the one index layout that kernels compile for."""
    return np.array(values, dtype=np.int64, order="C")


def area_vectors(corners: Floats) -> Floats:
    """Each triangle's normal, as long as its area, from (m, 3, 3) corner positions."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def lengths(vectors: Floats) -> Floats:
    """Euclidean norms along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit_vectors(vectors: Floats) -> Floats:
    """Directions along the last axis. A zero vector stays zero."""
    length = lengths(vectors)[..., None]
    return vectors / np.where(length > 0, length, 1.0)


def ranks_within(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: each entry's run, and its place in that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def sums(group: Ints, vectors: Floats, count: int = 0) -> Floats:
    """The sum of the (n, k) rows in each group, for at least `count` groups."""
    return np.column_stack([np.bincount(group, column, count) for column in vectors.T]).astype(np.float64)
