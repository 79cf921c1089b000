"""The space that is left between the surfaces, the stacks and their caps, and whether those cells fit.

All faces are cut into triangles and put in one table. Each side of a triangle is taken by a cell or
is part of a cavity. Cells fit if no side is taken twice, no two triangles cross, and each cell is a
closed space with nothing else in it. All three tests are exact.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.rows import number_rows
from ....kernels.spatial.crossings import crossing_pairs
from ....model.arrays import Bools, Floats, Ints
from ....model.model import Model, Surface
from ....model.regions import enclosed_volumes
from .stacks import Surfaces


class Skins(NamedTuple):
    """The triangles around some cells, wound outwards."""

    triangles: Ints
    cell: Ints
    region: Ints


class Partition(NamedTuple):
    """The surfaces' triangles come first, as they were."""

    points: Floats
    triangles: Ints
    surface: Ints  # -1 for a triangle that is on none
    region: Ints  # (m, 2) in front and behind
    cell: Ints  # (m, 2) the cell that takes each side, or -1
    clashes: Ints  # (k, 2) cells that want the same side; -1 stands for a side of another region

    def cavities(self) -> tuple[Ints, Ints]:
        """The rows of the triangles around the space that is left, and the region to fill on their sides, or -1."""
        sides = np.where(self.cell < 0, self.region, -1)
        rows = np.flatnonzero((sides >= 0).any(axis=1))
        return rows, sides[rows]


def find_partition(points: Floats, surfaces: Surfaces, skins: Skins) -> Partition:
    count, given = len(surfaces.triangles), np.concatenate([surfaces.triangles, skins.triangles])
    first, number = number_rows(np.sort(given, axis=1))
    order = np.argsort(first)
    row = np.argsort(order)[number[count:]]
    triangles = given[first[order]]
    behind = (_is_even(skins.triangles) == _is_even(triangles[row])).astype(np.int64)
    region = np.empty((len(triangles), 2), np.int64)
    region[row] = skins.region[:, None]
    region[:count] = surfaces.sides
    cell = np.full(region.shape, -1)
    cell[row, behind] = skins.cell
    holder = np.where(region[row, behind] == skins.region, cell[row, behind], -1)
    surface = np.pad(surfaces.surface, (0, len(triangles) - count), constant_values=-1)
    return Partition(
        points, triangles, surface, region, cell, np.column_stack([skins.cell, holder])[holder != skins.cell]
    )


def crossing_cells(partition: Partition, among: Bools) -> Ints:
    """(k, 4) the cells on two triangles that cross, or -1. Only the flagged triangles are tested."""
    rows = np.flatnonzero(among)
    if not len(rows):
        return np.empty((0, 4), np.int64)
    return partition.cell[rows[crossing_pairs(partition.points, partition.triangles[rows])]].reshape(-1, 4)


def invaded_cells(partition: Partition) -> Ints:
    """(k, 2) cells that share a closed space with another cell, or with a cavity (-1). Nothing may cross."""
    walls = Model(
        partition.points, partition.triangles, np.zeros(len(partition.triangles), np.int64), (Surface("walls"),)
    )
    space, cell = enclosed_volumes(walls)[0].ravel() + 1, partition.cell.ravel()
    least, most = np.full(space.max() + 1, cell.max()), np.full(space.max() + 1, -1)
    np.minimum.at(least, space, cell)
    np.maximum.at(most, space, cell)
    shared = (least != most)[space] & (cell >= 0)
    return np.column_stack([cell, np.where(cell == most[space], least[space], most[space])])[shared]


def _is_even(triangles: Ints) -> Bools:
    """Whether the corners are in rising order, up to rotation."""
    return np.equal((triangles < triangles[:, [1, 2, 0]]).sum(axis=1), 2)
