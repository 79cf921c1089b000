"""Project again and again, smoothing where it fails, until the map is one to one."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from ...kernels.overlay.clipping import Projection
from ...kernels.overlay.pieces import Pieces
from ...meshing.progress import Progress
from ...model.arrays import Bools
from ...model.oriented_mesh import OrientedMesh
from .directions import Directions
from .trial import Limits, Trial, trial
from .unfolding import unfolded

_ROUNDS = 16  # each doubles the width of smoothing, so the last spans any mesh
# Directions averaged over this many gaps drift by a fraction of the relief. That suits waves and noise. It also
# straightens a bend, though, which loses area at the border: then narrower averages are tried too.
_GAPS = 4.0
_PATIENCE = 2  # rounds in which better directions may show a hidden triangle, before the mesh is moved
_WIDEST_RINGS = 31  # more would flatten the fault itself, not a fold in it
# What a flaw is worth in matched area: any failure at all, each share of A that failed, each share that is
# squeezed, and all of them together. Smoothing that costs more does more harm than good.
_ANY_FAILURE, _FAILED, _SQUEEZED, _MOST = 0.02, 10.0, 2.0, 0.2
_NEARLY_ALL = 0.995  # of the area: a match that has this much needs no rival


class Match(NamedTuple):
    projection: Projection
    pieces: Pieces
    failed: Bools  # the triangles of A on which no smoothing gave a one-to-one map
    rounds: int
    moved: int
    groups: int = 1  # of segments that were matched apart


class _Round(NamedTuple):
    trial: Trial
    rounds: int  # projections that led to it
    matched: float
    flaws: tuple[float, float]  # shares of A that failed, and that are hidden or squeezed
    moved: int  # points of the stand-ins that have left the meshes

    @property
    def merit(self) -> float:
        failed, squeezed = self.flaws
        return self.matched - min(_MOST, _ANY_FAILURE * (failed > 0) + _FAILED * failed + _SQUEEZED * squeezed)


def match(true: tuple[OrientedMesh, OrientedMesh], limits: Limits, progress: Progress) -> Match:
    """The best trial."""
    normals = Directions(true[0])
    progress(0.0, "Projecting")
    best = first = _project(true, true, normals, limits, 1)
    done = 1
    wide = (_GAPS * first.trial.travel > true[0].longest)[first.trial.crossed | first.trial.failed].any()
    for gaps in (_GAPS, 0.0) if wide else (_GAPS,):
        for latest in _smoothed(true, first, copy(normals), limits, gaps):
            best, done = max(best, latest, key=lambda one: one.merit), done + 1
            progress(1 - 0.8**done, "Smoothing where directions cross")
        if not any(best.flaws) and best.matched >= _NEARLY_ALL:
            break
    return Match(best.trial.projection, best.trial.pieces, best.trial.failed, best.rounds, best.moved)


def matched_share(a: OrientedMesh, b: OrientedMesh, pieces: Pieces) -> float:
    """Of the area of both meshes together."""
    matched = np.sum(pieces.share_a * a.areas[pieces.a]) + np.sum(pieces.share_b * b.areas[pieces.b])
    return float(matched / max(a.areas.sum() + b.areas.sum(), 1e-300))


def _smoothed(
    true: tuple[OrientedMesh, OrientedMesh], latest: _Round, directions: Directions, limits: Limits, gaps: float
) -> Iterator[_Round]:
    """Further trials, until one has no flaw. Directions are averaged over at least `gaps` times the gap."""
    a, b = true
    widths = np.zeros(len(a.triangles))
    while any(latest.flaws) and latest.rounds < _ROUNDS:
        tried = latest.trial
        patient = latest.rounds <= _PATIENCE
        rows = np.flatnonzero(tried.crossed | (patient & (tried.hidden_a | tried.failed)))
        widths[rows] = np.maximum.reduce([2 * widths[rows], gaps * tried.travel[rows], a.longest[rows]])
        directions.even_out(rows, widths[rows])
        if not patient:
            rings = min(2 ** (latest.rounds - _PATIENCE - 1) - 1, _WIDEST_RINGS)
            a, b = unfolded(a, np.flatnonzero(tried.hidden_a), rings), unfolded(b, tried.hidden_b, rings)
        latest = _project(true, (a, b), directions, limits, latest.rounds + 1)
        yield latest


def _project(
    true: tuple[OrientedMesh, OrientedMesh],
    stand_ins: tuple[OrientedMesh, OrientedMesh],
    directions: Directions,
    limits: Limits,
    rounds: int,
) -> _Round:
    (a, b), tried = true, trial(true, *stand_ins, directions, limits)
    share = a.areas / max(a.areas.sum(), 1e-300)
    flaws = float(share[tried.failed].sum()), float(share[tried.crossed | tried.hidden_a].sum())
    pairs = [(one.points, two.points) for one, two in zip(true, stand_ins, strict=True) if one is not two]
    moved = sum(int((before != after).any(axis=1).sum()) for before, after in pairs)
    return _Round(tried, rounds, matched_share(a, b, tried.pieces), flaws, moved)
