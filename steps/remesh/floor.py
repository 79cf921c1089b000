"""Put a floor under the angles of the triangles. Tetrahedra around them keep them from crossing meanwhile."""

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.faces import face_shapes
from ...kernels.graphs.edges import side_ends
from ...kernels.graphs.keys import renumbered
from ...meshing.domain import Box
from ...meshing.filling.limits import Walls
from ...meshing.filling.memory import require_room
from ...meshing.filling.merging import Rules, merge
from ...meshing.filling.shells import fill_shells, naming_surfaces
from ...meshing.filling.sites import interior_sites
from ...meshing.filling.slivers import remove_slivers
from ...meshing.original import Draft, Original
from ...meshing.progress import Progress, within
from ...meshing.size_field import SizeAt
from ...model.arrays import Floats, Ints, area_vectors, lengths
from ...model.report import Attempt

_LONGEST = 1.15  # in sizes: the longest edge on a vertex of a good mesh
_GRADE = 1.0  # away from the surfaces the tetrahedra may be coarse
_MARGIN = 0.25  # of the diagonal, between the model and the frame around it
_CELLS_A_TRIANGLE = 10


def with_floor(
    original: Original,
    draft: Draft,
    min_angle: float,
    tolerance: float | None,
    attempts: list[Attempt],
    progress: Progress,
) -> tuple[Draft, dict[str, Any]]:
    """The draft, with its thin triangles merged, moved or split; and the facts of that."""
    if face_shapes(draft.points, draft.triangles)[1].min() >= min_angle:
        return draft, {}
    require_room(_CELLS_A_TRIANGLE * len(draft.triangles), len(draft.triangles))
    walls, outside = _framed(original, draft), len(original.model.regions)
    size_at, spaces = _size_near(walls), np.where(walls.sides < 0, outside, walls.sides)
    spaces[walls.surface < 0, 0] = -1
    sites, _ = interior_sites(walls.points, walls.triangles, spaces, size_at, progress=within(progress, 0, 0.2))
    with naming_surfaces(original.model):
        points = np.concatenate([walls.points, sites])
        filled = fill_shells(points, walls.triangles, spaces, exact=False, progress=within(progress, 0.2, 0.5))
    attempts += filled.attempts
    filled = remove_slivers(filled, progress=within(progress, 0.5, 0.7))
    walls = Walls(filled.points, filled.triangles, walls.surface[filled.source], walls.sides[filled.source])
    rules = Rules(original.model, size_at, tolerance, min_angle, on_triangles=True)
    beside, cells = (spaces[filled.source] >= 0).sum(axis=1), (filled.tetrahedra, filled.label)
    merged = merge(walls, beside, cells, np.empty(0, np.int64), rules, within(progress, 0.7, 1))
    own = walls.surface[merged.source] >= 0
    return Draft(merged.points, merged.triangles[own], draft.sheet[filled.source[merged.source[own]]]), merged.facts


def _framed(original: Original, draft: Draft) -> Walls:
    """The draft's triangles, then those of a box around them, which face outwards."""
    used, triangles = renumbered(draft.triangles, len(draft.points))
    bounds = original.model.bounds + _MARGIN * original.model.diagonal * np.array([[-1], [1]])
    box = Box(tuple(bounds.T.ravel())).model().welded()
    corners = box.points[box.triangles]
    inward = np.einsum("ij,ij->i", area_vectors(corners), corners[:, 0] - bounds.mean(axis=0)) < 0
    frame: Ints = len(used) + np.where(inward[:, None], box.triangles[:, ::-1], box.triangles)
    return Walls(
        np.concatenate([draft.points[used], box.points]),
        np.concatenate([triangles, frame]),
        np.r_[original.sheet_surface[draft.sheet], np.full(len(frame), -1)],
        np.concatenate([original.sheet_sides[draft.sheet], np.full((len(frame), 2), -1)]),
    )


def _size_near(walls: Walls) -> SizeAt:
    """That of the nearest vertex of a surface, growing with the distance."""
    ends = side_ends(walls.triangles[walls.surface >= 0])
    size = np.zeros(ends.max() + 1)
    np.maximum.at(size, ends, lengths(walls.points[ends[:, 0]] - walls.points[ends[:, 1]])[:, None] / _LONGEST)
    tree = cKDTree(walls.points[: len(size)])

    def size_at(places: Floats) -> Floats:
        distance, vertex = tree.query(places)
        return np.add(size[vertex], _GRADE * distance)

    return size_at
