"""The outside of some of a mesh's cells."""

import numpy as np

from ..kernels.cells.adjacency import ABSENT
from .arrays import Bools, Ints
from .layered.layered_grid import LayeredGrid
from .polygons import Polygons, unpadded
from .volume_mesh import VolumeMesh
from .voronoi_grid import VoronoiGrid


def skin(mesh: VolumeMesh | VoronoiGrid | LayeredGrid, chosen: Bools) -> tuple[Polygons, Ints]:
    """The faces between the chosen cells and all else, wound outwards, and their cells."""
    if isinstance(mesh, VoronoiGrid):
        return _of_polyhedra(mesh, chosen)
    if isinstance(mesh, LayeredGrid):
        return mesh.skin(chosen)
    rows, width = np.flatnonzero(chosen), mesh.adjacency.width
    across = mesh.adjacency.across[rows]
    row, face = np.nonzero((across != ABSENT) & ((across < 0) | ~chosen[np.maximum(across, 0) // width]))
    return unpadded(mesh.slot_faces(rows[row] * width + face)), rows[row]


def cell_edges(mesh: VolumeMesh | VoronoiGrid | LayeredGrid, rows: Ints) -> Ints:
    """(k, 2) the edges of these cells, some of them more than once."""
    if isinstance(mesh, VolumeMesh):
        row, face = np.nonzero(mesh.adjacency.across[rows] != ABSENT)
        faces = unpadded(mesh.slot_faces(rows[row] * mesh.adjacency.width + face))
    else:
        cell, faces = mesh.cell_faces()
        faces = faces.take(np.flatnonzero(np.isin(cell, rows)))
    ends = np.column_stack([faces.nodes, faces.nodes[faces.following]])
    return ends[ends[:, 0] < ends[:, 1]]  # a cell's two faces run along an edge in opposite ways


def _of_polyhedra(grid: VoronoiGrid, chosen: Bools) -> tuple[Polygons, Ints]:
    """A cell shows all its faces on surfaces if any of them is exposed, since one face may meet several cells."""
    pairs = grid.connections.cells[np.not_equal(*grid.region[grid.connections.cells].T)]
    exposed = np.zeros(len(grid), bool)
    exposed[grid.boundary.cell] = exposed[pairs[~chosen[pairs[:, ::-1]]]] = True
    first, second = grid.face_cells.T
    rows = np.flatnonzero(np.where(second < 0, chosen[first] & exposed[first], chosen[first] != chosen[second]))
    turned = ~chosen[first[rows]]
    return grid.faces.take(rows, turned), np.where(turned, second[rows], first[rows])
