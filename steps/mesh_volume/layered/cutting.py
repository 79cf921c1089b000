"""Cut the layers of columns into sublayers, and find the region of each cell and the surface of each face."""

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ....model.arrays import Floats, Ints, ranks_within
from ....model.layered.columns import Columns
from .draping import Draped, inner_walls, points_at
from .soundings import Sounding, Strata


def cut_into_cells(strata: Strata, draped: Draped, sublayers: Ints) -> dict[str, Any]:
    """The fields of a `LayeredGrid`. `sublayers` has a count for each layer."""
    (layer, part), whole = ranks_within(sublayers), draped.columns

    def divided(levels: Floats) -> Floats:
        tops = levels[:, layer] + part / sublayers[layer] * np.diff(levels)[:, layer]
        return np.column_stack([tops, levels[:, -1]])

    columns = Columns(whole.plan, divided(whole.heights), divided(whole.levels))
    return {
        "columns": columns,
        "region": _regions(strata, draped.sounding, columns, layer),
        "zones": tuple(strata.names[own] for own in layer),
        "level_surfaces": _level_surfaces(strata, draped, columns, np.r_[0, np.cumsum(sublayers)]),
        "wall_faults": _wall_faults(strata, draped, columns, layer),
    }


def _regions(strata: Strata, sounding: Sounding, columns: Columns, layer_of: Ints) -> Ints:
    """That at the cell's centre. A cell whose layer is not there, beside a pinch-out, takes its neighbour's."""
    (line, z, under), (column, k), centres = sounding.hits, columns.places, columns.centres
    high, span = z.max(), 4 * strata.model.diagonal
    hit = np.searchsorted(line + (high - z) / span, column + (high - centres[:, 2]) / span) - 1
    region, layer = under[hit], layer_of[k]
    lost = (line[hit] != column) | (region < 0) | (strata.layer[region] != layer)
    for own in np.unique(layer[lost]):
        rows, known = np.flatnonzero(lost & (layer == own)), np.flatnonzero(~lost & (layer == own))
        if len(known):
            region[rows] = region[known[cKDTree(centres[known], balanced_tree=False).query(centres[rows])[1]]]
        else:
            region[rows] = np.argmax(strata.model.regions.volumes * (strata.layer == own))
    return region


def _level_surfaces(strata: Strata, draped: Draped, columns: Columns, horizons: Ints) -> Ints:
    """A fault that dips through a column stands at the level between the two centres that it parts."""
    surfaces = np.full(columns.levels.shape, -1)
    surfaces[:, horizons] = np.r_[strata.model.surface, -1][draped.sounding.triangle]
    column, k = np.nonzero(columns.active & draped.near[:, None])
    upper, centres = (
        np.flatnonzero(column[1:] == column[:-1]),
        points_at(draped.probes[column], columns.centres[columns.number[column, k], 2:]),
    )
    fault = strata.fault_between(centres[upper], centres[upper + 1])
    surfaces[column[upper[fault >= 0]], k[upper[fault >= 0] + 1]] = fault[fault >= 0]
    return surfaces


def _wall_faults(strata: Strata, draped: Draped, columns: Columns, layer_of: Ints) -> Ints:
    """A face stands for a fault that lies between the two centres, or that parts both horizons of its layer there."""
    plan = columns.plan
    walls = inner_walls(plan, draped.near, draped.sounding.inside)
    if not len(walls):
        return np.empty((0, 3), np.int64)
    levels = (columns.levels[:, 1:] + columns.levels[:, :-1]) / 2
    ends = (points_at(draped.probes[own], levels[own]) for own in (plan.column[walls], plan.column[plan.twin[walls]]))
    fault = strata.fault_between(*ends).reshape(len(walls), -1)
    parted = np.full((len(walls), len(strata.names) + 1), -1)
    parted[np.searchsorted(walls, draped.cut[:, 0]), draped.cut[:, 1]] = draped.cut[:, 2]
    fault = np.where(fault >= 0, fault, np.minimum(parted[:, 1:], parted[:, :-1])[:, layer_of])
    row, k = np.nonzero(fault >= 0)
    return np.concatenate([np.column_stack([own[row], k, fault[row, k]]) for own in (walls, plan.twin[walls])])
