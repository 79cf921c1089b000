"""From sizes to a valid mesh (Pellerin et al. 2014a, section 3)."""

from collections.abc import Iterator

import numpy as np

from ...kernels.faces import face_shapes
from ...kernels.surgery.surgeon import Surgeon
from ...meshing.caps import CAP, flip_caps
from ...meshing.options import Options
from ...meshing.original import Draft, Original
from ...meshing.progress import Progress, within
from ...meshing.sites import CentroidalDiagram, centroidal_diagram
from ...meshing.sizing import Sizing
from ...meshing.volume_fit import fit_volumes
from ...model.errors import StratameshError
from ...model.model import Model, Surface
from ...model.report import Attempt
from .dual import DualError, dual_mesh
from .polish import polish
from .surgery import Surgery
from .vertices import vertices_of_pieces

_DUAL = "the dual of the Voronoi cells"
_SURGERY = "reaching the same vertices by edits of the input"


def build_mesh(
    original: Original, sizing: Sizing, options: Options, attempts: list[Attempt], progress: Progress
) -> tuple[Draft, CentroidalDiagram, str]:
    """Optimise the sites (3.1), build the mesh (3.2) and improve it (3.3). Also returns the way that built it."""
    surgery, rng = Surgery(original, sizing, options.tolerance), np.random.default_rng(int(options.seed))
    cells = centroidal_diagram(sizing, rng, within(progress, 0, 0.45), surgery.begin, surgery.refine)
    for method, surgeon in _rough_meshes(original, sizing, cells, surgery, attempts, within(progress, 0.45, 0.8)):
        draft = _improved(surgeon, original, options, within(progress, 0.8, 0.95))
        progress(0.95, "Checking the result")
        if (flaw := original.flaw(draft)) is None:
            return draft, cells, method
        tried, instead = (_DUAL, _SURGERY) if method == "dual" else ("edits that are not tested", "testing each edit")
        attempts.append(Attempt(tried, flaw, instead))
    raise StratameshError(f"Remeshing failed its own check: {flaw}. Try another seed, or more sites.")


def _rough_meshes(
    original: Original,
    sizing: Sizing,
    cells: CentroidalDiagram,
    surgery: Surgery,
    attempts: list[Attempt],
    progress: Progress,
) -> Iterator[tuple[str, Surgeon]]:
    """One vertex for each connected component of a cell, joined as the dual or, where that fails, by surgery."""
    progress(0.0, "Building the mesh")
    vertices, of_piece = vertices_of_pieces(cells, sizing, original.shapes)
    try:
        if not surgery.dual_may_hold:
            raise DualError("its edges would cut the bends of the lines")
        yield "dual", dual_mesh(original, sizing, cells, vertices, of_piece, surgery.witnesses)
    except DualError as error:
        attempts.append(Attempt(_DUAL, str(error), _SURGERY))
    for surgeon in surgery.meshes(vertices, attempts, within(progress, 0.3, 1.0)):
        yield "surgery", surgeon


def _improved(surgeon: Surgeon, original: Original, options: Options, progress: Progress) -> Draft:
    polish(surgeon, original.shapes, within(progress, 0, 0.7))
    progress(0.7, "Fitting volumes")
    fit_volumes(surgeon, original, np.inf if options.tolerance is None else options.tolerance / 2)
    draft = Draft.of(surgeon.current())
    if face_shapes(draft.points, draft.triangles)[0].min() >= CAP:
        return draft
    # Surgery passes over a flip to a much longer edge, which is just what three corners in a row need.
    used, sheet = np.unique(draft.sheet, return_inverse=True)
    sheets = Model(draft.points, draft.triangles, sheet, tuple(Surface(str(own)) for own in used))
    return draft._replace(triangles=flip_caps(sheets).triangles)
