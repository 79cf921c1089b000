"""`fit_to_points`: move surfaces to well markers or by displacement vectors, keeping the model sealed."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import cKDTree

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.progress import Progress, in_turn, reporting, silent, within
from ...model.arguments import require_model, require_number
from ...model.arrays import Floats, lengths
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.report import Attempt, step_report
from .brush import brush_pull
from .grip import Grip
from .hindrances import Stop
from .markers import Markers, beyond_reach, feet_under, gather, reconciled
from .reports import stop_entry, volume_table
from .search import Pull
from .stride import noise, pulled
from .subject import editable, radius_option, require_near
from .window import Field, Hold, Zone

_LEVELS, _FINER = 3, 3.0  # close markers that disagree are fitted again with a radius this much smaller
_DAMPING = 0.02  # singular values under this share of the largest are left to the next level, or they would ring
_ALONE = 24  # of the markers that an obstacle has kept back, the worst so many are tried one by one
_TOLERANCE = 0.01  # of the largest misfit of a surface, by default


def fit_to_points(
    model: Model,
    points: Any,
    surface: str | None = None,
    *,
    by: ArrayLike | None = None,
    radius: float | None = None,
    tolerance: float | None = None,
    progress: Progress = silent,
) -> Model:
    """Bend surfaces through points, as `move` would. `report["misfits"]` has what remains at each.

    points: a `Survey`, whose point sets and well markers bear the names of surfaces; (n, 3) arrays by name; or
    one array for `surface`. With `by`, the points lie on the surface and are displaced by these vectors.
    radius: how far a point's effect reaches; by default 15% of the diagonal. tolerance: the misfit that
    counts as a fit; by default 1% of the surface's largest.
    """
    require_model(model, "fit_to_points")
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        markers, unmatched = gather(model, points, surface, by)
        result = start = editable(model, markers, "fit_to_points")
        radius = radius_option(radius, start)
        if tolerance is not None:
            require_number("tolerance", tolerance, 0, start.diagonal)
        ties = [_Tie(start, name, own, radius, tolerance) for name, own in markers.items()]
        # One surface may be in another's way until it has moved itself, so each gets a second turn.
        for (tie, last), stage in in_turn(tell, [(tie, last) for last in (False, True) for tie in ties]):
            result = tie.fitted(result, last, stage)
        tell(1.0, "Fitted")
    return result.replace(report=_report(start, result, ties, unmatched))


class _Tie:
    """One surface and its markers."""

    def __init__(self, model: Model, name: str, markers: Markers, radius: float, tolerance: float | None) -> None:
        self.name, self.markers, self.radius, self._origin = name, markers, radius, model
        self.before = self.misfits(model, markers.points)
        self.tolerance = max(_TOLERANCE * self.before.max() if tolerance is None else tolerance, noise(model))
        self.stops: dict[int, Stop | None] = {}
        self.attempts: list[Attempt] = []
        self._starts = None if markers.starts is None else require_near(model, name, markers.starts, radius)
        if self._starts is None and self.before.max() > max(radius, model.diagonal / 4):
            raise OptionError(
                f"The marker at {place_text(markers.points[self.before.argmax()])} is {self.before.max():.6g} from "
                f"{name!r}, which is too far. Are the markers in depth, and the model in elevation?"
            )
        feet = feet_under(model, name, markers.points) if self._starts is None else self._starts
        self.outside = beyond_reach(model, name, markers.points)
        if self.outside.all():
            raise OptionError(
                f"The markers of {name!r}, such as that at {place_text(markers.points[0])}, are all outside the model. "
                "Are they in depth, and the model in elevation?"
            )
        self.goals = reconciled(feet, np.where(self.outside[:, None], feet, markers.points))

    def misfits(self, model: Model, points: Floats) -> Floats:
        own = model.triangles[model.rows(model.index(self.name))]
        return nearest(index_shapes(model.points, own), points).distance

    def fitted(self, model: Model, last: bool, progress: Progress) -> Model:
        radius = self.radius
        for level, stage in in_turn(progress, range(_LEVELS)):
            off = self.misfits(model, self.goals) > self.tolerance
            if not off.any() and self._starts is None:
                return model
            handles = feet_under(model, self.name, self.goals) if self._starts is None else self._starts
            by, near = self.goals - handles, np.ones(len(off), bool)
            if self._starts is None:
                near = cKDTree(handles[off]).query(handles)[0] < radius
            self._starts = None
            pull = Pull(
                self.name, Zone(radius, handles[near]), handles[near], by[near], _bumps, float(lengths(by).max())
            )
            outcome = pulled(model, pull, stage, self._origin)
            model = outcome.model
            self.attempts += outcome.attempts
            if outcome.stop:
                return self._one_by_one(model, outcome.stop, progress) if last else model
            if lengths(outcome.pull.by).max() > self.tolerance and outcome.pull.grazing != pull.grazing:
                tried, radius = f"bending {self.name!r} within {radius:.4g} of its markers", radius / _FINER
                why, instead = "close markers disagree", f"the radius became {radius:.4g}"
                self.attempts += [Attempt(tried, why, instead)] if level + 1 < _LEVELS else []
        return model

    def _one_by_one(self, model: Model, stop: Stop, progress: Progress) -> Model:
        """An obstacle at one marker has stopped them all. The others hold the surface while each goes on."""
        why = stop_entry(self.name, stop, stop.place)["message"]
        self.attempts.append(
            Attempt(f"fitting all markers of {self.name!r} at once", why, "they were fitted one by one")
        )
        misfits = self.misfits(model, self.goals)
        for marker in np.argsort(-misfits, kind="stable")[: min(_ALONE, (misfits > self.tolerance).sum())]:
            feet = feet_under(model, self.name, self.goals)
            apart = lengths(feet - feet[marker])
            others = np.flatnonzero((apart < self.radius) & (apart > self.radius / 20))
            holds = tuple(Hold(feet[other, None], float(apart[other])) for other in others)
            pull = brush_pull(self.name, feet[marker], self.goals[marker] - feet[marker], self.radius, holds)
            outcome = pulled(model, pull, within(progress, 1.0, 1.0), self._origin)
            model, self.stops[int(marker)] = outcome.model, outcome.stop
            self.attempts += outcome.attempts
        return model


def _bumps(grip: Grip, handles: Floats, by: Floats) -> Field:
    """The sum of Wendland's (1995) functions about the handles that the triangles render as `by` there."""
    centres = cKDTree(handles)

    def basis(points: Floats) -> sparse.csr_matrix:
        pairs = cKDTree(points).sparse_distance_matrix(centres, grip.zone.radius, output_type="ndarray")
        out = pairs["v"] / grip.zone.radius
        values = (1 - out) ** 4 * (4 * out + 1) * grip.zone.freedom(points)[pairs["i"]]
        return sparse.csr_matrix((values, (pairs["i"], pairs["j"])), (len(points), len(handles)))

    corners, weights = grip.under(handles)
    rendered = sum(weights[:, [k]] * basis(corners[:, k]).toarray() for k in range(3))
    heights = np.linalg.lstsq(rendered, by, rcond=_DAMPING)[0]
    return lambda points: basis(points) @ heights


