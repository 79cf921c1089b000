"""`VoronoiGrid`: polyhedral cells and their connections, for finite-volume codes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats, Ints, lengths, unit_vectors
from .errors import InvalidModelError
from .grid import Boundary as Boundary
from .grid import Connections as Connections
from .grid import Grid
from .model import RegionName
from .polygons import Polygons


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VoronoiGrid(Grid):
    """The Voronoi cells of each region's sites, cut off at that region's surfaces.

    Cells are numbered from the highest site down. Within a region a face is stored once, for both its
    cells. On a surface each cell has faces of its own, and `connections` says which cells meet there.
    """

    sites: Floats  # (c, 3)
    region: Ints
    regions: tuple[RegionName, ...]
    points: Floats  # the corners of the faces
    faces: Polygons  # wound out of their first cell
    face_cells: Ints  # (f, 2); the second is -1 on a surface
    connections: Connections
    boundary: Boundary

    noun = "Voronoi cells"
    _GEOMETRY = ("sites", "points", "faces", "face_cells")
    _FROM_GEOMETRY = ("volumes",)

    def __post_init__(self) -> None:
        count, (starts, nodes) = len(self.sites), self.faces
        ranges = (
            (self.region, 0, len(self.regions)),
            (nodes, 0, len(self.points)),
            (self.face_cells, -1, count),
            (self.connections.cells, 0, count),
            (self.boundary.cell, 0, count),
        )
        sizes = (
            {count, len(self.region), *map(len, self.properties.values())},
            {len(starts) - 1, len(self.face_cells)},
            {len(nodes), *starts[-1:].tolist()},
            set(map(len, self.connections)),
            set(map(len, self.boundary)),
        )
        in_range = all(((low <= array) & (array < stop)).all() for array, low, stop in ranges)
        if not (count and in_range and all(len(own) == 1 for own in sizes) and (np.diff(starts) >= 3).all()):
            raise InvalidModelError(f"The arrays of grid {self.name!r} do not fit each other")
        self._require_lists()

    def __len__(self) -> int:
        return len(self.sites)

    @property
    def centres(self) -> Floats:
        """Where a cell's values are taken to be: at its site, which is what makes its faces orthogonal."""
        return self.sites

    @cached_property
    def volumes(self) -> Floats:
        corner = self.points.take(self.faces.nodes[self.faces.starts[:-1]], axis=0)
        area, volumes = self.faces.area_vectors(self.points), np.zeros(len(self))
        for cell, sign in zip(self.face_cells.T, (1, -1), strict=True):
            cones = np.einsum("ij,ij->i", corner - self.sites.take(cell, axis=0), area) / 3
            volumes += sign * np.bincount(cell + 1, cones, len(self) + 1)[1:]
        return volumes

    @property
    def skew(self) -> Floats:
        links = self.connections
        along = unit_vectors(self.sites[links.cells[:, 1]] - self.sites[links.cells[:, 0]])
        return np.degrees(2 * np.arcsin(np.minimum(lengths(along - links.normal) / 2, 1)))

    @property
    def two_point(self) -> Connections:
        """The connections for the flux area * (p0 - p1) / sum(distances / conductivity).

        The distances lie along the line between the sites, and the area is the face's projection across that
        line. With a skewed face's own, a gradient along the face would drive a flux through it.
        """
        links = self.connections
        stretch = lengths(self.sites[links.cells[:, 1]] - self.sites[links.cells[:, 0]]) / links.distances.sum(axis=1)
        area = links.area * np.minimum(stretch, 1 / stretch)
        return links._replace(area=area, distances=links.distances * stretch[:, None])

    def cell_faces(self) -> tuple[Ints, Polygons]:
        face, second = np.nonzero(self.face_cells >= 0)
        order = np.argsort(self.face_cells[face, second], kind="stable")
        return self.face_cells[face, second][order], self.faces.take(face[order], second[order] == 1)
