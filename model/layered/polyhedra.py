"""The cells of columns as polyhedra, for viewers."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..polygons import Polygons, concatenate_polygons
from .columns import Columns, on_lines
from .contacts import is_offset


def welded_nodes(columns: Columns) -> tuple[Floats, Ints]:
    """One point for each height on a pillar, and the (corners, levels) point of each corner."""
    pillar = np.broadcast_to(columns.plan.polygons.nodes[:, None], columns.heights.shape)
    distinct, nodes = np.unique(pillar + 1j * columns.heights, return_inverse=True)
    places = on_lines(columns.plan.pillars[distinct.real.astype(np.int64)], distinct.imag)
    return np.column_stack([places, distinct.imag]), nodes.reshape(pillar.shape)


def faces_of(columns: Columns, nodes: Ints, tops: Bools, bases: Bools, walls: Bools) -> tuple[Polygons, Ints]:
    """Some faces, wound outwards, and their cells. The flags are for each column or wall, and each k."""
    plan, parts, cells = columns.plan, [], []
    for chosen, lower in ((tops, False), (bases, True)):
        column, k = np.nonzero(chosen)
        starts, corners = Polygons(plan.polygons.starts, np.arange(len(nodes))).take(column, np.full(len(k), lower))
        parts.append(Polygons(starts, nodes[corners, np.repeat(k + lower, np.diff(starts))]))
        cells.append(columns.number[column, k])
    wall, k = np.nonzero(walls)
    end = plan.following[wall]
    quads = np.column_stack([nodes[wall, k + 1], nodes[end, k + 1], nodes[end, k], nodes[wall, k]])
    kept = quads != np.roll(quads, 1, axis=1)  # where a cell pinches out, a wall is a triangle or nothing
    real = kept.sum(axis=1) > 2
    parts.append(Polygons(np.r_[0, np.cumsum(kept[real].sum(axis=1))], quads[real][kept[real]]))
    return concatenate_polygons(parts), np.concatenate([*cells, columns.number[plan.column[wall], k][real]])


def skin_of(columns: Columns, nodes: Ints, chosen: Bools) -> tuple[Polygons, Ints]:
    """The faces between the chosen cells and all else. On a fault, where a face may meet several cells, all show."""
    plan, shown = columns.plan, columns.active & chosen[columns.number]
    column, k = np.nonzero(columns.active)
    covered = (column[1:] == column[:-1]) & shown[column, k][1:] & shown[column, k][:-1]
    tops, bases = shown.copy(), shown.copy()
    tops[column[1:][covered], k[1:][covered]] = bases[column[:-1][covered], k[:-1][covered]] = False
    flush = (plan.twin >= 0) & ~is_offset(columns, np.arange(len(plan.twin)))
    return faces_of(columns, nodes, tops, bases, shown[plan.column] & ~(flush[:, None] & shown[plan.column[plan.twin]]))


def faces_on_surfaces(columns: Columns, nodes: Ints, level_surfaces: Ints, wall_faults: Ints) -> tuple[Polygons, Ints]:
    """The levels and walls of cells that stand for surfaces, and the surface of each. A wall may repeat a node."""
    plan, active = columns.plan, np.pad(columns.active, ((0, 0), (1, 1)))
    column, level = np.nonzero((level_surfaces >= 0) & (active[:, 1:] | active[:, :-1]))
    starts, corners = Polygons(plan.polygons.starts, np.arange(len(nodes))).take(column)
    wall, k, fault = wall_faults.T
    end = plan.following[wall]
    quads = np.column_stack([nodes[wall, k + 1], nodes[end, k + 1], nodes[end, k], nodes[wall, k]])
    levels = Polygons(starts, nodes[corners, np.repeat(level, np.diff(starts))])
    walls = Polygons(4 * np.arange(len(quads) + 1), quads.ravel())
    return concatenate_polygons([levels, walls]), np.r_[level_surfaces[column, level], fault]
