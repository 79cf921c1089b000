"""`remesh`: near-equilateral triangles on all surfaces at once, with every contact kept.

After Pellerin, Levy, Caumon and Botella (2014). docs/remeshing.md says where this differs.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.threads import together
from ...meshing.options import Density, Options
from ...meshing.original import Draft, Original, prepare
from ...meshing.progress import Progress, reporting, silent, within
from ...meshing.sizing import find_sizing, nominal_size
from ...model.arguments import require_model
from ...model.distance import sampled_distance
from ...model.errors import StratameshError, place_text
from ...model.model import Model
from ...model.quality import quality
from ...model.validity import require_valid
from .build import build_mesh
from .simplify import simplify as merge_features

_TOLERANCE_TRIES = (1.0, 0.75, 0.5, 0.25)  # shares of the tolerance to aim for, until the result is within it


def remesh(
    model: Model,
    *,
    sites: int | None = None,
    size: float | None = None,
    tolerance: float | None = None,
    density: Density | None = None,
    contrast: float = 4.0,
    simplify: float = 0.0,
    crease_angle: float = 45.0,
    seed: int = 0,
    progress: Progress = silent,
) -> Model:
    """Remesh a sealed model, or one surface. The result is valid, with the same patches, lines, corners and regions.

    sites: about this many vertices. size: this edge length instead. tolerance: stay this close to the
    input; given alone, it also sets the size. density: "curvature", "corners", "faults" or the name of
    a property, where edges get up to `contrast` times shorter; or a function from (n, 3) points to their
    edge lengths as shares of the longest. simplify: merge lines and corners that are closer than this.
    crease_angle: keep folds sharper than this many degrees.

    Raises `OptionError` for an option out of range, and `InvalidModelError` for a model that is not sealed.
    """
    require_model(model, "remesh")
    options = Options(sites, size, tolerance, density, contrast, simplify, crease_angle, seed)
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        original = prepare(model, options, nominal_size(model, options))
        draft, report = _within_tolerance(original, options, within(tell, 0.1, 0.7 if simplify else 0.95))
        merges: list[dict[str, Any]] = []
        if simplify:
            simpler, merges = merge_features(original, draft, simplify, within(tell, 0.7, 0.95))
            if merges:
                draft = simpler
                require_valid(original.bare(draft), "Simplifying failed its own check", original.tolerated)
        tell(0.95, "Carrying properties")
        result = original.dressed(draft)
        result = result.replace(report=_report(original, model, result, report | {"merges": merges}))
        tell(1.0, "Done")
    return result


def _draft(original: Original, options: Options, progress: Progress) -> tuple[Draft, dict[str, Any]]:
    progress(0.0, "Measuring the size field")
    sizing = find_sizing(original, options)
    draft, cells, method = build_mesh(original, sizing, options, within(progress, 0.05, 1.0))
    sizes = [cells.scale * float(pick(sizing.size[sizing.domain.used()])) for pick in (np.min, np.max)]
    return draft, {"sites": len(cells.sites), "size": sizes, "method": method}


def _within_tolerance(original: Original, options: Options, progress: Progress) -> tuple[Draft, dict[str, Any]]:
    if options.tolerance is None:
        return _draft(original, options, progress)
    for share in _TOLERANCE_TRIES:
        draft, report = _draft(original, replace(options, tolerance=share * options.tolerance), progress)
        new, old = original.bare(draft), original.model
        distance, surface, place = max(sampled_distance(new, old), sampled_distance(old, new), key=lambda row: row[0])
        if distance <= options.tolerance:
            return draft, report | {"distance": distance}
    raise StratameshError(
        f"The tolerance of {options.tolerance:g} cannot be met: {old.names[surface]!r} is {distance:.3g} off "
        f"at {place_text(place)}. Allow a larger one, or more sites."
    )


def _report(original: Original, before: Model, after: Model, details: dict[str, Any]) -> dict[str, Any]:
    (error, warning), old, new = together(
        lambda: original.volume_change(after), lambda: quality(before).as_dict(), lambda: quality(after).as_dict()
    )
    clauses = [
        f"Remeshed {old['triangles']:,} triangles into {new['triangles']:,}",
        f"mean quality {old['q_mean']:.2f} to {new['q_mean']:.2f}",
    ]
    if count := len(details["merges"]):
        clauses.append(f"{count} merge{'s' * (count > 1)}")
    figures = {"volume_error_pct": error, "mended": bool(original.repairs), "before": old, "after": new}
    return {"summary": "; ".join([*clauses, *warning, *original.repairs]), **details, **figures}
