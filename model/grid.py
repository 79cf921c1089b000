"""`Grid`: what Voronoi, layered and corner-point cells share. They are for finite-volume codes."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints
from .cells import Cells
from .errors import InvalidModelError
from .polygons import Polygons
from .volume_mesh import side_names


class Connections(NamedTuple):
    """One row for each two cells that touch."""

    cells: Ints  # (k, 2), the lower first
    area: Floats
    centre: Floats  # (k, 3) of the face
    normal: Floats  # (k, 3) from the first cell to the second
    distances: Floats  # (k, 2) from each cell's site to the face
    surface: Ints  # the horizon or fault between the two, or -1


class Boundary(NamedTuple):
    """The faces of cells on the outside."""

    cell: Ints
    side: Ints  # index into the grid's `side_names`
    area: Floats
    centre: Floats
    normal: Floats  # outwards
    distance: Floats  # from the site


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Grid(Cells):
    """Polyhedra, with the connections between them. Wells, lines and receivers are lists of cells."""

    if TYPE_CHECKING:  # each kind stores these or derives them
        connections: Connections = field(init=False)
        boundary: Boundary = field(init=False)

    well_lengths: Mapping[str, Floats] = field(default_factory=dict)  # how far each well runs in each of its cells
    line_lengths: Mapping[str, Floats] = field(default_factory=dict)  # the same for lines, on the map
    openings: tuple[str, ...] = ()  # the names of what is left empty

    noun: ClassVar[str]  # for messages

    @property
    @abstractmethod
    def skew(self) -> Floats:
        """For each connection, the angle in degrees between its normal and the line between the sites."""

    @property
    @abstractmethod
    def two_point(self) -> Connections:
        """The connections for the flux area * (p0 - p1) / sum(distances / conductivity)."""

    @abstractmethod
    def cell_faces(self) -> tuple[Ints, Polygons]:
        """Every cell's faces, wound outwards and in the order of the cells, with the cell of each."""

    @property
    def quality(self) -> Floats:
        """For each cell, the mean cosine of its connections' skew, by area: 1 is orthogonal."""
        cells, area = self.connections.cells, self.connections.area
        if not self.skew.any():
            return np.ones(len(self))
        good, total = (
            sum(np.bincount(own, weights, len(self)) for own in cells.T)
            for weights in (area * np.cos(np.radians(self.skew)), area)
        )
        return np.clip(np.divide(good, total, out=np.ones(len(self)), where=total > 0), 0, 1)

    @property
    def is_fault(self) -> Bools:
        """For each surface, and then for -1, which stands for none."""
        return np.array([*(surface.kind == "fault" for surface in self.surfaces), False])

    @property
    def row_surface(self) -> Ints:
        return self.connections.surface

    @property
    def side_names(self) -> tuple[str, ...]:
        return side_names(self.openings)

    def neighbours(self, cell: int) -> Ints:
        pairs = self.connections.cells
        return np.sort(pairs[:, ::-1][pairs == cell])

    def _require_lists(self) -> None:
        for paths, lengths in ((self.wells, self.well_lengths), (self.lines, self.line_lengths)):
            for name, cells in paths.items():
                if len(lengths.get(name, cells)) != len(cells) or not all(0 <= own < len(self) for own in cells):
                    raise InvalidModelError(f"The cells of {name!r} are not those of grid {self.name!r}")
        self._require_values()
