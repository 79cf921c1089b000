r"""Give layers back their volumes, where upright walls have closed the heave of faults.

____                 ____
____\       ->       ____|         A normal fault leaves a gap on the map, and a wall fills it with rock.
      \____              |____     So layers are made a little thinner beside the wall, but not on it:
       \___              |____     the throw, and what faces what, stay as they are.
"""

import numpy as np

from ....model.arrays import Floats, Ints, lengths
from ....model.errors import place_text
from ....model.layered.columns import Columns
from ....model.report import NOTABLE, Attempt
from ..report import Log
from .soundings import Strata

_ROUNDS = 6  # in each, what the cap holds back in one place goes to the others
_MARGIN = 2.0  # times the heave: horizons that are carried on to a wall add rock of their own
_SPREAD = 6  # steps from pillar to pillar over which a wall's share is diffused: it then reaches two or three columns
_MOST = 0.3  # of a layer's thickness: a greater change would hide that the columns are too wide


def with_true_volumes(strata: Strata, columns: Columns, cut: Ints, log: Log) -> Columns:
    """`columns` has one cell a layer, and `cut` is as in `Draped`. Only what heaves can explain is mended."""
    if not len(cut):
        return columns
    plan, thickness = columns.plan, -np.diff(columns.heights)
    faulted, gaps = np.bincount(cut[:, 1], minlength=len(strata.names) + 1) > 0, _gaps(strata, columns, cut)
    true = np.bincount(strata.layer, strata.model.regions.volumes)
    explained = _MARGIN * gaps @ thickness[cut[:, 0]] * (faulted[1:] & faulted[:-1])
    excess = np.clip(np.bincount(columns.places[1], columns.volumes, len(true)) - true, -explained, explained)
    if not (np.abs(excess) > NOTABLE * true).any():
        return columns
    excess[np.abs(excess) < NOTABLE / 2 * true] = 0  # in a thick layer, even so little would move horizons far
    weight = _beside(columns, cut[:, 0], gaps)[plan.polygons.nodes, None]
    change = np.zeros_like(thickness)
    for _ in range(_ROUNDS):
        room, done = (
            (columns.means(own) * columns.areas[:, 1:]).sum(axis=0)
            for own in (weight * thickness * (np.abs(change) < _MOST * thickness), change)
        )
        rate = np.divide(excess - done, room, out=np.zeros(len(true)), where=room > 0)
        change = np.clip(change + rate * weight * thickness, -_MOST * thickness, _MOST * thickness)
    rise = np.pad(np.cumsum(change, axis=1), ((0, 0), (1, 0)))
    rise = (rise - rise[:, -1:] / 2) * faulted
    heights, levels = (_moved(old, by) for old, by in ((columns.heights, rise), (columns.levels, columns.means(rise))))
    moved = Columns(plan, heights, levels)
    _tell(strata, columns, moved, excess / true, log)
    return moved


def _tell(strata: Strata, before: Columns, after: Columns, excess: Floats, log: Log) -> None:
    """With a warning: the volumes now agree, so nothing else shows that depths and thicknesses are not the model's."""
    shifts, worst = np.abs(after.heights - before.heights), np.abs(excess).argmax()
    if not shifts.any():
        return
    corner, z = shifts.max(axis=1).argmax(keepdims=True), before.heights.flat[shifts.argmax()]
    place = place_text(np.r_[before.plan.corners_at(corner, z)[0], z])
    old, new = np.diff(before.heights), np.diff(after.heights)
    change = np.abs(new[old < 0] / old[old < 0] - 1).max()
    why = f"walls that close the heave of faults changed {strata.names[worst]!r} by {100 * excess[worst]:+.2g}%"
    instead = f"horizons were moved by up to {shifts.max():.3g} beside the faults, to keep the layers' volumes"
    log.attempts.append(Attempt("horizons at their own heights", why, instead))
    log.warnings.append(
        f"Upright walls stand for dipping faults, which changed the volume of {strata.names[worst]!r} by "
        f"{100 * excess[worst]:+.2g}%. To make up for it, thicknesses beside the faults were changed by up to "
        f"{100 * change:.2g}%, and horizons moved by up to {shifts.max():.3g}, at {place}. "
        "Tetrahedra, mixed and Voronoi cells keep both the depths and the volumes"
    )


def _gaps(strata: Strata, columns: Columns, cut: Ints) -> Floats:
    """For each row of `cut`, its share of the area on the map that the heave has at its wall."""
    (wall, level, fault), plan, surface = cut.T, columns.plan, strata.model.surface
    flat, steep = (np.bincount(surface, own) for own in (np.abs(strata.vectors[:, 2]), lengths(strata.vectors[:, :2])))
    z = columns.heights[wall, level]
    throw = np.abs(z - columns.heights[plan.following[plan.twin[wall]], level])
    width = lengths(plan.corners_at(plan.following[wall], z) - plan.corners_at(wall, z))
    return width * throw * flat[fault] / np.maximum(steep[fault], 1e-3 * flat[fault]) / len(np.unique(level))


def _beside(columns: Columns, walls: Ints, gaps: Floats) -> Floats:
    """For each pillar, how much of the heave is near it. It is none for those of the walls themselves."""
    plan, count = columns.plan, len(columns.plan.pillars)
    pillar, after = plan.polygons.nodes, plan.polygons.nodes[plan.following]
    ends = np.r_[pillar[walls], after[walls]]
    area = np.bincount(pillar, (columns.areas[:, 0] / plan.polygons.sizes)[plan.column], count)
    density, degree = np.bincount(ends, np.tile(gaps, 2), count) / area, np.bincount(np.r_[pillar, after])
    for _ in range(_SPREAD):
        density = (density + np.bincount(np.r_[pillar, after], density[np.r_[after, pillar]]) / degree) / 2
    density[ends] = 0
    return density


def _moved(heights: Floats, rise: Floats) -> Floats:
    """Levels keep their order, and a layer that is absent stays so. A thin one gives way by no more than the cap."""
    thickness = -np.diff(heights)
    wanted = -np.diff(heights + rise)
    short = np.divide(np.abs(wanted - thickness), _MOST * thickness, out=np.zeros(wanted.shape), where=thickness > 0)
    moved = heights + rise / np.maximum(short.max(axis=1, keepdims=True), 1)
    for level in range(1, moved.shape[1]):
        moved[:, level] = np.where(thickness[:, level - 1] > 0, moved[:, level], moved[:, level - 1])
    return np.minimum.accumulate(moved, axis=1)
