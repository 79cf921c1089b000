"""What a seal did and what it could not do, in JSON types."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...kernels.graphs.components import components, members
from ...kernels.spatial.nearest import nearest
from ...model.arrays import Floats, Ints, area_vectors, lengths
from ...model.errors import place_text
from ...model.model import Model
from .contacts import HEADROOM
from .holes import Openings
from .work import Work

Entry = dict[str, Any]

_NOTABLE = 0.01  # of a surface's area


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
                "gap": float(f"{HEADROOM * max(gap, work.plan.gap):.2g}") if np.isfinite(gap) else None,
                "line": work.points[run.path].tolist(),
            }
        )
    for entry in entries:
        entry["message"] = _leak_text(entry)
    return sorted(entries, key=lambda entry: -(entry["width"] or np.inf))


def warnings(source: Model, work: Work, trimmed: list[Entry], lids: Mapping[str, bool]) -> list[str]:
    """Sentences on what the user may not have meant."""
    raw, left = work.raw, {work.raw.model.names[index] for index in np.unique(work.surface)}
    sentences = []
    for surface in source.surfaces:
        own = [piece for piece in trimmed if piece["surface"] == surface.name]
        ruled = sum(piece["area"] for piece in own if piece["reason"] in ("onlap", "eroded"))
        whole = source.areas[source.rows(source.index(surface.name))].sum()
        if surface.name not in raw.model.names:
            sentences.append(f"{surface.name!r} is a boundary, so the domain replaced it. A body is of kind horizon")
        elif surface.name not in left and surface.kind != "boundary":
            reason = own[0]["reason"] if own else "it coincides with another surface"
            sentences.append(f"Nothing is left of {surface.name!r} ({reason})")
        elif surface.age is None and ruled > _NOTABLE * whole:
            sentences.append(f"{surface.name!r} lost {ruled / whole:.0%} by a guessed age. Check its kind and its age")
    for name, upward in lids.items():
        if ("box_top" if upward else "box_bottom") in left:
            sentences.append(f"{name!r} reaches beyond the box, which ends the domain there instead")
    return sentences + ([] if work.is_leaking else _idle_horizons(work))


def _idle_horizons(work: Work) -> list[str]:
    """A sentence for each horizon that has the same region on both sides somewhere."""
    sides = work.regions[0]
    idle, sentences = (sides[:, 0] == sides[:, 1]) & work.raw.is_layer[work.surface], []
    for surface in np.unique(work.surface[idle]):
        own: Floats = work.areas * (idle & (work.surface == surface))
        sentences.append(
            f"{work.raw.model.names[surface]!r} has the same region on both sides at "
            f"{place_text(work.centres[own.argmax()])}: the layers join around a fault that it rests on"
        )
    return sentences


def _leak_text(leak: Entry) -> str:
    where = f"at {place_text(leak['place'])}"
    if leak["width"] is None:
        return f"{leak['surface']!r} has a free border {where}, and nothing to rest on"
    what = f"ends {leak['width']:.4g} from {leak['near']!r}" if leak["near"] else f"has a hole {leak['width']:.4g} wide"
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
