"""Interior sites in given numbers, region by region."""

from collections.abc import Mapping

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.model import Model
from .options import by_region
from .sites import CUBE, interior_sites

SITE_VOLUME = CUBE**3 / 2  # in cubed edge lengths: a cube of the lattice holds two sites
_TRIES = 6
_TOLERANCE = 0.03


def counted_groups(model: Model, counts: Mapping[str, int]) -> list[tuple[Bools, int]]:
    """For each name, its regions and the count that they share."""
    names = by_region(model, {name: name for name in counts}, "region_sites")
    return [(np.array([own == name for own in names]), int(count)) for name, count in counts.items() if name in names]


def counted_sites(
    points: Floats, triangles: Ints, sides: Ints, model: Model, counts: Mapping[str, int], seed: int
) -> tuple[Floats, Ints, Bools]:
    """Sites within these walls, their regions, and which regions have a count. Thin ones may have room for fewer."""
    sites, labels, counted = [np.empty((0, 3))], [np.empty(0, np.int64)], np.zeros(len(model.regions), bool)
    for regions, count in counted_groups(model, counts):
        counted |= regions
        own = np.where(np.r_[regions, False][sides], sides, -1)
        walls = (own >= 0).any(axis=1)
        if count and walls.any():
            size = float(np.cbrt(model.regions.volumes[regions].sum() / SITE_VOLUME / count))
            found, label = _about(count, size, points, triangles[walls], own[walls], seed)
            sites.append(found)
            labels.append(label)
    return np.concatenate(sites), np.concatenate(labels), counted


def _about(count: int, size: float, points: Floats, triangles: Ints, sides: Ints, seed: int) -> tuple[Floats, Ints]:
    """Correct the spacing until the count is met, since sites keep clear of the walls."""
    tried = []
    for _ in range(_TRIES):
        tried.append(interior_sites(points, triangles, sides, lambda at, size=size: np.full(len(at), size), seed=seed))  # type: ignore[misc]
        ratio = len(tried[-1][0]) / count
        if abs(ratio - 1) <= _TOLERANCE:
            break
        size *= max(ratio, 0.4) ** 0.28
    return min(tried, key=lambda found: abs(len(found[0]) - count))
