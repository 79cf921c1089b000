"""Drop the bubbles: closed volumes that only overlaps and noise have made (Caumon et al. 2004, figure 3)."""

import numpy as np

from ...kernels.graphs.components import first_of_each
from ...kernels.spatial.nearest import index_shapes, nearest
from ...model.arrays import Bools, Floats, Ints
from ...model.report import NOTABLE
from .trimming import drop_dangling, main_patches
from .work import Work

_LOOSE_SHARE = 0.2  # of a thin volume's walls: with this much added or overshooting, closing has made it
_MADE_VOLUME = 5e-3  # of the whole: a larger one is real, however wide the gap
_LENS_THICKNESS = 0.25  # of the gap
_LENS_VOLUME = 1e-3  # of the whole: a larger wedge is a layer
# Of a bubble's walls the largest goes, with these odds in favour of what was not in the data, and of horizons.
_ADDED_ODDS, _LOOSE_ODDS, _FAULT_ODDS = 4.0, 2.0, 0.2
_TIE = 0.6  # of the highest score: a wall with this much is about as fit to go


def drop_bubbles(work: Work) -> Work:
    """Open each bubble into a neighbour, and trim what then dangles."""
    while work.changed.any():
        first = first_of_each(work.patch, work.patch.max() + 1)
        sides, volumes = work.regions
        beside = sides[first]
        bubble = np.r_[_is_bubble(work, beside, volumes), False]
        doomed = _weakest_walls(work, first, beside, bubble)
        if not doomed.any():
            opened = drop_dangling(work.without(_wall_of_a_film(work, first, beside)[work.patch], "bubble"))
            # A patch that stands in for a wall also has the outside beside it, and must stay.
            if opened is work or opened.is_leaking or len(opened.regions[1]) < len(volumes):
                break
            work = opened
            continue
        walls = bubble[sides].any(axis=1) & work.raw.is_layer[work.surface]
        work = drop_dangling(work.loosened(walls).without(doomed[work.patch], "bubble"))
    return _without_pockets(work)


def _is_bubble(work: Work, beside: Ints, volumes: Floats) -> Bools:
    parts = beside[:, 0] != beside[:, 1]

    def over_walls(values: np.ndarray) -> np.ndarray:
        return np.bincount(beside.ravel() + 1, np.repeat(work.by_patch(values) * parts, 2), len(volumes) + 1)[1:]

    gap, area = work.plan.gap, over_walls(work.areas)
    thickness, new = 2 * volumes / area, over_walls(work.changed) > 0
    wholly_loose = work.loose_patches[work.patch]
    made = (thickness <= gap) & (over_walls(work.areas * wholly_loose) >= _LOOSE_SHARE * area)
    made &= volumes <= _MADE_VOLUME * volumes.sum()
    lens = new & (thickness <= _LENS_THICKNESS * gap) & (volumes <= _LENS_VOLUME * volumes.sum())
    lens |= (not work.plan.sealed) & (thickness <= work.raw.least_gap)
    for region in np.flatnonzero(lens & ~made & (volumes > (gap / 2) ** 3)):
        lens[region] = _is_wedge(work, region)
    thin = (made | lens) & ((2 * over_walls(work.areas * _on_body(work)) < area) | (thickness <= work.raw.least_gap))
    return thin & ~_is_rock(work, thin, thin & (volumes > (gap / 2) ** 3) & (thickness > work.raw.least_gap))


def _on_body(work: Work) -> Bools:
    """The triangles that were given as a body's. What they mostly bound is meant, however thin: a vein, or a drive."""
    return work.raw.model.of_kind("body")[work.raw.row[work.parent]] & ~work.added


