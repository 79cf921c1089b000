"""Fill closed shells of triangles with tetrahedra, and keep every triangle exactly."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from ...kernels.cells.adjacency import CLASH, find_adjacency
from ...kernels.cells.shapes import inverted
from ...kernels.graphs.components import components
from ...model.arrays import Floats, Ints
from ...model.errors import place_text
from ...model.volume_mesh import padded
from ..progress import Progress, silent
from .tetgen_process import TetGenError, TetGenProcess

# Recover the facets and no more: refinement can run without end near a small angle.
_KEEP = {
    "plc": 1,
    "quality": 0,
    "nobisect": 1,
    "nomergefacet": 1,
    "nomergevertex": 1,
    "nojettison": 1,
    "nofacewritten": 1,
    "facesout": 0,
    "neighout": 0,
    "quiet": 1,
    "smooth_maxiter": 0,
    "opt_iterations": 0,
    "opt_max_flip_level": 0,
    "epsilon": 1e-14,
    "facet_separate_ang_tol": 179.9,
    "facet_small_ang_tol": 15.0,
}
# Recovery is a heuristic, and whether it succeeds depends on the order of the facets and on its own clean-up.
_TRIES: tuple[Mapping[str, float], ...] = ({}, {"opt_iterations": 3, "opt_max_flip_level": 3}, {"epsilon": 1e-10})
# TetGen takes about 20 microseconds a point. A run that needs 25 times that, and half a minute, has hung.
_SECONDS, _SECONDS_A_POINT = 30.0, 5e-4


class Filled(NamedTuple):
    points: Floats  # the given ones, unchanged, then any that TetGen added inside
    tetrahedra: Ints  # positive
    label: Ints  # of each, from the sides of the triangles
    across: Ints  # (t, 4) the slot (4 t + k) beyond the face opposite each node, or -1 at a given triangle


def fill_shells(
    points: Floats,
    triangles: Ints,
    sides: Ints,
    *,
    edges: Ints | None = None,
    seconds: float | None = None,
    started: TetGenProcess | None = None,
    progress: Progress = silent,
) -> Filled:
    """Fill the spaces that have a label of 0 or more in the (m, 2) `sides`: in front of each triangle, and behind.

    Points that no triangle uses become nodes if they lie in such a space, and the (k, 2) `edges` become
    edges. Nothing may cross. Raises `TetGenError` after a crash, after `seconds`, or if a triangle is lost.
    """
    facets = triangles if edges is None else np.concatenate([triangles, edges[:, [0, 1, 1]]])
    limit = _SECONDS + _SECONDS_A_POINT * len(points) if seconds is None else seconds
    origin, failures = _exact_origin(points), []
    for attempt, changes in enumerate(_TRIES):
        order = np.random.default_rng(attempt).permutation(len(facets)) if attempt else slice(None)
        options = _KEEP | {"steinerleft": len(points) + 1000, **changes}
        with nullcontext(started) if started and not attempt else TetGenProcess() as process:
            try:
                nodes, cells = process.run(points - origin, facets[order], options, limit, progress)
                if not np.array_equal(nodes[: len(points)], points - origin):
                    raise TetGenError("TetGen moved or dropped a point")
                return _labelled(np.concatenate([points, nodes[len(points) :] + origin]), cells, triangles, sides)
            except TetGenError as error:
                failures.append(error)
    raise failures[0]


def _exact_origin(points: Floats) -> Floats:
    """A shift that rounds no coordinate (Sterbenz's lemma): TetGen's tolerances suit numbers near zero."""
    low, high = points.min(axis=0), points.max(axis=0)
    return np.where((low > 0) & (high <= 2 * low), low, np.where((high < 0) & (low >= 2 * high), high, 0.0))


def _labelled(points: Floats, cells: Ints, triangles: Ints, sides: Ints) -> Filled:
    """Flood the labels from the triangles, and drop the cells of the spaces that have none."""
    across, beside = find_adjacency(cells, padded(triangles, 4), len(points))
    if len(lost := np.flatnonzero(((beside < 0) & (sides >= 0)).any(axis=1))):
        place = place_text(points[triangles[lost[0]]].mean(axis=0))
        raise TetGenError(f"TetGen could not keep {len(lost)} of the triangles, one of them at {place}")
    walls, wanted = beside[beside >= 0], sides[beside >= 0]
    broken = (across == CLASH).any(axis=1) | inverted(points, cells)
    across.ravel()[walls] = -1
    slots = np.flatnonzero(across.ravel() > np.arange(across.size))
    count, space = components(len(cells), slots >> 2, across.ravel()[slots] >> 2)
    label = np.full(count, -1)
    label[space[walls >> 2]] = wanted
    label = label[space]
    broken &= label >= 0
    broken[walls[label[walls >> 2] != wanted] >> 2] = True
    if broken.any():
        place = place_text(points[cells[broken.argmax()]].mean(axis=0))
        raise TetGenError(f"TetGen made cells that are flat, overlap or leak through a surface, at {place}")
    kept = label >= 0
    if kept.all():
        return Filled(points, cells, label, across)
    number, across = np.cumsum(kept) - 1, across[kept]
    return Filled(points, cells[kept], label[kept], np.where(across >= 0, 4 * number[across >> 2] + (across & 3), -1))
