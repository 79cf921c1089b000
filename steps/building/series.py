"""Part the horizons into series at the unconformities, and choose the data that each is built from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.fitting.interpolation import cell_groups
from ...kernels.fitting.normals import principal_axes
from ...kernels.graphs.components import first_of_each
from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.threads import in_parallel
from ...model.arrays import Bools, Floats, Ints
from .clearance import too_near
from .faults import Fault
from .inputs import Observed
from .network import sides_at
from .volume import Volume

_PARALLEL = 0.5  # of its relief: a top whose height over the next horizon varies less is one of the beds
_ALWAYS = 200  # data of a horizon that are used, however far outside the domain they are
_BEYOND = 0.1  # of the extent: further data outside the domain change nothing in it
_ROUNDING = 1e-3  # of the grain: heights in files have few decimals
_ON_IT = 0.02  # of the volume's grain: a grid that is this near to an unconformity follows it
_OVERTURNED = np.cos(np.radians(75))  # beds with a steeper dip are not heights above a map
# Points of one block that are this steeply above each other, and by this share of the extent, are on two limbs.
_LIMB_SLOPE, _LIMB_HEIGHT, _LIMB_SHARE, _LIMB_POINTS = 4.0, 0.03, 0.05, 6


class Horizon(NamedTuple):
    data: Observed
    near_fault: Bools  # for each point
    on_unconformity: Bools  # a node of a grid that only follows the surface, or the floor, that cut the horizon off
    used: Bools
    clearances: dict[str, float]

    @property
    def points(self) -> Floats:
        return self.data.points[self.used]


class Samples(NamedTuple):
    """Data of a series, with those that are too close for the lattice to tell apart averaged."""

    points: Floats
    horizon: Ints
    sides: np.ndarray  # (n, faults)

    def take(self, rows: Ints | Bools) -> "Samples":
        return Samples(self.points[rows], self.horizon[rows], self.sides[rows])


@dataclass(frozen=True, eq=False)
class Series:
    """Horizons that were laid down on each other, from the youngest. The last one may erode all older series."""

    horizons: list[Horizon]
    erodes: bool
    faults: Sequence[Fault]
    volume: Volume
    later: tuple[str, ...]  # the unconformities at the base of this series and of all older ones

    @property
    def names(self) -> list[str]:
        return [each.data.name for each in self.horizons]

    def is_cut_by(self, fault: Fault) -> bool:
        return fault.under not in self.later

    @cached_property
    def samples(self) -> Samples:
        overturned, all_sides = self.is_overturned, self._sides

        def averaged(index: int) -> Samples:
            points, sides = self.horizons[index].points, all_sides[index]
            group = cell_groups(np.c_[points * (1, 1, overturned) / (self.volume.size / 2), 2.0 * sides], 1.0)
            counts = np.bincount(group)
            means = np.column_stack([np.bincount(group, axis) / counts for axis in points.T])
            return Samples(means, np.full(len(means), index), sides[first_of_each(group, len(counts))])

        return Samples(*map(np.concatenate, zip(*in_parallel(averaged, list(range(len(self.horizons)))), strict=True)))

    @cached_property
    def _sides(self) -> list[np.ndarray]:
        """For each horizon, those of its points."""
        return in_parallel(lambda each: sides_at(self.faults, each.points), self.horizons)

    @cached_property
    def dips(self) -> tuple[Samples, Floats, Bools]:
        """Where there are orientations, their normals, and whether those point to the younger side."""
        data = [each.data for each in self.horizons]
        places, normals, polarized = (
            np.concatenate([getattr(each, key) for each in data]) for key in ("dip_places", "normals", "polarized")
        )
        horizon = np.repeat(np.arange(len(data)), [len(each.normals) for each in data])
        return Samples(places, horizon, sides_at(self.faults, places)), normals, polarized

    @cached_property
    def is_overturned(self) -> bool:
        if any((each.data.normals[:, 2] < _OVERTURNED).any() for each in self.horizons):
            return True
        pairs = list(zip((each.points for each in self.horizons), self._sides, strict=True))
        return any(in_parallel(lambda pair: _has_limbs(pair[0], pair[1], self.volume), pairs))

    def ordered(self, order: Sequence[int]) -> "Series":
        return replace(self, horizons=[self.horizons[index] for index in order])


def _has_limbs(points: Floats, sides: np.ndarray, volume: Volume) -> bool:
    """Whether points lie above each other with no fault between, as a thrust would put there."""
    height = _LIMB_HEIGHT * volume.extent
    rows = np.unique(cell_groups(points, height / 4), return_index=True)[1]
    points, places = points[rows], np.c_[points[rows, :2], volume.extent * sides[rows]]
    away, near = cKDTree(places).query(places, [*range(1, min(9, len(points)) + 1)])
    rise = np.abs(points[near, 2] - points[:, 2:])
    stacked = ((rise > _LIMB_SLOPE * away) & (rise > height)).any(axis=1)
    return bool(stacked.sum() >= max(_LIMB_POINTS, _LIMB_SHARE * len(points)))


def erosive_names(layers: Sequence[Observed], top: str | None, hard: Collection[str]) -> set[str]:
    """The unconformities and hard horizons, and a top that is no bed: the ground."""
    names = {each.name for each in layers if each.kind == "unconformity" or each.name in hard}
    for lid in (each for each in layers if each.name == top):
        rises = [_rises(each, lid) for each in layers if each is not lid and 4 * len(each.points) > len(lid.points)]
        if not any(rise.std() <= _PARALLEL * lid.points[:, 2].std() for rise in rises):
            names.add(lid.name)
    return names


def grouped(layers: Sequence[Observed], erosive: Collection[str]) -> list[list[Observed]]:
    """From the youngest. An unconformity is a series of its own, unless the beds on it need its shape."""
    cutters = [each for each in layers if each.name in erosive]
    cutters = sorted(cutters, key=lambda each: sum(_is_older(each, other) for other in cutters if other is not each))
    place = {each.name: sum(_is_older(each, other) for other in cutters) for each in layers if each not in cutters}
    groups = []
    for index in range(len(cutters) + 1):
        beds, base = [each for each in layers if place.get(each.name) == index], cutters[index : index + 1]
        groups += [beds, base] if any(map(_has_a_shape, beds)) else [beds + base]
    return [group for group in groups if group]


def _has_a_shape(surface: Observed) -> bool:
    spread = principal_axes(surface.points)[0]
    return len(surface.normals) > 0 or spread[1] > 0.05 * spread[0]


def _is_older(surface: Observed, other: Observed) -> bool:
    if surface.age is not None and other.age is not None and surface.age != other.age:
        return surface.age > other.age
    return bool(np.sign(_rises(surface, other)).sum() < 0)


def _rises(surface: Observed, other: Observed) -> Floats:
    """How far some of a surface's points are above the nearest point of another."""
    points = surface.points[:: len(surface.points) // 2000 + 1]
    return np.asarray(points[:, 2] - other.points[cKDTree(other.points[:, :2]).query(points[:, :2])[1], 2])


def with_data_chosen(
    groups: list[list[Observed]],
    erosive: Collection[str],
    faults: Sequence[Fault],
    volume: Volume,
    clearance: float | None,
) -> list[Series]:
    """The series, each with the data that are clear of the faults that cut it."""
    bases, result = [group[-1] for group in groups], []
    for index, group in enumerate(groups):
        later = tuple(each.name for each in bases[index:] if each.name in erosive)
        series = Series([], group[-1].name in erosive, faults, volume, later)
        cutting = [fault if series.is_cut_by(fault) else fault.absent for fault in faults]
        aside = in_parallel(partial(too_near, faults=cutting, size=volume.size, clearance=clearance), group)
        for data, (near, distances) in zip(group, aside, strict=True):
            above = bases[:index] if data.name in erosive else bases
            merged = _on_unconformity(data, [each for each in above if each.name in erosive], volume.grain)
            merged |= _clipped(data, volume)
            used = _near_the_domain(data.points, ~near & ~merged if (~near & ~merged).any() else ~near, volume)
            series.horizons.append(Horizon(data, near, merged & ~used, used, distances))
        result.append(series)
    return result


def _on_unconformity(data: Observed, cutters: list[Observed], grain: float) -> Bools:
    found = np.zeros(len(data.points), bool)
    for cutter in cutters:
        if len(cutter.triangles) and len(data.triangles):
            found |= nearest(index_shapes(cutter.points, cutter.triangles), data.points).distance < _ON_IT * grain
    return found & data.is_node


def _clipped(data: Observed, volume: Volume) -> Bools:
    """The nodes of a grid that lie on the floor or the ceiling. They say only that the horizon has left the domain."""
    away = np.abs(data.points[:, 2:] - volume.walls.bounds[:, 2]).min(axis=1)
    return np.asarray(data.is_node & (away < _ROUNDING * volume.grain))


def _near_the_domain(points: Floats, usable: Bools, volume: Volume) -> Bools:
    low, high = volume.walls.bounds[:, :2]
    away = np.where(usable, np.maximum(low - points[:, :2], points[:, :2] - high).max(axis=1), np.inf)
    return np.asarray(usable & (away <= max(_BEYOND * volume.extent, np.sort(away)[:_ALWAYS][-1])))
