"""What a seal did and what it could not do, in JSON types."""

from typing import Any

import numpy as np

from ...kernels.graphs.components import components, members
from ...kernels.planar.regions import area_of
from ...kernels.spatial.nearest import nearest
from ...kernels.threads import together
from ...meshing.thickness import spread_probes
from ...model.arrays import Ints, area_vectors, lengths
from ...model.audit import audit, layer_volumes, volumes_text
from ...model.column import body_name
from ...model.errors import place_text
from ...model.excerpt import only
from ...model.kinds import GROUND, name_has
from ...model.model import LAYERS, Model
from ...model.report import NOTABLE, with_warnings
from .borders import FREE
from .contacts import Plan
from .gap import HEADROOM, widest_gap
from .holes import Openings
from .raw import Raw
from .work import Work

Entry = dict[str, Any]

_ALONGSIDE = 0.25  # of the gap: two meshes of one surface differ by less
_MOST = 0.5  # of a surface
_FILLS = 0.8  # of the domain's map: a closed surface that spans as much was the outside, and no body


def closed_gaps(work: Work) -> list[Entry]:
    """Each connected piece that was added, the widest first."""
    rows, names, entries = np.flatnonzero(work.added), work.raw.model.names, []
    corners = work.points[work.triangles[rows]]
    width = nearest(work.raw.shapes, corners.reshape(-1, 3), np.repeat(work.surface[rows], 3)).distance.reshape(-1, 3)
    for own in _clusters(work.triangles[rows], work.surface[rows]):
        surface, sides = work.surface[rows[own[0]]], (3 * rows[own, None] + np.arange(3)).ravel()
        other, length = work.surface[work.edges.next[sides] // 3], work.edge_lengths[work.edges.edge[sides]]
        contact = np.bincount(other, length * (other != surface))
        entries.append(
            {
                "surface": names[surface],
                "on": names[contact.argmax() if contact.any() else surface],
                "place": corners[own].reshape(-1, 3)[width[own].argmax()].tolist(),
                "width": float(width[own].max()),
                "area": float(work.areas[rows[own]].sum()),
            }
        )
    return sorted(entries, key=lambda entry: -entry["width"])


def trimmed_pieces(work: Work) -> list[Entry]:
    """Each connected piece of the input that was removed, the largest first."""
    entries = []
    for reason in dict.fromkeys(removal.reason for removal in work.removed):
        removals = [removal for removal in work.removed if removal.reason == reason]
        triangles = np.concatenate([removal.triangles for removal in removals])
        surface = np.concatenate([removal.surface for removal in removals])
        corners = work.points[triangles]
        areas, centres = lengths(area_vectors(corners)), corners.mean(axis=1)
        for own in _clusters(triangles, surface):
            name, place = work.raw.model.names[surface[own[0]]], centres[own[areas[own].argmax()]].tolist()
            entries.append({"surface": name, "reason": reason, "place": place, "area": float(areas[own].sum())})
    return sorted(entries, key=lambda entry: -entry["area"])


def leaks(work: Work) -> list[Entry]:
    """Each run of free edges that is not on a fault, the widest first."""
    if not work.is_leaking:
        return []
    openings, names, entries = Openings(work, np.inf), work.raw.model.names, []
    runs = [run for run in openings.runs() if not work.raw.is_fault[run.surface]]
    spans = {
        run.rows[0]: cap.width
        for ring, cap in (*openings.joint_caps(runs), *openings.caps([r for r in runs if r.path[0] == r.path[-1]]))
        for run in ring
        if not cap.folded
    }
    for run in runs:
        borders, span = openings.borders.take(run.rows), spans.get(run.rows[0], np.inf)
        widest = np.unravel_index(borders.distance.argmax(), borders.distance.shape)
        far, target = float(borders.distance[widest]), borders.target[widest]
        near, width, gap = (None, 2 * span, span) if span < far else (names[target] if target >= 0 else None, far, far)
        entries.append(
            {
                "surface": names[run.surface],
                "near": near,
                "place": borders.samples[widest].tolist(),
                "width": width if np.isfinite(width) else None,
                "length": float(borders.length.sum()),
                "gap": _advised_gap(work, gap),
                "line": work.points[run.path].tolist(),
            }
        )
    for entry in entries:
        entry["message"] = _leak_text(entry)
    return sorted(entries, key=lambda entry: -(entry["width"] or np.inf))


def warnings(source: Model, work: Work, result: Model, trimmed: list[Entry]) -> list[str]:
    """Sentences on what the user may not have meant."""
    raw, left = work.raw, {work.raw.model.names[index] for index in np.unique(work.surface)}
    sentences = []
    for index, surface in enumerate(source.surfaces):
        own = [piece for piece in trimmed if piece["surface"] == surface.name]
        if surface.name not in raw.model.names:
            sentences += _replaced(source, index, result)
        elif surface.name in left:
            sentences += _large_losses(work, raw.model.index(surface.name), own)
        elif surface.kind == "body" and body_name(surface) in result.regions.layer:
            continue  # its neighbours have its walls
        elif _is_beyond_a_lid(raw, raw.model.index(surface.name), result):
            continue
        elif surface.kind != "boundary" and not _is_cropped(source, index, own):
            reason = own[0]["reason"] if own else "it coincides with another surface"
            sentences.append(f"Nothing is left of {surface.name!r} ({reason})")
    for name, upward in raw.lids.items():
        if ("box_top" if upward else "box_bottom") in left:
            sentences.append(f"{name!r} reaches beyond the box, which ends the domain there instead")
    return sentences


def narrowed_domain(raw: Raw, domain: Entry) -> list[str]:
    """A sentence if the outline that the horizons share leaves out most of one. The ground is often wider by design."""
    if domain["source"] != "outline":
        return []
    model, shared = raw.model, sum(abs(area_of(np.array(loop))) for loop in domain["outline"])
    cover = np.bincount(model.surface, np.abs(area_vectors(model.points[model.triangles])[:, 2]))
    horizons = np.flatnonzero(raw.is_layer & ~raw.is_body)
    beds = [index for index in horizons if not name_has(model.names[index], GROUND)]
    widest = max(beds, key=cover.__getitem__, default=None)
    if widest is None or shared > _MOST * cover[widest]:
        return []
    least = min(horizons, key=lambda index: abs(cover[index] - shared))
    return [
        f"The domain is the outline that all horizons share, which is only {shared / cover[widest]:.0%} of "
        f"{model.names[widest]!r}: {model.names[least]!r} covers less. To keep the rest, `extend` that in a box"
    ]


def audited(result: Model, plan: Plan) -> Entry:
    """The report of a valid result, with its layers and its audit. A border that was told to stay free is no slit."""
    told_free = {plan.raw.model.names[index] for index in plan.borders.surface[plan.told == FREE] if not plan.sealed}
    remarks, volumes = together(lambda: audit(result), lambda: layer_volumes(result))
    remarks = [own for own in remarks if own.kind != "region_across_fault" or own.surfaces[0] not in told_free]
    summary = f"{result.report['summary']}; layers: {volumes_text(volumes, result.unit)}"
    facts = {"summary": summary, "layers": volumes, "audit": [remark.as_dict(triangles=False) for remark in remarks]}
    return with_warnings({**result.report, **facts}, [remark.message for remark in remarks])


def _replaced(source: Model, index: int, result: Model) -> list[str]:
    """A sentence if a boundary that gave way to the domain may be more than an outer wall, as which it was to go."""
    own, name, (low, high) = only(source, source.surface == index), source.names[index], result.bounds[:, :2]
    covered = np.ptp(np.clip(own.bounds[:, :2], low, high), axis=0).prod() / (high - low).prod()
    if not len(own.topology.free_sides) and covered < _FILLS:
        return [f"{name!r} is a boundary, so the domain replaced it. Is it a body?"]
    if name_has(name, GROUND) and np.ptp(own.bounds[:, 2]):
        return [f"{name!r} is a boundary, so the domain replaced it. To keep its relief, give it as `top`"]
    return []


def _is_beyond_a_lid(raw: Raw, index: int, result: Model) -> bool:
    """Whether `top` or `bottom` asked for a surface to go, and neither its age nor the sign of its z says otherwise."""
    model, (low, high) = raw.model, result.bounds[:, 2]
    surface, points, probes = model.surfaces[index], model.part(index)[0], spread_probes(model, index)
    for name, upward in raw.lids.items():
        lid = model.index(name)
        side, age = raw.side_of_lid(lid, upward, probes), model.surfaces[lid].age
        is_misplaced = age is not None and surface.age is not None and (surface.age - age) * (1 if upward else -1) > 0
        is_mirrored = (points[:, 2] * (low + high) < 0).all() and low < -points[:, 2].mean() < high
        if (side > 0).sum() > (side < 0).sum() and not is_misplaced:
            return not is_mirrored or name_has(surface.name, GROUND)
    return False


def _is_cropped(source: Model, index: int, pieces: list[Entry]) -> bool:
    """Whether a fault is outside the domain but among the horizons, so that its coordinates are not at fault."""
    if {piece["reason"] for piece in pieces} != {"outside"} or source.surfaces[index].kind != "fault":
        return False
    own, layers = source.part(index)[0], source.points[source.triangles[source.of_kind(*LAYERS)].ravel()]
    low, high = layers.min(axis=0, initial=np.inf), layers.max(axis=0, initial=-np.inf)
    return bool(((own.min(axis=0) < high) & (own.max(axis=0) > low)).all())


def _large_losses(work: Work, index: int, pieces: list[Entry]) -> list[str]:
    """A sentence if a notable part of a surface went, and neither the gap, the domain nor a given age asked for it."""
    model = work.raw.model
    surface, whole = model.surfaces[index], model.areas[model.rows(index)].sum()
    unasked = {"overshoot", "bubble", *(("onlap", "eroded") if surface.age is None else ())}
    # A hard horizon asks for one side of another to go. If that is the larger, the guessed age may have picked wrongly.
    if surface.age is None and sum(each["area"] for each in pieces if each["reason"] == "overridden") > _MOST * whole:
        unasked.add("overridden")
    if (
        surface.kind == "boundary"
        or sum(each["area"] for each in pieces if each["reason"] in unasked) <= NOTABLE * whole
    ):
        return []
    removals = [removal for removal in work.removed if removal.reason in unasked]
    corners = work.points[np.concatenate([each.triangles[each.surface == index] for each in removals])]
    reasons = np.concatenate([np.full((each.surface == index).sum(), each.reason) for each in removals])
    is_ruled, centres = np.isin(reasons, ("onlap", "eroded", "overridden")), corners.mean(axis=1)
    # What lies along a surface that stays, as in a pinch-out, is no loss. Nor is an overshoot within the gap.
    away = nearest(work.ungrouped_shapes, centres).distance
    gap = work.plan.allowed.max(initial=work.plan.gap)
    lost = lengths(area_vectors(corners)) * (away > np.where(is_ruled, _ALONGSIDE * work.plan.gap, gap))
    if lost.sum() <= NOTABLE * whole:
        return []
    worst = np.argmax(away * (lost > 0))
    cause = "by a guessed age. Check its kind and its age" if is_ruled[worst] else f"as {reasons[worst]}. Check the gap"
    return [f"{surface.name!r} lost {lost.sum() / whole:.1%} {cause}: see {place_text(centres[worst])}"]


def _advised_gap(work: Work, needed: float) -> float | None:
    """None if no gap that `seal` accepts would do."""
    gap = float(f"{HEADROOM * max(needed, work.plan.gap):.2g}")
    return gap if gap <= widest_gap(work.raw) else None


def _leak_text(leak: Entry) -> str:
    where = f"at {place_text(leak['place'])}"
    if leak["width"] is None:
        return f"{leak['surface']!r} has a free border {where}, and nothing to rest on"
    what = f"ends {leak['width']:.4g} from {leak['near']!r}" if leak["near"] else f"has a hole {leak['width']:.4g} wide"
    if leak["gap"] is None:
        remedy = "that is too wide for a gap: " + ("`extend` it" if leak["near"] else "`fill_holes` would close it")
    else:
        remedy = f"a gap of {leak['gap']:g} would close it" + ("" if leak["near"] else ", and so would `fill_holes`")
    return f"{leak['surface']!r} {what} {where}; {remedy}"


def _clusters(triangles: Ints, surface: Ints) -> list[Ints]:
    """Group the triangles of each surface that share points."""
    if not len(triangles):
        return []
    nodes, corners = np.unique(triangles * (surface.max() + 1) + surface[:, None], return_inverse=True)
    a, b, c = corners.reshape(-1, 3).T
    count, cluster = components(len(nodes), np.r_[a, a], np.r_[b, c])
    return members(cluster[a], count)
