"""Co-refine the two sides of a fault (Agélas et al., section 2, after Jiao and Heath 2004)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...kernels.overlay.clipping import Projection
from ...kernels.overlay.pieces import Pieces
from ...meshing.progress import Progress, reporting, silent, within
from ...meshing.sides import Side, as_model
from ...model.errors import InvalidModelError, place_text
from ...model.oriented_mesh import OrientedMesh
from ...model.overlay import Notes, Overlay
from ...model.report import Attempt
from ...model.wording import counted
from .drift import drift_warnings
from .facing import STEEPEST, wind_alike
from .matching import Match, match, matched_share
from .segments import match_apart, partner_groups
from .slivers import without_slivers
from .trial import limits_for

_FURTHEST = 5.0  # in diagonals of the larger side: surfaces that are further apart have nothing to do with each other


def corefine(
    a: Side,
    b: Side,
    *,
    max_gap: float | None = None,
    faces_a: ArrayLike | None = None,
    faces_b: ArrayLike | None = None,
    progress: Progress = silent,
) -> Overlay:
    """Cut two meshes into the pieces that face each other, along the continuous normals of `a`.

    A side is a Model, or (points, faces) with triangles and quadrilaterals, wound either way. `faces_a`
    and `faces_b` group a Model's triangles into faces. Pieces further apart than `max_gap` have no
    partner. Sides that do not face each other give an empty overlay, and its `message` says why.
    """
    with reporting(progress) as report:
        report(0.0, "Comparing the sides")
        (model_a, face_a), (model_b, face_b) = as_model(a, faces_a, "a"), as_model(b, faces_b, "b")
        if model_a.unit and model_b.unit and model_a.unit != model_b.unit:
            raise InvalidModelError(f"{model_a.name!r} is in {model_a.unit}, but {model_b.name!r} is in {model_b.unit}")
        origin = model_a.bounds.mean(axis=0)
        one, other, angle = wind_alike(
            OrientedMesh.of(model_a, origin, face_a), OrientedMesh.of(model_b, origin, face_b)
        )
        for mesh in (one, other):
            if not mesh.areas.any():
                raise InvalidModelError(f"{mesh.name!r} has no area: all its triangles are degenerate")
        reach = float(max_gap or _FURTHEST * max(one.diagonal, other.diagonal))
        found = _best_match(one, other, reach, within(report, 0.1, 0.95)) if angle <= STEEPEST else None
        projection, pieces = _within_reach(found, reach) if found else _nothing(one, other)
        pieces, blur = without_slivers((one, other), origin, projection, pieces)
        notes = _notes(found._replace(pieces=pieces), (one, other), origin) if found else Notes()
        if not len(pieces.a):
            cause = f"neither lies over the other within {reach:.6g}" if found else f"they meet at {angle:.0f} degrees"
            notes = notes._replace(failure=f"{one.name!r} and {other.name!r} do not face each other: {cause}")
        overlay = Overlay(one, other, origin, projection, pieces, model_a.unit or model_b.unit, notes, blur)
        report(1.0, "Done")
        return overlay


def _best_match(a: OrientedMesh, b: OrientedMesh, reach: float, progress: Progress) -> Match:
    """All parts at once, which suits patches that abut. If that fails somewhere, each with its partner too."""
    limits = limits_for(a, b, reach)
    together = match((a, b), limits, within(progress, 0.0, 0.7))
    groups = partner_groups(a, b) if together.failed.any() else []
    if len(groups) < 2:
        return together
    apart = match_apart(a, b, groups, limits, within(progress, 0.7, 1.0))
    return max(together, apart, key=lambda found: matched_share(a, b, found.pieces))


def _within_reach(found: Match, reach: float) -> tuple[Projection, Pieces]:
    pieces = found.pieces
    near = np.abs(pieces.gap) <= reach
    return found.projection, pieces if near.all() else pieces.only(near)


def _nothing(a: OrientedMesh, b: OrientedMesh) -> tuple[Projection, Pieces]:
    projection = Projection(a.points, a.triangles, a.edges, np.empty((0, 3)), b.points, b.triangles, 0.0)
    return projection, Pieces(*np.empty((3, 0), np.int64), *np.empty((3, 0)))


def _notes(found: Match, meshes: tuple[OrientedMesh, OrientedMesh], origin: np.ndarray) -> Notes:
    a, failed, warnings = meshes[0], np.flatnonzero(found.failed), []
    if len(failed) and len(found.pieces.a):
        place = origin + a.points[a.triangles[failed[a.areas[failed].argmax()]]].mean(axis=0)
        warnings.append(
            f"No one-to-one map was found on {len(failed):,} of the triangles of {a.name!r}, the largest at "
            f"{place_text(place)}. What folds or overlaps there is left without a partner"
        )
    if found.rounds > 1 and len(found.pieces.a):
        warnings += drift_warnings(meshes, origin, found.projection, found.pieces)
    return Notes(found.rounds, found.moved, warnings, list(_attempts(found, a.name)))


def _attempts(found: Match, name: str) -> Iterator[Attempt]:
    if found.groups > 1:
        instead = f"each of {found.groups} segments was matched with its own partner"
        yield Attempt("matching all segments at once", "they overlap or branch", instead)
    if found.rounds > 1:
        instead = f"the directions were smoothed, in {found.rounds} rounds"
        yield Attempt(f"projecting along the normals of {name!r}", "the map was not one to one", instead)
    if found.moved:
        instead = f"the folds were flattened for the projection, at {counted(found.moved, 'point')}"
        yield Attempt("smoothing the directions", "some triangles stayed hidden behind others", instead)
