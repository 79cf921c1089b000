"""From a size field to a valid mesh, by the quickest way that works."""

from collections.abc import Iterator

import numpy as np

from ...kernels.surgery.mesh import GROUP
from ...kernels.surgery.surgeon import Surgeon, Witnesses
from ...kernels.threads import thread_count, together
from ...kernels.voronoi.dual import dual_polygons
from ...meshing.options import Options
from ...meshing.original import STRAY, Draft, Original
from ...meshing.progress import Progress, within
from ...meshing.reach import Start, reach_vertices
from ...meshing.refine import split_long_edges
from ...meshing.sites import Cells, Cutter, first_sites
from ...meshing.sizing import Sizing
from ...meshing.vertices import vertices_of_pieces
from ...meshing.volume_fit import fit_volumes
from ...model.arrays import Floats, Ints
from ...model.errors import StratameshError
from .dual import dual_mesh, lines_reach, same_sheets, witnesses_on
from .polish import polish

# Witnesses bound the distance from the input to the new mesh. The rest of a tolerance is for the places between them.
_TOLERANCE_SHARE = 0.85
_WITNESS_SPACING = 8  # in tolerances
_THIN_PILE = 1.6  # sheets that share a site, on average: with more, surgery that tests no edit is bound to cross


def build_mesh(original: Original, sizing: Sizing, options: Options, progress: Progress) -> tuple[Draft, Cells, str]:
    """Returns the mesh, checked, the cells that it stands for, and the name of the way that made it."""
    progress(0.0, "Placing sites")
    builder, flaw = _Builder(original, sizing, options, within(progress, 0.15, 0.45)), None
    for method, surgeon in builder.rough_meshes(within(progress, 0.45, 0.8)):
        polish(surgeon, original.shapes, within(progress, 0.8, 0.9))
        progress(0.9, "Fitting volumes")
        fit_volumes(surgeon, original, np.inf if options.tolerance is None else options.tolerance / 2)
        progress(0.95, "Checking the result")
        draft = Draft(*surgeon.current()[:3])
        if (flaw := original.flaw(draft)) is None:
            return draft, builder.cells, method
    raise StratameshError(f"Remeshing failed its own check: {flaw}. Try another seed, or more sites.")


class _Builder:
    """Finds the new vertices, and meanwhile prepares on other threads what will join them."""

    def __init__(self, original: Original, sizing: Sizing, options: Options, progress: Progress) -> None:
        self._original, self._sizing, self._may_stray = original, sizing, options.tolerance is None
        # The dual seldom holds across a fault's throws, so a spare thread gets ready for surgery all the same.
        ahead = thread_count() > 1 and original.model.of_kind("fault").any()

        def begin() -> Surgeon | None:
            self._witnesses = _witnesses(original, sizing, options.tolerance)
            return self._begun(False) if ahead else None

        first, begun, cutter = together(
            lambda: first_sites(sizing, np.random.default_rng(int(options.seed))), begin, lambda: Cutter(sizing)
        )
        self._scale, self._tries_dual = first.scale, lines_reach(first.on_lines, sizing.domain, self._witnesses)
        thin = float(sizing.share.sum()) / first.scale**2 > _THIN_PILE * len(first.sites)
        self._watchful = (True,) if thin else (False, True)

        def refine() -> Surgeon | None:
            if self._tries_dual and not ahead:
                return None
            return self._refined(begun if begun and not thin else self._begun(thin))

        self.cells, refined = together(lambda: cutter.relaxed(first, progress), refine)
        self._vertices, self._ready, self._polygons = together(
            lambda: vertices_of_pieces(self.cells, sizing, original.shapes),
            lambda: refined and Start.of(refined),
            lambda: dual_polygons(self.cells.diagram) if self._tries_dual else None,
        )

    def rough_meshes(self, progress: Progress) -> Iterator[tuple[str, Surgeon]]:
        """The dual; then surgery that trusts that nothing will cross; then surgery that tests every edit."""
        progress(0.0, "Building the mesh")
        if self._tries_dual and (surgeon := self._dual()):
            yield "dual", surgeon
        for watchful in self._watchful:
            start, self._ready = self._ready or Start.of(self._refined(self._begun(watchful))), None
            reach_vertices(start, self._vertices, self._may_stray, within(progress, 0.3, 1.0))
            yield "surgery", start.surgeon

    def _dual(self) -> Surgeon | None:
        dual = dual_mesh(self._original, self._sizing, self.cells, self._vertices, self._polygons)
        if dual is None or not same_sheets(dual, self._original.features):
            return None

        def hung() -> Surgeon | None:
            witnesses = witnesses_on(dual, self._witnesses)
            return None if witnesses is None else Surgeon(dual, self._vertices.size, witnesses, threaded=True)

        flaw, surgeon = together(lambda: self._original.flaw(Draft(*dual[:3])), hung)
        return None if flaw else surgeon

    def _begun(self, watchful: bool) -> Surgeon:
        """The input with better diagonals, which needs no size yet."""
        surgeon = Surgeon(self._original.features, np.nan, self._witnesses, watchful=watchful, threaded=True)
        surgeon.flip()
        return surgeon

    def _refined(self, surgeon: Surgeon) -> Surgeon:
        """Give it its sizes, and leave no edge much longer."""

        def size_at(points: Floats, group: Ints) -> Floats:
            return self._scale * self._sizing.at(points, group)

        surgeon.size[:] = size_at(surgeon.points, surgeon.vertex[:, GROUP])
        split_long_edges(surgeon, size_at)
        return surgeon


def _witnesses(original: Original, sizing: Sizing, tolerance: float | None) -> Witnesses:
    finest = float(sizing.size.min())
    if tolerance is not None:
        spacing = np.clip(_WITNESS_SPACING * tolerance, finest / 40, finest / 4)
        return original.witnesses(float(spacing), _TOLERANCE_SHARE * tolerance)
    return original.witnesses(finest / 2, lambda witnesses: STRAY * sizing.at(witnesses.points, witnesses.group))
