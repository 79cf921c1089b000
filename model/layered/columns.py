"""`Plan` and `Columns`: polygons on the map, and the cells that are stacked on them.

      pillar            A pillar is a straight line through a point of the plan. It may lean.
        |               Each column has a corner at each of its pillars, and a wall from that corner to the next.
level 0 +------+        Each corner has its own heights, so that two columns can differ across a fault.
        | k = 0|        Cell k of a column lies between levels k and k + 1, counted from the top down.
level 1 +------+
        | k = 1|
level 2 +------+
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.graphs.keys import find_keys
from ..arrays import Bools, Floats, Ints, ranks_within
from ..polygons import Polygons

_NEARBY = 9  # columns that are asked whether they hold a point: the nearest, and a ring around it
_AT_ONCE = 20_000  # points, which bounds the memory of their pairs with those columns' corners


@dataclass(frozen=True, eq=False)
class Plan:
    """Pillars and sites are lines, given as x and y at z = 0, and their change with z."""

    pillars: Floats  # (v, 4)
    polygons: Polygons  # anticlockwise, one a column
    sites: Floats  # (n, 4)

    def __len__(self) -> int:
        return len(self.sites)

    @cached_property
    def column(self) -> Ints:
        """The column of each corner."""
        return self.polygons.polygon

    @cached_property
    def following(self) -> Ints:
        return self.polygons.following

    @cached_property
    def twin(self) -> Ints:
        """For each wall, the same wall of the column beyond, or -1."""
        tail, head = self.polygons.nodes, self.polygons.nodes[self.following]
        return find_keys(tail * len(self.pillars) + head, head * len(self.pillars) + tail)

    @cached_property
    def leans(self) -> bool:
        return bool(self.pillars[:, 2:].any())

    def corners_at(self, corners: Ints | slice, z: Floats | float) -> Floats:
        """x and y of some corners, each at a height."""
        return on_lines(self.pillars.take(self.polygons.nodes[corners], axis=0), z)

    def total(self, values: np.ndarray) -> np.ndarray:
        """Sums over each column's corners."""
        return np.add.reduceat(values, self.polygons.starts[:-1])

    def corners_of(self, columns: Ints) -> tuple[Ints, Ints]:
        """For each corner of some columns, the place of its column among them, and the corner."""
        row, rank = ranks_within(self.polygons.sizes[columns])
        return row, self.polygons.starts[columns][row] + rank

    def fan_areas(self, z: Floats) -> Floats:
        """The area of the triangle from each wall to the mean of its column's corners. `z` is a height a column."""
        ring = self.corners_at(slice(None), z[self.column]) - on_lines(self.sites, z)[self.column]
        ring -= (self.total(ring) / self.polygons.sizes[:, None])[self.column]
        return cross(ring, ring[self.following]) / 2


