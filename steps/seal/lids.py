"""`top` and `bottom`: surfaces that end the domain, in however many fault blocks they lie."""

import numpy as np

from ...kernels.faces import face_vectors
from ...kernels.graphs.components import components, first_of_each
from ...kernels.spatial.nearest import nearest
from ...meshing.solids import inner_points
from ...model.arrays import Bools, Floats, Ints
from .work import Work

_STRAY = 1e-3  # of the evidence may be against it, as where a patch grazes the lid or a triangle is overturned


def drop_beyond(work: Work, last: bool = False) -> Work:
    """Remove what lies above the top and under the bottom, as far as that can be told yet. At `last` it must be."""
    for name, upward in work.raw.lids.items():
        lid = work.raw.model.index(name)
        work = work.without(_horizons_beyond(work, lid, upward), "outside")
        if not (work.surface[work.free_sides // 3] == lid).any() and len(work.regions[1]):
            work = work.without(_walls_beyond(work, lid, upward, last), "outside")
    return work


def _horizons_beyond(work: Work, lid: int, upward: bool) -> Bools:
    """The patches of horizons and bodies that are plainly beyond the lid. They need not be closed to go."""
    rows = np.flatnonzero(work.raw.is_layer[work.surface] & (work.surface != lid))
    side = work.raw.side_of_lid(lid, upward, work.centres[rows])
    beyond, within, rest = (work.by_patch(work.areas[rows] * (side == own), rows) for own in (1, -1, 0))
    return ((within < _STRAY * beyond) & (rest < beyond))[work.patch]


def _walls_beyond(work: Work, lid: int, upward: bool, last: bool) -> Bools:
    """The triangles with no region beside them that is within the lid; none while a leak joins the lid's two sides.

    Height alone cannot tell: across a fault, rock under the top lies higher than the top.
    """
    # Strips have no say: one may stand in for a fault, and have any rock beside it.
    sides, on_lid = work.regions[0], _on_lid(work, lid)
    is_data = (work.by_patch(~work.added) > 0)[work.patch]
    joins = sides[work.raw.is_layer[work.surface] & is_data & ~on_lid & (sides >= 0).all(axis=1)]
    on_lid &= is_data
    rise = face_vectors(work.points, work.triangles[on_lid])[:, 2] * (1 if upward else -1)
    far, near = np.where(rise > 0, sides[on_lid].T, sides[on_lid].T[::-1])
    count = len(work.regions[1]) + 1  # the outside is last
    for block in (components(count, joins[:, 0], joins[:, 1])[1], np.arange(count))[: 1 + last]:
        beyond, within = (np.bincount(block[own], np.abs(rise), count)[block] for own in (far, near))
        if (np.minimum(beyond, within) <= _STRAY * np.maximum(beyond, within))[:-1].all():
            break
    else:
        if not last:
            return np.zeros(len(sides), bool)
    if within[-1] > beyond[-1] and not len(work.raw.skin):  # walls that have yet to close under it
        return np.zeros(len(sides), bool)
    votes = beyond - within
    if (unseen := (beyond + within == 0)[:-1]).any():
        votes[:-1][unseen] = _height_votes(work, lid, upward, block)[:-1][unseen]
    kept = np.r_[votes[:-1] <= 0, False]
    return ~kept[sides].any(axis=1) & (last | (sides >= 0).any(axis=1) | work.raw.is_fault[work.surface])


def _on_lid(work: Work, lid: int) -> Bools:
    """The lid's triangles, and those of a surface that has taken over a stretch that it shares with the lid."""
    by_area = np.argsort(-work.areas, kind="stable")
    largest = by_area[first_of_each(work.patch[by_area], work.patch.max() + 1)]
    away = nearest(work.raw.given_shapes, work.centres[largest], np.full(len(largest), lid)).distance
    return (work.surface == lid) | ((away <= work.raw.noise)[work.patch] & ~work.raw.is_fault[work.surface])


def _height_votes(work: Work, lid: int, upward: bool, block: Ints) -> Floats:
    """For each region, how much more of its block lies beyond the lid than within. In a heave, nearness decides."""
    probes, region = inner_points(work.points, work.triangles, work.regions[0])
    side = work.raw.side_of_lid(lid, upward, probes)
    rise = (probes - nearest(work.raw.given_shapes, probes, np.full(len(probes), lid)).point)[:, 2]
    votes = side + _STRAY * np.sign(rise) * (1 if upward else -1)
    return np.bincount(block[region], votes * work.regions[1][region], len(block))[block].astype(float)