def _report(before: Model, after: Model, ties: list[_Tie], unmatched: list[str]) -> dict[str, Any]:
    misfits, warnings = [], [f"No surface is named {name!r}, so its markers were left out" for name in unmatched]
    for tie in ties:
        points = tie.markers.points
        for marker, (point, left) in enumerate(zip(points, tie.misfits(after, points).tolist(), strict=True)):
            label, stop = tie.markers.labels[marker], tie.stops.get(marker)
            entry = {"surface": tie.name, "marker": label, "place": point.tolist(), "before": float(tie.before[marker])}
            misfits.append(entry | {"after": left, "fitted": bool(left <= tie.tolerance)})
            if left > tie.tolerance:
                why = (
                    stop_entry(tie.name, stop, point)["message"]
                    if stop
                    else "a contact or another marker leaves it no room"
                )
                why = why if (point == tie.goals[marker]).all() else "a marker beside it contradicts it"
                why = "it is outside the model" if tie.outside[marker] else why
                warnings.append(f"{tie.name!r} misses marker {label} at {place_text(point)} by {left:.4g}: {why}")
    fitted = sum(each["fitted"] for each in misfits)
    was, worst = (max(each[key] for each in misfits) for key in ("before", "after"))
    summary = f"Fitted {fitted} of {len(misfits)} markers; the largest misfit went from {was:.4g} to {worst:.3g}"
    facts = {"misfits": misfits, "volumes": volume_table(before, after)}
    attempts = [attempt for tie in ties for attempt in tie.attempts]
    return step_report(
        "fit_to_points", f"{summary} {before.unit}".rstrip(), facts, warnings=warnings, attempts=attempts
    )
