"""Give wanted places a vertex each: one that is near, or a new one on a split edge."""

from typing import NamedTuple

import numpy as np

from ..kernels.spatial.nearest import Shapes, nearest
from ..kernels.surgery.surgeon import Complex, Surgeon
from ..model.arrays import Floats, Ints, lengths

# A vertex this close to a site, in edge lengths, is moved there; otherwise an edge is split for it.
_CLAIM_ON_SHEET, _CLAIM_ON_LINE = 0.6, 0.1
_CLAIM_ROUNDS = 4


class Targets(NamedTuple):
    points: Floats
    size: Floats
    group: Ints  # the sheet or line; -1 for a pinned point


def claim_vertices(surgeon: Surgeon, targets: Targets, shapes: Shapes | None = None) -> None:
    """Give each target a vertex of its own, on its sheet or line. `shapes` are the mesh's, if they are at hand."""
    homeless = np.flatnonzero(targets.group >= 0)
    mesh = surgeon.current()
    shapes = shapes or mesh.shapes()
    for _ in range(_CLAIM_ROUNDS):
        group, points = targets.group[homeless], targets.points[homeless]
        shape = nearest(shapes, points, group).triangle
        corners = shapes.triangles[shape]
        gap = lengths(mesh.points[corners] - points[:, None]) / targets.size[homeless, None]
        gap[(surgeon.group[corners] != group[:, None]) | (surgeon.site[corners] >= 0) | mesh.pinned[corners]] = np.inf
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


def _assign(surgeon: Surgeon, vertices: Ints, sites: Ints, targets: Targets) -> None:
    surgeon.assign(vertices, sites)
    surgeon.resize(targets.size[sites], vertices)
