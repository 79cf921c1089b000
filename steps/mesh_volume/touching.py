"""Part surfaces that touch to within rounding: the cells between them are flat however they are joined."""

import numpy as np

from ...kernels.cells.shapes import dihedral_range, inverted
from ...meshing.filling.shells import Filled
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors

_FLAT = 1e-4  # degrees: rounding in map coordinates gives up to about 1e-6, and real wedges far more
_STEPS = (1e-2, 1e-3, 1e-4)  # of the flat cell's shortest edge: well within what remeshing moves a surface
_GAIN = 1e-3  # of its region's tetrahedra by volume: the most that opening a cell which is merely sharp may add
_MOST = 200  # cells: more are a layer of no thickness, which the report names


def part_surfaces(filled: Filled, sides: Ints, pinned: Ints, sharp: float = _FLAT) -> Filled:
    """Lift one node of each flat cell off its opposite face. `pinned` nodes stay, as do those beside unfilled space.

    Cells under `sharp` degrees count as flat too, in regions whose volume that hardly changes.
    """
    filled = _opened(filled, sides, pinned, _FLAT, np.ones(len(filled.label), bool))
    if sharp <= _FLAT or not len(
        rows := np.flatnonzero(dihedral_range(filled.points, filled.tetrahedra)[:, 0] < sharp)
    ):
        return filled
    spokes = filled.points[filled.tetrahedra[:, 1:]] - filled.points[filled.tetrahedra[:, :1]]
    volume = np.bincount(filled.label, np.einsum("ij,ij->i", np.cross(spokes[:, 0], spokes[:, 1]), spokes[:, 2]) / 6)
    gain = np.bincount(filled.label[rows], _STEPS[0] * lengths(spokes[rows]).prod(axis=1), len(volume))
    return _opened(filled, sides, pinned, sharp, (gain < _GAIN * volume)[filled.label])


def _opened(filled: Filled, sides: Ints, pinned: Ints, limit: float, among: Bools) -> Filled:
    cells = filled.tetrahedra
    angles = dihedral_range(filled.points, cells)[:, 0]
    if not 0 < len(flat := np.flatnonzero((angles < limit) & among)) <= _MOST:
        return filled
    held = np.r_[filled.triangles[(sides[filled.source] < 0).any(axis=1)].ravel(), pinned]
    points, near = filled.points.copy(), cells[np.isin(cells, cells[flat]).any(axis=1)]
    for cell in cells[flat]:
        if dihedral_range(points, cell[None])[0, 0] < limit:
            moves = [
                (_gain(points, near[(near == node).any(axis=1)], node, place, limit), node, place)
                for node in cell[~np.isin(cell, held)]
                for place in _lifts(points, cell, node)
            ]
            if moves and (best := max(moves, key=lambda move: move[0]))[0][0] > 0:
                points[best[1]] = best[2]
    return filled._replace(points=points)


def _lifts(points: Floats, cell: Ints, node: int) -> list[Floats]:
    normal = unit_vectors(area_vectors(points[cell[cell != node]][None]))[0]
    first, second = np.triu_indices(4, 1)
    shortest = lengths(points[cell[first]] - points[cell[second]]).min()
    return [points[node] + sign * step * shortest * normal for step in _STEPS for sign in (1, -1)]


def _gain(points: Floats, star: Ints, node: int, place: Floats, limit: float) -> tuple[int, float]:
    """How many fewer flat cells there are with the node at this place, and the smallest angle of the others."""
    corners, own = points[star].reshape(-1, 3), np.arange(star.size).reshape(-1, 4)
    before = dihedral_range(corners, own)[:, 0]
    corners[star.ravel() == node] = place
    if inverted(corners, own).any():
        return 0, 0.0
    after = dihedral_range(corners, own)[:, 0]
    return int((before < limit).sum() - (after < limit).sum()), float(after[after >= limit].min(initial=180))
