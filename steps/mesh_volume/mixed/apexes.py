"""Move the apexes of caps away from where they leave flat tetrahedra.

An apex is placed before the tetrahedra around it exist, and is held while they are made. It lies on no surface, so it
may go wherever all its cells stay positive.
"""

from itertools import product

import numpy as np

from ....kernels.cells.shapes import PYRAMID, TETRAHEDRON, dihedral_range, inverted
from ....model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from ....model.volume_mesh import padded
from ....model.volume_quality import SLIVER_ANGLE

_WAYS = unit_vectors(np.array([way for way in product((-1.0, 0.0, 1.0), repeat=3) if np.abs(way).sum() in (1, 3)]))
_STRIDES = (0.3, 0.1, 0.03)  # of an apex's shortest edge: from the first, which opens a flat cell, to fine tuning
_ROUNDS = 6  # two apexes of one tetrahedron take turns; later rounds gain next to nothing


def eased_apexes(points: Floats, tetrahedra: Ints, caps: Ints, faces: Ints) -> Floats:
    """The points, with the smallest angle around each apex raised towards SLIVER_ANGLE."""
    is_apex = np.zeros(len(points), bool)
    is_apex[np.setdiff1d(caps[:, 4], faces)] = True  # a merge may have put one on a surface
    beside = tetrahedra[is_apex[tetrahedra].any(axis=1)]
    cells, points = np.r_[padded(beside, 6), padded(caps, 6)], points.copy()
    shapes, waiting = np.repeat([TETRAHEDRON, PYRAMID], [len(beside), len(caps)]), is_apex.copy()
    for _ in range(_ROUNDS):
        cell, corner = np.nonzero(waiting[cells] & (cells >= 0))
        apex = cells[cell, corner]
        movers = _poorest_apart(_least(apex, _angles(points, cells, shapes)[cell], len(points)), cell, apex)
        if not len(rows := np.flatnonzero(movers[apex])):
            break
        moved = _search(points, cells[cell[rows]], shapes[cell[rows]], apex[rows])
        waiting[movers] = False
        waiting[cells[cell[moved[apex]]]] = True
        waiting &= is_apex
    return points


def _poorest_apart(worst: Floats, cell: Ints, apex: Ints) -> Bools:
    """The apexes with a poor cell that share none of their cells with a poorer one."""
    rank = np.argsort(np.argsort(worst, kind="stable")).astype(float)
    movers = worst < SLIVER_ANGLE
    movers[apex[rank[apex] > _least(cell, rank[apex], cell.max(initial=0) + 1)[cell]]] = False
    return movers


def _search(points: Floats, cells: Ints, shapes: Ints, apex: Ints) -> Bools:
    """Move each apex, which has a row for each of its cells, to the best of some places. Gives those that moved."""
    movers, owner = np.unique(apex, return_inverse=True)
    others = (cells >= 0) & (cells != apex[:, None])
    edge = _least(owner, np.where(others, lengths(points[cells] - points[apex, None]), np.inf).min(axis=1), len(movers))
    best, moved = _least(owner, _angles(points, cells, shapes), len(movers)), np.zeros(len(points), bool)
    for stride, way in product(_STRIDES, _WAYS):
        before = points[movers]
        points[movers] += stride * edge[:, None] * way
        angle = _least(owner, _angles(points, cells, shapes), len(movers))
        better = angle > best
        points[movers[~better]], best[better], moved[movers[better]] = before[~better], angle[better], True
    return moved


def _angles(points: Floats, cells: Ints, shapes: Ints) -> Floats:
    """Each cell's smallest, or -1 if it is inverted."""
    return np.where(inverted(points, cells, shapes), -1.0, dihedral_range(points, cells, shapes)[:, 0])


def _least(group: Ints, values: Floats, count: int) -> Floats:
    least = np.full(count, np.inf)
    np.minimum.at(least, group, values)
    return least
