"""Cut the horizons' triangles and the faults by each other, and keep each piece that is where it belongs.

Nothing is extended or snapped. A horizon's triangles run through the faults, the cut is exact, and a piece stays if it
is on the sides that its triangle was made for. So every border rests on a fault, or lies outside the domain.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...kernels.fitting.trimming import trimmed
from ...kernels.threads import in_parallel
from ...meshing.arrangement import arranged
from ...model.arrays import Bools, Floats, Ints, ranks_within
from ...model.errors import OptionError, place_text
from ...model.model import Model, Surface
from ...model.report import Attempt
from .faults import Fault
from .network import sides_from, walls_of
from .potential import Potential
from .sheets import Candidates, candidates
from .stack import Stack
from .volume import Volume

Field = Stack | Potential
_RIM = 0.6  # of its cell: a fault goes on this far beyond its tip line, so that the last triangle with throw ends on it
_OFF_NODES = 0.2  # of its cell: the tip line keeps clear of the nodes, so that it makes no needles


def assembled(
    fields: Sequence[Field], faults: Sequence[Fault], volume: Volume, surfaces: Sequence[Surface]
) -> tuple[Model, list[Attempt]]:
    """`surfaces` are the horizons of all fields, from the youngest, and then the faults."""
    found = [each for field in fields for each in _candidates_of(field)]
    horizons = len(found)
    for corners in _fault_triangles(faults, found, volume):
        found.append(Candidates(corners, np.zeros((len(corners), len(faults)), np.int8)))
    owner = np.repeat(np.arange(len(found)), [len(each.walls) for each in found])
    if not len(owner):
        span = " to ".join(map(place_text, volume.walls.bounds))
        raise OptionError(f"No horizon or fault passes through the domain, from {span}. Mind that z points up")
    corners, walls = map(np.concatenate, zip(*found, strict=True))
    soup = _model(corners.reshape(-1, 3), np.arange(3 * len(owner)).reshape(-1, 3), owner, surfaces)
    first, twin = _distinct(soup.triangles)
    cut, attempts = arranged(soup, soup.points, soup.triangles[first], soup.surface[first], -owner[first])
    piece, row = _with_each_twin(cut.parent, twin)
    centres = cut.points[cut.triangles].mean(axis=1)
    here = walls_of(faults, centres)
    piece, row = (each[(walls[row] * here[piece] >= 0).all(axis=1)] for each in (piece, row))
    sides = sides_from(faults, here)
    stays = _is_preserved(fields, faults, owner[row], centres[piece], sides[piece])
    on_fault = np.flatnonzero(owner[row] >= horizons)
    stays[on_fault] &= sides[piece[on_fault], owner[row[on_fault]] - horizons] != 0
    keeper = np.full(len(centres), -1)
    np.maximum.at(keeper, piece[stays], owner[row[stays]])  # where horizons coincide, the oldest
    kept = np.flatnonzero(keeper >= 0)
    kept = kept[np.argsort(keeper[kept], kind="stable")]
    return _model(cut.points, cut.triangles[kept], keeper[kept], surfaces), list(attempts)


def _candidates_of(field: Field) -> list[Candidates]:
    return in_parallel(partial(candidates, field), list(range(len(field.series.horizons))))


def _model(points: Floats, triangles: Ints, owner: Ints, surfaces: Sequence[Surface]) -> Model:
    present, surface = np.unique(owner, return_inverse=True)
    return Model(points, triangles, surface, tuple(surfaces[index] for index in present)).welded()


def _distinct(triangles: Ints) -> tuple[Ints, Ints]:
    """The first of each set of triangles with the same corners, and the set that each is in."""
    corners = np.sort(triangles, axis=1)
    order = np.lexsort(corners.T)
    opens = np.r_[True, np.diff(corners[order], axis=0).any(axis=1)]
    twin = np.empty(len(order), np.int64)
    twin[order] = np.cumsum(opens) - 1
    return order[opens], twin


def _with_each_twin(parent: Ints, twin: Ints) -> tuple[Ints, Ints]:
    """Pairs of a piece and a candidate that it is a part of."""
    counts = np.bincount(twin)
    piece, rank = ranks_within(counts[parent])
    return piece, np.argsort(twin, kind="stable")[(np.cumsum(counts) - counts)[parent[piece]] + rank]


def _is_preserved(
    fields: Sequence[Field], faults: Sequence[Fault], owner: Ints, centres: Floats, sides: np.ndarray
) -> Bools:
    """An unconformity erodes all that is older, and younger beds end on it unless they are eroded themselves."""
    names = [name for field in fields for name in field.series.names]
    stays, start, youngest = np.ones(len(owner), bool), 0, 0
    for field in fields:
        series, end = field.series, start + len(field.series.horizons)
        if series.erodes:
            cut_off = [fault.under == series.names[-1] for fault in faults]
            older = np.r_[np.arange(len(names)) >= end, cut_off].astype(bool)[owner]
            rows = np.flatnonzero(stays & (older | ((owner >= youngest) & (owner < start))))
            stays[rows] = (field.above(centres[rows], sides[rows])[:, -1] > 0) != older[rows]
            youngest = end
        start = end
    return stays


def _fault_triangles(faults: Sequence[Fault], horizons: Sequence[Candidates], volume: Volume) -> list[Floats]:
    """Each sheet within its outline, and wherever a horizon has a step across it."""
    result = []
    for index, fault in enumerate(faults):
        sheet, cell = fault.sheet, fault.sheet.cell
        scale = np.repeat(sheet.lattice.axes.diagonal(), 2)[:, None]
        inside = np.minimum((fault.within(*sheet.lattice.nodes.T) / scale).min(axis=0) + _RIM, 2.0)
        if np.isfinite(fault.reach).any():
            inside = np.maximum(inside, np.where(_is_stepped(fault, index, horizons), _OFF_NODES, -2.0))
        points, triangles = trimmed(sheet.points, sheet.lattice.simplices, inside + np.copysign(_OFF_NODES, inside))
        corners = points[triangles]
        low, high = volume.walls.bounds + np.array([[-cell], [cell]])
        kept = ((corners.max(axis=1) > low) & (corners.min(axis=1) < high)).all(axis=1)
        result.append(corners[kept])
    return result


def _is_stepped(fault: Fault, index: int, horizons: Sequence[Candidates]) -> Bools:
    """The nodes of a sheet's cells that a triangle passes through which is not the same for both walls."""
    lattice = fault.sheet.lattice
    marks = np.zeros(np.add(lattice.shape, 1), np.int64)
    for corners, walls in horizons:
        corners, wall = corners[walls[:, index] != 0], walls[walls[:, index] != 0, index]
        levels = fault.sheet.level(corners.reshape(-1, 3)).reshape(-1, 3)
        met = np.flatnonzero(levels.min(axis=1) * levels.max(axis=1) <= 0)
        twin = np.unique(corners[met].reshape(-1, 9), axis=0, return_inverse=True)[1].ravel()
        met = met[np.bincount(twin, wall[met])[twin] != 0]
        steps = lattice.steps(fault.sheet.local(corners[met].reshape(-1, 3))[:, :2]).reshape(-1, 3, 2)
        low = np.clip(np.floor(steps.min(axis=1)), 0, lattice.shape).astype(np.int64)
        high = np.clip(np.ceil(steps.max(axis=1)) + 1, 0, lattice.shape).astype(np.int64)
        for one, other, sign in ((low, low, 1), (high, low, -1), (low, high, -1), (high, high, 1)):
            np.add.at(marks, (one[:, 0], other[:, 1]), sign)
    return np.asarray(marks.cumsum(axis=0).cumsum(axis=1)[:-1, :-1].ravel() > 0)
