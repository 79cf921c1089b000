"""From a plan to columns: the height of each layer at each corner, on the column's own side of every fault.

A corner takes the height of the horizon at its pillar. If a fault lies between it and the column's site, the horizon
is carried on from the site's side instead, so that the whole throw falls on one wall.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....kernels.graphs.components import components
from ....kernels.spatial.nearest import index_shapes, nearest
from ....model.arrays import Bools, Floats, Ints, lengths
from ....model.layered.columns import Columns, Plan, on_lines
from .soundings import Sounding, Strata

# Shares of the way from a site to a corner at which a horizon is sought, best first. The first is all but on the
# pillar, yet clear of a fault or a wall that the pillar lies in. The last is behind the site.
_TRIALS = (0.999, 0.75, 0.5, 0.25, -0.5)
_ESCAPES = (0.15, 0.3, 0.5, 0.7, 0.9)  # likewise, at which a site seeks a way out of a heave
_PAST = 1.0001  # of the way to a corner: a fault that the pillar lies in is met for certain
_PINCHED = 1e-4  # of a layer's mean thickness: thinner cells only harm a solver's matrix
_UNSEEN = 0.25  # of a cell's mean thickness: a site that sees less of it stands where the layer has pinched out


class Draped(NamedTuple):
    columns: Columns  # with one cell a layer
    probes: Floats  # (n, 4) the line on which each column was sounded: its site, unless that is in a heave
    sounding: Sounding
    cut: Ints  # (k, 3) a wall, a level, and the fault that parts that level between the two columns
    near: Bools  # the columns that may have a fault in them or next to them


def draped(strata: Strata, plan: Plan) -> Draped:
    given, at_sites, at_pillars = plan, strata.sound(plan.sites), strata.sound(plan.pillars)
    plan = _clear_of_faults(strata, plan, np.flatnonzero(_in_heave(strata, at_sites)))
    moved = (plan.sites != given.sites).any(axis=1)
    at_sites = at_sites.with_rows(np.flatnonzero(moved), strata.sound(plan.sites[moved]))
    strata.require_order(at_sites, plan.sites)
    inside, pillar = at_sites.inside[plan.column], plan.polygons.nodes
    heights, near = at_pillars.heights[pillar], _near_faults(strata, plan) & at_sites.inside
    cut = _cut_levels(strata, plan, at_sites, near)

    doubtful = ~strata.is_bedding(at_pillars.triangle).all(axis=1)
    doubtful[pillar[(plan.twin < 0) | ~inside[plan.twin] | near[plan.column]]] = True
    corners = np.flatnonzero(doubtful[pillar] & inside)
    own, sure = _from_sites(strata, plan, at_sites, at_pillars, corners)
    heights[corners] = _shared(plan, corners, own, sure, cut)
    heights[corners] = _in_order(heights[corners], strata.is_bedding(at_sites.triangle)[plan.column[corners]])
    return Draped(_tidied(given, heights, at_sites, moved), plan.sites, at_sites, cut, near)


def _clear_of_faults(strata: Strata, plan: Plan, columns: Ints) -> Plan:
    """With sites moved, within their columns, out of the heave of a fault, where layers are missing or come twice.

    A column in the heave would split the throw in two steps, and thin the layers between them.
    """
    sites = plan.sites.copy()
    for share in _ESCAPES:
        row, corner = plan.corners_of(columns)
        lines = sites[columns[row]] * (1 - share) + plan.pillars[plan.polygons.nodes[corner]] * share
        found = strata.sound(lines)
        clear = np.flatnonzero(found.inside & ~_in_heave(strata, found))
        freed, first = np.unique(row[clear], return_index=True)
        sites[columns[freed]], columns = lines[clear[first]], np.delete(columns, freed)
    return plan if (sites == plan.sites).all() else replace(plan, sites=sites)


def _in_heave(strata: Strata, sounding: Sounding) -> Bools:
    within = np.r_[strata.on_fault, False][sounding.triangle].any(axis=1)
    within[sounding.hits[0][sounding.disorder]] = True
    return within


def _near_faults(strata: Strata, plan: Plan) -> Bools:
    """Whether a fault comes within two widths of each column, on the map."""
    model, (low, high) = strata.model, strata.model.bounds[:, 2]
    if not strata.on_fault.any():
        return np.zeros(len(plan), bool)
    shapes, z = index_shapes(model.points * [1, 1, 0], model.triangles[strata.on_fault]), (low + high) / 2
    sites = on_lines(plan.sites, z)
    reach = np.maximum.reduceat(
        lengths(plan.corners_at(slice(None), z) - sites[plan.column]), plan.polygons.starts[:-1]
    )
    reach = 3 * reach + lengths(plan.sites[:, 2:]) * (high - low) / 2
    return nearest(shapes, np.column_stack([sites, np.zeros(len(plan))])).distance <= reach


def inner_walls(plan: Plan, chosen: Bools, inside: Bools) -> Ints:
    """One side of each wall between two columns that are inside, if either is chosen."""
    one, other = plan.column, plan.column[plan.twin]
    return np.flatnonzero(
        (plan.twin >= 0) & (one < other) & inside[one] & inside[other] & (chosen[one] | chosen[other])
    )


def points_at(lines: Floats, heights: Floats) -> Floats:
    """The points of (r, 4) lines at their (r, k) heights, as (r k, 3)."""
    return np.concatenate([on_lines(lines[:, None], heights), heights[..., None]], axis=2).reshape(-1, 3)


def _cut_levels(strata: Strata, plan: Plan, at_sites: Sounding, near: Bools) -> Ints:
    """A level that lies in a fault at one site, as in the gap of a normal fault, goes on only within that fault."""
    walls = inner_walls(plan, near, at_sites.inside)
    pair = plan.column[walls], plan.column[plan.twin[walls]]
    fault = strata.fault_between(*(points_at(plan.sites[own], at_sites.heights[own]) for own in pair))
    triangles = np.stack([at_sites.triangle[own] for own in pair])
    surfaces, fault = strata.model.surface[triangles], fault.reshape(triangles.shape[1:])
    fault[~strata.cuts_off[surfaces, fault].any(axis=0)] = -1
    one, other = np.where(strata.on_fault[triangles], surfaces, -1)
    fault = np.where(one != other, np.maximum(one, other), np.where(one >= 0, -1, fault))
    row, level = np.nonzero(fault >= 0)
    return np.column_stack([walls[row], level, fault[row, level]])


def _from_sites(
    strata: Strata, plan: Plan, at_sites: Sounding, at_pillars: Sounding, corners: Ints
) -> tuple[Floats, Bools]:
    """The heights of some corners as seen from their sites, and which of those were found on the pillar itself."""
    column, pillar = plan.column[corners], plan.polygons.nodes[corners]
    sites, start, bedded = plan.sites[column], at_sites.heights[column], strata.is_bedding(at_sites.triangle[column])

    def reached(rows: Ints, lines: Floats, heights: Floats, triangle: Ints) -> Bools:
        one, other = points_at(sites[rows], start[rows]), points_at(lines, np.where(triangle < 0, start[rows], heights))
        clear = strata.fault_between(one, one + (other - one) * _PAST) < 0
        return bedded[rows] & strata.is_bedding(triangle) & clear.reshape(heights.shape)

    sure = reached(
        np.arange(len(corners)), plan.pillars[pillar], at_pillars.heights[pillar], at_pillars.triangle[pillar]
    )
    rise = np.where(sure, at_pillars.heights[pillar] - start, np.nan)
    for share in _TRIALS:
        rows = np.flatnonzero((np.isnan(rise) & bedded).any(axis=1))
        lines = sites[rows] + share * (plan.pillars[pillar[rows]] - sites[rows])
        found = strata.sound(lines)
        fresh = np.isnan(rise[rows]) & reached(rows, lines, found.heights, found.triangle)
        rise[rows] = np.where(fresh, (found.heights - start[rows]) / share, rise[rows])
    known = ~np.isnan(rise)
    dip = np.nansum(rise, axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    return np.where(sure, at_pillars.heights[pillar], start + np.where(known, rise, dip)), sure


def _shared(plan: Plan, corners: Ints, heights: Floats, sure: Bools, cut: Ints) -> Floats:
    """Corners at one pillar agree on a level unless a fault parts it between them. At a fault's tip all agree."""
    row, shared = np.full(len(plan.twin) + 1, -1), np.empty_like(heights)
    row[corners] = np.arange(len(corners))
    beside = np.where(plan.twin[corners] >= 0, row[plan.following[plan.twin[corners]]], -1)
    for level in range(heights.shape[1]):
        walls = cut[cut[:, 1] == level, 0]
        joined = np.flatnonzero((beside >= 0) & ~np.isin(corners, np.r_[walls, plan.twin[walls]]))
        count, group = components(len(corners), joined, beside[joined])
        value = np.bincount(group, heights[:, level], count) / np.bincount(group, minlength=count)
        value[group[sure[:, level]]] = heights[sure[:, level], level]
        shared[:, level] = value[group]
    return shared


