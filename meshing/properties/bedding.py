"""The lie of the beds in each layer, from the horizons above and below it.

Each place has two planes: those of the nearest faces of its region's top and base. A plane runs on past a fault that
cuts its face off. Faults, unconformities, bodies and the sides of the box cut across beds, so they give none.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.spatial.rays import first_hits
from ...model.arrays import Bools, Floats, Ints, area_vectors, as_ints, unit_vectors
from ...model.cells import Cells
from ...model.errors import OptionError
from ...model.layered.layered_grid import LayeredGrid
from ...model.volume_mesh import OUTER_SIDES, VolumeMesh, triangulated
from ...model.voronoi_grid import VoronoiGrid
from .outline import level_planes, planes_through

TOP, BASE = 0, 1
_PROBES = 200  # cells of a layer: enough for its median thickness to within a few per cent
_SQUARE = 0.99  # the cosine of 8 degrees: the faces of a smooth horizon seldom turn by more
_LEVEL = 1 - 1e-9  # the upward part of the normal of a box's lid


class _Faces(NamedTuple):
    """Faces of horizons, once for each region that they bound. One that has no nodes is a triangle of one point."""

    points: Floats
    triangles: Ints
    outward: Floats  # (t, 3) normals, as long as the areas
    region: Ints
    surface: Ints


class _Horizons:
    """Some of the faces, with their planes. The last plane is NaN, for a region that has none of them."""

    def __init__(self, faces: _Faces, rows: Ints, regions: int) -> None:
        triangles, self.region = as_ints(faces.triangles[rows]), np.r_[faces.region[rows], -1]
        self.by_region = index_shapes(faces.points, triangles, self.region[:-1], regions)
        self.together = index_shapes(faces.points, triangles)
        self.planes = np.vstack([planes_through(faces.points[triangles[:, 0]], -faces.outward[rows]), [np.nan] * 4])

    def facing(self, points: Floats, region: Ints) -> Ints:
        """The nearest face of each point's region, or -1.

        Where a fault ends within a region, that may lie beyond the fault. So if the point is not square to it, the
        face that is met across the beds comes first.
        """
        face, foot, distance = nearest(self.by_region, points, region)
        rows = np.flatnonzero(face >= 0)
        inward = self.planes[face[rows], :3]
        askew = np.einsum("ij,ij->i", points[rows] - foot[rows], inward) < _SQUARE * distance[rows]
        rows = rows[askew]
        met = first_hits(self.together, points[rows], -inward[askew], np.full(len(rows), -1))[0]
        face[rows] = np.where(self.region[met] == region[rows], met, face[rows])
        return face


class Bedding:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._scales: dict[int, tuple[float, float]] = {}
        self._planes, self._known = np.empty((len(cells), 2, 4)), np.zeros(len(cells), bool)

    def planes(self, cell: Ints) -> Floats:
        """(n, 2, 4): the top and the base at some cells. Each faces into the layer, or is NaN."""
        wanted = np.zeros(len(self._known), bool)
        wanted[cell] = True
        if len(new := np.flatnonzero(wanted & ~self._known)):
            cells, self._known[new] = self.cells, True
            if isinstance(cells, LayeredGrid):
                self._planes[new] = _in_columns(cells, new)
            else:
                self._planes[new] = self.near(cells.centres[new], cells.region[new])
        return self._planes.take(cell, axis=0)

    def near(self, points: Floats, region: Ints) -> Floats:
        """As `planes`, for points whose regions are known."""
        order = np.argsort(_along_a_curve(points) + region * (8 * len(points)))  # a search starts from the last
        points, region, found = points[order], region[order], np.empty((len(points), 2, 4))
        for side, horizons in enumerate(self._sides):
            found[order, side] = horizons.planes[horizons.facing(points, region)]
        return found

    def levels(self, points: Floats, planes: Floats, layer: int) -> Floats:
        """How far down its layer each point is: 0 at the top, and 1 at the base.

        Between two horizons the beds share the room. Beside only one, they are parallel to it. With none they are flat.
        """
        if layer not in self._scales:
            self._scales[layer] = self._scale(layer)
        (down, up), (thickness, highest) = _distances(points, planes).T, self._scales[layer]
        with np.errstate(invalid="ignore"):
            both = np.where(down + up == 0, 0.5, down / (down + up))
        for fallback in (down / thickness, 1 - up / thickness, (highest - points[:, 2]) / thickness):
            both = np.where(np.isnan(both), fallback, both)
        return both

    def _scale(self, layer: int) -> tuple[float, float]:
        """A layer's usual thickness, and its highest cell."""
        cell = np.flatnonzero(self.cells.layer == layer)
        z, probes = self.cells.centres[cell, 2], cell[:: 1 + len(cell) // _PROBES]
        apart = _distances(self.cells.centres[probes], self.planes(probes))
        if len(both := apart[~np.isnan(apart).any(axis=1)]):
            thickness = np.median(both.sum(axis=1))
        else:
            thickness = np.ptp(z) if np.isnan(apart).all() else np.nanmax(apart)
        return float(thickness or np.cbrt(self.cells.volumes[cell].max())), float(z.max())

    @cached_property
    def _sides(self) -> list[_Horizons]:
        """The tops and the bases."""
        cells = self.cells
        faces = _of_voronoi_cells(cells) if isinstance(cells, VoronoiGrid) else _of_mesh(cells)
        # A horizon is a region's top as a whole, also where it is overturned.
        pair = np.unique(faces.surface * len(cells.regions) + faces.region, return_inverse=True)[1]
        on_top, sound = np.bincount(pair, faces.outward[:, 2])[pair] > 0, faces.outward.any(axis=1)
        return [_Horizons(faces, np.flatnonzero(own & sound), len(cells.regions)) for own in (on_top, ~on_top)]


def normals_of(points: Floats, planes: Floats) -> Floats:
    """(n, 3) across the beds, towards the top. The nearer horizon counts for more. NaN where there is neither."""
    down, up = _distances(points, planes).T
    with np.errstate(invalid="ignore"):
        share = np.where(np.isnan(down), 1, np.nan_to_num(down / (down + up), nan=0.5) * ~np.isnan(up))[:, None]
    blend = share * np.nan_to_num(planes[:, BASE, :3]) - (1 - share) * np.nan_to_num(planes[:, TOP, :3])
    return np.where(blend.any(axis=1, keepdims=True), unit_vectors(blend), np.nan)


def axes_of(normals: Floats) -> Floats:
    """(n, 3, 3), in rows: along the strike, up the dip, and the normal. Flat beds have x, y and z."""
    strike = np.column_stack([-normals[:, 1], normals[:, 0], np.zeros(len(normals))])
    flat = np.abs(normals[:, 2]) > _LEVEL
    strike[flat] = (1, 0, 0) - normals[flat, :1] * normals[flat]
    strike = unit_vectors(strike)
    return np.stack([strike, np.cross(normals, strike), normals], axis=1)


def _distances(points: Floats, planes: Floats) -> Floats:
    return np.maximum(np.einsum("nsx,nx->ns", planes[..., :3], points) + planes[..., 3], 0)


def _along_a_curve(points: Floats) -> Ints:
    """A key that puts near points near each other: rows of boxes, each row run through in turn."""
    boxes = max(np.cbrt(len(points)), 1)
    box = ((points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-300) * boxes).astype(np.int64)
    return box @ (int(boxes + 1) ** np.array([2, 1, 0]))


def _is_horizon(cells: Cells, unknown: bool) -> Bools:
    """For each surface, and then for -1."""
    return np.array([*(surface.kind == "horizon" for surface in cells.surfaces), unknown])


def _of_mesh(mesh: Cells) -> _Faces:
    assert isinstance(mesh, VolumeMesh)
    if not len(mesh.faces):
        raise OptionError("these cells have no surfaces, so their bedding is unknown. Read them from a plain .vtu")
    rows = np.flatnonzero(_is_horizon(mesh, False)[mesh.face_surface])
    triangles, face = triangulated(mesh.faces[rows])
    row, behind = np.nonzero(mesh.face_cells[rows[face]] >= 0)
    triangles, face = triangles[row], rows[face[row]]
    outward = area_vectors(mesh.points[triangles]) * (2 * behind - 1)[:, None]
    return _Faces(mesh.points, triangles, outward, mesh.region[mesh.face_cells[face, behind]], mesh.face_surface[face])


def _of_voronoi_cells(grid: VoronoiGrid) -> _Faces:
    """Its outer faces name no surface. Those of the top and the bottom count, unless they are a level lid."""
    links, outer = grid.connections, grid.boundary
    inner = np.flatnonzero(_is_horizon(grid, False)[links.surface])
    lids = [OUTER_SIDES.index("top"), OUTER_SIDES.index("bottom")]
    rim = np.flatnonzero(np.isin(outer.side, lids) & (np.abs(outer.normal[:, 2]) < _LEVEL))
    vectors = links.normal[inner] * links.area[inner, None]
    points = np.vstack([links.centre[inner], links.centre[inner], outer.centre[rim]])
    return _Faces(
        points,
        np.repeat(np.arange(len(points))[:, None], 3, axis=1),
        np.vstack([vectors, -vectors, outer.normal[rim] * outer.area[rim, None]]),
        grid.region[np.r_[links.cells[inner].T.ravel(), outer.cell[rim]]],
        np.r_[links.surface[inner], links.surface[inner], len(grid.surfaces) + outer.side[rim]],
    )


def _in_columns(grid: LayeredGrid, cell: Ints) -> Floats:
    """Where a fault has cut a column's horizons out, those of the nearest cell in its region, or else its layer."""
    found = _of_own_column(grid, cell)
    for label in (grid.region, grid.layer):
        bare = np.isnan(found[..., 0]).all(axis=1)
        for own in np.unique(label[cell[bare]]):
            others = np.flatnonzero(label == own)
            planes, rows = _of_own_column(grid, others), bare & (label[cell] == own)
            if len(donors := np.flatnonzero(~np.isnan(planes[..., 0]).all(axis=1))):
                found[rows] = planes[donors[cKDTree(grid.centres[others[donors]]).query(grid.centres[cell[rows]])[1]]]
    return found


def _of_own_column(grid: LayeredGrid, cell: Ints) -> Floats:
    zones, column, found = np.array(grid.zones), grid.column[cell], np.empty((len(cell), 2, 4))
    alike = zones[:, None] == zones
    for side, level, inward in ((TOP, alike.argmax(axis=1), -1), (BASE, len(zones) - alike[:, ::-1].argmax(1), 1)):
        level = level[grid.sublayer[cell]]
        found[:, side] = inward * level_planes(grid, column, level)
        found[~_is_horizon(grid, True)[grid.level_surfaces[column, level]], side] = np.nan
    return found
