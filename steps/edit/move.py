"""`move`: displace a horizon or a fault smoothly around a point, and keep the model sealed (Caumon et al. 2004)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats, lengths
from ...model.model import Model
from ..progress import Progress, reporting, silent
from .grip import GRAZING, Grip, Stop
from .stride import furthest, stride
from .subject import editable, foot_on, point_option, radius_option, require_near, stop_entry, volume_table
from .window import Field, Hold, Zone, falloff

ARRIVED = 0.004  # of the displacement: what may be left of it
_STRIDES = 12
_LEAST_GAIN = 0.02  # of what is left: a stride that gains less has met its limit
_STEEP = 0.6  # the sine of the angle under which contacts bend, once sliding them has failed


def move(
    model: Model,
    surface: str,
    *,
    at: ArrayLike,
    by: ArrayLike,
    radius: float | None = None,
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
        handle = require_near(start, surface, at[None], radius)[0]
        result, left, stop = pulled(start, surface, handle, by, radius, tell)
        tell(1.0, "Moved")
    return result.replace(report=_report(start, result, surface, handle, by, left, radius, stop))


def brush(grip: Grip, handle: Floats, by: Floats) -> Field:
    """A bump with no kink in its slope or its curvature, which the triangles render as `by` at the handle."""

    def bump(points: Floats) -> Floats:
        return falloff(lengths(points - handle) / grip.zone.radius) * grip.zone.freedom(points)

    corners, weights = grip.under(handle[None])
    top = bump(corners[0])[weights[0] > 1e-3].min()
    return lambda points: np.minimum(bump(points) / top, 1.0)[:, None] * by


def reach_for(model: Model, travel: float, radius: float) -> float:
    """How far a border may slide for this much travel."""
    return min(max(3 * travel, radius / 8), model.diagonal)


def pulled(
    model: Model, name: str, handle: Floats, by: Floats, radius: float, progress: Progress = silent
) -> tuple[Model, Floats, Stop | None]:
    """Stride until the surface passes through handle + by. Returns what is left of `by`, and what stopped it."""
    left, stop, grazing, holds, strides = by, None, GRAZING, (), 0
    while strides < _STRIDES:
        travel = float(lengths(left))
        if travel <= max(ARRIVED * lengths(by), 1e4 * np.spacing(np.abs(model.bounds).max())):
            return model, left, None
        progress(0.1 + 0.9 * max(strides / _STRIDES, 1 - travel / lengths(by)), "Moving")
        grip = Grip(model, name, Zone(radius, handle[None], holds), reach_for(model, travel, radius), grazing)
        field = brush(grip, handle, left)
        reached = furthest(grip, field)
        stop = reached.stop
        if reached.share < 0.2 and stop and stop.cause != "meets" and stop.culprits is not None and len(holds) < 12:
            hold = Hold(stop.culprits, max(4 * stop.travel, 1.5 * grip.edge))
            if lengths(hold.points - handle).min() > 0.7 * hold.width:
                holds = (*holds, hold)
                continue
        strides += 1
        model, share, stop = stride(grip, field, handle[None], reached)
        handle, off = foot_on(model, name, (handle + share * left)[None])
        handle, left = handle[0], (1 - share) * left + off[0]
        if stop and stop.cause == "meets":
            break
        if lengths(left) > (1 - _LEAST_GAIN) * travel:
            if grazing == _STEEP:
                break
            grazing = _STEEP
    return model, left, stop


def _report(
    before: Model, after: Model, name: str, handle: Floats, by: Floats, left: Floats, radius: float, stop: Stop | None
) -> dict[str, Any]:
    asked, short = float(lengths(by)), float(lengths(left))
    arrived = short <= 0.01 * asked or after is before and stop is None
    entry = None if arrived else stop_entry(name, stop, handle)
    unit = f" {before.unit}".rstrip()
    gone = float(lengths(by - left))
    summary = f"Moved {name!r} by {gone:.4g}{unit}" + (f" of {asked:.4g}: {entry['message']}" if entry else "")
    return {
        "summary": summary,
        "surface": name,
        "at": handle.tolist(),
        "radius": radius,
        "asked": by.tolist(),
        "moved": (by - left).tolist(),
        "arrived": bool(arrived),
        "stopped_by": entry,
        "volumes": volume_table(before, after),
    }
