"""The plan of corner-point cells: a lattice of pillars, which may lean to lie in the faults.

The pillar that is nearest to a fault on each line of the lattice is moved into it. The others follow smoothly.
"""

import numpy as np
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import splu

from ....kernels.spatial.nearest import index_segments, nearest
from ....model.arrays import Floats, Ints, lengths, unit_vectors
from ....model.layered.columns import Plan, cross, on_lines
from ....model.polygons import Polygons
from .soundings import Strata
from .traces import Trace

_FLATTEST = 0.71  # the cosine of 45 degrees: pillars in a flatter fault would be closer to the bedding than across it
_STEEPEST_LEAN = np.tan(np.radians(60))  # beyond this, a flat stretch of a steep fault is left out too
_SMALLEST_CORNER = 0.1  # of a cell's area: what the two walls at each corner must span, so that it stays convex
_REACH = 12  # in cells: pillars further from a fault stay upright, unless it leans across more than a third of that
_BACKING = 0.7  # of their move: what the pillars of a crushed column keep, each time
_BACKINGS = 60  # by when nothing is left of it


def is_steep(trace: Trace) -> bool:
    """Whether pillars can lie in a fault, by its mean dip along a trace."""
    length = lengths(np.diff(trace.points, axis=0))
    return bool(length @ np.abs(trace.normals[:, 2]) <= _FLATTEST * length.sum())


def lattice_plan(strata: Strata, frame: Floats, shape: tuple[int, int], traces: list[Trace]) -> Plan:
    """`frame` has the corners of a rectangle, anticlockwise from (0, 0). Without traces all pillars are upright."""
    (ni, nj), steps = shape, (frame[[1, 3]] - frame[0]) / np.array(shape)[:, None]
    j, i = np.mgrid[: nj + 1, : ni + 1].reshape(2, -1)
    indices = np.column_stack([i, j])
    quads = np.flatnonzero((i < ni) & (j < nj))[:, None] + [0, 1, ni + 2, ni + 1]
    pillars = np.pad(frame[0] + indices @ steps, ((0, 0), (0, 2)))
    if traces:
        chosen, moves, distance = _into_faults(pillars[:, :2], steps, traces)
        span = _spans(strata, pillars, quads)
        slip = lengths(moves[:, 2:]).max(initial=0) * np.median(span[0] - span[1])
        free = distance < max(_REACH * lengths(steps).max(), 3 * slip)
        moves = _spread(quads, chosen, moves, free, (indices == 0) | (indices == shape), unit_vectors(steps))
        pillars = _while_convex(pillars, moves, quads, span, float(cross(*steps)))
    return Plan(pillars, Polygons(4 * np.arange(len(quads) + 1), quads.ravel()), pillars[quads].mean(axis=1))


def _into_faults(places: Floats, steps: Floats, traces: list[Trace]) -> tuple[Ints, Floats, Floats]:
    """The pillars that are to lie in faults, the (k, 4) changes that put them there, and all pillars' distances."""
    points, normals = np.concatenate([own.points for own in traces]), np.concatenate([own.normals for own in traces])
    start = np.delete(np.arange(len(points)), np.cumsum([len(trace.points) for trace in traces]) - 1)
    shapes = index_segments(points * [1, 1, 0], start[:, None] + [0, 1])
    segment, foot, distance = nearest(shapes, np.pad(places, ((0, 0), (0, 1))))
    normal, way = normals[segment], foot[:, :2] - places
    across, level = unit_vectors(normal[:, :2]), lengths(normal[:, :2])
    # Of two pillars that are equally far, that on the side of the lower indices is taken.
    half = np.abs(across @ steps.T).max(axis=1) / 2 + 1e-6 * way @ (unit_vectors(steps).T @ [1, 0.3])
    chosen = np.flatnonzero((distance < half) & (np.abs(normal[:, 2]) < _STEEPEST_LEAN * level))
    lean = -across[chosen] * (normal[chosen, 2] / level[chosen])[:, None]
    first, last = points[start[segment[chosen]]], points[start[segment[chosen]] + 1]
    share = lengths((foot[chosen] - first)[:, :2]) / np.maximum(lengths((last - first)[:, :2]), 1e-300)
    z = first[:, 2] + share * (last - first)[:, 2]
    return chosen, np.column_stack([way[chosen] - lean * z[:, None], lean]), distance


def _spans(strata: Strata, pillars: Floats, quads: Ints) -> Floats:
    """(2, columns) the top and the base of the rock around each column. Where there is none, those of all of it."""
    heights = strata.sound(pillars[quads].mean(axis=1)).heights[:, [0, -1]] * [1, -1]
    around = np.full((len(pillars), 2), -np.inf)
    np.fmax.at(around, quads, heights[:, None])
    span = around[quads].max(axis=1)
    usual = np.median(span[np.isfinite(span[:, 0])], axis=0) if np.isfinite(span).any() else np.zeros(2)
    return (np.where(np.isfinite(span), span, usual) * [1, -1]).T


def _spread(quads: Ints, chosen: Ints, moves: Floats, free: np.ndarray, on_rim: np.ndarray, axes: Floats) -> Floats:
    """Harmonic between the chosen pillars and those that stay. A pillar of the rim stays within its side."""
    count, ends = len(free), np.column_stack([quads.ravel(), np.roll(quads, 1, axis=1).ravel()])
    graph = coo_matrix((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())), (count, count)).tocsr()
    laplacian, spread = (diags(np.ravel(graph.sum(axis=1))) - graph).tocsr(), np.zeros((count, 2, 2))
    for axis, rim in zip(axes, on_rim.T, strict=True):
        along, unknown = np.zeros((count, 2)), free & ~rim
        along[chosen], unknown[chosen] = moves.reshape(-1, 2, 2) @ axis, False
        along[rim] = 0
        if unknown.any():
            rows = laplacian[unknown]
            along[unknown] = splu(rows[:, unknown].tocsc(), "MMD_AT_PLUS_A").solve(-(rows @ along))
        spread += along[..., None] * axis
    return spread.reshape(-1, 4)


def _while_convex(pillars: Floats, moves: Floats, quads: Ints, span: Floats, area: float) -> Floats:
    """Where faults meet or converge, pillars give up as much of their move as keeps every column convex."""
    share, rows = np.ones(len(pillars)), np.flatnonzero(moves[quads].any(axis=(1, 2)))
    for _ in range(_BACKINGS):
        lines = pillars[quads[rows]] + share[quads[rows], None] * moves[quads[rows]]
        walls = [np.roll(ring, -1, axis=1) - ring for ring in (on_lines(lines, z[rows, None]) for z in span)]
        corners = np.min([cross(own, np.roll(own, -1, axis=1)) for own in walls], axis=(0, 2))
        crushed = np.zeros(len(pillars), bool)
        crushed[quads[rows[corners < _SMALLEST_CORNER * area]]] = True
        if not crushed.any():
            break
        share[crushed] *= _BACKING
        rows = np.flatnonzero(crushed[quads].any(axis=1))
    return pillars + share[:, None] * moves
