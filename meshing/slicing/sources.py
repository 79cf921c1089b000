"""The faces that a section cuts, for surfaces and each kind of cells: those around rock, and those on surfaces."""

from typing import NamedTuple

import numpy as np

from ...kernels.graphs.keys import find_keys
from ...model.arrays import Floats, Ints, lengths, ranks_within, sums, unit_vectors
from ...model.cells import Cells
from ...model.grid import Grid
from ...model.layered.layered_grid import LayeredGrid
from ...model.model import Model
from ...model.polygons import Polygons, unpadded
from ...model.volume_mesh import VolumeMesh
from ...model.voronoi_grid import VoronoiGrid
from .boxes import Boxes
from .crossing import Crossing, Plane, across_faces, across_solids

_ASKEW = (0.48, 0.31, 0.82)  # a direction that lies in no plane of round strike and dip


class Faces(NamedTuple):
    polygons: Polygons  # wound out of their owners
    owner: Ints


class ListedFaces:
    """Faces that are looked up one by one, or in the runs that begin at `runs`."""

    def __init__(self, points: Floats, faces: Faces, runs: Ints | None = None) -> None:
        self._points, self._faces = points, faces
        self._runs = np.arange(len(faces.owner) + 1) if runs is None else runs
        starts, nodes = faces.polygons.starts[self._runs[:-1]], faces.polygons.nodes
        ends = [[end.reduceat(axis.take(nodes), starts) for axis in points.T] for end in (np.minimum, np.maximum)]
        self._boxes = Boxes(*map(np.column_stack, ends))

    def crossed(self, plane: Plane) -> Crossing:
        runs = self._boxes.near(plane.leg, plane.slack)
        run, rank = ranks_within(self._runs[runs + 1] - self._runs[runs])
        rows = self._runs[runs][run] + rank
        return across_faces(self._points, self._faces.polygons.take(rows), self._faces.owner[rows], plane)


class Solids:
    """Tetrahedra, pyramids and wedges, whose faces need no list."""

    def __init__(self, points: Floats, mesh: VolumeMesh) -> None:
        self._points, self._shapes = points, mesh.cell_type
        self._nodes = np.where(mesh.nodes < 0, mesh.nodes[:, :1], mesh.nodes)
        corners = np.ascontiguousarray(self._nodes.T)
        ends = [(own.min(axis=0), own.max(axis=0)) for own in (axis.take(corners) for axis in points.T)]
        self._boxes = Boxes(*map(np.column_stack, zip(*ends, strict=True)))

    def crossed(self, plane: Plane) -> Crossing:
        return across_solids(self._points, self._nodes, self._shapes, self._boxes.near(plane.leg, plane.slack), plane)


def is_sealed(model: Model) -> bool:
    """Whether there is rock to fill. A free border on other than a fault tells raw surfaces without a full check."""
    return bool(model.of_kind("fault")[model.topology.free_sides // 3].all()) and len(model.regions) > 0


def rock_of(data: Model | Cells, points: Floats, fills: bool) -> ListedFaces | Solids:
    """The faces around each cell, or else around each region."""
    if isinstance(data, VolumeMesh):
        return Solids(points, data)
    if isinstance(data, Grid):
        cell, polygons = data.cell_faces()
        return ListedFaces(points, Faces(polygons, cell), np.flatnonzero(np.diff(cell, prepend=-1, append=-1)))
    assert isinstance(data, Model)
    front, back = data.regions.sides.T if fills else np.full((2, len(data.triangles)), -1)
    out, into = (back >= 0) & (front != back), (front >= 0) & (front != back)
    triangles = np.r_[data.triangles[out], data.triangles[into, ::-1]]
    return ListedFaces(points, Faces(unpadded(triangles), np.r_[back[out], front[into]]))


def surfaces_of(data: Model | Cells, points: Floats) -> ListedFaces:
    """The faces that lie on surfaces, with the surface as their owner."""
    if isinstance(data, VoronoiGrid):
        return ListedFaces(points, _on_voronoi_surfaces(data))
    if isinstance(data, LayeredGrid):
        return ListedFaces(points, Faces(*data.surface_faces()))
    if isinstance(data, VolumeMesh):
        return ListedFaces(points, Faces(unpadded(data.faces), data.face_surface))
    assert isinstance(data, Model)
    return ListedFaces(points, Faces(unpadded(data.triangles), data.surface))


def _on_voronoi_surfaces(grid: VoronoiGrid) -> Faces:
    """Only connections know their surface. A face takes that of its cell's contact that lies most nearly in it."""
    links, outer = grid.connections, grid.boundary
    if not len(across := np.flatnonzero(links.surface >= 0)):
        return Faces(grid.faces.take(across), across)
    cell = np.r_[links.cells[across, 0], links.cells[across, 1], outer.cell]
    normal = np.r_[links.normal[across], -links.normal[across], outer.normal]
    centre = np.r_[links.centre[across], links.centre[across], outer.centre]
    surface = np.r_[links.surface[across], links.surface[across], np.full(len(outer.cell), -1)]
    counts = np.bincount(cell, minlength=len(grid))
    rows = np.flatnonzero((grid.face_cells[:, 1] < 0) & (counts[grid.face_cells[:, 0]] > 0))
    rows = rows[grid.faces.take(rows).area_vectors(grid.points) @ _ASKEW > 0]  # both sides have faces: one will do
    polygons, own = grid.faces.take(rows), grid.face_cells[rows, 0]
    face, rank = ranks_within(counts[own])
    contact = np.argsort(cell, kind="stable")[(np.cumsum(counts) - counts)[own][face] + rank]
    middles = sums(polygons.polygon, grid.points[polygons.nodes]) / polygons.sizes[:, None]
    turn = lengths(unit_vectors(polygons.area_vectors(grid.points))[face] - normal[contact])
    lift = np.abs(np.einsum("ij,ij->i", middles[face] - centre[contact], normal[contact]))
    best = contact[np.lexsort((turn + lift / np.cbrt(np.abs(grid.volumes))[own][face], face))[rank == 0]]
    shared = find_keys(links.cells[across] @ (len(grid) + 1, 1), np.sort(grid.face_cells) @ (len(grid) + 1, 1))
    within = np.flatnonzero(shared >= 0)  # a fault that ends in a region: there two cells share their face
    named = surface[best] >= 0
    return Faces(grid.faces.take(np.r_[rows[named], within]), np.r_[surface[best[named]], surface[shared[within]]])
