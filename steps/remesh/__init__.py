"""`remesh`: near-equilateral triangles on all surfaces at once, with every contact kept.

After Pellerin et al. (2014a). docs/remeshing.md says where this differs.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.faces import face_centres
from ...kernels.threads import together
from ...meshing.filling.merge_report import added_facts, floor_facts, new_contacts
from ...meshing.options import Density, Options
from ...meshing.original import Draft, Original, prepare
from ...meshing.progress import Progress, reporting, silent, within
from ...meshing.size_field import SizeField
from ...meshing.sizing import find_sizing, nominal_size
from ...model.arguments import require_model
from ...model.distance import sampled_distance
from ...model.errors import StratameshError, place_text
from ...model.model import Model
from ...model.quality import quality
from ...model.report import Attempt, Report, step_report
from ...model.validity import require_valid
from ...model.wording import counted
from .build import build_mesh
from .floor import with_floor
from .simplify import simplify as merge_features

_BEFORE_MERGING = 0.7  # of a tolerance: the rest is for reaching a floor
_TOLERANCE_TRIES = (1.0, 0.75, 0.5, 0.25)  # shares of the tolerance to aim for, until the result is within it


def remesh(
    model: Model,
    *,
    sites: int | None = None,
    size: float | SizeField | None = None,
    tolerance: float | None = None,
    density: Density | None = None,
    contrast: float = 4.0,
    simplify: float = 0.0,
    min_angle: float | None = None,
    crease_angle: float = 45.0,
    seed: int = 0,
    progress: Progress = silent,
) -> Model:
    """Remesh a sealed model, or one surface. The result is valid, with the same patches, lines, corners and regions.

    sites: about this many vertices. size: this edge length instead, or a field of them. tolerance: stay this close
    to the input; given alone, it also sets the size. density: "curvature", "corners", "faults" or the name of
    a property, where edges get up to `contrast` times shorter; or a function from (n, 3) points to their
    edge lengths as shares of the longest. simplify: merge lines and corners that are closer than this.
    min_angle: a floor for the angles, which may merge them too; `report["floor"]` says whether it was met.
    crease_angle: keep folds sharper than this many degrees.

    Raises `OptionError` for an option out of range, and `InvalidModelError` for a model that is not sealed.
    """
    require_model(model, "remesh")
    field = size if isinstance(size, SizeField) else None
    length = None if isinstance(size, SizeField) else size
    options = Options(sites, length, tolerance, density, contrast, simplify, crease_angle, seed)
    options = options.following(field) if field else options
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        original = prepare(model, options, nominal_size(model, options))
        attempts = list(original.repairs)
        ends = (0.4, 0.5) if min_angle else (0.7 if simplify else 0.95, 0.95)
        if tolerance and min_angle:
            options = replace(options, tolerance=_BEFORE_MERGING * tolerance)
        draft, facts = _within_tolerance(original, options, attempts, within(tell, 0.1, ends[0]))
        draft, merging = _simplified(original, draft, simplify, within(tell, *ends))
        if min_angle:
            left = tolerance and tolerance - facts["distance"]
            draft, more = with_floor(original, draft, min_angle, left, attempts, within(tell, ends[1], 0.95))
            require_valid(original.bare(draft), "Merging failed its own check", original.tolerated)
            merging = added_facts(merging, more)
        tell(0.95, "Carrying properties")
        result = original.as_model(draft)
        result = result.replace(report=_report(original, model, result, facts | merging, min_angle, attempts))
        tell(1.0, "Done")
    return result


def _within_tolerance(
    original: Original, options: Options, attempts: list[Attempt], progress: Progress
) -> tuple[Draft, dict[str, Any]]:
    for share in _TOLERANCE_TRIES:
        progress(0.0, "Measuring the size field")
        aim = replace(options, tolerance=options.tolerance and share * options.tolerance)
        sizing = find_sizing(original, aim)
        draft, cells, method = build_mesh(original, sizing, aim, attempts, within(progress, 0.05, 1.0))
        sizes = [cells.scale * float(pick(sizing.size[sizing.domain.used()])) for pick in (np.min, np.max)]
        facts = {"sites": len(cells.sites), "size": sizes, "method": method}
        if options.tolerance is None:
            return draft, facts
        new, old = original.bare(draft), original.model
        distance, surface, place = max(sampled_distance(new, old), sampled_distance(old, new), key=lambda row: row[0])
        if distance <= options.tolerance:
            return draft, facts | {"distance": distance}
        miss = f"{old.names[surface]!r} is {distance:.3g} off at {place_text(place)}"
        attempts.append(Attempt(f"aiming for {aim.tolerance:g}", miss, "aiming closer"))
    raise StratameshError(
        f"The tolerance of {options.tolerance:g} cannot be met: {miss}. Allow a larger one, or more sites."
    )


def _simplified(original: Original, draft: Draft, distance: float, progress: Progress) -> tuple[Draft, dict[str, Any]]:
    """With the merges, and by how many per cent they alone changed each region's volume."""
    simpler, merges = merge_features(original, draft, distance, progress) if distance else (draft, [])
    if not merges:
        return draft, {"merges": []}
    require_valid(original.bare(simpler), "Simplifying failed its own check", original.tolerated)
    regions = original.model.regions
    change = 100 * (original.volumes(simpler) - original.volumes(draft)) / regions.volumes
    return simpler, {"merges": merges, "merged_volume_pct": dict(zip(regions.names, change.tolist(), strict=True))}


def _report(
    original: Original, before: Model, after: Model, facts: dict[str, Any], floor: float | None, attempts: list[Attempt]
) -> Report:
    (error, change), old, shape = together(
        lambda: original.volume_change(after), lambda: quality(before).as_dict(), lambda: quality(after)
    )
    new, worst = shape.as_dict(), int(shape.min_angle.argmin())
    place = place_text(after.points[after.triangles[worst]].mean(axis=0))
    clauses = [
        f"Remeshed {old['triangles']:,} triangles into {new['triangles']:,}",
        f"smallest angle {new['min_angle']:.3g}° on {after.names[after.surface[worst]]!r} at {place}",
        f"mean quality {old['q_mean']:.2f} to {new['q_mean']:.2f}",
        *[counted(len(facts["merges"]), "merge")] * bool(facts["merges"]),
        *change,
        *(f"mended first, since {repair.why}" for repair in original.repairs[:1]),
    ]
    facts = facts | {"volume_error_pct": error, "mended": bool(original.repairs), "before": old, "after": new}
    warnings = [f"In remeshing, {clause}" for clause in change]
    if floor:
        centres, regions = face_centres(after.points, after.triangles), after.regions
        facts["floor"], missed = floor_facts(floor, shape.min_angle, centres, after.names, after.surface, "triangle")
        number = np.array([*map(original.model.regions.names.index, regions.names), -1])
        facts["new_contacts"], touching = new_contacts(
            original.model, after.points, after.triangles, number[regions.sides]
        )
        warnings += missed + touching
    return step_report("remesh", "; ".join(clauses), facts, warnings=warnings, attempts=attempts)
