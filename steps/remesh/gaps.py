"""Close the gaps that the dual leaves: along lines, in thin strips, and where scraps of cells were left out."""

import numpy as np

from ...kernels.voronoi.ears import cut_ears
from ...model.arrays import Floats, Ints, ranks_within


def fill_gaps(points: Floats, gaps: Ints, normals: Floats, taken: Ints) -> Ints | None:
    """Triangulate the loops of (k, 3) open sides (sheet, tail, head).

    `normals` are the sheet's at each head. `taken` holds the ends of the edges in use.
    Returns rows of a sheet and three vertices, or None if a loop cannot be closed.
    """
    following = _successors(points, gaps, normals)
    ears = None if following is None else cut_ears(points, gaps[:, 1:], following, normals, taken)
    return None if ears is None else np.column_stack([gaps[ears[:, 0], 0], ears[:, 1:]])


def _successors(points: Floats, gaps: Ints, normals: Floats) -> Ints | None:
    """The next side of each loop. Where several leave a vertex, it is the one that turns furthest left."""
    sheet, tail, head = gaps.T
    leaves, arrives = sheet * len(points) + tail, sheet * len(points) + head
    order = np.argsort(leaves, kind="stable")
    first = np.searchsorted(leaves[order], arrives)
    choices = np.searchsorted(leaves[order], arrives, "right") - first
    if not choices.all():
        return None
    side, rank = ranks_within(choices)
    option = order[first[side] + rank]
    back, out = points[tail[side]] - points[head[side]], points[head[option]] - points[head[side]]
    turn = np.arctan2((np.cross(out, back) * normals[side]).sum(axis=1), (out * back).sum(axis=1)) % (2 * np.pi)
    following = option[np.lexsort((np.where(head[option] == tail[side], np.inf, turn), side))[rank == 0]]
    return following if len(np.unique(following)) == len(following) else None
