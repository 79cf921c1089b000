"""The plan of corner-point cells: a lattice of pillars, which may lean to lie in the faults.

The pillar that is nearest to a fault on each line of the lattice is moved into it. The others follow smoothly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

from ....kernels.spatial.nearest import index_segments, nearest
from ....model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ....model.layered.columns import Plan, cross, on_lines
from ....model.polygons import Polygons
from .soundings import Strata
from .traces import Trace

_FLATTEST = 0.71  # the cosine of 45 degrees: pillars in a flatter fault would be closer to the bedding than across it
_STEEPEST_LEAN = np.tan(np.radians(60))  # beyond this, a flat stretch of a steep fault is left out too
_SMALLEST_CORNER = 0.1  # of a cell's area: what the two walls at each corner must span, so that it stays convex
_REACH = 12  # in cells: pillars further from a fault stay upright, unless it leans across more than a third of that
_BACKING = 0.7  # of their move: what the pillars of a crushed column keep, each time
_BACKINGS = 25  # by when nothing is left of it
_FEW = 0.02  # of the pillars: if more are crushed, it is not only where faults meet
_LEANS = np.array([1, 0.6, 0.3, 0])  # shares of its lean that a fault is tried with


def is_steep(trace: Trace) -> bool:
    """Whether pillars can lie in a fault, by its mean dip along a trace."""
    length = lengths(np.diff(trace.points, axis=0))
    return bool(length @ np.abs(trace.normals[:, 2]) <= _FLATTEST * length.sum())


class Seats(NamedTuple):
    """The pillars that are to lie in faults."""

    pillar: Ints
    fault: Ints
    shift: Floats  # (k, 2) onto the trace
    lean: Floats  # (k, 2)
    z: Floats  # of the trace

    def moves(self, shares: Floats) -> Floats:
        """(k, 4) changes to the pillars, with a share of each one's lean."""
        lean = self.lean * shares[:, None]
        return np.column_stack([self.shift - lean * self.z[:, None], lean])


def lattice_plan(strata: Strata, frame: Floats, shape: tuple[int, int], traces: list[Trace]) -> tuple[Plan, list[int]]:
    """`frame` has the corners of a rectangle, anticlockwise from (0, 0). Without traces all pillars are upright.

    Also gives the faults whose pillars lean less than they do, for want of room.
    """
    (ni, nj), steps = shape, (frame[[1, 3]] - frame[0]) / np.array(shape)[:, None]
    j, i = np.mgrid[: nj + 1, : ni + 1].reshape(2, -1)
    indices = np.column_stack([i, j])
    quads = np.flatnonzero((i < ni) & (j < nj))[:, None] + [0, 1, ni + 2, ni + 1]
    pillars, cramped = np.pad(frame[0] + indices @ steps, ((0, 0), (0, 2))), list[int]()
    if traces:
        pillars, cramped = _leaning(strata, pillars, quads, (indices == 0) | (indices == shape), steps, traces)
    return Plan(pillars, Polygons(4 * np.arange(len(quads) + 1), quads.ravel()), pillars[quads].mean(axis=1)), cramped


def _leaning(
    strata: Strata, pillars: Floats, quads: Ints, on_rim: Bools, steps: Floats, traces: list[Trace]
) -> tuple[Floats, list[int]]:
    """Faults that converge would crush the columns between them. Their pillars then lean less, or not at all."""
    (seats, distance), span = _seats(pillars[:, :2], steps, traces), _spans(strata, pillars, quads)
    if not len(seats.pillar):
        return pillars, []
    slip = lengths(seats.lean).max() * np.median(span[0] - span[1])
    free = distance < max(_REACH * lengths(steps).max(), 3 * slip)
    spread, seated = (
        _spreader(quads, seats.pillar, free, on_rim, unit_vectors(steps)),
        cKDTree(pillars[seats.pillar, :2]),
    )
    retreats = np.zeros(len(strata.model.surfaces), np.int64)
    while retreats.max() < len(_LEANS):
        moves = spread(seats.moves(_LEANS[retreats[seats.fault]]))
        moved, crushed = _while_convex(pillars, moves, quads, span, float(cross(*steps)))
        if not crushed.any():
            return moved, np.flatnonzero(retreats).tolist()
        blamed = np.unique(seats.fault[seated.query(pillars[crushed, :2])[1]])
        leaning = np.unique(seats.fault[retreats[seats.fault] < len(_LEANS) - 1])
        retreats[next(own for own in (np.intersect1d(blamed, leaning), leaning, blamed) if len(own))] += 1
    return pillars, np.unique(seats.fault).tolist()


