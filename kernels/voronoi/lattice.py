"""Even first sites: hexagonal lattices that grow over the sheets from seeds.

Each site tries to place six more around it. The result is made of large regular grains, so that a
centroidal optimisation has only their borders to mend, and needs a few steps where random
sites need a hundred. Sheets that lie close together share their sites.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ..jit import inner, kernel, leaf
from ..spatial.nearest import Shapes, nearest_in_group
from ..vectors import Vector, along, at, corners_of, cross, distance2, dot, norm, normal, put, sub, unit

_CLEARANCE = 0.72  # of the size, along the sheet; at grain borders this gives the density of the lattice
SHARED_WITHIN = 0.45  # of the size, across: nearer sheets use the same sites
_COSINES, _SINES = (tuple(of(turn * math.pi / 3.0) for turn in range(6)) for of in (math.cos, math.sin))


class Seeds(NamedTuple):
    """The first `together` start growing at once. The others are tried in turn, whenever growth has stopped."""

    points: ndarray
    heading: ndarray  # (k, 3) the direction of a row of the lattice
    triangle: ndarray  # (k,) a shape near each, whose group is the sheet to grow on
    together: int


class _Growth(NamedTuple):
    sites: ndarray  # (s, 7) position, heading, size
    up: ndarray  # (s, 3) the normal of its shape
    links: ndarray  # (s, 2) shape, and the next site in the same bucket
    buckets: ndarray  # a hash grid with a level for each doubling of the size
    finest: float
    levels: int
    shared_within: float


def grow_lattice(
    shapes: Shapes,
    group: ndarray,
    spacing: tuple[ndarray, float],
    fixed: tuple[ndarray, ndarray],
    seeds: Seeds,
    room: int,
) -> tuple[ndarray, ndarray]:
    """At most `room` new sites and their shapes, clear of the `fixed` (points, sizes).

    `group` is the sheet of each shape. `spacing` is a size at each of their points, and a scale on it.
    The scale does not change which sheets share their sites, so the count follows it smoothly.
    """
    size = spacing[0] * spacing[1]
    count = len(fixed[0])
    sites = np.zeros((count + room, 7))
    sites[:count, :3], sites[:count, 6] = fixed
    finest = float(size.min())
    levels = int(np.log2(size.max() / finest)) + 1
    buckets = np.full(1 << int(count + room).bit_length() + 1, -1)
    up, links = np.empty((len(sites), 3)), np.empty((len(sites), 2), np.int64)
    growth = _Growth(sites, up, links, buckets, finest, levels, SHARED_WITHIN / spacing[1])
    total = _grow_lattice(shapes, group, size, seeds, growth, count)
    return sites[count:total, :3].copy(), growth.links[count:total, 0].copy()


@kernel
def _grow_lattice(shapes: Shapes, group: ndarray, size: ndarray, seeds: Seeds, growth: _Growth, count: int) -> int:
    for site in range(count):
        _file(growth, site)
    parent, turn, seed = count, 0, 0
    while count < len(growth.sites):
        if seed < seeds.together or (parent == count and seed < len(seeds.points)):
            target, heading, home = at(seeds.points, seed), at(seeds.heading, seed), seeds.triangle[seed]
            step, up = _size_at(shapes, size, home, target), _up(shapes, home)
            seed += 1
        elif parent < count:
            home, step, up = growth.links[parent, 0], growth.sites[parent, 6], at(growth.up, parent)
            row = growth.sites[parent, 3], growth.sites[parent, 4], growth.sites[parent, 5]
            heading = along(along(row, row, _COSINES[turn] - 1.0), cross(up, row), _SINES[turn])
            target = along(at(growth.sites, parent), heading, step)
            parent, turn = (parent + 1, 0) if turn == 5 else (parent, turn + 1)
        else:
            break
        if _is_crowded(growth, target, up, step):
            continue
        home, place = nearest_in_group(shapes, group[home], target, home)
        step, up = _size_at(shapes, size, home, place), _up(shapes, home)
        if distance2(target, place) > 1e-4 * step * step and _is_crowded(growth, place, up, step):
            continue
        row = unit(along(heading, up, -dot(heading, up)))
        put(growth.sites, count, place)
        put(growth.up, count, up)
        growth.sites[count, 3], growth.sites[count, 4], growth.sites[count, 5] = row
        growth.sites[count, 6], growth.links[count, 0] = step, home
        _file(growth, count)
        count += 1
    return count


@inner
def _up(shapes: Shapes, triangle: int) -> Vector:
    a, b, c = corners_of(shapes.points, shapes.triangles, triangle)
    return unit(normal(a, b, c))


@inner
def _size_at(shapes: Shapes, size: ndarray, triangle: int, point: Vector) -> float:
    corners, value, total = corners_of(shapes.points, shapes.triangles, triangle), 0.0, 0.0
    for k in range(3):
        weight = norm(normal(point, corners[(k + 1) % 3], corners[(k + 2) % 3])) + 1e-300
        value, total = value + weight * size[shapes.triangles[triangle, k]], total + weight
    return value / total


@leaf
def _level(growth: _Growth, size: float) -> int:
    return 0 if growth.levels == 1 else min(max(int(math.log2(size / growth.finest)), 0), growth.levels - 1)


@leaf
def _bucket(growth: _Growth, level: int, x: int, y: int, z: int) -> int:
    return ((x * 73856093) ^ (y * 19349663) ^ (z * 83492791) ^ (level * 2654435761)) & (len(growth.buckets) - 1)


@leaf
def _cell(growth: _Growth, level: int, point: Vector, shift: float) -> tuple[int, int, int]:
    scale = 0.5 / (growth.finest * (1 << level))
    x, y, z = (point[0] + shift) * scale, (point[1] + shift) * scale, (point[2] + shift) * scale
    return math.floor(x), math.floor(y), math.floor(z)


@inner
def _file(growth: _Growth, site: int) -> None:
    level = _level(growth, growth.sites[site, 6])
    x, y, z = _cell(growth, level, at(growth.sites, site), 0.0)
    bucket = _bucket(growth, level, x, y, z)
    growth.links[site, 1], growth.buckets[bucket] = growth.buckets[bucket], site


@inner
def _is_crowded(growth: _Growth, point: Vector, up: Vector, size: float) -> bool:
    """Whether a site lies in a flat cylinder around the point."""
    own, radius, height = _level(growth, size), _CLEARANCE * size, growth.shared_within * size
    # Most points that are tried have been placed from another side, so look in their own cell first.
    x, y, z = _cell(growth, own, point, 0.0)
    if _bucket_crowds(growth, _bucket(growth, own, x, y, z), point, up, radius, height):
        return True
    reach = math.sqrt(radius * radius + height * height)
    for level in range(max(own - 1, 0), min(own + 2, growth.levels)):
        low, high = _cell(growth, level, point, -reach), _cell(growth, level, point, reach)
        for x in range(low[0], high[0] + 1):
            for y in range(low[1], high[1] + 1):
                for z in range(low[2], high[2] + 1):
                    if _bucket_crowds(growth, _bucket(growth, level, x, y, z), point, up, radius, height):
                        return True
    return False


@leaf
def _bucket_crowds(growth: _Growth, bucket: int, point: Vector, up: Vector, radius: float, height: float) -> bool:
    site = growth.buckets[bucket]
    while site >= 0:
        offset = sub(at(growth.sites, site), point)
        across = dot(offset, up)
        if (dot(offset, offset) < radius * radius + across * across) & (abs(across) < height):
            return True
        site = growth.links[site, 1]
    return False
