"""Reach the new vertices from the input by guarded surgery alone, so that the mesh is valid throughout."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...kernels.spatial.nearest import Shapes
from ...kernels.surgery.surgeon import Surgeon, Witnesses
from ...kernels.threads import thread_count
from ...meshing.claims import Targets, claim_vertices
from ...meshing.original import STRAY, Original
from ...meshing.progress import Progress
from ...meshing.refine import split_long_edges
from ...meshing.sites import FirstSites
from ...meshing.sizing import Sizing
from ...model.arrays import Floats, Ints
from ...model.report import Attempt
from .dual import lines_reach

# Witnesses bound the distance from the input to the new mesh. The rest of a tolerance is for the places between them.
_TOLERANCE_SHARE = 0.85
_WITNESS_SPACING = 8  # in tolerances
_THIN_PILE = 1.6  # sheets that share a site, on average: with more, surgery that tests no edit is bound to cross
_FLOOR = 0.1  # the quality that edits may fall to on the way
_MAX_ROUNDS = 60  # each removes a share of the vertices
_TOO_MANY = 0.15  # vertices kept beyond the targets, for each target
_EXTENSIONS, _EXTENSION = 4, 1.6  # how often the distance bound may then grow, and by what: up to half an edge length


class Surgery:
    """`begin` and `refine` need no relaxed site, so they run on a spare thread while the sites are found."""

    def __init__(self, original: Original, sizing: Sizing, tolerance: float | None) -> None:
        self._original, self._sizing, self._tolerance = original, sizing, tolerance
        self._begun: Surgeon | None = None
        self._refined: tuple[Surgeon, Shapes] | None = None

    @cached_property
    def witnesses(self) -> Witnesses:
        sizing, finest = self._sizing, float(self._sizing.size.min())
        if self._tolerance is None:
            return self._original.witnesses(finest / 2, lambda own: STRAY * sizing.at(own.points, own.group))
        spacing = np.clip(_WITNESS_SPACING * self._tolerance, finest / 40, finest / 4)
        return self._original.witnesses(float(spacing), _TOLERANCE_SHARE * self._tolerance)

    def begin(self) -> None:
        """The dual seldom holds across a fault's throws, so with faults it pays to get ready for surgery at once."""
        witnesses = self.witnesses
        if thread_count() > 1 and self._original.model.of_kind("fault").any():
            self._begun = self._with_better_diagonals(witnesses, False)

    def refine(self, first: FirstSites) -> None:
        self._scale = first.scale
        self._thin = float(self._sizing.share.sum()) / first.scale**2 > _THIN_PILE * len(first.sites)
        self.dual_may_hold = lines_reach(first.on_lines, self._sizing.domain, self.witnesses)
        if self._begun or not self.dual_may_hold:
            self._refined = self._refined_input(self._thin)

    def meshes(self, targets: Targets, attempts: list[Attempt], progress: Progress) -> Iterator[Surgeon]:
        """First by edits that trust that nothing will cross, then by edits that are each tested."""
        for watchful in (True,) if self._thin else (False, True):
            (surgeon, shapes), self._refined = self._refined or self._refined_input(watchful), None
            claim_vertices(surgeon, targets, shapes)
            if grown := _reach(surgeon, targets, _EXTENSIONS if self._tolerance is None else 0, progress):
                bound = f"staying within {STRAY:.0%} of an edge length of the input"
                why = f"the surfaces are so rough that it kept over {_TOO_MANY:.0%} more vertices than were asked for"
                attempts.append(Attempt(bound, why, f"staying within {STRAY * _EXTENSION**grown:.0%}"))
            yield surgeon

    def _with_better_diagonals(self, witnesses: Witnesses, watchful: bool) -> Surgeon:
        surgeon = Surgeon(self._original.features, np.nan, witnesses, watchful=watchful, threaded=True)
        surgeon.flip()
        return surgeon

    def _refined_input(self, watchful: bool) -> tuple[Surgeon, Shapes]:
        """With its sizes, and no edge much longer."""

        def size_at(points: Floats, group: Ints) -> Floats:
            return self._scale * self._sizing.at(points, group)

        surgeon = (None if watchful else self._begun) or self._with_better_diagonals(self.witnesses, watchful)
        surgeon.resize(size_at(surgeon.points, surgeon.group))
        split_long_edges(surgeon, size_at)
        return surgeon, surgeon.current().shapes()


def _reach(surgeon: Surgeon, targets: Targets, extensions: int, progress: Progress) -> int:
    """Remove the vertices that stand for no target, and move the others into place. Those that the guards hold stay.

    If those are too many, as on a rough surface, the distance bound grows. Returns how often it did.
    """
    waiting = np.flatnonzero(surgeon.site >= 0)
    shorter_than, grown, at_first = 0.35, 0, surgeon.movable.sum()
    for _ in range(_MAX_ROUNDS):
        spare = np.flatnonzero(surgeon.movable & (surgeon.site < 0))
        progress(1 - len(spare) / (at_first + 1), "Building the mesh")
        removed = surgeon.remove(spare, shorter_than, _FLOOR)
        if removed > len(surgeon.triangles) / 6:
            surgeon.reindex()
        surgeon.flip()
        if shorter_than < 1:
            shorter_than *= 2
            continue
        shorter_than = np.inf
        arrived = surgeon.move(waiting, targets.points[surgeon.site[waiting]], _FLOOR)
        waiting = waiting[~arrived]
        surgeon.flip()
        if removed + arrived.sum() <= 0.02 * (len(spare) + len(waiting)):
            if grown == extensions or len(spare) <= _TOO_MANY * len(targets.points):
                break
            surgeon.extend_reach(_EXTENSION)
            grown += 1
    surgeon.reindex()
    return grown