def _seats(places: Floats, steps: Floats, traces: list[Trace]) -> tuple[Seats, Floats]:
    """With each pillar's distance from the traces."""
    points, normals = np.concatenate([own.points for own in traces]), np.concatenate([own.normals for own in traces])
    start = np.delete(np.arange(len(points)), np.cumsum([len(trace.points) for trace in traces]) - 1)
    shapes = index_segments(points * [1, 1, 0], start[:, None] + [0, 1])
    segment, foot, distance = nearest(shapes, np.pad(places, ((0, 0), (0, 1))))
    normal, way = normals[segment], foot[:, :2] - places
    across, level = unit_vectors(normal[:, :2]), lengths(normal[:, :2])
    # Of two pillars that are equally far, that on the side of the lower indices is taken.
    half = np.abs(across @ steps.T).max(axis=1) / 2 + 1e-6 * way @ (unit_vectors(steps).T @ [1, 0.3])
    chosen = np.flatnonzero((distance < half) & (np.abs(normal[:, 2]) < _STEEPEST_LEAN * level))
    lean, segment = -across[chosen] * (normal[chosen, 2] / level[chosen])[:, None], segment[chosen]
    first, last = points[start[segment]], points[start[segment] + 1]
    share = lengths((foot[chosen] - first)[:, :2]) / np.maximum(lengths((last - first)[:, :2]), 1e-300)
    fault = np.repeat([own.fault for own in traces], [len(own.normals) for own in traces])[segment]
    return Seats(chosen, fault, way[chosen], lean, first[:, 2] + share * (last - first)[:, 2]), distance


def _spans(strata: Strata, pillars: Floats, quads: Ints) -> Floats:
    """(2, columns) the top and the base of the rock around each column. Where there is none, those of all of it."""
    heights = strata.sound(pillars[quads].mean(axis=1)).heights[:, [0, -1]] * [1, -1]
    around = np.full((len(pillars), 2), -np.inf)
    np.fmax.at(around, quads, heights[:, None])
    span = around[quads].max(axis=1)
    usual = np.median(span[np.isfinite(span[:, 0])], axis=0) if np.isfinite(span).any() else np.zeros(2)
    return (np.where(np.isfinite(span), span, usual) * [1, -1]).T


def _spreader(quads: Ints, seated: Ints, free: Bools, on_rim: Bools, axes: Floats) -> Callable[[Floats], Floats]:
    """From the moves of the seated pillars to those of all, which are harmonic. The rim stays in its planes."""
    count, ends = len(free), np.column_stack([quads.ravel(), np.roll(quads, 1, axis=1).ravel()])
    graph = coo_matrix((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())), (count, count)).tocsr()
    laplacian, free = (diags(np.ravel(graph.sum(axis=1))) - graph).tocsr(), free & ~np.isin(np.arange(count), seated)
    unknowns = [np.flatnonzero(free & ~rim) for rim in on_rim.T]
    solvers = [splu(laplacian[own][:, own].tocsc(), "MMD_AT_PLUS_A") if len(own) else None for own in unknowns]

    def spread(moves: Floats) -> Floats:
        whole = np.zeros((count, 2, 2))
        for axis, rim, unknown, solver in zip(axes, on_rim.T, unknowns, solvers, strict=True):
            along = np.zeros((count, 2))
            along[seated] = moves.reshape(-1, 2, 2) @ axis * ~rim[seated, None]
            if solver is not None:
                along[unknown] = solver.solve(-(laplacian @ along)[unknown])
            whole += along[..., None] * axis
        return whole.reshape(-1, 4)

    return spread


def _while_convex(pillars: Floats, moves: Floats, quads: Ints, span: Floats, area: float) -> tuple[Floats, Bools]:
    """Where faults meet, a few pillars give up some of their move. Also gives those whose columns are still crushed."""
    share, rows = np.ones(len(pillars)), np.flatnonzero(moves[quads].any(axis=(1, 2)))
    for _ in range(_BACKINGS):
        moved = pillars + share[:, None] * moves
        rings = (on_lines(moved[quads[rows]], z[rows, None]) for z in span)
        upper, lower = (np.roll(ring, -1, axis=1) - ring for ring in rings)
        corners = np.min(
            [cross(own, np.roll(own, -1, axis=1)) for own in (upper, lower, (upper + lower) / 2)], axis=(0, 2)
        )
        crushed = np.zeros(len(pillars), bool)
        crushed[quads[rows[corners < _SMALLEST_CORNER * area]]] = True
        if not crushed.any() or crushed.sum() > _FEW * len(pillars) + _REACH**2:
            break
        share[crushed] *= _BACKING
        rows = np.flatnonzero(crushed[quads].any(axis=1))
    return moved, crushed
