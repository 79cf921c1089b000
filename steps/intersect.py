"""`intersect`: insert into all surfaces the curves where they meet (Dassi et al. 2012, sections 2 and 3)."""

from typing import NamedTuple

import numpy as np

from ..kernels.graphs.chains import find_chains
from ..meshing.arrangement import intersected
from ..meshing.progress import Progress, reporting, silent
from ..model.arguments import require_model
from ..model.arrays import Floats, Ints, lengths
from ..model.model import Model


class Curves(NamedTuple):
    """A mesh of edges."""

    points: Floats  # (n, 3)
    edges: Ints  # (k, 2) indices into `points`

    @property
    def length(self) -> float:
        return float(lengths(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]]).sum())

    def polylines(self) -> list[Ints]:
        """The points along each curve, from junction to junction. A loop ends on its first point."""
        return find_chains(self.edges, np.zeros(len(self.points), bool)).split()


def intersect(model: Model, *, progress: Progress = silent) -> Model:
    """Cut all triangles by each other, so that they meet only in shared edges and vertices.

    Nothing is trimmed or extended. Triangles with no area go, and a stretch that several surfaces share
    is kept once: by a boundary, else the youngest fault or unconformity, else the oldest horizon, else by name.
    `intersection_curves` gives the curves of the result.
    """
    require_model(model, "intersect")
    with reporting(progress) as tell:
        tell(0.0, "Intersecting")
        result, _ = intersected(model)
        tell(0.8, "Finding patches")
        report = {
            "triangles": len(result.triangles),
            "patches": result.topology.patch_count,
            "curve_length": intersection_curves(result).length,
            "dropped_surfaces": [name for name in model.names if name not in result.names],
        }
        tell(1.0, "Intersected")
    return result.replace(report=report)


def intersection_curves(model: Model) -> Curves:
    """The edges along which the surfaces of an intersected model meet each other or themselves."""
    require_model(model, "intersection_curves")
    edges = model.topology.edges
    used, ends = np.unique(edges.ends[model.topology.on_line & (edges.valence > 1)], return_inverse=True)
    return Curves(model.points[used], ends.reshape(-1, 2))
