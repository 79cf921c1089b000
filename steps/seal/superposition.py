"""Whether the data of a surface lie over or under another, as a borehole in the same fault block would tell."""

import numpy as np

from ...kernels.graphs.components import members
from ...kernels.spatial.nearest import index_shapes
from ...kernels.spatial.rays import first_hits
from ...model.arrays import Bools, Floats, Ints
from .work import Work

_PROBES = 32  # triangles of a patch: enough to tell nearly all from most


def probes_of(work: Work, chosen: Bools) -> tuple[Ints, Floats]:
    """Some of the chosen triangles of each patch, away from the gaps, and the area that each stands for."""
    rows = np.flatnonzero(chosen & ~work.loose)
    probes = [own[:: 1 + len(own) // _PROBES] for own in members(work.patch[rows], work.patch.max() + 1)]
    taken = rows[np.concatenate(probes)]
    patch, areas = work.patch[taken], work.areas[taken]
    return taken, areas * work.by_patch(work.areas[rows], rows)[patch] / work.by_patch(areas, taken)[patch]


def over_and_under(work: Work, rows: Ints, surfaces: list[int]) -> Ints:
    """(2, k) the first of some surfaces straight over each triangle, and under it; -1 if none comes before a fault."""
    seen = np.flatnonzero(np.isin(work.surface, surfaces) | work.raw.is_fault[work.surface])
    if not len(seen) or not len(rows):
        return np.full((2, len(rows)), -1)
    place = np.full(len(work.triangles), -1)
    place[seen] = np.arange(len(seen))
    origins, directions = np.tile(work.centres[rows], (2, 1)), np.repeat([[0, 0, 1.0], [0, 0, -1.0]], len(rows), axis=0)
    hit, _ = first_hits(index_shapes(work.points, work.triangles[seen]), origins, directions, np.tile(place[rows], 2))
    met = np.r_[work.surface[seen], -1][hit].reshape(2, -1)
    return np.where(np.isin(met, surfaces), met, -1)
