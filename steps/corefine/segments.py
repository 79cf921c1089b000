"""Faults of several segments that overlap, branch or cross: match each with its own partner, apart from the rest."""

import numpy as np

from ...kernels.graphs.components import components, first_of_each, members
from ...kernels.overlay.clipping import Projection
from ...kernels.overlay.pieces import Pieces
from ...kernels.spatial.nearest import nearest
from ...meshing.progress import Progress, in_turn
from ...model.arrays import Bools, Ints, unit_vectors
from ...model.model import Model, Surface
from ...model.oriented_mesh import OrientedMesh
from .matching import Match, match
from .trial import Limits


def partner_groups(a: OrientedMesh, b: OrientedMesh) -> list[tuple[Ints, Ints]]:
    """Triangles of a and of b that belong together: each part joins the one that most of it lies along."""
    parts_a, parts_b = int(a.part.max()) + 1, int(b.part.max()) + 1
    partner = np.r_[parts_a + _partners(a, b), _partners(b, a)]
    count, group = components(parts_a + parts_b, np.arange(len(partner)), partner)
    return list(zip(members(group[a.part], count), members(group[parts_a + b.part], count), strict=True))


def match_apart(
    a: OrientedMesh, b: OrientedMesh, groups: list[tuple[Ints, Ints]], limits: Limits, progress: Progress
) -> Match:
    """Match each group on its own, and number the triangles as in the whole meshes again."""
    found = [match((_only(a, in_a), _only(b, in_b)), limits, own) for (in_a, in_b), own in in_turn(progress, groups)]
    rank_a, rank_b = (np.argsort(np.concatenate(rows)) for rows in zip(*groups, strict=True))
    pieces = [
        own.pieces._replace(a=in_a[own.pieces.a], b=in_b[own.pieces.b])
        for own, (in_a, in_b) in zip(found, groups, strict=True)
    ]
    found_pieces = Pieces(*map(np.concatenate, zip(*pieces, strict=True)))
    failed: Bools = np.concatenate([own.failed for own in found])[rank_a]
    return Match(
        _stacked([own.projection for own in found], rank_a, rank_b),
        found_pieces.only(np.argsort(found_pieces.a, kind="stable")),
        failed,
        max(own.rounds for own in found),
        sum(own.moved for own in found),
        len(groups),
    )


def _partners(own: OrientedMesh, other: OrientedMesh) -> Ints:
    near = nearest(other.shapes, own.points[own.triangles].mean(axis=1)).triangle
    weight = np.abs(np.einsum("ij,ij->i", own.normals, unit_vectors(other.normals[near])))
    parts = int(other.part.max()) + 1
    pairs, pair = np.unique(own.part * parts + other.part[near], return_inverse=True)
    mine, theirs = np.divmod(pairs[np.argsort(-np.bincount(pair, weight), kind="stable")], parts)
    return theirs[first_of_each(mine, int(own.part.max()) + 1)]


def _only(mesh: OrientedMesh, rows: Ints) -> OrientedMesh:
    used, triangles = np.unique(mesh.triangles[rows], return_inverse=True)
    return OrientedMesh.of(Model.single(Surface(mesh.name), mesh.points[used], triangles.reshape(-1, 3)), np.zeros(3))


def _stacked(projections: list[Projection], rank_a: Ints, rank_b: Ints) -> Projection:
    def stacked(items: str, indices: str, rank: Ints) -> tuple[np.ndarray, Ints]:
        tables = [getattr(own, items) for own in projections]
        starts = np.cumsum([0, *map(len, tables)])
        rows = [getattr(own, indices) + start for own, start in zip(projections, starts, strict=False)]
        return np.concatenate(tables), np.concatenate(rows)[rank]

    directions, edges = stacked("directions", "edges_a", rank_a)
    a, b = stacked("points_a", "triangles_a", rank_a), stacked("points_b", "triangles_b", rank_b)
    return Projection(*a, edges, directions, *b, projections[0].tolerance)
