"""The input as the stages of a remesh see it: features to keep, and witnesses to stay close to."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..kernels.faces import cone_volumes
from ..kernels.graphs.components import first_of_each
from ..kernels.graphs.keys import renumbered
from ..kernels.spatial.nearest import Shapes
from ..kernels.surgery.surgeon import Complex, Witnesses
from ..kernels.threads import together
from ..model import transfer
from ..model.arrays import Floats, Ints, lengths, ranks_within
from ..model.enclosure import first_changed
from ..model.errors import place_text
from ..model.findings import FindingKind
from ..model.model import Model, Surface
from ..model.regions import enclosed_volumes, region_volumes
from ..model.report import NOTABLE, Attempt
from ..model.topology import wound_against_patch
from ..model.validity import check, require_valid
from .features import bends, find_features
from .options import Options

STRAY = 0.08  # in edge lengths: how far the mesh may be from the input, unless a tolerance says
_FLAT = 1e-5  # radians: a lesser bend needs no witness
_SMALL, _SMALL_REACH = 8, 0.15  # a region whose walls are under 8 squared edge lengths keeps 85% of its thickness
_KINK_SHARE = 2 / 3  # of the crease angle: a bent line shows more than a bent sheet


class Draft(NamedTuple):
    """A new mesh of the original's sheets. Some points may be unused."""

    points: Floats
    triangles: Ints
    sheet: Ints

    @classmethod
    def of(cls, mesh: Complex) -> "Draft":
        return cls(mesh.points, mesh.triangles, mesh.sheet)


def prepare(model: Model, options: Options, size: float) -> "Original":
    """Refuse a model that is not sealed. One surface alone may be open, and is cut where it crosses itself."""
    options.require_fit(model)
    model, repairs = (model.welded(), []) if len(model.surfaces) > 1 else _mended(model.welded())

    def require_sealed() -> None:
        if len(model.surfaces) > 1:
            require_valid(model, "The model must be sealed before it is remeshed")

    # Finding features is safe on any model, and a failed check's error comes before any of its own.
    original: Original = together(require_sealed, lambda: Original(wound(model), size, options.crease_angle))[1]
    original.repairs = repairs
    return original


def wound(model: Model) -> Model:
    """The model with each patch wound like its first triangle."""
    return transfer.turned_over(model, wound_against_patch(model))


def _mended(model: Model) -> tuple[Model, list[Attempt]]:
    defects = [finding for finding in check(model).findings if finding.kind not in _tolerated(model)]
    if not defects:
        return model, []
    from .arrangement import intersected  # few models need it, and its kernels take long to compile

    more = f" (and {len(defects) - 1} more)" if len(defects) > 1 else ""
    cut, attempts = intersected(model)
    return cut, [Attempt("taking the surface as it is", defects[0].message + more, "mending it first"), *attempts]


def _tolerated(model: Model) -> tuple[FindingKind, ...]:
    return ("free_border",) if len(model.surfaces) == 1 else ()


