"""The cells of a grid that wells and lines pass through, with the length in each."""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Floats, Ints, lengths, unit_vectors
from ...model.errors import OptionError, place_text
from .lines import divided
from .options import Line

CellsAt = Callable[[Floats], Ints]  # the cell at each of (n, 3) places, or -1

_HALVINGS = 12  # of a step in which the cell changes: the place is then known to 0.02% of a step
_BANK = 0.05  # of a step: a line counts half on each side of itself, so that one on a face is shared


def along_well(name: str, path: Floats, step: float, cells_at: CellsAt) -> tuple[Ints, Floats]:
    """In the order of the path. Halving finds the cells that are thinner than a step."""
    points = divided(path, step)
    cells = cells_at(points)
    for _ in range(_HALVINGS):
        rows = np.flatnonzero(cells[1:] != cells[:-1])
        middles = (points[rows] + points[rows + 1]) / 2
        points, cells = np.insert(points, rows + 1, middles, axis=0), np.insert(cells, rows + 1, cells_at(middles))
    steps = lengths(np.diff(points, axis=0))
    starts = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
    cells, length = cells[starts], np.add.reduceat((np.r_[0, steps] + np.r_[steps, 0]) / 2, starts)
    inside = (cells >= 0) & (length > step / 2**_HALVINGS)
    if not inside.any():
        ends = f"it runs from {place_text(path[0])} to {place_text(path[-1])}"
        raise OptionError(f"Well {name!r} does not enter the model: {ends}, and z points up")
    return cells[inside], length[inside]


def along_lines(lines: list[Line], step: float, cells_at: CellsAt) -> tuple[dict[str, Ints], dict[str, Floats]]:
    """For each name, the cells in the order in which they are met, and the lengths on the map."""
    found_cells, found_lengths = {}, {}
    for name in dict.fromkeys(line.name for line in lines):
        paths = [divided(line.points, step) for line in lines if line.name == name]
        ways = np.concatenate([np.diff(path, axis=0) for path in paths]) * [1, 1, 0]
        middles = np.concatenate([(path[1:] + path[:-1]) / 2 for path in paths])
        aside = _BANK * step * unit_vectors(np.cross(ways, [0, 0, 1]))
        met = cells_at(np.stack([middles + aside, middles - aside], axis=1).reshape(-1, 3))
        cells, first, number = np.unique(met, return_index=True, return_inverse=True)
        length, order = np.bincount(number, np.repeat(lengths(ways), 2) / 2), np.argsort(first)
        order = order[cells[order] >= 0]
        found_cells[name], found_lengths[name] = cells[order], length[order]
    return found_cells, found_lengths
