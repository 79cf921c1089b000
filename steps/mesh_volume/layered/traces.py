"""The lines that a model draws on the map: its outline, and the traces of its faults."""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.chains import find_chains
from ....kernels.graphs.edges import edge_keys, side_ends
from ....kernels.graphs.rows import number_rows
from ....kernels.spatial.nearest import index_shapes
from ....kernels.spatial.piercing import pierced
from ....model.arrays import Floats, Ints, lengths, sums, unit_vectors
from ....model.surfaces import LAYERS
from .soundings import Strata

_UPRIGHT = 1e-6  # a normal that rises less is level but for rounding
_SLIT = 0.1  # of a cell: a narrower gap in the roof is the scarp of a steep fault, and no part of the outline
_SAME = 1e-8  # of the diagonal: points this close on the map lie over each other
_STATIONS = 12  # along a fault, between which the height of its trace is linear


class Trace(NamedTuple):
    """A line on a fault, halfway up the horizons that it cuts."""

    points: Floats  # (n, 3)
    normals: Floats  # (n - 1, 3) of the fault, on each segment
    fault: int


def roof(strata: Strata) -> Ints:
    """The outer triangles that look up, wound anticlockwise on the map."""
    model, (front, back) = strata.model, strata.model.regions.sides.T
    rise = np.where(front < 0, 1, -1) * strata.vectors[:, 2]
    rows = ((front < 0) | (back < 0)) & (rise > _UPRIGHT * model.areas) & ~strata.on_wall
    return np.where(front[rows, None] < 0, model.triangles[rows], model.triangles[rows, ::-1])


def outline(strata: Strata, size: float) -> list[Floats]:
    """Lines of x, y. A loop ends with its first point. Lines may overlap, where a reverse fault reaches the rim."""
    model, triangles = strata.model, roof(strata)
    sides, flat = side_ends(triangles), model.points * [1, 1, 0]
    _, edge, uses = np.unique(edge_keys(sides, len(flat)), return_inverse=True, return_counts=True)
    rim = sides[uses[edge] == 1]
    outward = unit_vectors(np.cross(flat[rim[:, 1]] - flat[rim[:, 0]], [0, 0, 1]))
    beyond = flat[rim].mean(axis=1) + _SLIT * size * outward
    rim = np.delete(rim, pierced(index_shapes(flat, triangles), beyond + [0, 0, 1], beyond - [0, 0, 1])[0], axis=0)
    places = flat[rim.ravel(), :2]
    first, number = number_rows(np.rint((places - places[0]) / (_SAME * model.diagonal)).astype(np.int64))
    ends = number.reshape(-1, 2)
    chains = find_chains(ends[ends[:, 0] != ends[:, 1]], np.zeros(len(first), bool))
    return [places[first[chain]] for chain in chains.split()]


def fault_traces(strata: Strata) -> list[Trace]:
    model, inner = strata.model, (strata.model.regions.sides >= 0).all(axis=1)
    on_horizon = np.bincount(model.triangles[model.of_kind(*LAYERS)].ravel(), minlength=len(model.points)) > 0
    traces = []
    for index in np.unique(model.surface[strata.on_fault & inner]).tolist():
        rows = model.rows(index)
        over = model.points[:, 2] - _trace_height(model.points, model.triangles[rows], on_horizon)
        found = _contours(model.points, model.triangles[rows], unit_vectors(strata.vectors[rows]), over)
        traces += [Trace(*own, index) for own in found]
    return traces


def _trace_height(points: Floats, triangles: Ints, on_horizon: np.ndarray) -> Floats:
    """For all points: the mean height of a fault's cutoffs, or else of its rim, at that place along its strike."""
    sides = side_ends(triangles)
    edges = sides[on_horizon[sides].all(axis=1)]
    _, edge, uses = np.unique(edge_keys(sides, len(points)), return_inverse=True, return_counts=True)
    edges = edges if len(edges) else sides[uses[edge] == 1]
    own = points[triangles.ravel(), :2]
    along = (points[:, :2] - own[0]) @ np.linalg.eigh(np.cov(own.T))[1][:, 1]
    # Places along each edge, since one edge may be as long as the fault.
    shares = (np.arange(_STATIONS) + 0.5)[:, None] / _STATIONS
    at, z = ((own[edges[:, 0]] * (1 - shares) + own[edges[:, 1]] * shares).ravel() for own in (along, points[:, 2]))
    weight = np.tile(lengths((points[edges[:, 1]] - points[edges[:, 0]])[:, :2]), _STATIONS) + _SAME
    station = np.minimum((at - at.min()) / (np.ptp(at) or 1) * _STATIONS, _STATIONS - 1).astype(np.int64)
    table = sums(station, weight[:, None] * np.column_stack([at, z, np.ones(len(z))]))
    table = table[table[:, 2] > 0]
    return np.interp(along, table[:, 0] / table[:, 2], table[:, 1] / table[:, 2])


def _contours(points: Floats, triangles: Ints, normals: Floats, values: Floats) -> list[tuple[Floats, Floats]]:
    """The lines on which values at the points pass zero, with the normal at each segment."""
    sides = side_ends(triangles)
    rows = np.flatnonzero(np.not_equal(*(values[sides] > 0).T))
    if not len(rows):
        return []
    _, first, number = np.unique(edge_keys(sides[rows], len(points)), return_index=True, return_inverse=True)
    start, end = sides[rows[first]].T
    places = points[start] + (values[start] / (values[start] - values[end]))[:, None] * (points[end] - points[start])
    ends, normals = number.reshape(-1, 2), normals[rows[::2] // 3]
    keys = edge_keys(ends, len(places))
    order, traces = np.argsort(keys), []
    for chain in find_chains(ends, np.zeros(len(places), bool)).split():
        steps = edge_keys(np.column_stack([chain[:-1], chain[1:]]), len(places))
        traces.append((places[chain], normals[order[np.searchsorted(keys[order], steps)]]))
    return traces
