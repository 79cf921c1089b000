"""`LayeredGrid` and `PillarGrid`: cells in columns, cut by the horizons."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, as_floats, lengths
from ..cell_values import components
from ..cells import heading
from ..corner_point import CornerPointGrid
from ..errors import InvalidModelError
from ..grid import Boundary, Connections, Grid
from ..model import RegionName
from ..polygons import Polygons
from .columns import Columns, on_lines
from .contacts import across_walls, down_columns, is_offset, on_outside
from .polyhedra import faces_of, faces_on_surfaces, skin_of, welded_nodes

_LATTICE_CORNERS = [0, 1, 3, 2]  # a `CornerPointGrid` lists a top's corners row by row, and not around it


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LayeredGrid(Grid):
    """Columns on the Voronoi cells of a map. Cells are numbered sublayer by sublayer, from the top down."""

    columns: Columns
    region: Ints
    regions: tuple[RegionName, ...]
    zones: tuple[str, ...]  # the layer of each k
    level_surfaces: Ints  # (columns, levels) the surface that each level stands for, or -1
    wall_faults: Ints  # (f, 3) a wall, a k, and the fault that the cell's face there stands for

    noun = "layered cells"
    _GEOMETRY = ("columns", "level_surfaces", "wall_faults")
    _FROM_GEOMETRY = ("connections", "boundary", "skew", "_nodes")

    def __post_init__(self) -> None:
        plan, heights, levels = self.columns.plan, self.columns.heights, self.columns.levels
        starts, nodes = plan.polygons
        ranges = (
            (self.region, 0, len(self.regions)),
            (nodes, 0, len(plan.pillars)),
            (self.level_surfaces, -1, len(self.surfaces)),
            (self.wall_faults, 0, (len(nodes), len(self.zones), len(self.surfaces))),
        )
        fits = (
            heights.shape == (len(nodes), len(self.zones) + 1)
            and levels.shape == self.level_surfaces.shape == (len(plan), len(self.zones) + 1)
            and (len(starts), *starts[:1], *starts[-1:]) == (len(plan) + 1, 0, len(nodes))
            and (np.diff(starts) >= 3).all()
            and all(((low <= array) & (array < stop)).all() for array, low, stop in ranges)
        )
        if not (fits and len(self) and {self.columns.active.sum(), *map(len, self.properties.values())} == {len(self)}):
            raise InvalidModelError(f"The arrays of grid {self.name!r} do not fit each other")
        self._require_lists()

    def __len__(self) -> int:
        return len(self.region)

    @property
    def volumes(self) -> Floats:
        return self.columns.volumes

    @property
    def centres(self) -> Floats:
        """On the column's site, halfway through the cell."""
        return self.columns.centres

    @property
    def sites(self) -> Floats:
        return self.centres

    @property
    def column(self) -> Ints:
        """(c,) the column of each cell."""
        return self.columns.places[0]

    @property
    def sublayer(self) -> Ints:
        """(c,) the k of each cell: an index into `zones`."""
        return self.columns.places[1]

    @property
    def top(self) -> Floats:
        """(c,) at the site."""
        return self.columns.levels[self.column, self.sublayer]

    @property
    def bottom(self) -> Floats:
        return self.columns.levels[self.column, self.sublayer + 1]

    @cached_property  # type: ignore[misc]
    def connections(self) -> Connections:  # type: ignore[override]
        level_faults = np.where(self.is_fault[self.level_surfaces], self.level_surfaces, -1)
        parts = (
            across_walls(self.columns, self.wall_faults, level_faults),
            down_columns(self.columns, self.level_surfaces),
        )
        return Connections._make(map(np.concatenate, zip(*parts, strict=True)))

    @property
    def two_point(self) -> Connections:
        return self.connections

    @cached_property  # type: ignore[misc]
    def boundary(self) -> Boundary:  # type: ignore[override]
        return on_outside(self.columns)

    @property
    def skew(self) -> Floats:
        """On the map, so the dip of the layers does not count. Voronoi columns have none."""
        return np.zeros(len(self.connections.area))

    @property
    def is_offset(self) -> Bools:
        """For each connection, whether a fault has moved one of its cells against the other."""
        plan, (one, other) = self.columns.plan, self.column[self.connections.cells].T
        walls = np.flatnonzero(plan.twin >= 0)
        walls = walls[is_offset(self.columns, walls)]
        return np.isin(one * len(plan) + other, plan.column[walls] * len(plan) + plan.column[plan.twin[walls]])

    @property  # type: ignore[misc]
    def points(self) -> Floats:  # type: ignore[override]
        return self._nodes[0]

    def cell_faces(self) -> tuple[Ints, Polygons]:
        active = self.columns.active
        faces, cell = faces_of(self.columns, self._nodes[1], active, active, active[self.columns.plan.column])
        order = np.argsort(cell, kind="stable")
        return cell[order], faces.take(order)

    def skin(self, chosen: Bools) -> tuple[Polygons, Ints]:
        """The faces between the chosen cells and all else, wound outwards, and their cells."""
        return skin_of(self.columns, self._nodes[1], chosen)

    def surface_faces(self) -> tuple[Polygons, Ints]:
        """The faces that stand for horizons and faults, and the surface of each."""
        return faces_on_surfaces(self.columns, self._nodes[1], self.level_surfaces, self.wall_faults)

    def locate(self, points: ArrayLike) -> Ints:
        """The cell that holds each point, or -1."""
        return self.columns.locate(as_floats(points).reshape(-1, 3))

    @cached_property
    def _nodes(self) -> tuple[Floats, Ints]:
        return welded_nodes(self.columns)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PillarGrid(LayeredGrid):
    """Columns on a lattice of pillars. Column i + ni j is at (i, j), so cells come in Eclipse's order."""

    lattice: tuple[int, int]  # the columns along i and along j

    noun = "corner-point cells"

    def __post_init__(self) -> None:
        super().__post_init__()
        (ni, nj), plan = self.lattice, self.columns.plan
        if (len(plan), len(plan.pillars), len(plan.column)) != (ni * nj, (ni + 1) * (nj + 1), 4 * ni * nj):
            raise InvalidModelError(f"The columns of grid {self.name!r} are no lattice of {ni} by {nj}")

    @property
    def shape(self) -> tuple[int, int, int]:
        return (*self.lattice, len(self.zones))

    @cached_property
    def skew(self) -> Floats:
        """On the map, so the dip of the layers does not count."""
        links, skew = self.connections, np.zeros(len(self.connections.area))
        rows = np.flatnonzero(links.normal[:, 2] == 0)
        one, other = (self.columns.plan.sites.take(own, axis=0) for own in self.column[links.cells[rows]].T)
        apart = lengths(on_lines(other - one, links.centre[rows, 2]))
        skew[rows] = np.degrees(np.arccos(np.minimum(links.distances[rows].sum(axis=1) / apart, 1)))
        return skew

    @property
    def indices(self) -> Ints:
        """(c, 3) the i, j and k of each cell, from 0."""
        return np.column_stack([self.column % self.lattice[0], self.column // self.lattice[0], self.sublayer])

    def on_lattice(self, values: np.ndarray, absent: float = np.nan) -> np.ndarray:
        """A value for each cell, by (i, j, k)."""
        spread = np.full(self.shape, absent)
        spread[tuple(self.indices.T)] = values
        return spread

    @property
    def corner_heights(self) -> Floats:
        """(ni, nj, nk, 8), in the order of a `CornerPointGrid`'s corners."""
        heights = self._by_corner(self.columns.heights).swapaxes(2, 3)
        return np.concatenate([heights[:, :, :-1], heights[:, :, 1:]], axis=3)

    @property
    def corner_point(self) -> CornerPointGrid:
        """The same cells as a file of them is read: by (i, j, k), with the properties, and the layers as `zone`."""
        plan, z, names = self.columns.plan, self.corner_heights, list(dict.fromkeys(self.zones))
        pillars = np.tile(self._by_corner(plan.pillars[plan.polygons.nodes]), (1, 1, 2, 1))[:, :, None]
        zone = np.array([names.index(name) + 1 for name in self.zones])[self.sublayer]
        return CornerPointGrid(
            np.concatenate([on_lines(pillars, z), z[..., None]], axis=4),
            self.on_lattice(np.ones(len(self)), False),
            {name: self.on_lattice(values) for name, values in {"zone": zone, **components(self.properties)}.items()},
            {"zone": dict(enumerate(names, 1))},
            **heading(self),
        )

    def _by_corner(self, rows: Floats) -> Floats:
        return rows.reshape(*self.lattice[::-1], 4, -1).swapaxes(0, 1)[:, :, _LATTICE_CORNERS]
