"""`CornerPointGrid`: a reservoir's cells, in columns between pillars, with their properties.

A cell is the trilinear image of the unit cube. Corner `a + 2 b + 4 c` is the image of (a, b, c), where the three run
along the indices i, j and k:

      2 ---- 3
     /|     /|      corners 0 to 3 are the cell's top, since k counts downwards
    0 ---- 1 7
    |/     |/
    4 ---- 5
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..kernels.cells.hexahedra import Hexahedra, holding, index_hexahedra
from .arrays import Bools, Floats, Ints
from .errors import InvalidModelError
from .model import MAX_COORDINATE
from .regular_grid import PlacedGrid, chosen_property, require_shapes, sample_points

_CUBE = np.array([[corner >> axis & 1 for axis in range(3)] for corner in range(8)], float)


@dataclass(frozen=True, eq=False, repr=False)
class CornerPointGrid(PlacedGrid):
    """Cells by (i, j, k), with k from the top down. z points up."""

    corners: Floats  # (ni, nj, nk, 8, 3). Across a fault, neighbours do not share theirs
    active: Bools  # (ni, nj, nk)
    properties: Mapping[str, Floats] = field(default_factory=dict)  # each (ni, nj, nk). NaN means no data
    codes: Mapping[str, Mapping[int, str]] = field(default_factory=dict)  # what a discrete property's values stand for

    def __post_init__(self) -> None:
        object.__setattr__(self, "corners", np.ascontiguousarray(self.corners, np.float64))
        object.__setattr__(self, "active", np.asarray(self.active, bool))
        object.__setattr__(self, "properties", {k: np.asarray(v, np.float64) for k, v in self.properties.items()})
        if self.active.ndim != 3 or self.corners.shape != (*self.active.shape, 8, 3):
            raise InvalidModelError(
                f"The corners of {self.name!r} have shape {self.corners.shape}, not its cells' by 8 by 3"
            )
        if not self.active.any():
            raise InvalidModelError(f"Grid {self.name!r} is empty: it has no active cell")
        if not (sound := (np.abs(self.corners) <= MAX_COORDINATE).all(axis=(3, 4)) | ~self.active).all():
            cell = tuple((np.argwhere(~sound)[0] + 1).tolist())
            raise InvalidModelError(f"A corner of cell {cell}, counted from 1, is NaN or beyond {MAX_COORDINATE:g}")
        require_shapes(self.properties, self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.active.shape

    @cached_property
    def bounds(self) -> Floats:
        """(2, 3): the lowest and the highest coordinates of active cells."""
        points = self.corners[self.active].reshape(-1, 3)
        return np.array([points.min(axis=0), points.max(axis=0)])

    @cached_property
    def centres(self) -> Floats:
        """(ni, nj, nk, 3): the mean of each cell's corners."""
        return self.corners.mean(axis=3)

    @cached_property
    def volumes(self) -> Floats:
        """(ni, nj, nk), and 0 for inactive cells. Two Gauss points along each axis are exact for a trilinear cell."""
        cells, volumes = self.corners[self.active], np.zeros(self.shape)
        cells = cells - cells[:, :1]
        slopes = _weights(0.5 + (_CUBE - 0.5) / np.sqrt(3))[1]
        volumes[self.active] = np.abs(sum(np.linalg.det(own.T @ cells) for own in slopes)) / 8
        return volumes

    def locate(self, points: ArrayLike) -> Ints:
        """(n, 3): the i, j and k of the active cell that holds each point, or -1 three times."""
        places, (indices, cells) = sample_points(points), self._index
        found = np.full(len(places), -1) if cells is None else holding(cells, places)
        return np.vstack([indices, [-1, -1, -1]])[found]

    @cached_property
    def _index(self) -> tuple[Ints, Hexahedra | None]:
        """The cells that have a volume."""
        solid = self.volumes > 0
        return np.argwhere(solid), index_hexahedra(self.corners[solid]) if solid.any() else None

    def sample(self, points: ArrayLike, name: str | None = None, outside: float = np.nan) -> Floats:
        """A property of the cell that holds each point, or `outside`. `name` may be left out if there is one."""
        values, cells = chosen_property(self.properties, name), self.locate(points)
        return np.where(cells[:, 0] < 0, outside, values[tuple(cells.T)])

    def __repr__(self) -> str:
        cells = f"{' by '.join(map(str, self.shape))} cells, {self.active.sum()} active"
        return f"<CornerPointGrid {self.name!r}: {'; '.join([cells, *self.properties])}>"


def _weights(local: Floats) -> tuple[Floats, Floats]:
    """At (n, 3) places in the unit cube, each corner's weight, (n, 8), and its derivatives, (n, 8, 3)."""
    factors = np.where(_CUBE == 1, local[:, None], 1 - local[:, None])
    others = np.roll(factors, 1, axis=2) * np.roll(factors, 2, axis=2)
    return factors.prod(axis=2), others * (2 * _CUBE - 1)
