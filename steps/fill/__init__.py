"""`fill_holes`: close the gaps in surfaces, joined to their rims (Dassi et al. 2012, section 5.1)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels.spatial.crossings import crossing_pairs
from ...meshing.heights import PLAN, require_method
from ...meshing.progress import Progress, reporting, silent, within
from ...model.arguments import require_model, require_number
from ...model.arrays import lengths
from ...model.errors import place_text
from ...model.model import KINDS, LAYERS, MAX_COORDINATE, Model
from ...model.validity import degenerate_triangles, duplicate_pairs
from .holes import patch_for, span_of, spans_a_heave
from .lifting import Guide, guides_among
from .patches import Patch, chosen_surfaces, joined
from .rims import Loop, Sheet

MARK = "filled"
_HEAVE = "it looks like a fault's heave. Ask for heaves to fill it"


class Options(NamedTuple):
    method: str
    max_width: float
    heaves: bool


class Hole(NamedTuple):
    entry: dict[str, Any]  # for the report
    patch: Patch | None = None
    reason: str = ""  # why it stays open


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
    require_method(method)
    if max_width is not None:
        require_number("max_width", max_width, 0, MAX_COORDINATE)
    options = Options(method, np.inf if max_width is None else max_width, bool(heaves))
    model = model.welded()
    chosen = chosen_surfaces(model, surfaces, KINDS)
    with reporting(progress) as report:
        report(0.0, "Finding holes")
        holes = _patched_holes(model, chosen, options, within(report, 0.05, 0.9))
        report(0.9, "Checking")
        holes = _without_crossings(model, holes, options)
        report(1.0, "Filled")
    return joined(model, [hole.patch for hole in holes if hole.patch], MARK).replace(report=_report(holes))


def _patched_holes(model: Model, chosen: list[int], options: Options, progress: Progress) -> list[Hole]:
    sheets = [Sheet(model, k) for k, surface in enumerate(model.surfaces) if k in chosen or surface.kind in LAYERS]
    loops = [(sheet, loop) for sheet in sheets if sheet.index in chosen for loop in sheet.loops]
    rims = [(sheet, loop) for sheet, loop in loops if loop.hole and loop.free_share]
    guides = guides_among(sheets) if rims and len(sheets) > 1 else []
    holes = []
    for done, (sheet, loop) in enumerate(rims):
        others = [guide for guide in guides if guide.name != sheet.surface.name and sheet.surface.kind in LAYERS]
        holes.append(_patched(sheet, loop, options, others, within(progress, done / len(rims), (done + 1) / len(rims))))
    return holes


def _patched(sheet: Sheet, loop: Loop, options: Options, guides: list[Guide], progress: Progress) -> Hole:
    def tick(done: float) -> None:
        progress(done, f"Filling {sheet.surface.name}")

    tick(0.0)
    ring = sheet.points[loop.points]
    furthest = ring[lengths(ring - ring.mean(axis=0)).argmax()]
    entry: dict[str, Any] = {
        "surface": sheet.surface.name,
        "place": ring.mean(axis=0).tolist(),
        "width": float(lengths(ring - furthest).max()),
    }
    if entry["width"] > options.max_width:
        return Hole(entry, reason="it is wider than max_width")
    if loop.free_share < 1:
        return Hole(entry, reason="another surface is joined to its rim. Seal closes such gaps")
    span = span_of(sheet, loop, from_above=options.method == "kriging")
    heave = spans_a_heave(sheet, span)
    if heave and not options.heaves:
        return Hole(entry, reason=_HEAVE)
    if span is None:
        return Hole(entry, reason="its rim crosses itself from every side")
    kriging = options.method == "kriging" or (options.method == "auto" and span.frame is PLAN)
    patch, guide = patch_for(sheet, loop, span, kriging, None if heave or not span.faces_surface else guides, tick)
    return Hole({**entry, "method": "kriging" if kriging else "rbf", "follows": guide or None}, patch)


def _without_crossings(model: Model, holes: list[Hole], options: Options) -> list[Hole]:
    """Give up each patch that is degenerate, or meets its own surface or one that its surface did not cross."""
    patches = {k: hole.patch for k, hole in enumerate(holes) if hole.patch}
    if not patches:
        return holes
    trial = joined(model, list(patches.values()), MARK)
    hole_of = np.repeat([-1, *patches], [len(model.triangles), *(len(patch.triangles) for patch in patches.values())])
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
    return [Hole(hole.entry, reason=reasons[k]) if k in reasons else hole for k, hole in enumerate(holes)]


def _report(holes: list[Hole]) -> dict[str, Any]:
    filled, left_open = [], []
    for entry, patch, reason in holes:
        where = f"{entry['surface']!r}, {entry['width']:.4g} wide at {place_text(entry['place'])}"
        if patch:
            filled.append(
                {**entry, "triangles": len(patch.triangles), "message": f"A hole in {where}, by {entry['method']}"}
            )
        else:
            left_open.append({**entry, "heave": reason == _HEAVE, "message": f"A hole in {where}: {reason}"})
    summary = f"Filled {len(filled)} of {len(holes)} holes" if holes else "Found no hole"
    return {"summary": summary, "filled": filled, "left_open": left_open}
