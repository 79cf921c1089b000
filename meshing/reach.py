"""Reach the new vertices from the input by guarded surgery alone, so that the mesh is valid throughout."""

from typing import NamedTuple

import numpy as np

from ..kernels.spatial.nearest import Shapes, nearest
from ..kernels.surgery import mesh as m
from ..kernels.surgery.surgeon import Complex, Surgeon
from ..model.arrays import Ints, lengths
from .progress import Progress
from .vertices import Vertices

# A vertex this close to a site, in edge lengths, is moved there; otherwise an edge is split for it.
_CLAIM_ON_SHEET, _CLAIM_ON_LINE = 0.6, 0.1
_CLAIM_ROUNDS = 4
_FLOOR = 0.1  # the quality that edits may fall to on the way
_MAX_ROUNDS = 60  # each removes a share of the vertices
_TOO_MANY = 0.15  # vertices kept beyond the targets, for each target
_EXTENSIONS = 4  # times that the distance bound may then grow: up to half an edge length


class Start(NamedTuple):
    """A surgeon, and its mesh as it stands, indexed. It needs no target, so it can be made while they are found."""

    surgeon: Surgeon
    mesh: Complex
    shapes: Shapes

    @classmethod
    def of(cls, surgeon: Surgeon) -> "Start":
        mesh = surgeon.current()
        return cls(surgeon, mesh, mesh.shapes())


def reach_vertices(start: Start, targets: Vertices, may_stray: bool, progress: Progress) -> None:
    """Give each target a vertex, remove the others, and move the first into place.

    A vertex that the guards will not let go stays. With `may_stray`, the distance bound gives way when
    that would keep too many, as on a rough surface.
    """
    surgeon = start.surgeon
    claim_vertices(surgeon, targets, start)
    waiting = np.flatnonzero(surgeon.vertex[:, m.SITE] >= 0)
    shorter_than, extensions, at_first = 0.35, _EXTENSIONS * may_stray, surgeon.movable.sum()
    for _ in range(_MAX_ROUNDS):
        spare = np.flatnonzero(surgeon.movable & (surgeon.vertex[:, m.SITE] < 0))
        progress(1 - len(spare) / (at_first + 1), "Building the mesh")
        removed = surgeon.remove(spare, shorter_than, _FLOOR)
        if removed > len(surgeon.live_faces()) / 6:
            surgeon.reindex()
        surgeon.flip()
        if shorter_than < 1:
            shorter_than *= 2
            continue
        shorter_than = np.inf
        arrived = surgeon.move(waiting, targets.points[surgeon.vertex[waiting, m.SITE]], _FLOOR)
        waiting = waiting[~arrived]
        surgeon.flip()
        if removed + arrived.sum() <= 0.02 * (len(spare) + len(waiting)):
            if not extensions or len(spare) <= _TOO_MANY * len(targets.points):
                break
            surgeon.extend_reach(1.6)
            extensions -= 1
    surgeon.reindex()


def claim_vertices(surgeon: Surgeon, targets: Vertices, start: Start | None = None) -> None:
    """Give each target a vertex of its own, on its sheet or line."""
    homeless = np.flatnonzero(targets.group >= 0)
    _, mesh, shapes = start or Start.of(surgeon)
    for _ in range(_CLAIM_ROUNDS):
        group, points = targets.group[homeless], targets.points[homeless]
        shape = nearest(shapes, points, group).triangle
        corners, table = shapes.triangles[shape], surgeon.vertex
        gap = lengths(mesh.points[corners] - points[:, None]) / targets.size[homeless, None]
        gap[(table[corners, m.GROUP] != group[:, None]) | (table[corners, m.SITE] >= 0) | mesh.pinned[corners]] = np.inf
        close = np.flatnonzero(gap.min(axis=1) < np.where(group < mesh.sheets, _CLAIM_ON_SHEET, _CLAIM_ON_LINE))
        chosen, first = np.unique(corners[close, gap[close].argmin(axis=1)], return_index=True)
        _assign(surgeon, chosen, homeless[close[first]], targets)

        rest = np.delete(np.arange(len(homeless)), close[first])
        tail, head = mesh.points[corners[rest]], mesh.points[corners[rest][:, [1, 2, 0]]]
        edge = head - tail
        share = np.einsum("ijk,ijk->ij", points[rest, None] - tail, edge) / np.maximum(lengths(edge) ** 2, 1e-300)
        on_sheet = (shape[rest] < len(mesh.triangles))[:, None]
        margin = np.where(on_sheet, 0.25, 0.02)
        feet = tail + np.clip(share, margin, 1 - margin)[:, :, None] * edge
        allowed = np.where(on_sheet, mesh.line[np.minimum(shape[rest], len(mesh.line) - 1)] < 0, [True, False, False])
        side = np.where(allowed, lengths(feet - points[rest, None]), np.inf).argmin(axis=1)
        row = np.flatnonzero(allowed.any(axis=1))
        rest, side = rest[row], side[row]
        made = surgeon.split(np.column_stack([corners[rest, side], corners[rest, (side + 1) % 3]]), feet[row, side])
        _assign(surgeon, made[made >= 0], homeless[rest[made >= 0]], targets)
        homeless = homeless[rest[made < 0]]
        if not len(homeless):
            break
        mesh = _around(surgeon.current(), corners[rest[made < 0]])
        shapes = mesh.shapes()


def _around(mesh: Complex, corners: Ints) -> Complex:
    """The triangles on these points. One round of splits leaves every part of a triangle on one of its corners."""
    chosen = np.zeros(len(mesh.points), bool)
    chosen[corners] = True
    rows = np.flatnonzero(np.logical_or.reduce([*chosen[mesh.triangles].T]))
    return mesh._replace(triangles=mesh.triangles[rows], sheet=mesh.sheet[rows], line=mesh.line[rows])


def _assign(surgeon: Surgeon, vertices: Ints, sites: Ints, targets: Vertices) -> None:
    surgeon.vertex[vertices, m.SITE] = sites
    surgeon.size[vertices] = targets.size[sites]
