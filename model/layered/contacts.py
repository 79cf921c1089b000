"""Which cells of some columns touch, over what area and at what distances.

Connections are level or vertical: a wall counts by its upright projection, and a top or a base by its area on the map.

Across a fault the two sides of a wall are cut at different heights. Their common refinement (Agélas et al., in
docs/references.md) gives the connections. Both sides lie between the same two pillars, so no projection is needed,
and the overlap of two faces is an integral along the wall.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.cells.ruled_faces import Measures, measure_faces
from ..arrays import Bools, Floats, Ints
from ..grid import Boundary, Connections
from ..volume_mesh import OUTER_SIDES
from .columns import Columns, Plan, on_lines

_SLIVER = 1e-6  # of the thicker face: less is the rounding of faces that only touch
_PAIRS_AT_ONCE = 2_000_000  # bounds the memory of comparing all cells on one side of a wall with all on the other
_COMPASS = np.array([OUTER_SIDES.index(name) for name in ("east", "north", "west", "south")])


class Facing(NamedTuple):
    """Pieces of walls, each between two cells."""

    wall: Ints
    k: Ints  # (p, 2) on the wall's own side, and beyond
    height: Floats  # the mean along the wall
    z: Floats  # of its middle


def is_offset(columns: Columns, walls: Ints) -> Bools:
    """Whether the two sides of each inner wall differ at some level."""
    plan, heights = columns.plan, columns.heights
    differs = np.zeros(len(plan.twin), bool)
    differs[plan.twin >= 0] = (heights[plan.following[plan.twin[plan.twin >= 0]]] != heights[plan.twin >= 0]).any(
        axis=1
    )
    return differs[walls] | differs[plan.twin[walls]]


def facing(columns: Columns) -> Facing:
    plan, present = columns.plan, columns.active.any(axis=1)[columns.plan.column]
    walls = np.flatnonzero((plan.twin >= 0) & (plan.column < plan.column[plan.twin]) & present & present[plan.twin])
    offset = is_offset(columns, walls)
    parts = np.array_split(walls[offset], 1 + offset.sum() * columns.active.shape[1] ** 2 // _PAIRS_AT_ONCE)
    found = [_matching(columns, walls[~offset]), *(_corefined(columns, part) for part in parts)]
    return Facing(*map(np.concatenate, zip(*found, strict=True)))


def _matching(columns: Columns, walls: Ints) -> Facing:
    middle = (columns.heights[walls] + columns.heights[columns.plan.following[walls]]) / 2
    real = middle[:, :-1] > middle[:, 1:]
    (row, k), top, base = np.nonzero(real), middle[:, :-1][real], middle[:, 1:][real]
    return Facing(walls[row], np.column_stack([k, k]), top - base, (top + base) / 2)


def _corefined(columns: Columns, walls: Ints) -> Facing:
    plan, twins = columns.plan, columns.plan.twin[walls]
    own, other = (
        np.stack([columns.heights[start], columns.heights[end]], axis=2)
        for start, end in ((walls, plan.following[walls]), (plan.following[twins], twins))
    )
    over = (own[:, :-1, None] > other[:, None, 1:]).any(axis=3) & (other[:, None, :-1] > own[:, 1:, None]).any(axis=3)
    row, k, far = np.nonzero(over)
    top, base, far_top, far_base = own[row, k], own[row, k + 1], other[row, far], other[row, far + 1]
    height = _excess(top - far_base) - _excess(top - far_top) - _excess(base - far_base) + _excess(base - far_top)
    thickness = np.sort([(top - base).mean(axis=1), (far_top - far_base).mean(axis=1)], axis=0)
    real = (height > _SLIVER * thickness[1]) & (thickness[0] > 0)
    z = (np.minimum(top, far_top) + np.maximum(base, far_base)).mean(axis=1) / 2
    return Facing(walls[row[real]], np.column_stack([k, far])[real], height[real], z[real])


def _excess(ends: Floats) -> Floats:
    """The mean of the positive part of linear functions, from their (n, 2) values at both ends."""
    high, low = ends.max(axis=1), ends.min(axis=1)
    crossing = np.maximum(high, 0) ** 2 / np.where(high > low, 2 * (high - low), 1)
    return np.where(low >= 0, (high + low) / 2, crossing)


def across_walls(columns: Columns, wall_faults: Ints, level_faults: Ints) -> Connections:
    """`wall_faults` has rows of a wall, a k and the fault that it stands for, for both sides of the wall.

    `level_faults` has the fault, or -1, at each level of each column.
    """
    plan, (wall, k, height, z) = columns.plan, facing(columns)
    turned = np.flatnonzero(k[:, 0] > k[:, 1])  # the lower cell comes first
    wall[turned], k[turned] = plan.twin[wall[turned]], k[turned, ::-1]
    sides = np.column_stack([np.arange(len(plan.twin)), plan.twin]).take(wall, axis=0)
    beside = plan.column.take(sides)
    cells = columns.number.take(beside * columns.number.shape[1] + k)
    width, centre, normal, distances = _measured(plan, wall, beside, z)
    surface = _faults(columns, wall_faults, sides, k)
    # Cells at different k are also on two sides of a fault that dips through their columns between those.
    rows, level = np.flatnonzero((surface < 0) & (k[:, 0] != k[:, 1])), np.arange(level_faults.shape[1])
    between = (k[rows].min(axis=1, keepdims=True) < level) & (level <= k[rows].max(axis=1, keepdims=True))
    surface[rows] = np.where(between, level_faults[plan.column[wall[rows]]], -1).max(axis=1)
    return Connections(cells, width * height, centre, normal, distances, surface)


def _faults(columns: Columns, wall_faults: Ints, sides: Ints, k: Ints) -> Ints:
    surface = np.full(len(k), -1)
    walls, row = np.unique(wall_faults[:, 0], return_inverse=True)
    table, place = np.full((len(walls) + 1, columns.active.shape[1]), -1), np.full(len(columns.plan.twin), -1)
    table[row, wall_faults[:, 1]], place[walls] = wall_faults[:, 2], np.arange(len(walls))
    near = np.flatnonzero((place >= 0)[sides[:, 0]])
    surface[near] = table[place[sides[near]], k[near]].max(axis=1)
    return surface


def _measured(plan: Plan, wall: Ints, beside: Ints, z: Floats) -> Measures:
    between = np.column_stack([plan.polygons.nodes, plan.polygons.nodes[plan.following]]).take(wall, axis=0)
    return measure_faces(plan.pillars, between, plan.sites, beside, z)


def down_columns(columns: Columns, level_surfaces: Ints) -> Connections:
    """Each cell connects to the next one that is there, through any that have pinched out."""
    column, k = np.nonzero(columns.active)
    upper = np.flatnonzero(column[1:] == column[:-1])
    column, k = column[upper], np.column_stack([k[upper], k[upper + 1]])
    distances = (columns.levels[column[:, None], k] - columns.levels[column[:, None], k + 1]) / 2
    area, centre = _levels(columns, column, k[:, 1])
    normal, surface = np.tile([0.0, 0.0, -1.0], (len(k), 1)), level_surfaces[column, k[:, 1]]
    return Connections(columns.number[column[:, None], k], area, centre, normal, distances, surface)


def _levels(columns: Columns, column: Ints, level: Ints) -> tuple[Floats, Floats]:
    z = columns.levels[column, level]
    return columns.areas[column, level], np.column_stack([on_lines(columns.plan.sites.take(column, axis=0), z), z])


def on_outside(columns: Columns) -> Boundary:
    """The top and the base of each column, and the walls that have no column beyond."""
    column, parts = np.flatnonzero(columns.active.any(axis=1)), [_outer_walls(columns)]
    active = columns.active[column]
    last = active.shape[1] - 1 - active[:, ::-1].argmax(axis=1)
    for side, k, up in (("top", active.argmax(axis=1), 1.0), ("bottom", last, -1.0)):
        area, centre = _levels(columns, column, k + (up < 0))
        distance = (columns.levels[column, k] - columns.levels[column, k + 1]) / 2
        sides, normal = np.full(len(k), OUTER_SIDES.index(side)), np.tile([0.0, 0.0, up], (len(k), 1))
        parts.append(Boundary(columns.number[column, k], sides, area, centre, normal, distance))
    return Boundary(*map(np.concatenate, zip(*parts, strict=True)))


def _outer_walls(columns: Columns) -> Boundary:
    plan, present = columns.plan, columns.active.any(axis=1)[columns.plan.column]
    wall, k, height, z = _matching(columns, np.flatnonzero(present & ((plan.twin < 0) | ~present[plan.twin])))
    width, centre, normal, distances = _measured(plan, wall, plan.column[wall, None].repeat(2, axis=1), z)
    bearing = np.arctan2(normal[:, 1], normal[:, 0])
    turn = np.angle((width * height * np.exp(4j * bearing)).sum()) / 4  # a turned box keeps four names
    side, column = _COMPASS[np.rint((bearing - turn) / (np.pi / 2)).astype(int) % 4], plan.column[wall]
    return Boundary(columns.number[column, k[:, 0]], side, width * height, centre, normal, distances[:, 0])
