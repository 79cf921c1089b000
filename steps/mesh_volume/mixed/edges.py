"""Means along the edges of some triangles."""

import numpy as np

from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import number_rows
from ....model.arrays import Floats, Ints, lengths


def neighbour_mean(values: Floats, ends: Ints) -> Floats:
    """The mean of (n, k) values over each point and its neighbours along the (e, 2) edges."""
    here, there = ends.ravel(), ends[:, ::-1].ravel()
    sums = np.column_stack([np.bincount(here, column[there], len(values)) for column in values.T])
    return (sums + values) / (1 + np.bincount(here, minlength=len(values)))[:, None]


def edge_lengths(points: Floats, triangles: Ints) -> Floats:
    """The usual length of the edges about each point."""
    ends = np.sort(side_ends(triangles), axis=1)
    ends = ends[number_rows(ends)[0]]
    length = lengths(points[ends[:, 0]] - points[ends[:, 1]])
    squares, total = (np.bincount(ends.ravel(), np.repeat(own, 2), len(points)) for own in (length**2, length))
    size = squares / np.where(total > 0, total, 1.0)
    for _ in range(3):
        size = neighbour_mean(size[:, None], ends)[:, 0]
    return size
