"""The faults and wells that lie in cells, as triangles and lines to draw."""

from typing import Any, NamedTuple

import numpy as np

from .any_cells import FOR_THE_EYE, inner_faces
from .arrays import Bools, Floats, Ints, ranks_within, unit_vectors
from .grid import Grid
from .layered.layered_grid import LayeredGrid
from .polygons import Polygons
from .volume_mesh import FRONT, VolumeMesh, triangulated
from .voronoi_grid import VoronoiGrid

_STALK = 0.15  # of the cells' height: a well stands out of them by this much, or it could not be seen
_ASKEW = (1.1e-3, 2.3e-3, 3.7e-3)  # added to a direction, so that no step of a stair lies exactly along it
_BURIED = 0.1  # the share of the faults' nodes that stays in the cells of `revealing_level`, to show where they stand


class Fault(NamedTuple):
    name: str
    points: Floats  # all those of the cells
    triangles: Ints
    rows: Ints | None  # of each triangle in `fault_properties`. A layered grid's faces have none

    @property
    def sides(self) -> Ints:
        """(3 t, 2) with the lower point first."""
        return np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)


def faults_in(cells: Any) -> list[Fault]:
    triangles, surface, row = triangles_on_surfaces(cells, "fault")
    found = ((own.name, surface == k) for k, own in enumerate(cells.surfaces))
    return [
        Fault(name, cells.points, triangles[on], None if row is None else row[on]) for name, on in found if on.any()
    ]


def triangles_on_surfaces(cells: Any, *kinds: str) -> tuple[Ints, Ints, Ints | None]:
    """The cells' faces on surfaces of these kinds, from one side; their surfaces; their rows in `fault_properties`."""
    wanted = np.array([*(own.kind in kinds for own in cells.surfaces), False])
    row: Ints | None = None
    if isinstance(cells, VolumeMesh):
        rows = np.flatnonzero((cells.face_side != FRONT) & wanted[cells.face_surface])
        triangles, face = triangulated(cells.faces[rows])
        row = rows[face]
    elif isinstance(cells, LayeredGrid):
        faces, of_face = cells.surface_faces()
        walls = np.arange(len(of_face)) >= len(of_face) - len(cells.wall_faults)
        rows = np.flatnonzero(~walls | _of_one_side(faces.area_vectors(cells.points), np.where(walls, of_face, -1)))
        (triangles, face), of_face = faces.take(rows).fans(), of_face[rows]
    elif FOR_THE_EYE in cells.notes:
        triangles, row = inner_faces(cells).fans()
    else:
        faces, rows = _voronoi_faces(cells, wanted)
        triangles, face = faces.fans()
        row = rows[face]
    surface = of_face[face] if row is None else cells.row_surface[row]
    kept = wanted[surface] & (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return triangles[kept], surface[kept], None if row is None else row[kept]


def _voronoi_faces(grid: VoronoiGrid, wanted: Bools) -> tuple[Polygons, Ints]:
    """With the connection of each: of its cell's contacts on surfaces, the one that is most nearly in its plane."""
    links, outer = grid.connections, grid.boundary
    on = np.flatnonzero(links.surface >= 0)
    link, owner = np.r_[on, on, np.full(len(outer.cell), -1)], np.r_[links.cells[on].T.ravel(), outer.cell]
    normal, centre = (
        np.r_[links.normal[on], -links.normal[on], outer.normal],
        np.r_[*[links.centre[on]] * 2, outer.centre],
    )
    near = np.isin(grid.face_cells[:, 0], links.cells[wanted[links.surface]])
    rows = np.flatnonzero((grid.face_cells[:, 1] < 0) & near)
    faces, cell, order = grid.faces.take(rows), grid.face_cells[rows, 0], np.argsort(owner, kind="stable")
    first, stop = (np.searchsorted(owner[order], cell, side) for side in ("left", "right"))  # type: ignore[call-overload]
    face, rank = ranks_within(stop - first)
    contact, ways = order[first[face] + rank], unit_vectors(faces.area_vectors(grid.points))
    apart = np.einsum("ij,ij->i", grid.points[faces.nodes[faces.starts[face]]] - centre[contact], normal[contact])
    misfit = np.abs(apart) / np.cbrt(grid.volumes[cell[face]]) - np.einsum("ij,ij->i", ways[face], normal[contact])
    found = link[contact[np.lexsort((misfit, face))[np.cumsum(stop - first) - (stop - first)]]]
    facing = _of_one_side(ways, np.where(found < 0, -1, links.surface[found]))
    return faces.take(np.flatnonzero(facing)), found[facing]


def _of_one_side(normals: Floats, surface: Ints) -> Bools:
    """Where each place on a surface has a face from either side: those that look one way. -1 is no surface."""
    facing = np.zeros(len(surface), bool)
    for number in np.unique(surface[surface >= 0]):
        own = normals[surface == number]
        facing[surface == number] = own @ (np.linalg.eigh(own.T @ own)[1][:, -1] + _ASKEW) > 0
    return facing


def well_paths(cells: VolumeMesh | Grid) -> dict[str, Floats]:
    """In a grid, through the centres of its cells. One that enters from outside gets a stalk above its head."""
    if isinstance(cells, VolumeMesh):
        places, outside = cells.points, cells.faces[(cells.face_side >= 0) & (cells.face_side < FRONT)].ravel()
        heights = places[outside, 2]
    else:
        places, outside, heights = cells.centres, cells.boundary.cell, cells.boundary.centre[:, 2]
    stalk, paths = _STALK * np.ptp(cells.points[:, 2]), {}
    for name, given in cells.wells.items():
        if len(given):
            path = given if places[given[0], 2] >= places[given[-1], 2] else given[::-1]
            entries = heights[outside == path[0]]
            head = [(*places[path[0], :2], entries.max() + stalk)] if len(entries) else np.empty((0, 3))
            paths[name] = np.r_[head, places[path]]
    return paths


def line_segments(cells: VolumeMesh | Grid) -> dict[str, Floats]:
    """(k, 2, 3) for each of a mesh's lines. Those of a grid are lists of cells, in no order."""
    return {name: cells.points[own] for name, own in cells.lines.items()} if isinstance(cells, VolumeMesh) else {}


def revealing_level(faults: list[Fault]) -> float:
    """The height down to which cells must be taken away for these faults to stand free."""
    return float(np.quantile(np.concatenate([own.points[own.triangles, 2].ravel() for own in faults]), _BURIED))
