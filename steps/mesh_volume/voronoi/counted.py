"""Counts by region. A region's pairs take its spacing too, or its inner sites would come between them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....meshing.size_field import CELL_AREA, SizeField
from ....model.arrays import Bools, Floats
from ....model.model import Model
from ..counts import SITE_VOLUME, counted_groups
from ..options import Options
from ..sizes import find_sizes
from .pairs import Sites

_TRIES = 5
_TOLERANCE = 0.03
_POWER = 0.4  # the count goes with the size to the power of -2 in a thin region, and of -3 in a thick one

# From the sizes, and for each region the least spacing of its inner sites.
Place = Callable[[SizeField, Floats], Sites]


def in_given_numbers(model: Model, options: Options, sizes: SizeField, place: Place) -> Sites:
    """Correct the spacings until the counts are met. A region never has fewer sites than its surfaces give it."""
    groups = counted_groups(model, options.region_sites)
    wanted = np.array([count for _, count in groups])
    spacing = np.array([_first_spacing(model, regions, count) for regions, count in groups])
    tried: list[tuple[float, Sites]] = []
    for _ in range(_TRIES):
        inner = np.zeros(len(model.regions))
        for (regions, _), own in zip(groups, spacing, strict=True):
            inner[regions] = own
        sites = place(_refined(sizes, options, inner), inner)
        ratio = np.array([regions[sites.region].sum() for regions, _ in groups]) / np.maximum(wanted, 1)
        ratio[wanted == 0] = 1.0
        error = np.abs(np.log(ratio))
        tried.append((error.sum(), sites))
        if (error <= _TOLERANCE).all():
            break
        spacing *= ratio**_POWER
    return min(tried, key=lambda row: row[0])[1]


def _first_spacing(model: Model, regions: Bools, count: int) -> float:
    """That of a lattice in the volume, or of one plane of sites if the regions are thinner than that."""
    if not count:
        return np.inf
    area = model.areas @ np.r_[regions, False][model.regions.sides].sum(axis=1) / 2
    volume = model.regions.volumes[regions].sum()
    return float(max(np.cbrt(volume / SITE_VOLUME / count), np.sqrt(area / CELL_AREA / count)))


def _refined(sizes: SizeField, options: Options, spacing: Floats) -> SizeField:
    if not (finer := (spacing > 0) & (spacing < sizes.in_region)).any():
        return sizes
    named = dict(zip(sizes.model.regions.names, np.where(finer, spacing, sizes.in_region).tolist(), strict=True))
    return find_sizes(sizes.model, replace(options, region_sizes=named))
