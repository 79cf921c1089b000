"""The faces around the regions of any kind of cells, and what they tell of a place: its region and its burial."""

from typing import NamedTuple

import numpy as np

from ...kernels.cells.adjacency import ABSENT
from ...kernels.spatial.nearest import index_shapes
from ...kernels.spatial.rays import first_hits
from ...model.arrays import Floats, Ints, area_vectors, as_ints, sums
from ...model.cells import Cells
from ...model.layered.layered_grid import LayeredGrid
from ...model.volume_mesh import VolumeMesh, triangulated
from ...model.voronoi_grid import VoronoiGrid
from ..locate import labels_at

_STRIDE = 16  # steps along a path: a small part of any cell that matters


class Outline(NamedTuple):
    """Each region is closed by triangles of its own, which are wound outwards."""

    triangles: Ints
    region: Ints


def outline_of(cells: Cells) -> Outline:
    if isinstance(cells, VoronoiGrid):
        rows = np.flatnonzero(cells.face_cells[:, 1] < 0)
        triangles, face = cells.faces.take(rows).fans()
        return Outline(as_ints(triangles), cells.region[cells.face_cells[rows[face], 0]])
    assert isinstance(cells, VolumeMesh)
    across, width = cells.adjacency.across, cells.adjacency.width
    beyond = np.where(across < 0, -1, cells.region[np.maximum(across, 0) // width])
    slots = np.flatnonzero((across != ABSENT) & (beyond != cells.region[:, None]))
    faces = cells.slot_faces(slots)
    # Both cells at a quadrilateral must cut it alike, so each starts from its lowest node.
    quads = np.flatnonzero(faces[:, 3] >= 0)
    faces[quads] = faces[quads[:, None], (faces[quads].argmin(axis=1)[:, None] + np.arange(4)) % 4]
    triangles, face = triangulated(faces)
    return Outline(as_ints(triangles), cells.region[slots[face] // width])


def regions_along(cells: Cells, points: Floats) -> tuple[Ints, Ints | None]:
    """The region that holds each of some points in close steps along paths, or -1; and in columns, the cell."""
    if isinstance(cells, LayeredGrid):
        cell = _cells_along(cells, points)
        return np.where(cell < 0, -1, cells.region[cell]), cell
    triangles, region = outline_of(cells)
    found = labels_at(cells.points, triangles, np.column_stack([np.full(len(region), -1), region]), points)
    return np.where(found < len(cells.regions), found, -1), None


def _cells_along(grid: LayeredGrid, points: Floats) -> Ints:
    """The points between two that are in one cell are in it too."""
    marks = grid.locate(np.vstack([points[::_STRIDE], points[-1]]))
    cell, changes = (np.repeat(own, _STRIDE)[: len(points)] for own in (marks[:-1], marks[:-1] != marks[1:]))
    cell[changes] = grid.locate(points[changes])
    return cell


def level_planes(grid: LayeredGrid, column: Ints, level: Ints) -> Floats:
    """(n, 4): the plane of a level in each of some columns. Its product with (x, y, z, 1) is the distance above it."""
    plan, count = grid.columns.plan, grid.columns.levels.shape[1]
    pairs, pair = np.unique(column * count + level, return_inverse=True)
    column, level = np.divmod(pairs, count)
    row, corner = plan.corners_of(column)
    z = grid.columns.heights[corner, level[row]]
    ring = np.column_stack([plan.corners_at(corner, z), z])
    middle = sums(row, ring, len(pairs)) / np.bincount(row)[:, None]
    ring -= middle[row]
    normals = sums(row, np.cross(ring, ring[np.arange(len(row)) + plan.following[corner] - corner]), len(pairs))
    return planes_through(middle, normals)[pair]


def planes_through(points: Floats, normals: Floats) -> Floats:
    """(n, 4), or NaN where a normal has no length."""
    with np.errstate(invalid="ignore"):
        normals = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return np.column_stack([normals, -np.einsum("ij,ij->i", normals, points)])


class Ground:
    """The top of the cells, as it is seen from above."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        if isinstance(cells, LayeredGrid):
            every = np.arange(len(cells.columns.plan))
            self.planes = level_planes(cells, every, cells.columns.active.argmax(axis=1))
        else:
            triangles = outline_of(cells).triangles
            self.shapes = index_shapes(cells.points, triangles[area_vectors(cells.points[triangles])[:, 2] > 0])
            self.sky = cells.points[:, 2].max() + np.ptp(cells.points[:, 2])

    def burial(self, points: Floats, cell: Ints) -> Floats:
        """How far each point of some cells is under the ground, straight down."""
        if isinstance(self.cells, LayeredGrid):
            plane = self.planes[self.cells.column[cell]]
            return np.maximum(-(np.einsum("ij,ij->i", plane[:, :3], points) + plane[:, 3]) / plane[:, 2], 0)
        starts = points + 1e-7 * (self.cells.centres[cell] - points)  # off the rim, which a ray might slip past
        starts[:, 2] = self.sky
        fall = first_hits(self.shapes, starts, np.tile([0.0, 0.0, -1.0], (len(starts), 1)), np.full(len(starts), -1))[1]
        return np.maximum(self.sky - fall - points[:, 2], 0)
