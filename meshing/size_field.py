"""`SizeField`: the edge length that is wanted at each place, for surfaces and cells alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..kernels.spatial.nearest import Shapes, index_shapes, nearest
from ..model.arrays import Floats, Ints
from ..model.model import Model
from .locate import regions_at

SizeAt = Callable[[Floats], Floats]  # from (n, 3) places to the edge length at each

GRADE = 0.25  # by default, the most that the edge length grows over a unit of distance; more costs quality
CELL_AREA = 3**0.5 / 2  # of a hexagonal cell, in squared edge lengths


class Source(NamedTuple):
    """Triangles, segments or points from which the size grows."""

    shapes: Shapes
    size: float
    solid: Model | None = None  # the closed mesh that the triangles are, if the size holds inside it too

    @classmethod
    def of(cls, points: Floats, corners: Ints, size: float, solid: Model | None = None) -> "Source":
        """A segment repeats its second corner, and a point its only one."""
        return cls(index_shapes(np.ascontiguousarray(points), np.ascontiguousarray(corners)), float(size), solid)

    @classmethod
    def along(cls, paths: Sequence[Floats], size: float) -> "Source":
        points = np.concatenate(paths)
        start = np.delete(np.arange(len(points)), np.cumsum([len(path) for path in paths]) - 1)
        return cls.of(points, start[:, None] + [0, 1, 1], size)

    @classmethod
    def around(cls, points: Floats, size: float) -> "Source":
        return cls.of(points, np.arange(len(points))[:, None] + [0, 0, 0], size)

    def at(self, places: Floats, grade: float) -> Floats:
        distance = nearest(self.shapes, places).distance
        if self.solid is not None:
            distance[regions_at(self.solid, places) >= 0] = 0.0
        return self.size + grade * distance


@dataclass(frozen=True, eq=False)
class SizeField:
    """The least of the size of the region that a place is in, and of what each source and function asks for there."""

    model: Model
    in_region: Floats
    sources: list[Source]
    grade: float
    functions: tuple[SizeAt, ...] = ()  # taken as they are, without grading

    @property
    def uniform(self) -> bool:
        return not (self.sources or self.functions)

    @property
    def size(self) -> float:
        """The longest edge that is wanted anywhere."""
        return float(self.in_region.max())

    def at(self, places: Floats) -> Floats:
        size = np.full(len(places), self.size)
        if self.in_region.min() < self.size:
            size = np.r_[self.in_region, self.size][regions_at(self.model, places)]
        for source in self.sources:
            size = np.minimum(size, source.at(places, self.grade))
        for function in self.functions:
            size = np.fmin(size, function(places))
        return size


def size_for_sites(area: float, sites: float) -> float:
    """The edge length at which surfaces of this area hold this many sites."""
    return float(np.sqrt(area / (CELL_AREA * sites)))


def equilateral_side(area: Floats) -> Floats:
    return np.sqrt(2 * area / CELL_AREA)