@dataclass(frozen=True, eq=False)
class Columns:
    """A cell with no thickness at any corner is not there. The others are numbered level by level, from the top."""

    plan: Plan
    heights: Floats  # (corners, levels)
    levels: Floats  # (n, levels) heights at the sites

    @cached_property
    def active(self) -> Bools:
        """(n, levels - 1)"""
        return np.logical_or.reduceat(self.heights[:, :-1] > self.heights[:, 1:], self.plan.polygons.starts[:-1])

    @cached_property
    def places(self) -> tuple[Ints, Ints]:
        """The column and the k of each cell."""
        k, column = np.nonzero(self.active.T)
        return column, k

    @cached_property
    def number(self) -> Ints:
        """(n, levels - 1) the cell at each place, or -1."""
        number = np.full(self.active.shape, -1)
        number[self.places] = np.arange(len(self.places[0]))
        return number

    @cached_property
    def middles(self) -> Floats:
        """Halfway down each column."""
        return (self.levels[:, 0] + self.levels[:, -1]) / 2

    @cached_property
    def centres(self) -> Floats:
        column, k = self.places
        z = (self.levels[column, k] + self.levels[column, k + 1]) / 2
        return np.column_stack([on_lines(self.plan.sites.take(column, axis=0), z), z])

    @cached_property
    def areas(self) -> Floats:
        """(n, levels) on the map."""
        if not self.plan.leans:
            return np.broadcast_to(self.plan.total(self.plan.fan_areas(self.middles))[:, None], self.levels.shape)
        rings = (ring.T for ring in self._rings())
        return np.column_stack([self.plan.total(cross(ring, ring[self.plan.following])) / 2 for ring in rings])

    @cached_property
    def volumes(self) -> Floats:
        """Of the cells. A face that is not flat is a fan of triangles about the mean of its corners."""
        if self.plan.leans:
            return self._leaning_volumes()[self.places]
        return (self.means(-np.diff(self.heights)) * self.areas[:, 1:])[self.places]

    def means(self, values: Floats) -> Floats:
        """Over each column's area, of rows of values at its corners."""
        plan, fans = self.plan, self.plan.fan_areas(self.middles)
        weights = fans.copy()
        weights[plan.following] += fans
        weights = (weights / plan.total(fans)[plan.column] + 1 / plan.polygons.sizes[plan.column]) / 3
        return plan.total(weights[:, None] * values)

    def locate(self, points: Floats, clamp: bool = False) -> Ints:
        """The cell that holds each point, or -1. With `clamp`, the nearest cell of the nearest column."""
        present = np.flatnonzero(self.active.any(axis=1))
        tree = cKDTree(on_lines(self.plan.sites[present], self.middles[present]))
        parts = np.array_split(points, 1 + len(points) // _AT_ONCE)
        return np.concatenate([self._cells_at(part, self._near(part, tree, present), clamp) for part in parts])

    def _near(self, points: Floats, tree: cKDTree, present: Ints) -> Ints:
        """(p, few) columns around each point. Each guess tells better how the columns there lean."""
        places = points[:, :2]
        for _ in range(4 * self.plan.leans):
            guess = present[tree.query(places)[1]]
            places = points[:, :2] + self.plan.sites[guess, 2:] * (self.middles[guess] - points[:, 2])[:, None]
        return present[tree.query(places, [*range(1, min(_NEARBY, len(present)) + 1)])[1]]

    def _cells_at(self, points: Floats, near: Ints, clamp: bool) -> Ints:
        if not len(points):
            return np.empty(0, np.int64)
        plan, (pair, corner) = self.plan, self.plan.corners_of(near.ravel())
        point, sizes = pair // near.shape[1], plan.polygons.sizes[near.ravel()]
        one, other = (
            plan.corners_at(own, points[point, 2]) - points[point, :2] for own in (corner, plan.following[corner])
        )
        middle = (np.add.reduceat(one, np.cumsum(sizes) - sizes) / sizes[:, None])[pair]
        weights = np.column_stack([cross(one, other), cross(other, middle), cross(middle, one)])
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), np.finfo(np.float32).tiny)
        order = np.lexsort((-weights.min(axis=1), point))
        best = order[np.searchsorted(point[order], np.arange(len(points)))]
        within, weights, corner = weights[best].min(axis=1) > -1e-6, np.maximum(weights[best], 0), corner[best]
        column, z = plan.column[corner], points[:, 2:]
        sizes, (_, ring) = plan.polygons.sizes[column], plan.corners_of(column)
        middle = np.add.reduceat(self.heights[ring], np.cumsum(sizes) - sizes) / sizes[:, None]
        fan = np.stack([middle, self.heights[corner], self.heights[plan.following[corner]]], axis=1)
        levels = np.einsum("pc,pcl->pl", weights / weights.sum(axis=1, keepdims=True), fan)
        beyond = np.where(self.active[column], np.maximum(z - levels[:, :-1], levels[:, 1:] - z), np.inf)
        cells = self.number[column, beyond.argmin(axis=1)]
        return cells if clamp else np.where(within & (beyond.min(axis=1) <= 0), cells, -1)

    def _rings(self) -> Iterator[Floats]:
        """For each level, the (3, corners) places of its corners, from the middles of their columns."""
        plan, middle = self.plan, self.middles[self.plan.column]
        start = (plan.corners_at(slice(None), middle) - on_lines(plan.sites, self.middles)[plan.column]).T.copy()
        lean = plan.pillars[plan.polygons.nodes, 2:].T.copy()
        for heights in self.heights.T:
            z = heights - middle
            yield np.vstack([start + lean * z, z])

    def _leaning_volumes(self) -> Floats:
        """(n, levels - 1). Each face adds the cone from the column's middle to itself."""
        plan, volumes = self.plan, []
        rings = ((ring, ring[:, plan.following]) for ring in self._rings())
        for (top, next_top, lid), (base, next_base, floor) in pairwise((*own, self._cone(*own)) for own in rings):
            walls = _triple(next_top - base, top - next_base, top + base + next_top + next_base) / 4
            volumes.append((plan.total(walls) + lid - floor) / 6)
        return np.column_stack(volumes)

    def _cone(self, ring: Floats, following: Floats) -> Floats:
        """Six times the volume between the middle of each column and a level."""
        plan = self.plan
        mean = np.add.reduceat(ring, plan.polygons.starts[:-1], axis=1) / plan.polygons.sizes
        return plan.total(_triple(ring, following, np.repeat(mean, plan.polygons.sizes, axis=1)))


def _triple(a: Floats, b: Floats, c: Floats) -> Floats:
    """The triple product of (3, n) vectors."""
    return (a[1] * b[2] - a[2] * b[1]) * c[0] + (a[2] * b[0] - a[0] * b[2]) * c[1] + (a[0] * b[1] - a[1] * b[0]) * c[2]


def on_lines(lines: Floats, z: Floats | float) -> Floats:
    """x and y of pillars or sites, each at a height."""
    return np.stack([lines[..., axis] + lines[..., axis + 2] * z for axis in (0, 1)], axis=-1)


def cross(one: Floats, other: Floats) -> Floats:
    """The upward part of a cross product."""
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
