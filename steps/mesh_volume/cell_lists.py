"""The cells of a grid that wells and lines pass through, with the length in each."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...kernels.graphs.components import members
from ...model.arrays import Floats, Ints, lengths, unit_vectors
from ...model.errors import OptionError, place_text
from .lines import divided
from .options import Line

CellsAt = Callable[[Floats], Ints]  # the cell at each of (n, 3) places, or -1

_HALVINGS = 12  # of a step in which the cell changes: the place is then known to 0.02% of a step
_BANK = 0.05  # of a step: a line counts half on each side of itself, so that one on a face is shared


def listed(
    wells: Mapping[str, Floats], lines: list[Line], steps: tuple[float, float], within: CellsAt, nearest: CellsAt
) -> dict[str, Any]:
    """The fields of a `Grid` for its wells and lines, each followed at its own step. Lines take the nearest cells."""
    found: dict[str, Any] = {}
    sorts = {"well": _along_wells(wells, steps[0], within), "line": _along_lines(lines, steps[1], nearest)}
    for sort, lists in sorts.items():
        found[f"{sort}s"] = {name: cells for name, cells, _ in lists}
        found[f"{sort}_lengths"] = {name: length for name, _, length in lists}
    return found


def _along_wells(wells: Mapping[str, Floats], step: float, cells_at: CellsAt) -> list[tuple[str, Ints, Floats]]:
    """In the order of each path. Halving finds the cells that are thinner than a step."""
    if not wells:
        return []
    paths = [divided(path, step) for path in wells.values()]
    points, well = np.concatenate(paths), np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    cells = cells_at(points)
    for _ in range(_HALVINGS):
        rows = np.flatnonzero((cells[1:] != cells[:-1]) & (well[1:] == well[:-1]))
        if len(rows):
            middles = (points[rows] + points[rows + 1]) / 2
            points, well = np.insert(points, rows + 1, middles, axis=0), np.insert(well, rows + 1, well[rows])
            cells = np.insert(cells, rows + 1, cells_at(middles))
    return [_runs(name, points[well == k], cells[well == k], step) for k, name in enumerate(wells)]


def _runs(name: str, points: Floats, cells: Ints, step: float) -> tuple[str, Ints, Floats]:
    steps, starts = lengths(np.diff(points, axis=0)), np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
    cells, length = cells[starts], np.add.reduceat((np.r_[0, steps] + np.r_[steps, 0]) / 2, starts)
    inside = (cells >= 0) & (length > 2 * step / 2**_HALVINGS)
    if not inside.any():
        ends = f"it runs from {place_text(points[0])} to {place_text(points[-1])}"
        raise OptionError(f"Well {name!r} does not enter the model: {ends}, and z points up")
    cells, length = cells[inside], length[inside]
    starts = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
    return name, cells[starts], np.add.reduceat(length, starts)


def _along_lines(lines: list[Line], step: float, cells_at: CellsAt) -> list[tuple[str, Ints, Floats]]:
    """For each name, the cells in the order in which they are met, and the lengths on the map."""
    if not lines:
        return []
    paths, names = [divided(line.points, step) for line in lines], list(dict.fromkeys(line.name for line in lines))
    ways = np.concatenate([np.diff(path, axis=0) for path in paths]) * [1, 1, 0]
    middles = np.concatenate([(path[1:] + path[:-1]) / 2 for path in paths])
    aside = _BANK * step * unit_vectors(np.cross(ways, [0, 0, 1]))
    met = cells_at(np.stack([middles + aside, middles - aside], axis=1).reshape(-1, 3))
    line = np.repeat([names.index(own.name) for own in lines], [2 * len(path) - 2 for path in paths])
    halves, found = np.repeat(lengths(ways), 2) / 2, []
    for name, rows in zip(names, members(line, len(names)), strict=True):
        cells, first, number = np.unique(met[rows], return_index=True, return_inverse=True)
        order, length = np.argsort(first), np.bincount(number, halves[rows]).astype(np.float64)
        found.append((name, cells[order], length[order]))
    return found
