"""Interior sites in given numbers, region by region."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...kernels.spatial.nearest import Shapes, index_shapes
from ...meshing.filling.sites import CUBE, seed_sites
from ...meshing.size_field import SizeAt
from ...model.arrays import Bools, Floats, Ints
from ...model.model import Model
from .options import by_region

SITE_VOLUME = CUBE**3 / 2  # in cubed edge lengths: a cube of the lattice holds two sites
_TRIES = 6
_TOLERANCE = 0.03


class Spacing(NamedTuple):
    """The walls of some regions, and the size that gives those their count."""

    shapes: Shapes
    sides: Ints
    size_at: SizeAt


def counted_groups(model: Model, counts: Mapping[str, int]) -> list[tuple[Bools, int]]:
    """For each name, its regions and the count that they share."""
    names = by_region(model, {name: name for name in counts}, "region_sites")
    return [(np.array([own == name for own in names]), int(count)) for name, count in counts.items() if name in names]


def counted_spacings(
    points: Floats, triangles: Ints, sides: Ints, model: Model, counts: Mapping[str, int], seed: int
) -> tuple[list[Spacing], Bools]:
    """Also returns which regions have a count. Thin ones may have room for fewer sites."""
    spacings, counted = [], np.zeros(len(model.regions), bool)
    for regions, count in counted_groups(model, counts):
        counted |= regions
        own = np.where(np.r_[regions, False][sides], sides, -1)
        walls = (own >= 0).any(axis=1)
        if count and walls.any():
            size = float(np.cbrt(model.regions.volumes[regions].sum() / SITE_VOLUME / count))
            shapes = index_shapes(points, triangles[walls])
            spacings.append(Spacing(shapes, own[walls], _about(count, size, shapes, own[walls], seed)))
    return spacings, counted


def _about(count: int, size: float, shapes: Shapes, sides: Ints, seed: int) -> SizeAt:
    """Correct the spacing until the count is met, since sites keep clear of the walls."""
    tried = []
    for _ in range(_TRIES):
        ratio = len(seed_sites(shapes, sides, everywhere(size), None, seed).points) / count
        tried.append((abs(ratio - 1), size))
        if abs(ratio - 1) <= _TOLERANCE:
            break
        size *= max(ratio, 0.4) ** 0.28
    return everywhere(min(tried, key=lambda row: row[0])[1])


def everywhere(size: float) -> SizeAt:
    return lambda places: np.full(len(places), size)
