"""`intersect`: insert into all surfaces the curves where they meet (Dassi et al. 2012, sections 2 and 3)."""

from typing import Any, NamedTuple

import numpy as np

from ..kernels.graphs.chains import find_chains
from ..meshing.arrangement import intersected
from ..meshing.progress import Progress, reporting, silent
from ..model.arguments import require_model
from ..model.arrays import Floats, Ints, lengths
from ..model.model import Model
from ..model.report import Attempt, step_report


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
    is kept once: by a boundary, else the youngest fault, body or unconformity, else the oldest horizon, else by name.
    `intersection_curves` gives the curves of the result.
    """
    require_model(model, "intersect")
    with reporting(progress) as tell:
        tell(0.0, "Intersecting")
        result, attempts = intersected(model)
        tell(0.8, "Finding patches")
        report = _report(model, result, attempts)
        tell(1.0, "Intersected")
    return result.replace(report=report)


def _report(model: Model, result: Model, attempts: list[Attempt]) -> dict[str, Any]:
    patches, length = result.topology.patch_count, intersection_curves(result).length
    dropped = [name for name in model.names if name not in result.names]
    facts = {
        "triangles": len(result.triangles),
        "patches": patches,
        "curve_length": length,
        "dropped_surfaces": dropped,
    }
    summary = f"Patches: {patches:,}; length of the curves: {length:,.6g} {model.unit}".strip()
    warnings = [f"Nothing is left of {name!r}: it lies on other surfaces, or has no area" for name in dropped]
    return step_report("intersect", summary, facts, warnings=warnings, attempts=attempts)


def intersection_curves(model: Model) -> Curves:
    """The edges along which the surfaces of an intersected model meet each other or themselves."""
    require_model(model, "intersection_curves")
    edges = model.topology.edges
    used, ends = np.unique(edges.ends[model.topology.on_line & (edges.valence > 1)], return_inverse=True)
    return Curves(model.points[used], ends.reshape(-1, 2))
