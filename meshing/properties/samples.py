"""Points that fill cells evenly, and the mean of the values at them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...kernels.cells.shapes import FACES, PYRAMID, TETRAHEDRON, WEDGE
from ...model.arrays import Floats, Ints, ranks_within
from ...model.cells import Cells
from ...model.grid import Grid
from ...model.layered.columns import on_lines
from ...model.layered.layered_grid import LayeredGrid
from ...model.polygons import Polygons
from ...model.volume_mesh import VolumeMesh, triangulated

# Cells share this many samples by their volumes, so the coarse ones get most. It takes about a second.
SHARED_SAMPLES = 500_000
LEAST_SAMPLES, MOST_SAMPLES = 4, 1024  # four are exact for a quadratic in a tetrahedron; 1024 find a bed of 1%
_AT_ONCE = 200_000  # samples, which keeps their arrays in the processor's cache
_GAUSS = (5 - np.sqrt(5)) / 20  # three of the four weights of a tetrahedron's Gauss point
_ROOTS = {1: 1.618033988749895, 2: 1.324717957244746, 3: 1.2207440846057596}  # of x^(d + 1) = x + 1


class Batch(NamedTuple):
    """Cells that have the same number of samples."""

    among: Ints  # (m,) their places among those asked for
    points: Floats  # (m, n, 3)
    weights: Floats  # (m, n), or (1, n)


def batches(cells: Cells, rows: Ints, count: int | None) -> Iterator[Batch]:
    """Samples in some cells: `count` in each, or as many as its volume earns."""
    share = np.maximum(cells.volumes[rows] / cells.volumes.sum() * SHARED_SAMPLES, LEAST_SAMPLES)
    counts = np.minimum(1 << np.rint(np.log2(share)).astype(np.int64), MOST_SAMPLES)
    counts = counts if count is None else np.full(len(rows), int(count))
    for chosen, fill in _fillers(cells, rows):
        for own in np.flatnonzero(np.bincount(counts[chosen])).tolist():
            alike = chosen[counts[chosen] == own]
            for among in np.array_split(alike, min(len(alike), 1 + len(alike) * own // _AT_ONCE)):
                yield Batch(among, *fill(rows[among], own))


def mean_of(values: Floats, weights: Floats, mean: str) -> Floats:
    """Along each row of (m, n) values. Those that are NaN do not count, and a row of them gives NaN."""
    known = ~np.isnan(values)
    weights = np.where(known, weights, 0.0)
    if mean == "most_frequent":
        return _most_frequent(values, weights)
    there, back = SCALES[mean]
    with np.errstate(all="ignore"):  # one zero makes a harmonic or a geometric mean zero
        found = back(np.einsum("mn,mn->m", np.where(weights > 0, there(values), 0), weights) / weights.sum(axis=1))
    alike = known[:, 0] & ((values == values[:, :1]) | ~known).all(axis=1)  # these keep every digit
    return np.where(alike, values[:, 0], found)


# Each mean is the arithmetic one on a scale of its own: the way there, and the way back.
SCALES: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "arithmetic": (np.positive, np.positive),
    "harmonic": (lambda values: 1 / np.abs(values), np.reciprocal),
    "geometric": (np.log, np.exp),
}


def _most_frequent(values: Floats, weights: Floats) -> Floats:
    """Of two that fill as much of a cell, the lower."""
    order = np.argsort(values, axis=1)
    values, weights = np.take_along_axis(values, order, 1), np.take_along_axis(weights, order, 1)
    total = np.cumsum(weights, axis=1)
    opens = np.diff(values, axis=1, prepend=np.nan) != 0
    held = total - np.maximum.accumulate(np.where(opens, total - weights, 0), axis=1)
    return values[np.arange(len(values)), held.argmax(axis=1)]


def _fillers(cells: Cells, rows: Ints) -> list[tuple[Ints, Callable[[Ints, int], tuple[Floats, Floats]]]]:
    every = np.arange(len(rows))
    if isinstance(cells, LayeredGrid):
        return [(every, partial(_in_columns, cells, cells.columns.plan.fan_areas(cells.columns.middles)))]
    if isinstance(cells, Grid):
        owner, faces = cells.cell_faces()
        return [(every, partial(_in_polyhedra, cells, np.searchsorted(owner, np.arange(len(cells) + 1)), faces))]
    assert isinstance(cells, VolumeMesh)
    fillers = {TETRAHEDRON: _in_tetrahedra, PYRAMID: _in_pyramids, WEDGE: _in_wedges}
    return [(every[cells.cell_type[rows] == shape], partial(fill, cells)) for shape, fill in fillers.items()]


def _spread(count: int, width: int) -> Floats:
    """(width, count) numbers that fill the unit cube evenly. The first row goes in equal steps (Kronecker's rule)."""
    steps = _ROOTS[width - 1] ** -np.arange(1.0, width)
    return np.vstack([(np.arange(count) + 0.5) / count, (0.5 + steps[:, None] * np.arange(1, count + 1)) % 1])


def _on_triangle(u: Floats, v: Floats) -> Floats:
    """(n, 3) barycentric weights that are as even as the points of the unit square."""
    return np.column_stack([1 - np.sqrt(u), np.sqrt(u) * (1 - v), np.sqrt(u) * v])


def _on_tetrahedron(u: Floats, v: Floats, w: Floats) -> Floats:
    return np.column_stack([1 - np.cbrt(u), np.cbrt(u)[:, None] * _on_triangle(v, w)])


def _in_tetrahedra(mesh: VolumeMesh, rows: Ints, count: int) -> tuple[Floats, Floats]:
    """Each point comes with its three turns among the corners, so the mean of a linear law is exact."""
    first = _on_tetrahedron(*_spread(-(-count // 4), 3)) if count > 4 else np.array([[1 - 3 * _GAUSS, *[_GAUSS] * 3]])
    shares = np.vstack([np.roll(first, turn, axis=1) for turn in range(4)])
    return shares @ mesh.points[mesh.tetrahedra[rows]], np.ones((1, len(shares)))


def _in_wedges(mesh: VolumeMesh, rows: Ints, count: int) -> tuple[Floats, Floats]:
    """A sample weighs as much as the wedge is thick there."""
    t, *plan = _spread(count, 3)
    corners, shares = mesh.points[mesh.nodes[rows]], _on_triangle(*plan)
    base, rise = corners[:, :3], corners[:, 3:] - corners[:, :3]
    middle = base + rise / 2
    normal = np.cross(middle[:, 1] - middle[:, 0], middle[:, 2] - middle[:, 0])
    return shares @ base + (t[:, None] * shares) @ rise, np.abs(np.einsum("mcx,mx->mc", rise, normal)) @ shares.T


def _in_pyramids(mesh: VolumeMesh, rows: Ints, count: int) -> tuple[Floats, Floats]:
    triangles = mesh.nodes[rows][:, triangulated(FACES[PYRAMID])[0]]
    owner = np.repeat(np.arange(len(rows)), triangles.shape[1])
    return _in_cones(mesh.centres[rows], mesh.points[triangles.reshape(-1, 3)], owner, count)


def _in_polyhedra(grid: Grid, starts: Ints, faces: Polygons, rows: Ints, count: int) -> tuple[Floats, Floats]:
    owner, rank = ranks_within(np.diff(starts)[rows])
    triangles, face = faces.take(starts[rows][owner] + rank).fans()
    return _in_cones(grid.centres[rows], grid.points[triangles], owner[face], count)


def _in_cones(apexes: Floats, bases: Floats, owner: Ints, count: int) -> tuple[Floats, Floats]:
    """In the tetrahedra from each cell's centre to its (t, 3, 3) triangles."""
    spokes, (turn, *within) = bases - apexes[owner, None], _spread(count, 4)
    volumes = np.einsum("tx,tx->t", spokes[:, 0], np.cross(spokes[:, 1], spokes[:, 2]))
    offsets = np.einsum("nc,mncx->mnx", _on_tetrahedron(*within)[:, 1:], spokes[_drawn(owner, volumes, turn)])
    return apexes[:, None] + offsets, np.ones((1, count))


def _in_columns(grid: LayeredGrid, fans: Floats, rows: Ints, count: int) -> tuple[Floats, Floats]:
    """In equal steps from each cell's top to its base. A sample weighs as much as the cell is thick there."""
    plan, (t, turn, *within) = grid.columns.plan, _spread(count, 4)
    owner, corner = plan.corners_of(grid.column[rows])
    top, base = (grid.columns.heights[corner, grid.sublayer[rows][owner] + k] for k in (0, 1))
    ring = np.column_stack([plan.pillars[plan.polygons.nodes[corner]], top, top - base])
    sizes = np.bincount(owner)
    middle = np.add.reduceat(ring, np.cumsum(sizes) - sizes) / sizes[:, None]
    wall, shares = _drawn(owner, fans[corner], turn), _on_triangle(*within)
    following = wall + (plan.following[corner] - corner)[wall]
    lines = middle[:, None] * shares[:, :1] + ring[wall] * shares[:, 1:2] + ring[following] * shares[:, 2:]
    z = lines[..., 4] - t * lines[..., 5]
    return np.dstack([on_lines(lines, z), z]), lines[..., 5]


def _drawn(owner: Ints, sizes: Floats, turns: Floats) -> Ints:
    """(m, n) pieces, drawn from each cell's by their sizes. `owner` rises, and `turns` are between 0 and 1."""
    sizes = np.maximum(sizes, np.finfo(np.float64).tiny)
    totals = np.bincount(owner, sizes)
    return np.searchsorted(np.cumsum(sizes / totals[owner]), np.arange(len(totals))[:, None] + turns)
