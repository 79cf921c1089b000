"""A corner-point grid from a file, as cells that can be cut."""

import numpy as np

from ...model.arrays import area_vectors
from ...model.corner_point import CornerPointGrid
from ...model.grid import Boundary, Connections
from ...model.polygons import Polygons
from ...model.surfaces import RegionName
from ...model.voronoi_grid import VoronoiGrid

# Corner i + 2 j + 4 k. They are wound outwards if i, j and k are right-handed.
_FACES = np.array([(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)])


def as_cells(grid: CornerPointGrid) -> VoronoiGrid:
    """Its active cells that have a volume, in the order of their (i, j, k). A property "zone" gives the layers.

    Each keeps its own faces and has no connection: a cut needs none, and beside a pinch-out they are hard to tell.
    """
    solid = grid.active & (grid.corners[..., 4:, 2] != grid.corners[..., :4, 2]).any(axis=3)
    points, nodes = np.unique(grid.corners[solid].reshape(-1, 3), axis=0, return_inverse=True)
    corners = grid.corners[solid]
    handed = np.einsum("ij,ij", area_vectors(corners[:, :3]), (corners[:, 4:] - corners[:, :4]).sum(axis=1))
    faces = nodes.reshape(-1, 8)[:, _FACES if handed > 0 else _FACES[:, ::-1]]
    none, vectors = np.empty(0, np.int64), np.empty((0, 3))
    zone = next((name for name in grid.properties if name.lower() == "zone"), "")
    codes, region = np.unique(grid.properties[zone][solid] if zone else np.zeros(len(faces)), return_inverse=True)
    names = [grid.codes.get(zone, {}).get(code, f"{zone} {code:g}") if zone else grid.name for code in codes.tolist()]
    return VoronoiGrid(
        sites=corners.mean(axis=1),
        points=points,
        faces=Polygons(np.arange(0, faces.size + 1, 4), faces.ravel()),
        face_cells=np.column_stack([np.arange(len(faces)), np.full(len(faces), -1)]).repeat(len(_FACES), axis=0),
        connections=Connections(none.reshape(0, 2), vectors[:, 0], vectors, vectors, vectors[:, :2], none),
        boundary=Boundary(none, none, vectors[:, 0], vectors, vectors, vectors[:, 0]),
        region=region,
        regions=tuple(RegionName(name, name, grid.name) for name in names),
        properties={name: values[solid] for name, values in grid.properties.items()},
        **{name: getattr(grid, name) for name in ("name", "unit", "z_positive", "notes")},
    )
