"""What convexifying did, and what stays concave."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ...kernels.convex.shape import CONCAVE, HELD, SADDLE
from ...kernels.spatial.nearest import index_shapes, nearest
from ...model.arrays import Floats, lengths
from ...model.report import Attempt, step_report
from ...model.wording import counted
from .sweeper import Sweeper

_LISTED = 20  # concave edges, the longest


def describe(sweeper: Sweeper) -> dict[str, Any]:
    (kinds, valleys), now = sweeper.survey(), sweeper.surgeon.current()
    depth = _depths(now.points[now.used()], now.points[kinds != HELD])
    ends = now.points[valleys]
    longest = ends[np.argsort(-lengths(ends[:, 1] - ends[:, 0]), kind="stable")[:_LISTED]]
    left = {0: "No edge stays", 1: "1 edge stays"}.get(len(valleys), f"{len(valleys):,} edges stay")
    edits = f"merged {counted(sweeper.merges, 'node')} and swapped {counted(sweeper.swaps, 'edge')}"
    summary, attempts = f"{counted(sweeper.sweeps, 'sweep')} {edits}. {left} concave", []
    if sweeper.overhanging_sweeps:
        instead = f"overhangs were allowed in the last {counted(sweeper.overhanging_sweeps, 'sweep')}"
        attempts.append(Attempt("keeping all triangles facing one way", "hollows were left", instead))
    facts = {
        "sweeps": sweeper.sweeps,
        "merged_nodes": sweeper.merges,
        "swapped_edges": sweeper.swaps,
        "concave_edges": len(valleys),
        "concave_nodes": int((kinds == CONCAVE).sum()),
        "saddle_nodes": int((kinds == SADDLE).sum()),
        "nodes_inside_hull": int((depth > 1e3 * sweeper.flat).sum()),
        "depth_inside_hull": float(depth.max(initial=0)),
        "concave_places": longest.mean(axis=1).tolist(),
    }
    return step_report("convexify", summary, facts, attempts=attempts)


def _depths(points: Floats, free: Floats) -> Floats:
    """How far inside the convex hull of `points` the free nodes are."""
    local = points - points[0]
    try:
        facets = ConvexHull(local).simplices
    except QhullError:  # the points are in one plane, so all are on their hull
        return np.zeros(len(free))
    return nearest(index_shapes(local, facets.astype(np.int64)), free - points[0]).distance
