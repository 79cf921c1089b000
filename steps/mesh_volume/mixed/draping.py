"""Mesh a pile of layers from one map: every horizon gets the same triangles, and the columns are vertical.

This suits gridded horizons, whose layers may be far thinner than the horizons are rough: surgery on
one side of such a layer is blocked by the other. Here nothing can cross, since each vertex of the
map holds the layers in order. As in Pellerin et al. (2014b), detail below the edge length is given
up: a pinch-out narrower than that closes. Each region keeps its volume, and stays in one piece.
"""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ....kernels.graphs.components import components
from ....kernels.graphs.edges import side_ends
from ....kernels.spatial.crossings import triangles_above
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths
from ....model.model import Model
from .edges import neighbour_mean
from .stacks import PrismRules

_WALL = 1e-3  # an outer triangle whose unit normal has a smaller z is a vertical wall
_STEEP, _STEEP_SHARE = 0.7, 0.1  # a map serves if less than this share of the horizons dips over 45 degrees
_THIN = 1.2  # in edge lengths: a map is worth drawing if some layer is thinner on average
_NOTHING = 0.01  # of a region's mean thickness: less counts as pinched out
_FRAGMENT = 0.002  # of a region's volume: a detached part with less is dropped, a larger one is tied on
_FIT_ROUNDS, _FIT_TOLERANCE = 500, 1e-9


class DrapeError(Exception):
    """One map cannot hold the model. The message says why."""


class Pile(NamedTuple):
    """A model seen from above. Regions are ranked from the bottom up; rank -1 is below all, and `len(order)` above."""

    model: Model
    order: Ints  # the region of each rank
    level: Ints  # the triangles that are no walls
    ranks: Ints  # (len(level), 2) below each, and above
    thickness: Floats  # the mean of each rank, where it is present

    @property
    def walls(self) -> Ints:
        return np.delete(np.arange(len(self.model.triangles)), self.level)


class Soundings(NamedTuple):
    floor: Floats
    roof: Floats
    thickness: Floats  # (ranks, n)
    single: bool  # whether every place has one floor and one roof


