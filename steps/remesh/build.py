"""From the centroidal cells to a valid mesh, by the quickest way that works."""

from collections.abc import Iterator

import numpy as np

from ...kernels.surgery.surgeon import Surgeon, Witnesses
from ...model.errors import StratameshError
from ..progress import Progress, within
from .dual import dual_mesh, witnesses_on
from .fit import fit_volumes
from .original import STRAY, Draft, Original
from .polish import polish
from .reach import reach_vertices
from .refine import split_long_edges
from .sites import Cells
from .sizing import Sizing
from .vertices import vertices_of_pieces

# Witnesses bound the distance from the input to the new mesh. The rest of a tolerance is for the places between them.
_TOLERANCE_SHARE = 0.85
_WITNESS_SPACING = 8  # in tolerances


def build_mesh(
    original: Original, sizing: Sizing, cells: Cells, tolerance: float | None, progress: Progress
) -> tuple[Draft, str]:
    """Returns the mesh, checked, and the name of the way that made it."""
    flaw = None
    for method, surgeon in _rough_meshes(original, sizing, cells, tolerance, within(progress, 0, 0.6)):
        polish(surgeon, original.shapes, within(progress, 0.6, 0.8))
        progress(0.8, "Fitting volumes")
        fit_volumes(surgeon, original, np.inf if tolerance is None else tolerance / 2)
        progress(0.9, "Checking the result")
        draft = Draft(*surgeon.current()[:3])
        if (flaw := original.flaw(draft)) is None:
            return draft, method
    raise StratameshError(f"Remeshing failed its own check: {flaw}. Try another seed, or more sites.")


def _rough_meshes(
    original: Original, sizing: Sizing, cells: Cells, tolerance: float | None, progress: Progress
) -> Iterator[tuple[str, Surgeon]]:
    """The dual; then surgery that trusts that nothing will cross; then surgery that tests every edit."""
    progress(0.0, "Building the mesh")
    vertices = vertices_of_pieces(cells, sizing, original.shapes)
    witnesses = _witnesses(original, sizing, tolerance)
    dual = dual_mesh(original, sizing, cells, vertices)
    hung = None if dual is None else witnesses_on(dual, witnesses)
    if dual is not None and hung is not None and original.flaw(Draft(*dual[:3])) is None:
        yield "dual", Surgeon(dual, vertices.size, hung)

    features = original.features
    size = cells.scale * sizing.at(features.points, features.point_groups())
    for watchful in (False, True):
        surgeon = Surgeon(features, size, witnesses, watchful=watchful)
        split_long_edges(surgeon, lambda points, group: cells.scale * sizing.at(points, group))
        reach_vertices(surgeon, vertices, tolerance is None, within(progress, 0.3, 1.0))
        yield "surgery", surgeon


def _witnesses(original: Original, sizing: Sizing, tolerance: float | None) -> Witnesses:
    finest = float(sizing.size.min())
    if tolerance is not None:
        spacing = np.clip(_WITNESS_SPACING * tolerance, finest / 40, finest / 4)
        return original.witnesses(float(spacing), _TOLERANCE_SHARE * tolerance)
    return original.witnesses(finest / 2, lambda witnesses: STRAY * sizing.at(witnesses.points, witnesses.group))
