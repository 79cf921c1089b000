"""Carry horizons on into the sharp corners between faults and walls, which their first strips do not fill.

The nearest thing to such a border is often the next horizon, and to rest on that would let two layers join.
"""

import numpy as np

from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.spatial.rays import first_hits
from .borders import LOOK_AHEAD
from .extension import continuations
from .holes import Openings
from .work import NOTHING, Addition, Work


def tips_of_blocks(work: Work) -> Addition:
    """Strips on the runs of free edges that stay within the gap of faults and walls, and face them."""
    if not work.is_leaking:
        return NOTHING
    openings, raw = Openings(work), work.raw
    borders, firm = openings.borders, work.triangles[~raw.is_layer[work.surface]]
    astray = np.r_[raw.is_layer, False][borders.target].any(axis=1)
    runs = [run for run in openings.runs() if raw.is_layer[run.surface]]
    # A cap serves as well for a short run that has only faults and walls around it.
    runs = [run for run in runs if astray[run.rows].any() or borders.length[run.rows].sum() > work.plan.gap]
    if not runs:
        return NOTHING
    shapes, way = index_shapes(work.points, firm), np.zeros(len(astray))
    for run in runs:
        origins, outward = borders.samples[run.rows, 1:-1].reshape(-1, 3), borders.outward[run.rows].repeat(3, axis=0)
        ahead = first_hits(shapes, origins, outward, np.full(len(origins), -1))[1].reshape(-1, 3).max(axis=1)
        is_narrow = nearest(shapes, origins).distance <= openings.gap[run.rows].repeat(3)
        if is_narrow.all() and ahead.max() <= LOOK_AHEAD * work.plan.gap:
            way[run.rows] = ahead
    if not way.any():
        return NOTHING
    tips = borders.take(way > 0)
    return continuations(work.plan, work.points, tips, work.parent[tips.triangle], way[way > 0])
