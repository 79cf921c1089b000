"""Fill closed shells of triangles with tetrahedra, and keep every triangle exactly."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

import numpy as np

from ...kernels.cells.adjacency import CLASH, find_adjacency
from ...kernels.cells.shapes import inverted
from ...kernels.graphs.components import components
from ...kernels.graphs.edges import edge_keys
from ...kernels.spatial.nearest import index_shapes, nearest
from ...kernels.threads import in_parallel
from ...model.arrays import Floats, Ints, area_vectors
from ...model.errors import place_text
from ...model.model import Model
from ...model.report import Attempt
from ...model.volume_mesh import padded
from ..progress import Progress, silent
from .tetgen_process import TetGenError, TetGenProcess, TetGenTimeout

# Recover the facets and no more: refinement can run without end near a small angle.
_KEEP = {
    "plc": 1,
    "quality": 0,
    "nobisect": 1,
    "nomergefacet": 1,
    "nomergevertex": 1,
    "nojettison": 1,
    "facesout": 0,
    "neighout": 0,
    "quiet": 1,
    "smooth_maxiter": 0,
    "opt_iterations": 0,
    "opt_max_flip_level": 0,
    "epsilon": 1e-14,
    "collinear_ang_tol": 179.9999,  # by default, two edges 0.1 degrees apart count as crossing
}
# Recovery is a heuristic, and whether it succeeds depends on the order of the facets and on its own clean-up.
_TRIES: tuple[Mapping[str, float], ...] = (
    {},
    {"collinear_ang_tol": 180.0, "epsilon": 0.0},  # its tolerances can see a crossing where exact tests see none
    {"opt_iterations": 3, "opt_max_flip_level": 3},
    {"epsilon": 1e-10},
)
# TetGen takes about 20 microseconds a point. A run that needs 25 times that, and half a minute, has hung.
_SECONDS, _SECONDS_A_POINT = 30.0, 5e-4


class Filled(NamedTuple):
    points: Floats  # the given ones, unchanged, then any that TetGen added inside
    tetrahedra: Ints  # positive
    label: Ints  # of each, from the sides of the triangles
    across: Ints  # (t, 4) the slot (4 t + k) beyond the face opposite each node, or -1 at a wall
    triangles: Ints  # the walls: the given ones, unless TetGen was allowed to split some
    source: Ints  # the given triangle that each is a part of
    attempts: tuple[Attempt, ...] = ()


def fill_shells(
    points: Floats,
    triangles: Ints,
    sides: Ints,
    *,
    edges: Ints | None = None,
    exact: bool = True,
    seconds: float | None = None,
    started: TetGenProcess | None = None,
    tries: int = len(_TRIES),
    meanwhile: Callable[[], object] = lambda: None,
    progress: Progress = silent,
) -> Filled:
    """Fill the spaces that have a label of 0 or more in the (m, 2) `sides`: in front of each triangle, and behind.

    Points that no triangle uses become nodes if they lie in such a space, and the (k, 2) `edges` become
    edges. Nothing may cross. Raises `TetGenError` after a crash, after `seconds`, or if a triangle is lost.
    Without `exact`, TetGen may split a triangle that it cannot keep, and leave flat cells for `remove_slivers`.
    `meanwhile` is called while each of the `tries` runs.
    """
    facets = triangles if edges is None else np.concatenate([triangles, edges[:, [0, 1, 1]]])
    limit = _SECONDS + _SECONDS_A_POINT * len(points) if seconds is None else seconds
    origin, failures = _exact_origin(points), list[TetGenError]()
    for attempt, changes in enumerate(_TRIES[:tries]):
        order = np.random.default_rng(attempt).permutation(len(facets)) if attempt else np.arange(len(facets))
        options = _KEEP | {"steinerleft": len(points) + 1000, **changes}
        with nullcontext(started) if started and not attempt else TetGenProcess() as process:
            try:
                nodes, cells, faces = process.run(points - origin, facets[order], options, limit, progress, meanwhile)
                if not np.array_equal(nodes[: len(points)], points - origin):
                    raise TetGenError("TetGen moved or dropped a point")
                nodes = np.concatenate([points, nodes[len(points) :] + origin])
                _require_edges(nodes, cells, facets[len(triangles) :, :2])
                walls = triangles, np.arange(len(triangles))
                if not exact and faces[:, :3].max() >= len(points):
                    walls = _pieces(nodes, triangles, faces[:, :3], order[faces[:, 3]])
                filled = _labelled(nodes, cells, *walls, sides[walls[1]], exact)
                return filled._replace(attempts=_attempts(failures, filled))
            except TetGenError as error:
                if error.place is None and (facet := process.refused_facet(len(facets))) is not None:
                    error = error_at("TetGen sees a crossing", points[facets[order[facet]]].mean(axis=0))
                failures.append(error)
                if isinstance(error, TetGenTimeout):
                    break
    told = next((error for error in failures if error.place is not None), failures[0])
    advice = "Try simplify, or another size or seed, and let the surfaces be remeshed"
    raise TetGenError(f"{str(told).rstrip('.')}. {advice}", told.place) from told


def _attempts(failures: list[TetGenError], filled: Filled) -> tuple[Attempt, ...]:
    found = [Attempt("a run of TetGen", str(error), "another, with other settings") for error in failures]
    if len(split := np.flatnonzero(np.bincount(filled.source) > 1)):
        place = filled.points[filled.triangles[filled.source == split[0]][0]].mean(axis=0)
        why = f"TetGen could not keep {len(split)} of them, one at {place_text(place)}"
        found.append(Attempt("keeping every triangle whole", why, "splitting those"))
    return tuple(found)


@contextmanager
def naming_surfaces(model: Model) -> Iterator[None]:
    """Add to a `TetGenError` the surface that is nearest to its place."""
    try:
        yield
    except TetGenError as error:
        if error.place is None:
            raise
        row = nearest(index_shapes(model.points, model.triangles), error.place[None]).triangle[0]
        name = model.names[model.surface[row]]
        raise TetGenError(f"Cannot fill the model near surface {name!r}: {error}", error.place) from error


def error_at(cause: str, place: Floats) -> TetGenError:
    return TetGenError(f"{cause} at {place_text(place)}", place)


def _pieces(points: Floats, triangles: Ints, faces: Ints, source: Ints) -> tuple[Ints, Ints]:
    """The triangles that are whole, then the pieces of the others, wound alike; and the source of each."""
    split = np.bincount(source, minlength=len(triangles))[: len(triangles)] > 1
    own = np.r_[split, False][np.minimum(source, len(triangles))]
    faces, source = faces[own], source[own]
    against = (area_vectors(points[faces]) * area_vectors(points[triangles[source]])).sum(axis=1) < 0
    faces[against] = faces[against, ::-1]
    return np.concatenate([triangles[~split], faces]), np.r_[np.flatnonzero(~split), source]


def _require_edges(points: Floats, cells: Ints, edges: Ints) -> None:
    if len(edges):
        near = cells[np.isin(cells, edges).sum(axis=1) >= 2]
        present = edge_keys(near[:, np.transpose(np.triu_indices(4, 1))].reshape(-1, 2), len(points))
        if len(lost := np.setdiff1d(edge_keys(edges, len(points)), present)):
            raise error_at("TetGen could not keep a well's edge", points[lost[0] // len(points)])


def _exact_origin(points: Floats) -> Floats:
    """A shift that rounds no coordinate (Sterbenz's lemma): TetGen's tolerances suit numbers near zero."""
    low, high = points.min(axis=0), points.max(axis=0)
    return np.where((low > 0) & (high <= 2 * low), low, np.where((high < 0) & (low >= 2 * high), high, 0.0))


def _labelled(points: Floats, cells: Ints, triangles: Ints, source: Ints, sides: Ints, exact: bool) -> Filled:
    """Flood the labels from the triangles, and drop the cells of the spaces that have none."""
    across, beside = find_adjacency(cells, padded(triangles, 4), len(points))
    if len(lost := np.flatnonzero(((beside < 0) & (sides >= 0)).any(axis=1))):
        place = points[triangles[lost[0]]].mean(axis=0)
        raise error_at(f"TetGen could not keep {len(lost)} of the triangles, one of them", place)
    walls, wanted = beside[beside >= 0], sides[beside >= 0]
    broken = (across == CLASH).any(axis=1) | (exact and inverted(points, cells))
    across.ravel()[walls] = -1
    slots = np.flatnonzero(across.ravel() > np.arange(across.size))
    count, space = components(len(cells), slots >> 2, across.ravel()[slots] >> 2)
    label = np.full(count, -1)
    label[space[walls >> 2]] = wanted
    label = label[space]
    broken &= label >= 0
    broken[walls[label[walls >> 2] != wanted] >> 2] = True
    if broken.any():
        place = points[cells[broken.argmax()]].mean(axis=0)
        raise error_at("TetGen made cells that are flat, overlap or leak through a surface,", place)
    kept = label >= 0
    if kept.all():
        return Filled(points, cells, label, across, triangles, source)
    number, across = np.cumsum(kept) - 1, across[kept]
    return Filled(points, cells[kept], label[kept], renumbered(across, number), triangles, source)


def joined(filled: Filled, points: Floats, spaces: list[tuple[Ints, Ints]], labels: Ints) -> Filled:
    """With the nodes and the slots across of each space in place of its own. Rows that start with -1 are dropped."""
    alive = [nodes[:, 0] >= 0 for nodes, _ in spaces]
    starts = np.cumsum([0, *map(np.count_nonzero, alive)])
    cells, across = np.empty((starts[-1], 4), np.int64), np.empty((starts[-1], 4), np.int64)

    def copy(index: int) -> None:
        (nodes, slots), kept, rows = spaces[index], alive[index], slice(starts[index], starts[index + 1])
        cells[rows] = nodes.compress(kept, axis=0)
        across[rows] = renumbered(slots.compress(kept, axis=0), rows.start - 1 + np.cumsum(kept))

    in_parallel(copy, list(range(len(spaces))))
    return filled._replace(points=points, tetrahedra=cells, label=np.repeat(labels, np.diff(starts)), across=across)


def renumbered(slots: Ints, number: Ints) -> Ints:
    """Slots, after each tetrahedron has got a new number."""
    result = number.take(slots >> 2)
    result <<= 2
    result |= slots & 3
    result[slots < 0] = -1
    return result