def _in_order(heights: Floats, bedded: Bools) -> Floats:
    """Levels that were carried on may cross. One that lies in a fault gives way to the horizons."""
    ceiling = np.minimum.accumulate(np.where(bedded, heights, np.inf), axis=1)
    floor = np.maximum.accumulate(np.where(bedded, heights, -np.inf)[:, ::-1], axis=1)[:, ::-1]
    return np.minimum.accumulate(np.minimum(np.where(bedded, heights, np.maximum(heights, floor)), ceiling), axis=1)


def _tidied(plan: Plan, heights: Floats, at_sites: Sounding, moved: Bools) -> Columns:
    """Close what is too thin, flatten the columns that are outside, and give every cell a thickness at its site."""
    inside, levels = at_sites.inside, at_sites.heights.copy()
    levels[~inside] = heights[~inside[plan.column]] = np.median(levels[inside, 0])
    least = _PINCHED * -np.diff(levels[inside]).mean(axis=0) + 1e-12 * np.abs(levels).max()
    for level, thinnest in enumerate(least, 1):
        closed = heights[:, level - 1] - heights[:, level] < thinnest
        heights[closed, level] = heights[closed, level - 1]
    columns = Columns(plan, heights, levels)
    if moved.any():
        levels[moved] = columns.means(heights)[moved]
    thickness, seen = columns.means(-np.diff(heights)), -np.diff(levels)
    unseen = ((seen < _UNSEEN * thickness) | ((seen > 0) & ~columns.active)).any(axis=1)
    levels[unseen, 1:] = levels[unseen, :1] - np.cumsum(thickness[unseen], axis=1)
    return Columns(plan, heights, levels)
