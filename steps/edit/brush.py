"""`move`: displace a horizon or a fault smoothly around a point, and keep the model sealed (Caumon et al. 2004)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.spatial.rays import first_hits
from ...meshing.progress import Progress, reporting, silent, within
from ...model.arrays import Floats, lengths, unit_vectors
from ...model.model import Model
from ...model.report import step_report
from .grip import Grip
from .reports import held_entries, stop_entry, volume_table
from .search import Pull
from .stride import Pulled, noise, pulled
from .subject import editable, point_option, radius_option, require_near
from .window import Field, Hold, Zone, falloff

_INSET = 1e-3  # of the way to a triangle's centre: off the contact, so that a ray from there meets the wall


def move(
    model: Model,
    surface: str,
    at: ArrayLike,
    by: ArrayLike,
    radius: float | None = None,
    *,
    progress: Progress = silent,
) -> Model:
    """Displace a surface by the vector `by` at the point `at`, and less and less out to `radius`.

    Its borders slide on the surfaces that they rest on, and surfaces that rest on it follow. A move that
    goes too far stops short: see `report["arrived"]` and `report["stopped_by"]`. The result is valid, and
    has the same regions under the same names. By default the radius is 15% of the model's diagonal.
    """
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        start = editable(model, [surface], "move")
        at, by, radius = point_option("at", at), point_option("by", by), radius_option(radius, start)
        pull = brush_pull(surface, require_near(start, surface, at[None], radius)[0], by, radius)
        outcome = pulled(start, pull, within(tell, 0.1, 1.0))
        tell(1.0, "Moved")
    return outcome.model.replace(report=_report(start, pull, outcome))


def brush_pull(name: str, handle: Floats, by: Floats, radius: float, holds: tuple[Hold, ...] = ()) -> Pull:
    return Pull(name, Zone(radius, handle[None], holds), handle[None], by[None], _brush, float(lengths(by)))


def _brush(grip: Grip, handles: Floats, by: Floats) -> Field:
    """A smooth bump. Its top is flat across the triangle under the handle, which so gets all of `by`."""

    def bump(points: Floats) -> Floats:
        return falloff(lengths(points - handles[0]) / grip.zone.radius) * grip.zone.freedom(points)

    corners, weights = grip.under(handles)
    top = max(bump(corners[0])[weights[0] > 1e-3].min(), 0.5)
    return lambda points: np.minimum(bump(points) / top, 1.0)[:, None] * by[0]


def _gap(model: Model, name: str, goal: Floats, allowed: float) -> Floats:
    """The way from a surface to a point; none if the point is beyond another surface, on which this one ends."""
    own = model.surface == model.index(name)
    found = nearest(index_shapes(model.points, model.triangles[own]), goal[None])
    foot = found.point[0]
    if found.distance[0] <= allowed or own.all():
        return goal - foot
    start = foot + _INSET * (model.points[model.triangles[own][found.triangle[0]]].mean(axis=0) - foot)
    others, way = index_shapes(model.points, model.triangles[~own]), goal - start
    distance = first_hits(others, start[None], unit_vectors(way)[None], np.array([-1]))[1][0]
    return np.zeros(3) if distance < lengths(way) else goal - foot


def _report(before: Model, pull: Pull, outcome: Pulled) -> dict[str, Any]:
    asked, allowed = pull.by[0], max(0.01 * pull.travel, noise(before))
    left = outcome.pull.by[0]
    if lengths(left) <= allowed:  # over many strides along a wall, the handle can have lost its way
        left = _gap(outcome.model, pull.name, pull.handles[0] + asked, allowed)
    arrived = lengths(left) <= allowed
    moved = asked - left if outcome.model is not before else np.zeros(3)
    entry = None if arrived else stop_entry(pull.name, outcome.stop, pull.handles[0])
    summary = f"Moved {pull.name!r} by {pull.travel if arrived else lengths(moved):.4g} {before.unit}".rstrip()
    summary += f" of {pull.travel:.4g}: {entry['message']}" if entry else ""
    held = held_entries(pull.name, outcome.pull.zone.holds) if outcome.model is not before else []
    warnings = [own["message"] for own in held]
    warnings += [f"{pull.name!r} did not get all the way: {entry['message']}"] if entry else []
    facts = {
        "surface": pull.name,
        "at": pull.handles[0].tolist(),
        "radius": pull.zone.radius,
        "asked": asked.tolist(),
        "moved": moved.tolist(),
        "arrived": bool(arrived),
        "stopped_by": entry,
        "held": held,
        "volumes": volume_table(before, outcome.model),
    }
    return step_report("move", summary, facts, warnings=warnings, attempts=outcome.attempts)
