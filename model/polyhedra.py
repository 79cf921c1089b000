"""The cells of any grid or mesh as polyhedra."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..kernels.cells.adjacency import cell_faces
from ..kernels.cells.shapes import FACE_COUNT
from .arrays import Bools, Floats, Ints, ranks_within
from .corner_point import CornerPointGrid
from .polygons import Polygons, unpadded
from .regular_grid import RegularGrid
from .volume_mesh import VolumeMesh

# Corner a + 2 b + 4 c is at (a, b, c). The faces at the low and the high end of i, j and k, wound outwards.
BOX_FACES = np.array([(0, 4, 6, 2), (1, 3, 7, 5), (0, 1, 5, 4), (2, 6, 7, 3), (0, 2, 3, 1), (4, 5, 7, 6)])
_AT_ONCE = 100_000  # cells, which bounds the memory of their faces


def lattice_of(grid: Any) -> tuple[int, ...]:
    """The cells along i, j and k of a regular or a corner-point grid, and nothing for other cells."""
    if isinstance(grid, RegularGrid):
        return tuple(nodes - 1 for nodes in grid.shape)
    return grid.shape if isinstance(grid, CornerPointGrid) else ()


def cell_count(grid: Any) -> int:
    return int(np.prod(lattice_of(grid))) if lattice_of(grid) else len(grid)


def active_cells(grid: Any) -> Ints:
    return np.flatnonzero(grid.active) if isinstance(grid, CornerPointGrid) else np.arange(cell_count(grid))


def box_corners(grid: RegularGrid | CornerPointGrid, cells: Ints) -> Floats:
    """(c, 8, 3) of the cells with these numbers, which run through k first."""
    if isinstance(grid, CornerPointGrid):
        return grid.corners.reshape(-1, 8, 3)[cells]
    axes = zip((grid.x, grid.y, grid.z), np.unravel_index(cells, lattice_of(grid)), strict=True)
    return np.stack([own[index[:, None] + (np.arange(8) >> k & 1)] for k, (own, index) in enumerate(axes)], axis=2)


def polyhedra(grid: Any) -> Iterator[tuple[Ints, Floats, Ints, Polygons]]:
    """Batch by batch: the numbers of active cells, points, the count of each cell's faces, and those faces."""
    active = active_cells(grid)
    batches = np.array_split(active, 1 + len(active) // _AT_ONCE)
    if lattice_of(grid):
        for cells in batches:
            nodes = (8 * np.arange(len(cells))[:, None] + BOX_FACES.ravel()).ravel()
            faces = Polygons(np.arange(0, len(nodes) + 1, 4), nodes)
            yield cells, box_corners(grid, cells).reshape(-1, 3), np.full(len(cells), 6), faces
    elif isinstance(grid, VolumeMesh):
        for cells in batches:
            counts = FACE_COUNT[grid.cell_type[cells]]
            row, face = ranks_within(counts)
            own = cell_faces(grid.nodes, grid.cell_type, cells[row], face)
            yield cells, grid.points, counts, unpadded(own)
    else:
        cell, faces = grid.cell_faces()
        for cells in batches:
            rows = np.arange(*np.searchsorted(cell, (cells[0], cells[-1] + 1)))
            yield cells, grid.points, np.bincount(cell[rows] - cells[0], minlength=len(cells)), faces.take(rows)


def box_skin(grid: RegularGrid | CornerPointGrid, chosen: Bools) -> tuple[Floats, Polygons, Ints]:
    """Points, the faces of chosen cells that no chosen neighbour shares corner for corner, and their cells."""
    lattice, quads, owners = lattice_of(grid), [], []
    for face, corners in enumerate(BOX_FACES):
        axis, step, cells = face // 2, face % 2 * 2 - 1, np.flatnonzero(chosen)
        index = np.unravel_index(cells, lattice)[axis] + step
        inner = (index >= 0) & (index < lattice[axis])
        beside = np.where(inner, cells + step * int(np.prod(lattice[axis + 1 :])), cells)
        covered = inner & chosen[beside]
        if isinstance(grid, CornerPointGrid):
            covered &= (box_corners(grid, cells)[:, corners] == box_corners(grid, beside)[:, corners ^ 1 << axis]).all(
                axis=(1, 2)
            )
        quads.append(box_corners(grid, cells[~covered])[:, corners])
        owners.append(cells[~covered])
    points = np.concatenate(quads).reshape(-1, 3)
    return points, Polygons(np.arange(0, len(points) + 1, 4), np.arange(len(points))), np.concatenate(owners)
