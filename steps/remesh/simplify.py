"""Merge lines and corners that are closer than a distance (Pellerin et al. 2014a, figure 11 c and d).

A small throw is zipped shut, and a fault tip joins the fault next to it. Unlike in the paper, a merge
is made only if the model stays valid and keeps every region and surface.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from ...kernels.graphs.components import first_of_each
from ...kernels.surgery.surgeon import Complex, Surgeon
from ...meshing.original import STRAY, Draft, Original
from ...meshing.progress import Progress, silent
from ...model.arrays import Floats, Ints, lengths
from ...model.errors import place_text
from ...model.model import Model, Surface
from ...model.regions import enclosed_volumes
from ...model.validity import check
from .polish import polish

_MAX_ROUNDS = 12  # each merges all that it can; a merge opens the way for few others
_MARGIN = 0.1  # of an edge: a foot nearer to its end merges with that end
# Two places are across a gap only if the way between them along the lines is this many times longer. The two
# sides of an open corner, or of a small fault, are not; those of a wedge under 29 degrees are.
_DETOUR = 4.0
_NO_CREASES = 180.0  # the sheets of a draft already end at the creases


class _Stage(NamedTuple):
    """A draft cut into features anew, since merges change them."""

    original: Original
    origin: Ints  # the first original's sheet, for each sheet here

    def draft(self, surgeon: Surgeon) -> Draft:
        mesh = surgeon.current()
        return Draft(mesh.points, mesh.triangles, self.origin[mesh.sheet])


class _Network:
    """The lines of a mesh, as a graph."""

    def __init__(self, mesh: Complex) -> None:
        ends, self._points = mesh.side_ends(mesh.line_sides()), mesh.points
        self._next: dict[int, list[tuple[int, float]]] = {}
        for (a, b), length in zip(ends.tolist(), lengths(np.diff(mesh.points[ends], axis=1)[:, 0]), strict=True):
            self._next.setdefault(a, []).append((b, length))
            self._next.setdefault(b, []).append((a, length))

    def is_narrow(self, start: Ints, ends: Ints, place: Floats) -> list[bool]:
        """Whether each start faces a place across a gap. The place lies on a line, next to its row of `ends`."""
        limits = _DETOUR * lengths(place - self._points[start])
        rests = lengths(self._points[ends] - place[:, None])
        return [
            all(self._within(first, limit).get(end, np.inf) + rest > limit for end, rest in zip(own, left, strict=True))
            for first, own, left, limit in zip(start.tolist(), ends.tolist(), rests, limits, strict=True)
        ]

    def _within(self, start: int, limit: float) -> dict[int, float]:
        reached, queue = dict[int, float](), [(0.0, start)]
        while queue:
            way, point = heapq.heappop(queue)
            if point not in reached and way <= limit:
                reached[point] = way
                for other, length in self._next.get(point, ()):
                    heapq.heappush(queue, (way + length, other))
        return reached


def simplify(original: Original, draft: Draft, within: float, progress: Progress) -> tuple[Draft, list[dict[str, Any]]]:
    merges: list[dict[str, Any]] = []
    drift = np.zeros(0)  # how far the features merged into each point have come
    for done in range(_MAX_ROUNDS):
        progress(0.8 * done / _MAX_ROUNDS, "Merging close features")
        draft = _with_feet(_stage(original, draft), within)
        drift = np.r_[drift, np.zeros(len(draft.points) - len(drift))]
        pairs = _close_pairs(original, _stage(original, draft), drift, within)
        merged_draft, merged = _merge_valid(original, draft, pairs)
        if not len(merged):
            break
        merges += _described(original, draft, merged)
        gap = lengths(np.diff(draft.points[merged], axis=1)[:, 0])
        np.maximum.at(drift, merged[:, 1], drift[merged[:, 0]] + gap)
        draft = merged_draft
    progress(0.8, "Polishing")
    return _polished(_stage(original, draft)), merges


def _stage(original: Original, draft: Draft) -> _Stage:
    used, surface = np.unique(draft.sheet, return_inverse=True)
    sheets = Model(draft.points, draft.triangles, surface, tuple(Surface(str(sheet)) for sheet in used))
    staged = Original(sheets, original.size, _NO_CREASES, kink_angle=original.kink_angle)
    return _Stage(staged, draft.sheet[first_of_each(staged.features.sheet, staged.features.sheets)])


def _with_feet(stage: _Stage, within: float) -> Draft:
    """Give every feature point that is close to the middle of a line's edge a vertex there to merge with."""
    mesh = stage.original.features
    sides = np.flatnonzero(mesh.line.ravel() >= 0)
    ends, apex = mesh.side_ends(sides), mesh.triangles[sides // 3, (sides + 2) % 3]
    tail, edge = mesh.points[ends[:, 0]], np.diff(mesh.points[ends], axis=1)[:, 0]
    share = np.einsum("ij,ij->i", mesh.points[apex] - tail, edge) / lengths(edge) ** 2
    feet, group = tail + share[:, None] * edge, mesh.point_groups()[apex]
    other = mesh.pinned[apex] | ((group >= mesh.sheets) & (group != mesh.line.ravel()[sides]))
    close = other & (np.abs(share - 0.5) < 0.5 - _MARGIN) & (lengths(feet - mesh.points[apex]) < within)
    close &= lengths(mesh.points[ends] - mesh.points[apex, None]).min(axis=1) >= within
    close[close] = _Network(mesh).is_narrow(apex[close], ends[close], feet[close])
    surgeon = Surgeon(mesh, stage.original.size)
    surgeon.split(ends[close], feet[close])
    return stage.draft(surgeon)


def _close_pairs(original: Original, stage: _Stage, drift: Floats, within: float) -> Ints:
    """(k, 2) edges between two features, shortest first: the point to go, then the one to stay."""
    mesh, edges = stage.original.features, stage.original.model.topology.edges
    ends, on_line = edges.ends, mesh.line.ravel()[edges.first] >= 0
    feature = mesh.pinned | (mesh.point_groups() >= mesh.sheets)
    corner = np.bincount(ends[on_line].ravel(), minlength=len(mesh.points)) != 2
    between = np.where(on_line, corner[ends].all(axis=1), feature[ends].all(axis=1))
    between &= lengths(np.diff(mesh.points[ends], axis=1)[:, 0]) < within
    across = ends[between & ~on_line]
    between[between & ~on_line] = _Network(mesh).is_narrow(across[:, 0], across[:, 1:], mesh.points[across[:, 1]])
    rank = _rank(original, stage, mesh)
    pairs = np.where((rank[ends[:, 0]] <= rank[ends[:, 1]])[:, None], ends, ends[:, ::-1])[between]
    gap = lengths(np.diff(mesh.points[pairs], axis=1)[:, 0])
    order = np.argsort(gap, kind="stable")
    pairs = pairs[order[(gap + drift[pairs[:, 0]])[order] < within]]
    # A point merges once a round, so that its drift is known.
    first_use = first_of_each(pairs.ravel(), len(mesh.points))[pairs] // 2
    return pairs[(first_use == np.arange(len(pairs))[:, None]).all(axis=1)]


def _rank(original: Original, stage: _Stage, mesh: Complex) -> Floats:
    """The point of higher rank stays: the outside keeps its shape first, then corners, then faults."""
    point, sheet = np.divmod(np.unique(mesh.triangles * mesh.sheets + mesh.sheet[:, None]), mesh.sheets)
    kinds = np.array([surface.kind for surface in original.model.surfaces])[original.sheet_surface[stage.origin]]
    outside = np.bincount(point, (kinds == "boundary")[sheet], len(mesh.points)) > 0
    faults = np.bincount(point, (kinds == "fault")[sheet], len(mesh.points))
    return 4.0 * outside + 2.0 * mesh.pinned + faults / (1 + faults)


def _merge_valid(original: Original, draft: Draft, pairs: Ints) -> tuple[Draft, Ints]:
    """Merge the pairs, halving the batch until the ones that would break the model are found and left out."""
    if not len(pairs):
        return draft, pairs
    stage = _stage(original, draft)
    surgeon = Surgeon(stage.original.features, original.size)
    pairs = pairs[surgeon.merge(pairs)]
    merged = stage.draft(surgeon)
    if not len(pairs) or _is_whole(original, merged):
        return merged, pairs
    if len(pairs) == 1:
        return draft, pairs[:0]
    draft, first = _merge_valid(original, draft, pairs[: len(pairs) // 2])
    draft, second = _merge_valid(original, draft, pairs[len(pairs) // 2 :])
    return draft, np.concatenate([first, second])


def _is_whole(original: Original, draft: Draft) -> bool:
    if len(np.unique(original.sheet_surface[draft.sheet])) < len(original.model.surfaces):
        return False
    model = original.bare(draft)
    sound = all(finding.kind in original.tolerated for finding in check(model).findings)
    return sound and len(enclosed_volumes(model)[1]) == len(enclosed_volumes(original.model)[1])


def _described(original: Original, draft: Draft, merged: Ints) -> list[dict[str, Any]]:
    corner = np.isin(np.arange(len(draft.points)), original.bare(draft, weld=False).topology.corners)
    rows = np.flatnonzero(np.isin(draft.triangles, merged).any(axis=1))
    triangles, surface, merges = draft.triangles[rows], original.sheet_surface[draft.sheet[rows]], []
    for pair in merged:
        names = [original.model.names[index] for index in np.unique(surface[np.isin(triangles, pair).any(axis=1)])]
        kind = ("two lines", "a corner and a line", "two corners")[corner[pair].sum()]
        gap, place = float(lengths(draft.points[pair[0]] - draft.points[pair[1]])), draft.points[pair[1]].tolist()
        apart = f"{gap:.3g} {original.model.unit}".strip()
        message = f"Merged {kind}, {apart} apart, of {', '.join(map(repr, names))} at {place_text(place)}"
        merges.append({"message": message, "kind": kind, "surfaces": names, "distance": gap, "place": place})
    return merges


def _polished(stage: _Stage) -> Draft:
    staged = stage.original
    ends, points = staged.model.topology.edges.ends, staged.model.points
    size = np.zeros(len(points))  # the longest edge on each point stands for the size wanted there
    np.maximum.at(size, ends, lengths(points[ends[:, 0]] - points[ends[:, 1]])[:, None] / 1.15)
    witnesses = staged.witnesses(np.inf, 0.5 * STRAY * float(np.median(size[size > 0])))
    surgeon = Surgeon(staged.features, size, witnesses)
    polish(surgeon, staged.shapes, silent)
    return stage.draft(surgeon)
