"""Set aside the data near a fault, which may be on its ramp or on the wrong side of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import Delaunay, QhullError

from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths
from .faults import Fault
from .inputs import Observed
from .network import is_cut_off

_DENSE = 2_000  # so many picks are a grid in all but name, and may have its ramps
_LEAST = 0.6  # in spacings of a grid: a node this near to a fault has a neighbour across it
_BANDS, _BAND = 24, 0.5  # the slope is measured in so many bands beside a fault, each this many spacings wide
_RAMP = 0.05  # of the extra slope at the fault: a band with more is on the ramp, if that stands out from the folds
_NO_RAMP = 0.03  # with less extra slope at the fault, there is no ramp to measure
_PICKS = 0.05  # of a triangle's edge: scattered picks are where they were seen, and only the fault's place is in doubt


def _chosen_clearance(surface: Observed, fault: Fault, level: Floats, near: Bools, size: float) -> tuple[float, float]:
    """The distance from a fault to keep clear: for the nodes of a horizon's grids, and for its picks."""
    doubt = _PICKS * size + 2 * float(np.median(np.abs(fault.sheet.level(fault.data.points))))
    triangles = surface.triangles[near[surface.triangles].all(axis=1)]
    return max(_ramp_width(surface.points, triangles, level) if len(triangles) else 0.0, doubt), doubt


def _of_dense_picks(points: Floats) -> Ints:
    try:
        return Delaunay(points[:, :2] - points[0, :2]).simplices if len(points) > _DENSE else np.empty((0, 3), int)
    except QhullError:  # they lie in one vertical plane
        return np.empty((0, 3), int)


def _ramp_width(points: Floats, triangles: Ints, level: Floats) -> float:
    """How far from the fault the horizon slopes across it more steeply than it does further off."""
    spacing = float(
        np.sqrt(2 * np.median(np.abs(area_vectors(points[triangles[:: len(triangles) // 2000 + 1]])[:, 2])))
    )
    band = np.abs(level[triangles].mean(axis=1)) / (_BAND * spacing or np.inf)
    triangles, band = triangles[band < _BANDS], band[band < _BANDS].astype(np.int64)
    corners = points[triangles]
    normal = area_vectors(corners)
    edges, gains = corners[:, 1:, :2] - corners[:, :1, :2], level[triangles[:, 1:]] - level[triangles[:, :1]]
    across = (edges[:, 1] * gains[:, :1] - edges[:, 0] * gains[:, 1:])[:, ::-1] * (1, -1)  # the level's gradient
    rise = np.abs(np.einsum("ij,ij->i", normal[:, :2], across)) / np.maximum(lengths(across), 1e-300)
    area = np.bincount(band, np.abs(normal[:, 2]), _BANDS)
    if not (seen := area > 0)[_BANDS // 2 :].any() or not seen[:2].any():
        return _LEAST * spacing * bool(seen[:2].any())
    slope = np.interp(np.arange(_BANDS), np.flatnonzero(seen), np.bincount(band, rise, _BANDS)[seen] / area[seen])
    extra = slope - np.median(slope[_BANDS // 2 :])
    peak = int(extra[:2].argmax())  # a ramp is steepest at the fault; a slope further off is a fold's limb
    level_off = max(_RAMP * extra[peak], 2 * float(np.ptp(extra[_BANDS // 2 :])), _NO_RAMP / 2)
    width = peak + np.argmax(extra[peak:] < level_off) if extra[peak] > 2 * level_off else 0
    return max(_LEAST, _BAND * float(width)) * spacing


def too_near(
    surface: Observed, faults: Sequence[Fault], size: float, clearance: float | None
) -> tuple[Bools, dict[str, float]]:
    """The points to set aside, and the distance that was kept from each fault that has any beside it."""
    aside, distances, is_node = np.zeros(len(surface.points), bool), {}, surface.is_node
    if not len(surface.triangles):
        surface = replace(surface, triangles=_of_dense_picks(surface.points))
        is_node = surface.is_node
    for index, fault in enumerate(faults):
        level, local = fault.sheet.level(surface.points), fault.sheet.local(surface.points)
        beside = fault.within(local[:, 0], local[:, 1]).min(axis=0) > 0
        if not beside.any():
            continue
        kept = (clearance,) * 2 if clearance is not None else _chosen_clearance(surface, fault, level, beside, size)
        rows = np.flatnonzero(beside & (np.abs(level) < np.where(is_node, *kept)))
        aside[rows[~is_cut_off(faults, index, surface.points[rows])]] = True
        distances[fault.name] = float(kept[0] if is_node.any() else kept[1])
    return (aside if not aside.all() else ~aside), distances
