"""The faults and wells that lie in cells, as triangles and lines to draw."""

from typing import NamedTuple

import numpy as np

from .any_cells import FOR_THE_EYE, inner_faces
from .arrays import Floats, Ints
from .grid import Grid
from .volume_mesh import FRONT, VolumeMesh, triangulated

_STALK = 0.15  # of the cells' height: a well stands out of them by this much, or it could not be seen
_BURIED = 0.1  # the share of the faults' nodes that stays in the cells of `revealing_level`, to show where they stand


class Fault(NamedTuple):
    name: str
    points: Floats
    triangles: Ints
    rows: Ints | None = None  # of each triangle in `fault_properties`, if its points are the cells' nodes

    @property
    def sides(self) -> Ints:
        """(3 t, 2) with the lower point first."""
        return np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)

    @property
    def rim(self) -> Ints:
        """(k, 2) the edges of only one triangle."""
        keys, counts = np.unique(self.sides @ (len(self.points), 1), return_counts=True)
        return np.column_stack(np.divmod(keys[counts == 1], len(self.points)))


def faults_in(cells: VolumeMesh | Grid) -> list[Fault] | None:
    """Of a split fault, one wall. None for a grid that does not know which of its faces are on faults."""
    if isinstance(cells, VolumeMesh):
        rows = np.flatnonzero(cells.face_side != FRONT)
        triangles, face = triangulated(cells.faces[rows])
        row = rows[face]
    elif FOR_THE_EYE in cells.notes:
        triangles, row = inner_faces(cells).fans()
    else:
        return None
    surface = cells.row_surface[row]
    found = ((own.name, surface == k) for k, own in enumerate(cells.surfaces) if own.kind == "fault")
    return [Fault(name, cells.points, triangles[on], row[on]) for name, on in found if on.any()]


def well_paths(cells: VolumeMesh | Grid) -> dict[str, Floats]:
    """In a grid, through the centres of its cells. One that enters from outside gets a stalk above its head."""
    if isinstance(cells, VolumeMesh):
        places, outside = cells.points, cells.faces[(cells.face_side >= 0) & (cells.face_side < FRONT)]
    else:
        places, outside = cells.centres, cells.boundary.cell
    stalk, paths = (0.0, 0.0, _STALK * np.ptp(cells.points[:, 2])), {}
    for name, path in cells.wells.items():
        if len(path):
            own = places[path if places[path[0], 2] >= places[path[-1], 2] else path[::-1]]
            paths[name] = np.r_[[own[0] + stalk], own] if np.isin(path[[0, -1]], outside).any() else own
    return paths


def line_segments(cells: VolumeMesh | Grid) -> dict[str, Floats]:
    """(k, 2, 3) for each of a mesh's lines. Those of a grid are lists of cells, in no order."""
    return {name: cells.points[own] for name, own in cells.lines.items()} if isinstance(cells, VolumeMesh) else {}


def revealing_level(faults: list[Fault]) -> float:
    """The height down to which cells must be taken away for these faults to stand free."""
    return float(np.quantile(np.concatenate([own.points[own.triangles, 2].ravel() for own in faults]), _BURIED))
