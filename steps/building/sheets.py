"""The triangles that a horizon may have: near a fault there is one for each side, and both run on through it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...kernels.fitting.isosurface import CASES
from ...model.arrays import Bools, Floats, Ints, area_vectors
from .faults import Fault
from .network import masters_of, sides_from
from .potential import Potential
from .stack import Stack

_BULGE = 0.15  # of a triangle's edge: how far a fault may bend into a triangle whose corners are all on one side
_NARROWINGS = 3  # each uses the sides found so far to bound the heights; after these, few are left to try


class Candidates(NamedTuple):
    """Each holds where a place is on its `walls` of the faults."""

    corners: Floats  # (m, 3, 3), wound to face the younger side
    walls: np.ndarray  # (m, faults): 1, -1, or 0 for a fault that makes no difference


def candidates(field: Stack | Potential, horizon: int) -> Candidates:
    series = field.series
    found = _of_stack(field, horizon) if isinstance(field, Stack) else _of_potential(field, horizon)
    low, high = series.volume.walls.bounds + np.array([[-0.25], [0.25]]) * series.volume.size
    rows = np.flatnonzero(((found.corners.max(axis=1) > low) & (found.corners.min(axis=1) < high)).all(axis=1))
    return Candidates(found.corners[rows], found.walls[rows])


def _of_stack(stack: Stack, horizon: int) -> Candidates:
    faults, plan = stack.series.faults, stack.series.volume.plan
    matters = _with_masters(faults, stack.throws.any(axis=1))[plan.simplices].any(axis=1)
    known = _known_walls(stack, horizon, matters)
    rows, walls = _each_choice(known, matters)
    nodes, sides = plan.simplices[rows], sides_from(faults, walls)
    heights = np.column_stack([stack.heights(nodes[:, k], sides)[:, horizon] for k in range(3)])
    corners = np.dstack([plan.nodes[nodes], heights])
    kept = _touches_its_walls(corners, walls * (known[rows] == 0), faults, stack.series.volume.size)
    return Candidates(corners[kept], walls[kept])


def _with_masters(faults: Sequence[Fault], matters: Bools) -> Bools:
    """Where a fault has throw, it matters too on which side a place is of those that it ends on."""
    matters = matters.copy()
    for index in range(len(faults)):
        matters[:, list(masters_of(faults, index))] |= matters[:, index, None]
    return matters


def _known_walls(stack: Stack, horizon: int, matters: Bools) -> np.ndarray:
    """(triangles, faults): the wall that a triangle is in whatever its other sides are, or 0 if that is not sure."""
    faults, plan = stack.series.faults, stack.series.volume.plan
    every, margin = np.arange(len(plan.nodes)), _BULGE * stack.series.volume.size
    at_nodes, known = np.zeros((len(every), len(faults)), np.int8), np.zeros(matters.shape, np.int8)
    for _ in range(_NARROWINGS if faults else 0):
        sides = sides_from(faults, at_nodes)
        for index in range(len(faults)):  # a fault's side is sure only where those of its masters are
            sides[(at_nodes[:, list(masters_of(faults, index))] == 0).any(axis=1), index] = 0
        middle = stack.base + np.einsum("nhf,nf->nh", stack.throws, sides)
        play = np.einsum("nhf,nf->nh", np.abs(stack.throws), sides == 0)
        span = [stack.uncrossed(every, middle + way * play)[:, horizon] for way in (-1, 0, 1)]
        for index, fault in enumerate(faults):
            rows = np.flatnonzero(matters[:, index] & (known[:, index] == 0))
            nodes, corner = np.unique(plan.simplices[rows], return_inverse=True)
            levels = np.array([fault.sheet.level(np.c_[plan.nodes[nodes], each[nodes]]) for each in span])
            wall = ((levels.min(axis=0) > margin) * 1 - (levels.max(axis=0) < -margin))[corner.reshape(-1, 3)]
            known[rows, index] = np.where(np.ptp(wall, axis=1) == 0, wall[:, 0], 0)
            sure = known[:, index] != 0
            at_nodes[plan.simplices[sure], index] = known[sure, index, None]
            at_nodes[plan.simplices[~sure & matters[:, index]], index] = 0
    return known


def _each_choice(known: np.ndarray, matters: Bools) -> tuple[Ints, np.ndarray]:
    """Rows of `known`, repeated with both walls of each fault that matters and is not known."""
    rows, walls = np.arange(len(known)), known.copy()
    for index in range(known.shape[1]):
        unsure = np.flatnonzero(matters[rows, index] & (walls[:, index] == 0))
        walls[unsure, index] = 1
        other = walls[unsure]
        other[:, index] = -1
        rows, walls = np.r_[rows, rows[unsure]], np.r_[walls, other]
    return rows, walls


def _touches_its_walls(corners: Floats, walls: np.ndarray, faults: Sequence[Fault], size: float) -> Bools:
    kept = np.ones(len(corners), bool)
    for index, fault in enumerate(faults):
        rows = np.flatnonzero(kept & (walls[:, index] != 0))
        levels = fault.sheet.level(corners[rows].reshape(-1, 3)).reshape(-1, 3) * walls[rows, index, None]
        kept[rows] = levels.max(axis=1) > -_BULGE * size
    return kept


def _of_potential(field: Potential, horizon: int) -> Candidates:
    """Marching tetrahedra."""
    faults, lattice, size = field.series.faults, field.lattice, float(field.lattice.axes[0, 0])
    play = np.abs(field.throws).sum(axis=1) + size / 10
    rest, cells = field.base - field.levels[horizon], lattice.simplices
    cells = cells[((rest - play)[cells].min(axis=1) < 0) & ((rest + play)[cells].max(axis=1) > 0)]
    matters = _with_masters(faults, field.throws != 0)[cells].any(axis=1)
    known = np.zeros(matters.shape, np.int8)
    for index, fault in enumerate(faults):
        levels = fault.sheet.level(lattice.nodes)[cells] / (_BULGE * size)
        known[:, index] = matters[:, index] * ((levels.min(axis=1) > 1) * 1 - (levels.max(axis=1) < -1))
    rows, walls = _each_choice(known, matters)
    nodes, sides = cells[rows], sides_from(faults, walls)
    values = np.column_stack([field.values(nodes[:, k], sides)[:, horizon] for k in range(4)])
    order = np.argsort(values > 0, axis=1, kind="stable")
    nodes, values = np.take_along_axis(nodes, order, axis=1), np.take_along_axis(values, order, axis=1)
    pairs = [
        (np.flatnonzero((values < 0).sum(axis=1) == count), each) for count, case in CASES.items() for each in case
    ]
    cell = np.concatenate([own for own, _ in pairs])
    ends = np.concatenate([np.tile(edges, (len(own), 1, 1)) for own, edges in pairs])
    points, at_ends = lattice.nodes[nodes[cell[:, None, None], ends]], values[cell[:, None, None], ends]
    rise = points[:, :, 1] - points[:, :, 0]
    corners = points[:, :, 0] + rise * (at_ends[..., :1] / (at_ends[..., :1] - at_ends[..., 1:]))
    backwards = np.einsum("ij,ij->i", area_vectors(corners), rise[:, 0]) < 0
    corners[backwards] = corners[backwards, ::-1]
    kept = _touches_its_walls(corners, (walls * (known[rows] == 0))[cell], faults, size)
    return Candidates(corners[kept], walls[cell[kept]])
