"""Where values are wanted: in cells, at nodes or on faults."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, unit_vectors
from ...model.cells import Cells
from ...model.grid import Grid
from ...model.volume_mesh import VolumeMesh, face_area_vectors, face_centres
from ..progress import Progress
from .bedding import Bedding, normals_of
from .outline import Ground


class Places(NamedTuple):
    points: Floats  # (n, 3)
    row: Ints  # the cell, node or face that each stands for
    cell: Ints  # a cell that each is in, or on

    def take(self, chosen: np.ndarray) -> "Places":
        return Places(self.points[chosen], self.row[chosen], self.cell[chosen])


@dataclass
class Rock:
    """The cells, with what all properties share of them. Each part is found when it is first needed."""

    cells: Cells
    progress: Progress
    warnings: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)

    @cached_property
    def bedding(self) -> Bedding:
        return Bedding(self.cells)

    @cached_property
    def ground(self) -> Ground:
        return Ground(self.cells)

    @cached_property
    def layer(self) -> Ints:
        return self.cells.layer

    @cached_property
    def in_cells(self) -> Places:
        every = np.arange(len(self.cells))
        return Places(self.cells.centres, every, every)

    @cached_property
    def at_nodes(self) -> Places:
        """A node comes once for each region that it touches."""
        cells = self.cells
        if isinstance(cells, Grid):
            owner, faces = cells.cell_faces()
            cell, node = owner[faces.polygon], faces.nodes
        else:
            assert isinstance(cells, VolumeMesh)
            cell, node = np.nonzero(cells.nodes >= 0)[0], cells.nodes[cells.nodes >= 0]
        first = np.unique(node * len(cells.regions) + cells.region[cell], return_index=True)[1]
        return Places(cells.points[node[first]], node[first], cell[first])

    @cached_property
    def on_faults(self) -> Places:
        cells = self.cells
        rows = np.flatnonzero(np.array([*(own.kind == "fault" for own in cells.surfaces), False])[cells.row_surface])
        if isinstance(cells, Grid):
            return Places(cells.connections.centre[rows], rows, cells.connections.cells[rows, 0])
        assert isinstance(cells, VolumeMesh)
        return Places(face_centres(cells.points, cells.faces[rows]), rows, cells.face_cells[rows].max(axis=1))

    def places(self, on: str) -> Places:
        return self.in_cells if on == "cells" else self.at_nodes if on == "nodes" else self.on_faults

    def count(self, on: str) -> int:
        """The rows of an array of values."""
        return len(self.cells if on == "cells" else self.cells.points if on == "nodes" else self.cells.row_surface)

    def normals(self, on: str, places: Places) -> Floats:
        """(n, 3) across the beds, or on a fault across that."""
        cells = self.cells
        if on != "faults":
            normals = normals_of(places.points, self.bedding.planes(places.cell))
            unknown = np.isnan(normals[:, 0])
            for region in np.unique(cells.region[places.cell[unknown]]):
                self.warnings.append(
                    f"No horizon bounds {cells.regions[region].name!r}, so its beds were taken as flat"
                )
            return np.where(unknown[:, None], (0.0, 0.0, 1.0), normals)
        if isinstance(cells, Grid):
            normals = cells.connections.normal[places.row]
        else:
            assert isinstance(cells, VolumeMesh)
            normals = unit_vectors(face_area_vectors(cells.points, cells.faces[places.row]))
        return np.where(normals[:, 2:] < 0, -normals, normals)
