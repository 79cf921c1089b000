"""A surface that has one height above each place of a plane."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.fitting.interpolation import merged, thinned
from ...kernels.fitting.variogram import fit_variogram
from ...kernels.planar import regions
from ...meshing.heights import PLAN, described, interpolate
from ...meshing.progress import Tick
from ...model.arrays import Floats, Ints, lengths, sums
from ...model.errors import InvalidModelError, OptionError, place_text
from ...model.report import Attempt, Report
from ...model.survey import PointSet

FLAT = 1e-6  # of the extent: points that are less wide than this lie in a row
SAME_PLACE = 1e-7  # of the extent
USUAL_NODES = (2_500, 100_000)  # a node a pick, within these bounds
MAX_NODES = 5_000_000
# Neighbours that are this steeply above each other, and by this share of the extent, are on two limbs.
OVERHANG_SLOPE, OVERHANG_HEIGHT, OVERHANG_SHARE = 4.0, 0.02, 0.03


class Fitted(NamedTuple):
    points: Floats
    triangles: Ints
    variance: Floats | None  # at the points
    facts: dict[str, Any]
    attempts: tuple[Attempt, ...] = ()
    called: tuple[Report, ...] = ()


def doubles_back(local: Floats) -> bool:
    """Whether points have more than one height above a part of the plane."""
    extent = float(lengths(np.ptp(local, axis=0)))
    local = local[thinned(local, OVERHANG_HEIGHT * extent / 2)]
    distance, near = cKDTree(local[:, :2]).query(local[:, :2], min(9, len(local)))
    rise = np.abs(local[near, 2] - local[:, 2:])
    return bool(
        ((rise > OVERHANG_SLOPE * distance) & (rise > OVERHANG_HEIGHT * extent)).any(axis=1).mean() > OVERHANG_SHARE
    )


def edge_length(name: str, area: float, size: float | None, nodes: int) -> float:
    """The chosen size if it can be afforded, or else that which gives this many nodes."""
    node_area = np.sqrt(0.75)  # of a lattice of equilateral triangles with unit edges
    if size and size < np.sqrt(area / node_area / MAX_NODES):
        raise OptionError(f"A size of {size:g} would give {name!r} more than {MAX_NODES:,} nodes, which is the limit")
    return size or float(np.sqrt(area / node_area / nodes))


def height_field_through(
    picks: PointSet, frame: Floats, size: float | None, models: tuple[str, ...], tick: Tick
) -> Fitted:
    """Kriged with one of the variogram `models`, or by r³ if there are none. Picks become nodes where there is room.

    In plan it covers a rectangle, and from the side the convex hull.
    """
    local = picks.points @ frame.T
    spread = np.linalg.svd(local[:, :2] - local[:, :2].mean(axis=0), compute_uv=False)
    if spread[1] <= FLAT * spread[0]:
        raise InvalidModelError(
            f"Seen from above, the points of {picks.name!r} lie on one line, at {place_text(picks.points[0])}. "
            "A vertical surface needs the method 'rbf'"
        )
    outline = regions.rectangle_around(local[:, :2]) if frame is PLAN else regions.hull_of(local[:, :2])
    extent = float(lengths(np.ptp(outline, axis=0)))
    area = max(regions.area_of(outline), extent**2 / USUAL_NODES[0])  # a strip is at least a triangle wide
    size = min(edge_length(picks.name, area, size, int(np.clip(len(local), *USUAL_NODES))), extent)
    # Kriging has a nugget for close points that disagree; r³ would swing wildly between them.
    data = np.hstack(merged(local[:, :2], local[:, 2], SAME_PLACE * extent))
    if not models:
        data = _averaged_within(data, min(size / 4, extent / 200))
    variogram = fit_variogram(data[:, :2], data[:, 2], models) if models else None
    places, triangles = _mesh(outline, data[:, :2], size)
    heights = interpolate(data, places, variogram, tick)
    facts = {**described(variogram), "size": size, "merged": len(local) - len(data)}
    return Fitted(np.c_[places, heights.values] @ frame, triangles, heights.variance, facts)


def _leaders(points: Floats, gap: float) -> Ints:
    """Points that are at least `gap` apart, with one near every other."""
    kept = thinned(points, gap / np.sqrt(2))
    free = np.ones(len(kept), bool)
    pairs = cKDTree(points[kept]).query_pairs(gap, output_type="ndarray")
    for first, second in pairs[np.lexsort(pairs.T[::-1])].tolist():
        free[second] &= not free[first]
    return kept[free]


def _averaged_within(data: Floats, gap: float) -> Floats:
    leaders = _leaders(data[:, :2], gap)
    if len(leaders) < 3:
        return data
    group = cKDTree(data[leaders, :2]).query(data[:, :2])[1]
    offsets = data - data[leaders][group]
    return data[leaders] + sums(group, offsets) / np.bincount(group)[:, None]


def _mesh(outline: Floats, picks: Floats, size: float) -> tuple[Floats, Ints]:
    def size_at(places: Floats) -> Floats:
        return np.full(len(places), size)

    margin = regions.CLEARANCE * size * 1.5
    border = regions.divided(regions.widened(outline, margin), size_at)
    if len(spaced := _leaders(border, size / 2)) > 3:  # a hull has corners at any distance
        border = border[spaced]
    given = np.r_[border, picks[_leaders(picks, regions.CLEARANCE * size)]]
    return regions.mesh_region(given, regions.loop_segments(len(border)), size_at, size)