def as_pile(model: Model, size: float, rules: PrismRules) -> Pile | None:
    """None unless the model has vertical sides, no fault or overhang, gentle dips, and a layer for prisms."""
    sides, area = model.regions.sides, area_vectors(model.points[model.triangles])
    level = np.flatnonzero(~((sides < 0).any(axis=1) & (np.abs(area[:, 2]) < _WALL * model.areas)))
    steep = np.abs(area[level, 2]) < _STEEP * model.areas[level]
    if model.of_kind("fault").any() or model.areas[level[steep]].sum() > _STEEP_SHARE * model.areas[level].sum():
        return None
    count = len(model.regions)
    below, above = np.where(area[level, 2:] > 0, sides[level, ::-1], sides[level]).T
    sorter = TopologicalSorter(dict.fromkeys(range(count), ()))
    for key in np.unique((below * count + above)[(below >= 0) & (above >= 0)]).tolist():
        sorter.add(key % count, key // count)
    try:
        order = np.array(list(sorter.static_order()))
    except CycleError:
        return None
    rank = np.argsort(order)
    ranks = np.column_stack([np.where(below < 0, -1, rank[below]), np.where(above < 0, count, rank[above])])
    cover = np.bincount(ranks[:, 1], np.abs(area[level, 2]), count + 1)[:count]
    if not cover.all():
        return None
    thickness = model.regions.volumes[order] / cover
    wanted = ((thickness < _THIN * size) & ~rules.forbidden[order]) | rules.forced[order]
    return Pile(model, order, level, ranks, thickness) if wanted.any() else None


def sound(pile: Pile, places: Floats) -> Soundings:
    """Drill the pile at (n, 2) places."""
    model, count = pile.model, len(pile.order)
    probes = np.column_stack([places, np.full(len(places), model.bounds[0, 2] - model.diagonal)])
    probe, hit = triangles_above(model.points, model.triangles[pile.level], probes).T
    corners = model.points[model.triangles[pile.level[hit]]]
    normal = area_vectors(corners)
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = -np.einsum("ij,ij->i", normal[:, :2], places[probe] - corners[:, 0, :2]) / normal[:, 2]
    z = np.clip(corners[:, 0, 2] + np.nan_to_num(rise), corners[..., 2].min(axis=1), corners[..., 2].max(axis=1))
    below, above = pile.ranks[hit].T
    single = all((np.bincount(probe[end], minlength=len(places)) == 1).all() for end in (below < 0, above == count))
    tops, bases = np.zeros((2, count + 1, len(places)))
    tops[below, probe], bases[above, probe] = z, z
    return Soundings(tops[count], bases[count], np.maximum(tops - bases, 0)[:count], single)


def heights(pile: Pile, plan: Floats, triangles: Ints, soundings: Soundings) -> Floats:
    """(ranks + 1, n): the floor and the top of each rank, fitted to the regions' volumes."""
    floor, roof, thickness, _ = soundings
    flat = np.column_stack([plan, np.zeros(len(plan))])
    weight = np.bincount(triangles.ravel(), np.repeat(area_vectors(flat[triangles])[:, 2], 3)) / 3
    ends = side_ends(triangles)
    for region, own, least in zip(pile.order, thickness, _NOTHING * pile.thickness, strict=True):
        own[own < least] = 0.0
        if not own.any():
            raise DrapeError(f"no vertex of the map falls in {pile.model.regions.names[region]!r}")
        _close_narrow_pinches(own, triangles, ends, roof - floor > least)
        _make_whole(own, flat, ends, weight, least)
    volumes = pile.model.regions.volumes[pile.order]
    lacking = (volumes.sum() / (weight @ (roof - floor)) - 1) * (roof - floor)
    if np.ptp(roof) > 0:
        roof = roof + lacking
    elif np.ptp(floor) > 0:
        floor = floor - lacking
    present = thickness.any(axis=0)
    if not _fit(thickness, weight, np.where(present, roof - floor, 0.0), volumes):
        raise DrapeError("the regions cannot all keep their volumes")
    tops = floor + np.cumsum(thickness, axis=0)
    is_roof = np.cumsum(thickness[::-1], axis=0)[::-1] == thickness
    return np.vstack([floor, np.where(is_roof & present, roof, tops)])


def _close_narrow_pinches(thickness: Floats, triangles: Ints, ends: Ints, room: Bools) -> None:
    """A vertex that falls in a pinch-out too narrow to hold a triangle would thin the layer all around it."""
    resolved = np.bincount(triangles[~thickness[triangles].any(axis=1)].ravel(), minlength=len(thickness)) > 0
    narrow = (thickness == 0) & ~resolved & room
    thickness[narrow] = neighbour_mean(thickness[:, None], ends)[narrow, 0] / 2


def _make_whole(thickness: Floats, points: Floats, ends: Ints, weight: Floats, least: float) -> None:
    """Where the map has missed the neck between two parts of a region, drop the fragment or open the neck again."""
    while True:
        present: Bools = thickness > 0
        count, part = components(len(thickness), *np.ascontiguousarray(ends[present[ends].all(axis=1)].T))
        volume = np.bincount(part, weight * thickness, count)
        main = part == volume.argmax()
        thickness[(volume[part] < _FRAGMENT * volume.sum()) & ~main] = 0.0
        strays = np.flatnonzero((thickness > 0) & ~main)
        if not len(strays):
            return
        graph = coo_matrix((lengths(points[ends[:, 0]] - points[ends[:, 1]]), tuple(ends.T)), (len(points),) * 2)
        distance, previous, _ = dijkstra(
            graph.tocsr(), directed=False, indices=np.flatnonzero(main), min_only=True, return_predecessors=True
        )
        vertex = strays[distance[strays].argmin()]
        if previous[vertex] < 0:
            thickness[strays] = 0.0
        while (vertex := previous[vertex]) >= 0:
            thickness[vertex] = max(thickness[vertex], least)


def _fit(thickness: Floats, weight: Floats, total: Floats, volumes: Floats) -> bool:
    """Scale regions to their volumes and columns to their heights, in turn (Sinkhorn 1967). False if that stalls."""
    volumes = volumes * (weight @ total) / volumes.sum()
    for _ in range(_FIT_ROUNDS):
        factor = volumes / (thickness @ weight)
        thickness *= factor[:, None]
        thickness *= total / np.where(total > 0, thickness.sum(axis=0), 1.0)
        if np.abs(factor - 1).max() < _FIT_TOLERANCE:
            break
    return bool(np.abs(factor - 1).max() < _FRAGMENT)