class Original:
    """A valid model whose patches are wound consistently, seen at edge length `size`."""

    def __init__(self, model: Model, size: float, crease_angle: float, kink_angle: float | None = None) -> None:
        self.model, self.size, self.kink_angle = model, size, kink_angle or _KINK_SHARE * crease_angle
        self.features: Complex = find_features(model, size, crease_angle, self.kink_angle)
        self.tolerated = _tolerated(model)
        self.repairs: list[Attempt] = []  # what was done to the input first
        self._checked: Model | None = None  # the last draft, whose topology the result can take over
        self._sheet_triangle = first_of_each(self.features.sheet, self.features.sheets)
        self.sheet_surface = model.surface[self._sheet_triangle]

    @cached_property
    def sheet_sides(self) -> Ints:
        """(sheets, 2) the regions in front of each sheet and behind it."""
        return self.model.regions.sides[self._sheet_triangle]

    @cached_property
    def shapes(self) -> Shapes:
        return self.features.shapes()

    @cached_property
    def bends(self) -> Floats:
        return bends(self.model)

    def witnesses(self, spacing: float, reach: float | Callable[[Witnesses], Floats]) -> Witnesses:
        """The points where the surface or a line bends, and more along bent edges longer than `spacing`.

        `reach` may be a function of the witnesses. Around a small region it is cut down.
        """
        features, edges = self.features, self.model.topology.edges
        line, row = features.line.ravel()[edges.first], edges.first // 3
        bent = np.flatnonzero((self.bends > _FLAT) & (line < 0))
        # A line's point must hang on a triangle with a side on that line.
        triangle = np.full(len(features.points), -1)
        triangle[edges.ends[bent]] = row[bent, None]
        triangle[edges.ends[line >= 0]] = row[line >= 0, None]
        own = np.flatnonzero((triangle >= 0) & ~features.pinned)

        tail, head = features.points[edges.ends[bent, 0]], features.points[edges.ends[bent, 1]]
        extra = (lengths(head - tail) / spacing).astype(np.int64)
        edge, rank = ranks_within(extra)
        along = tail[edge] + ((rank + 1) / (extra[edge] + 1))[:, None] * (head - tail)[edge]
        limit = self._small_region_reach()[features.sheet]
        point_limit = np.full(len(features.points), np.inf)
        np.minimum.at(point_limit, features.triangles[limit < np.inf], limit[limit < np.inf, None])
        witnesses = Witnesses(
            np.concatenate([features.points[own], along]),
            np.r_[features.point_groups()[own], features.sheet[row[bent[edge]]]],
            np.r_[triangle[own], row[bent[edge]]],
            np.r_[point_limit[own], limit[row[bent[edge]]]],
        )
        return witnesses._replace(reach=np.minimum(witnesses.reach, reach(witnesses) if callable(reach) else reach))

    def _small_region_reach(self) -> Floats:
        """For each sheet, a share of the thickness of a small region beside it, which would otherwise be flattened."""
        sides, volumes = region_volumes(self.model)
        area = np.bincount(sides.ravel() + 1, np.repeat(self.model.areas, 2), len(volumes) + 1)[1:]
        reach = np.where(area < _SMALL * self.size**2, _SMALL_REACH * 2 * volumes / area, np.inf)
        return np.r_[reach, np.inf][sides[self._sheet_triangle]].min(axis=1)

    def bare(self, draft: Draft, weld: bool = True) -> Model:
        """The draft as a model, without properties or names of regions."""
        surfaces = tuple(Surface(surface.name, surface.kind) for surface in self.model.surfaces)
        model = Model(draft.points, draft.triangles, self.sheet_surface[draft.sheet], surfaces, unit=self.model.unit)
        return model.welded() if weld else model

    def as_model(self, draft: Draft) -> Model:
        """The draft with all that the original carries, its triangles in the order of the surfaces."""
        draft = self._in_order(draft)
        used, triangles = renumbered(draft.triangles, len(draft.points))
        source = self.model.replace(labels=self.model.regions.labels()) if len(self.model.regions) else self.model
        result = transfer.remeshed(source, draft.points[used], triangles, draft.sheet, self.shapes)
        if self._checked is not None:
            result.adopt_derived(self._checked)
        return result

    def flaw(self, draft: Draft) -> str | None:
        """Why the draft is not valid or not of the original's topology, or None."""
        lost = np.flatnonzero(np.bincount(draft.sheet, minlength=self.features.sheets) == 0)
        if len(lost):
            return f"a part of {self._sheet_text(lost[0])} is lost"
        draft = self._in_order(draft)
        model = self._checked = self.bare(draft)
        report, enclosure = together(lambda: check(model), lambda: enclosed_volumes(model))
        for finding in report.findings:
            if finding.kind not in self.tolerated:
                return finding.message
        if model.topology.counts() != self.model.topology.counts():
            return f"it has {model.topology.counts()} for {self.model.topology.counts()}"
        # Each region and cavity must be walled by the same sides of the same sheets.
        sides, volumes = enclosed_volumes(self.model)
        if (row := first_changed(enclosure, sides[self._sheet_triangle[draft.sheet]], len(volumes))) is not None:
            return f"the regions beside {self._sheet_text(draft.sheet[max(row, 0)])} have changed"
        return None

    def volumes(self, draft: Draft) -> Floats:
        """Those of the regions, between the draft's sheets."""
        cones = cone_volumes(*draft, np.tile(self.model.bounds.mean(axis=0), (self.features.sheets, 1)))
        return np.bincount(self.sheet_sides.ravel() + 1, np.outer(cones, [-1.0, 1.0]).ravel())[1:].astype(np.float64)

    def volume_change(self, result: Model) -> tuple[float, list[str]]:
        """The largest change of a region's volume in per cent, and a clause about it if it is worth telling."""
        before, after = self.model.regions, result.regions
        if not len(before):
            return 0.0, []
        now = dict(zip(after.names, after.volumes, strict=True))
        change = 100 * (np.array([now.get(name, 0.0) for name in before.names]) / before.volumes - 1)
        worst = int(np.abs(change).argmax())
        clause = f"the volume of {before.names[worst]!r} changed by {change[worst]:+.1f}%"
        return float(abs(change[worst])), [clause] * int(abs(change[worst]) > 100 * NOTABLE)

    def _in_order(self, draft: Draft) -> Draft:
        order = np.argsort(self.sheet_surface[draft.sheet] * self.features.sheets + draft.sheet, kind="stable")
        return Draft(draft.points, draft.triangles.take(order, axis=0), draft.sheet[order])

    def _sheet_text(self, sheet: int) -> str:
        place = self.model.points[self.model.triangles[self._sheet_triangle[sheet], 0]]
        return f"{self.model.names[self.sheet_surface[sheet]]!r} at {place_text(place)}"