def _is_rock(work: Work, thin: Bools, asked: Bools) -> Bools:
    """Which of the `asked` regions lie between the data of two horizons, and are a notable part of that layer."""
    (sides, volumes), rock = work.regions, np.zeros_like(asked)
    if not asked.any():
        return rock
    area = np.zeros((len(volumes) + 1, len(work.raw.rank)))
    is_data = ~work.loose_patches | main_patches(work)  # in a narrow block, all of a horizon is within the gap
    np.add.at(area, (sides, work.surface[:, None]), (work.areas * is_data[work.patch])[:, None])
    pair = np.sort(np.argsort(-area[:-1], axis=1)[:, :2], axis=1)  # the two surfaces with most of each region's walls
    for region in np.flatnonzero(asked & work.raw.is_layer[pair].all(axis=1) & ((area[:-1] > 0).sum(axis=1) > 1)):
        layer = (pair == pair[region]).all(axis=1)
        if thin[layer].all():  # it may be nothing but the noise between two meshes of one surface
            one, other = ((sides == region).any(axis=1) & (work.surface == own) for own in pair[region])
            away = nearest(index_shapes(work.points, work.triangles[one]), work.centres[other]).distance
            rock[region] = away.max() > _LENS_THICKNESS * work.plan.gap
        else:
            rock[region] = volumes[region] > NOTABLE * volumes[layer].sum()
    return rock


def _is_wedge(work: Work, region: int) -> bool:
    """Whether the two largest walls of a thin region meet, as those of a layer do not."""
    inside = work.regions[0] == region
    area = work.by_patch(work.areas * (inside[:, 0] != inside[:, 1]))
    one, other = (work.edges.edge.reshape(-1, 3)[work.patch == patch] for patch in np.argsort(-area)[:2])
    return bool(np.isin(one, other).any())


def _weakest_walls(work: Work, first: Ints, beside: Ints, bubble: Bools) -> Bools:
    """One patch of each bubble. Each then opens one way only, so no two real regions are joined."""
    odds = np.where(work.added, _ADDED_ODDS, np.where(work.loose, _LOOSE_ODDS, 1.0))
    score = work.by_patch(work.areas * odds * np.where(work.raw.is_fault[work.surface], _FAULT_ODDS, 1.0))
    able = np.flatnonzero((beside[:, 0] != beside[:, 1]) & (beside >= 0).all(axis=1))
    patch, region = np.repeat(able, 2), beside[able].ravel()
    best = np.zeros(len(bubble))
    np.maximum.at(best, region, score[patch])
    # Of walls that are about equal, as the two sides of a film are, the one that yields an overlap goes.
    order = np.lexsort((-score[patch], -work.raw.rank[work.surface[first[patch]]], score[patch] < _TIE * best[region]))
    doomed = np.zeros(len(first) + 1, bool)
    doomed[np.r_[patch[order], -1][first_of_each(region[order], len(bubble))][bubble]] = True
    return doomed[:-1]


def _wall_of_a_film(work: Work, first: Ints, beside: Ints) -> Bools:
    """One patch beside a volume so thin that it rounds to nothing, and passes for outside within closed walls."""
    raw, surface, doomed = work.raw, work.surface[first], np.zeros(len(first), bool)
    found = np.flatnonzero(((beside < 0).sum(axis=1) == 1) & ~raw.is_wall[surface])
    if len(found) and len(raw.skin) and not raw.lids and not work.plan.sealed:
        doomed[found[np.lexsort((work.by_patch(work.areas)[found], raw.rank[surface[found]]))[-1]]] = True
    return doomed


def _without_pockets(work: Work) -> Work:
    """Remove the loose patches of horizons that part nothing, such as the other walls of an opened bubble."""
    if not work.changed.any():
        return work
    sides = work.regions[0]
    idle = (sides[:, 0] == sides[:, 1]) & work.raw.is_layer[work.surface]
    cleared = drop_dangling(work.without(idle & work.loose_patches[work.patch], "bubble"))
    # Where the layers join around a fault, such a patch may be all that holds a horizon to it.
    return work if cleared.is_leaking else cleared
