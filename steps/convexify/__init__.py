"""Fill the hollows of a surface until it is convex, with its border held (Agélas et al., section 3)."""

from typing import Literal

import numpy as np

from ...meshing.progress import Progress, reporting, silent
from ...meshing.sides import Side, as_model
from ...model.arrays import Bools, area_vectors
from ...model.convexified import Convexified, ConvexMap, plain_fields
from ...model.findings import FindingKind
from ...model.model import Model
from ...model.oriented_mesh import OrientedMesh
from ...model.topology import wound_against_patch
from ...model.transfer import turned_over
from ...model.validity import require_valid
from .report import describe
from .sweeper import Sweeper

_TOLERATED: tuple[FindingKind, ...] = ("free_border", "crossing_horizons")  # they do not concern a surface's shape


def convexify(
    model: Side,
    *,
    side: Literal["front", "back"] = "front",
    smooth: int = 0,
    sweeps: int | None = None,
    keep_sweeps: bool = False,
    progress: Progress = silent,
) -> Convexified:
    """Merge nodes and swap edges until no hollow on one `side` can be filled without a crossing.

    `model` is a Model, or (points, faces) with triangles and quadrilaterals.
    Borders and contacts are held. A closed surface is filled from outside. The first `smooth` sweeps
    begin with Laplacian and anti-Laplacian smoothing, which moves nodes. `sweeps` stops early, and
    `keep_sweeps` keeps the model after each in `stages`. The report lists what stays concave.
    """
    with reporting(progress) as report:
        report(0.0, "Checking the surface")
        model = as_model(model, None, "surface")[0]
        require_valid(model, f"{model.name!r} cannot be convexified", allow=_TOLERATED)
        model = turned_over(model, wound_against_patch(model))
        sweeper, stages = Sweeper(model, _filled_from_behind(model, side)), []
        while sweeps is None or sweeper.sweeps < sweeps:
            report(0.9 * (1 - 0.85**sweeper.sweeps), f"Sweep {sweeper.sweeps + 1}")
            if not sweeper.sweep(smooth=sweeper.sweeps < smooth):
                break
            if keep_sweeps:
                stages.append(sweeper.model())
        report(0.9, "Checking the result")
        result = sweeper.model()
        require_valid(result, "Convexifying failed", allow=_TOLERATED)
        origin = np.zeros(3)
        mapping = ConvexMap(
            OrientedMesh.of(model, origin), OrientedMesh.of(result, origin), sweeper.shapes, sweeper.history
        )
        described = {**plain_fields(result), "report": describe(sweeper)}
        report(1.0, "Done")
        return Convexified(**described, mapping=mapping, stages=tuple(stages))


def _filled_from_behind(model: Model, side: str) -> Bools:
    """For each triangle: the back of an open patch if that is asked for, and of a closed one if that is outside."""
    topology, corners = model.topology, model.points[model.triangles] - model.points[0]
    on_line = topology.on_line[topology.edges.edge].reshape(-1, 3).any(axis=1)
    volume = np.bincount(topology.patch, np.einsum("ij,ij->i", corners[:, 0], area_vectors(corners)))
    return np.where(np.bincount(topology.patch, on_line) > 0, side == "back", volume < 0)[topology.patch]
