"""Carry horizons on into the sharp corners between faults and walls, which their first strips do not fill.

The nearest thing to such a border is often the next horizon, and to rest on that would let two layers join.
"""

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.spatial.rays import first_hits
from .extension import continuations
from .holes import Openings, Run
from .work import NOTHING, Addition, Work

_LONGEST = 20.0  # gaps: a tip of 6 degrees is this long where it is two gaps wide


def tips_of_blocks(work: Work) -> Addition:
    """Strips on the runs of free edges that stay within the gap of faults and walls, and face them."""
    if not work.is_leaking:
        return NOTHING
    openings, raw = Openings(work), work.raw
    borders, firm = openings.borders, work.triangles[~raw.is_layer[work.surface]]
    runs = [run for run in openings.runs() if raw.is_layer[run.surface] and _is_wide(openings, run)]
    if not runs:
        return NOTHING
    shapes, way = index_shapes(work.points, firm), np.zeros(len(borders.ends))
    for run in runs:
        origins, outward = borders.samples[run.rows, 1:-1].reshape(-1, 3), borders.outward[run.rows].repeat(3, axis=0)
        ahead = first_hits(shapes, origins, outward, np.full(len(origins), -1))[1]
        if ahead.max() <= _LONGEST * work.plan.gap:
            probes = np.r_[origins, origins + outward * ahead[:, None] / 2]
            if (nearest(shapes, probes).distance <= np.tile(openings.gap[run.rows].repeat(3), 2)).all():
                way[run.rows] = ahead.reshape(-1, 3).max(axis=1)
    if not way.any():
        return NOTHING
    tips = borders.take(way > 0)
    return continuations(work.plan, work.points, tips, work.parent[tips.triangle], way[way > 0])


def _is_wide(openings: Openings, run: Run) -> bool:
    """Whether a run is longer than the gap, or than the way to another horizon. A cap serves for a shorter one."""
    work, borders = openings.work, openings.borders.take(run.rows)
    others = np.setdiff1d(np.flatnonzero(work.raw.is_layer), run.surface)
    middles = borders.samples[:, 2]
    away = nearest(work.shapes, np.tile(middles, (len(others), 1)), others.repeat(len(middles))).distance
    is_astray = np.r_[work.raw.is_layer, False][borders.target].any()
    return bool(is_astray or borders.length.sum() > away.min(initial=work.plan.gap))
