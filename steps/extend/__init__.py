"""`extend`: carry surfaces out to the sides of the domain."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ...kernels.planar import regions
from ...kernels.spatial.crossings import crossing_pairs
from ...meshing.domain import Domain, chosen_domain
from ...meshing.heights import PLAN, frame_facing
from ...meshing.infill.joining import chosen_surfaces, with_infills
from ...meshing.infill.lifting import guides_among
from ...meshing.infill.rims import GENTLE, OpenSurface
from ...meshing.progress import Progress, begun, in_turn, reporting, silent
from ...meshing.proposal import room_around
from ...model.arguments import require_model
from ...model.arrays import Floats
from ...model.errors import InvalidModelError, OptionError, place_text
from ...model.model import LAYERS, Model, Surface
from ...model.report import Attempt, step_report
from ...model.surfaces import GAP_NOTE
from ...model.validity import check, degenerate_triangles
from ..seal import closing_gap
from .skirt import skirt_for

MARK = "extended"


def extend(
    model: Model,
    *,
    box: Sequence[float] | None = None,
    rotation: float = 0.0,
    domain: Domain | None = None,
    surfaces: str | Sequence[str] | None = None,
    method: str = "auto",
    progress: Progress = silent,
) -> Model:
    """Extend all horizons and unconformities, or the surfaces named, by "kriging" or "rbf".

    The domain is as for `seal`, and counts as its convex hull. With none, it is the model's boundary
    surfaces, or else the rectangle around all surfaces. Nothing that was there changes; new triangles
    come last, with the property "extended" at 1. Holes and heaves stay open. Where they cross
    another horizon, `report["crossings"]` and the warnings say so.
    """
    require_model(model, "extend")
    model = model.welded()
    chosen = chosen_surfaces(model, surfaces, LAYERS)
    if not chosen:
        raise OptionError(f"{model.name!r} has no horizon. Name the surfaces to extend")
    corners = _domain_points(model, chosen_domain(box, rotation, domain, room_around(model)[2].tolist())[0])
    # The widest first, so that the others can follow it.
    chosen.sort(key=lambda index: -model.areas[model.rows(index)].sum())
    entries, old, left = [], len(model.triangles), []
    with reporting(progress) as report:
        gap = closing_gap(model, box=box, rotation=rotation, domain=domain)
        for index, stage in in_turn(report, chosen):
            try:
                model, entry = _extended(model, index, corners, method, stage)
            except InvalidModelError as error:
                if gap is None or surfaces:
                    raise
                left.append(Attempt(f"extending {model.names[index]!r}", str(error), "it was left for seal to close"))
                entry = {
                    "surface": model.names[index],
                    "triangles": 0,
                    "message": f"{error}. seal can close it as it is",
                }
            entries.append(entry)
        crossings = _new_crossings(model, old)
        report(1.0, "Extended")
    count = sum(entry["triangles"] > 0 for entry in entries)
    clauses = [f"Extended {count} of {len(entries)} surfaces", *(crossing["message"] for crossing in crossings[:1])]
    summary = "; ".join(clauses) + (f" (and {len(crossings) - 1} more pairs cross)" if len(crossings) > 1 else "")
    facts, warnings = {"extended": entries, "crossings": crossings}, [own["message"] for own in crossings]
    made = step_report("extend", summary, facts, warnings=warnings, attempts=left)
    return (_with_gap_noted(model, chosen, gap) if gap and count else model).replace(report=made)


def _with_gap_noted(model: Model, chosen: list[int], gap: float) -> Model:
    """So that `seal` still closes the faults as it would have without this step."""
    surfaces = list(model.surfaces)
    for index in chosen:
        surfaces[index] = replace(surfaces[index], notes={**surfaces[index].notes, GAP_NOTE: f"{gap:g}"})
    return model.replace(surfaces=tuple(surfaces))


def _domain_points(model: Model, walls: Model | None) -> Floats:
    """The corners of the domain's convex hull."""
    points = walls.points if walls else model.points[np.unique(model.triangles[model.of_kind("boundary")])]
    try:
        if walls is None and (len(points) < 4 or np.linalg.matrix_rank(points - points[0], 1e-6 * model.diagonal) < 3):
            outline, (low, high) = regions.rectangle_around(model.points[:, :2]), model.bounds[:, 2]
            return np.array([[x, y, z] for x, y in outline for z in (low, max(high, low + 1e-3 * model.diagonal))])
        return np.asarray(points[ConvexHull(points - points[0]).vertices])
    except QhullError:
        raise OptionError(f"{model.name!r} spans no volume to extend into. Give a box or a domain") from None


def _extended(
    model: Model, index: int, corners: Floats, method: str, progress: Progress
) -> tuple[Model, dict[str, Any]]:
    name = model.names[index]
    tick = begun(progress, f"Extending {name}")
    host = OpenSurface(model, index)
    if all(loop.hole or not loop.free_share for loop in host.loops):
        return model, {"surface": name, "triangles": 0, "message": f"{name} has no free outer border"}
    gentle = abs(host.facing[2]) > GENTLE and host.surface.kind != "fault"
    frame = PLAN if gentle or (method == "kriging" and abs(host.facing[2]) > 0.2) else frame_facing(host.facing)
    if not host.is_one_layer(frame[2]):
        place = model.points[host.used[(host.normals[host.used] @ host.facing).argmin()]]
        raise InvalidModelError(f"{name!r} cannot be extended: it is overturned at {place_text(place)}")
    kriging = method == "kriging" or (method == "auto" and gentle)
    others = [OpenSurface(model, k) for k in chosen_surfaces(model, None, LAYERS) if k != index and gentle]
    infill, guide = skirt_for(host, frame, corners, kriging, guides_among(others), tick)
    if not len(infill.triangles):
        return model, {"surface": name, "triangles": 0, "message": f"{name} reaches the domain already"}
    result = with_infills(model, [infill], MARK)
    _require_sound(result, index, len(host.rows))
    way = "kriging" if kriging else "rbf"
    message = f"{name}: {len(infill.triangles):,} new triangles by {way}" + (f", following {guide}" if guide else "")
    return result, {
        "surface": name,
        "triangles": len(infill.triangles),
        "method": way,
        "follows": guide or None,
        "message": message,
    }


def _require_sound(model: Model, index: int, old: int) -> None:
    alone = Model.single(Surface(model.names[index], "fault"), model.points, model.triangles[model.rows(index)])
    for finding in check(alone).findings:
        if finding.triangles.max() >= old:
            raise InvalidModelError(f"{model.names[index]!r} cannot be extended: {finding.message}")


def _new_crossings(model: Model, old: int) -> list[dict[str, Any]]:
    """An entry for each two horizons that cross in a triangle after the first `old`."""
    rows = np.flatnonzero(model.of_kind(*LAYERS) & ~degenerate_triangles(model))
    if not (rows >= old).any():
        return []
    pairs = rows[crossing_pairs(model.points, model.triangles[rows])]
    pairs = pairs[(pairs[:, 1] >= old) & np.not_equal(*model.surface[pairs].T)]
    entries = []
    for other, own in pairs[np.unique(np.sort(model.surface[pairs]), axis=0, return_index=True)[1]]:
        names = [model.names[model.surface[row]] for row in (own, other)]
        place = model.points[model.triangles[own]].mean(axis=0).tolist()
        message = f"the extension of {names[0]!r} crosses {names[1]!r} at {place_text(place)}"
        entries.append({"surfaces": names, "place": place, "message": message})
    return entries
