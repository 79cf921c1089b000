"""`fill_holes`: close the gaps in surfaces, joined to their rims (Dassi et al. 2012, section 5.1)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels.spatial.crossings import crossing_pairs
from ...meshing.heights import PLAN
from ...meshing.infill.joining import Infill, chosen_surfaces, with_infills
from ...meshing.infill.lifting import Guide, guides_among
from ...meshing.infill.rims import Loop, OpenSurface
from ...meshing.progress import Progress, begun, in_turn, reporting, silent, within
from ...model.arguments import require_model
from ...model.arrays import lengths
from ...model.errors import place_text
from ...model.model import KINDS, LAYERS, Model
from ...model.report import Attempt, step_report
from ...model.validity import degenerate_triangles, duplicate_pairs
from .holes import infill_for, span_of, spans_a_heave

MARK = "filled"
_HEAVE = "it looks like a fault's heave. Ask for heaves to fill it"


class Options(NamedTuple):
    method: str
    max_width: float
    heaves: bool


class Hole(NamedTuple):
    entry: dict[str, Any]  # for the report
    infill: Infill | None = None
    reason: str = ""  # why it stays open
    attempts: tuple[Attempt, ...] = ()


def fill_holes(
    model: Model,
    *,
    method: str = "auto",
    surfaces: str | Sequence[str] | None = None,
    max_width: float | None = None,
    heaves: bool = False,
    progress: Progress = silent,
) -> Model:
    """Fill the holes of all surfaces, or of those named, by "kriging" or "rbf". "auto" kriges gentle ones.

    Nothing that was there changes. New triangles come last, with the property "filled" at 1. A hole stays
    open if it is wider than `max_width`, if it is a fault's heave and `heaves` is not set, or if its patch
    would cross a surface that was not crossed before. `report["filled"]` and `report["left_open"]` list all.
    """
    require_model(model, "fill_holes")
    options = Options(method, np.inf if max_width is None else max_width, bool(heaves))
    model = model.welded()
    chosen = chosen_surfaces(model, surfaces, KINDS)
    with reporting(progress) as report:
        report(0.0, "Finding holes")
        holes = _filled_holes(model, chosen, options, within(report, 0.05, 0.9))
        report(0.9, "Checking")
        holes = _without_crossings(model, holes, options)
        report(1.0, "Filled")
    return with_infills(model, [hole.infill for hole in holes if hole.infill], MARK).replace(report=_report(holes))


def _filled_holes(model: Model, chosen: list[int], options: Options, progress: Progress) -> list[Hole]:
    hosts = [OpenSurface(model, k) for k, surface in enumerate(model.surfaces) if k in chosen or surface.kind in LAYERS]
    loops = [(host, loop) for host in hosts if host.index in chosen for loop in host.loops]
    rims = [(host, loop) for host, loop in loops if loop.hole and loop.free_share]
    guides = guides_among(hosts) if rims and len(hosts) > 1 else []
    holes = []
    for (host, loop), stage in in_turn(progress, rims):
        others = [guide for guide in guides if guide.name != host.surface.name and host.surface.kind in LAYERS]
        holes.append(_filled(host, loop, options, others, stage))
    return holes


def _filled(host: OpenSurface, loop: Loop, options: Options, guides: list[Guide], progress: Progress) -> Hole:
    tick = begun(progress, f"Filling {host.surface.name}")
    ring = host.points[loop.points]
    furthest = ring[lengths(ring - ring.mean(axis=0)).argmax()]
    entry: dict[str, Any] = {
        "surface": host.surface.name,
        "place": ring.mean(axis=0).tolist(),
        "width": float(lengths(ring - furthest).max()),
    }
    if entry["width"] > options.max_width:
        return Hole(entry, reason="it is wider than max_width")
    if loop.free_share < 1:
        return Hole(entry, reason="another surface is joined to its rim. Seal closes such gaps")
    span = span_of(host, loop, from_above=options.method == "kriging")
    heave = spans_a_heave(host, span)
    if heave and not options.heaves:
        return Hole(entry, reason=_HEAVE)
    if span is None:
        return Hole(entry, reason="its rim crosses itself from every side")
    kriging = options.method == "kriging" or (options.method == "auto" and span.frame is PLAN)
    infill, guide = infill_for(host, loop, span, kriging, None if heave or not span.faces_surface else guides, tick)
    entry |= {"method": "kriging" if kriging else "rbf", "follows": guide or None}
    if span.is_first_view:
        return Hole(entry, infill)
    tried = f"spanning the hole in {_where(entry)} as seen from above or along the surface's normal"
    return Hole(entry, infill, attempts=(Attempt(tried, "its rim overlaps itself", "it was seen from another side"),))


def _without_crossings(model: Model, holes: list[Hole], options: Options) -> list[Hole]:
    """Give up each infill that is degenerate, or meets its own surface or one that its surface did not cross."""
    infills = {k: hole.infill for k, hole in enumerate(holes) if hole.infill}
    if not infills:
        return holes
    trial = with_infills(model, list(infills.values()), MARK)
    hole_of = np.repeat([-1, *infills], [len(model.triangles), *(len(infill.triangles) for infill in infills.values())])
    flat = degenerate_triangles(trial)
    sound = np.flatnonzero(~flat)
    pairs = np.r_[sound[crossing_pairs(trial.points, trial.triangles[sound])], duplicate_pairs(trial)]
    met = np.unique(np.c_[hole_of[pairs], trial.surface[pairs]], axis=0).tolist()
    before = {frozenset(owners) for first, second, *owners in met if first == second == -1 and len({*owners}) > 1}
    reasons = dict.fromkeys(hole_of[flat].tolist(), "its rim has no width")
    for first, second, one, other in met:
        for hole, own, crossed in ((first, one, other), (second, other, one)):
            heave = model.surfaces[crossed].kind == "fault" and model.surfaces[own].kind in LAYERS
            if frozenset((own, crossed)) not in before and not (heave and options.heaves):
                reasons[hole] = _HEAVE if heave else f"its patch would cross {model.names[crossed]!r}"
    return [_given_up(hole, reasons[k]) if k in reasons else hole for k, hole in enumerate(holes)]


def _given_up(hole: Hole, reason: str) -> Hole:
    attempt = Attempt(f"filling the hole in {_where(hole.entry)}", reason, "it was left open")
    return Hole(hole.entry, reason=reason, attempts=(attempt,))


def _where(entry: dict[str, Any]) -> str:
    return f"{entry['surface']!r}, {entry['width']:.4g} wide at {place_text(entry['place'])}"


def _report(holes: list[Hole]) -> dict[str, Any]:
    filled, left_open = [], []
    for entry, infill, reason, _ in holes:
        where = _where(entry)
        if infill:
            filled.append(
                {**entry, "triangles": len(infill.triangles), "message": f"A hole in {where}, by {entry['method']}"}
            )
        else:
            left_open.append({**entry, "heave": reason == _HEAVE, "message": f"A hole in {where}: {reason}"})
    summary = f"Filled {len(filled)} of {len(holes)} holes" if holes else "Found no hole"
    facts, warnings = {"filled": filled, "left_open": left_open}, [entry["message"] for entry in left_open]
    attempts = [attempt for hole in holes for attempt in hole.attempts]
    return step_report("fill_holes", summary, facts, warnings=warnings, attempts=attempts)
