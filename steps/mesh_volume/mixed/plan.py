"""The map of a pile of layers: even triangles that follow its outline and its larger pinch-outs."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ....kernels.graphs.chains import find_chains
from ....kernels.graphs.components import components
from ....kernels.graphs.edges import side_ends
from ....kernels.graphs.rows import find_rows, find_sets, number_rows
from ....kernels.spatial.crossings import triangles_above
from ....kernels.spatial.nearest import index_shapes, nearest
from ....kernels.voronoi.centroidal import relax_sites
from ....kernels.voronoi.diagram import RestrictedVoronoi
from ....model.arrays import Floats, Ints, area_vectors, lengths, unit_vectors
from .draping import DrapeError, Pile, sound

_CORNER = np.cos(np.radians(12))  # the outline keeps the points where it turns by more
_CLEAR = 0.6  # in edge lengths: between a fixed point and the next one to be placed
_RESOLVED = 0.3  # in edge lengths: the mean width of a patch whose border is worth following
_SMALL = 8.0  # in squared edge lengths: a region that covers less gets a point of its own
_INWARD = 1e-7  # in edge lengths: a point of the outline is sounded from this far inside
_STEPS = (2, 6)  # Lloyd, then L-BFGS
_JITTER = 1e-6  # in edge lengths; four sites on a circle have no Voronoi vertex
_RAGGED = "the outline is too ragged for this size"


class Plan(NamedTuple):
    points: Floats  # (n, 2); the first are on the outline
    triangles: Ints  # anticlockwise
    outline: Ints  # (e, 2) with the inside on the left
    probes: Floats  # (n, 2) where to sound the model for each point


def draw_plan(pile: Pile, size: float, rng: np.random.Generator) -> Plan:
    """Raises `DrapeError` if the outline is too ragged for this edge length."""
    border, outline = _along(*_outline(pile), size)
    within = _within_small_regions(pile, border, outline, size)
    fixed = _spaced(np.concatenate([border, within]), _pinch_points(pile, size), size)
    points = _relaxed(fixed, _triangulated(fixed, outline), size, rng)
    triangles = _triangulated(points, outline)
    if len(np.unique(triangles)) < len(points):
        raise DrapeError(_RAGGED)
    along = unit_vectors(points[outline[:, 1]] - points[outline[:, 0]])
    probes = points.copy()
    np.add.at(probes, outline.ravel(), np.repeat(_INWARD * size * along[:, ::-1] * [-1, 1], 2, axis=0))
    return Plan(points, triangles, outline, probes)


def _outline(pile: Pile) -> tuple[Floats, Ints, np.ndarray]:
    """The model's points on the map, the edges around its roof, and which points are corners."""
    points, roof = pile.model.points, pile.model.triangles[pile.level[pile.ranks[:, 1] == len(pile.order)]]
    sides = side_ends(np.where(area_vectors(points[roof])[:, 2:] > 0, roof, roof[:, ::-1]))
    _, edge = number_rows(np.sort(sides, axis=1))
    ends = sides[np.bincount(edge)[edge] == 1]
    leaving, arriving = np.zeros((2, len(points), 2))
    leaving[ends[:, 0]] = arriving[ends[:, 1]] = unit_vectors(points[ends[:, 1], :2] - points[ends[:, 0], :2])
    return points[:, :2], ends, np.einsum("ij,ij->i", leaving, arriving) < _CORNER


def _along(points: Floats, ends: Ints, stop: np.ndarray, size: float) -> tuple[Floats, Ints]:
    """Even points along the lines that these edges make, and the edges between them, in the same direction."""
    chains = find_chains(ends, stop)
    forward = find_rows(ends, chains.points[chains.starts[:-1, None] + [0, 1]]) >= 0
    tips = np.unique(chains.points[np.r_[chains.starts[:-1], chains.starts[1:] - 1]])
    made, edges, count = [points[tips]], [np.empty((0, 2), np.int64)], len(tips)
    for chain, alike in zip(chains.split(), forward, strict=True):
        chain = chain if alike else chain[::-1]
        arc = np.r_[0, np.cumsum(lengths(np.diff(points[chain], axis=0)))]
        steps = max(round(arc[-1] / size), 8 if chain[0] == chain[-1] else 1)
        where = arc[-1] * np.arange(1, steps) / steps
        made.append(np.column_stack([np.interp(where, arc, axis) for axis in points[chain].T]))
        path = np.r_[np.searchsorted(tips, chain[0]), count + np.arange(steps - 1), np.searchsorted(tips, chain[-1])]
        edges.append(np.column_stack([path[:-1], path[1:]]))
        count += steps - 1
    return np.concatenate(made), np.concatenate(edges)


def _within_small_regions(pile: Pile, border: Floats, outline: Ints, size: float) -> Floats:
    """For each region that the map could miss, a place where it is thick, and clear of the outline if it can be.

    Regions share a place where they can, since two that are close would make thin triangles.
    """
    model, places = pile.model, np.empty((0, 2))
    cover = model.regions.volumes[pile.order] / pile.thickness
    rim = index_shapes(np.pad(border, ((0, 0), (0, 1))), np.ascontiguousarray(outline[:, [0, 1, 1]]))
    for rank in np.argsort(cover, kind="stable")[: np.count_nonzero(cover < _SMALL * size**2)]:
        own = (pile.ranks == rank).any(axis=1)
        part = pile._replace(level=pile.level[own], ranks=pile.ranks[own])
        centres = np.concatenate([places, model.points[model.triangles[part.level]].mean(axis=1)[:, :2]])
        room = np.minimum(nearest(rim, np.pad(centres, ((0, 0), (0, 1)))).distance, _CLEAR * size)
        merit = sound(part, centres).thickness[rank] * room
        if merit[: len(places)].max(initial=0) < merit.max() / 2:
            places = np.concatenate([places, centres[None, merit.argmax()]])
    return places


def _pinch_points(pile: Pile, size: float) -> Floats:
    """Points along the lines where one horizon runs into another, if the patches there are wide enough."""
    model, topology = pile.model, pile.model.topology
    edges, patch = topology.edges, np.repeat(topology.patch, 3)
    length = lengths(model.points[edges.ends[:, 0]] - model.points[edges.ends[:, 1]])
    border = np.bincount(patch, (length * topology.on_line)[edges.edge])
    unfit = 2 * np.bincount(topology.patch, model.areas) < _RESOLVED * size * border
    unfit[topology.patch[pile.walls]] = True
    kept = topology.on_line & (np.bincount(edges.edge, unfit[patch]) == 0)
    if not kept.any():
        return np.empty((0, 2))
    return _along(model.points[:, :2], edges.ends[kept], np.zeros(len(model.points), bool), size)[0]


def _spaced(fixed: Floats, candidates: Floats, size: float) -> Floats:
    """The fixed points, and as many candidates as keep clear of them and of each other."""
    candidates = candidates[cKDTree(fixed).query(candidates)[0] > _CLEAR * size]
    kept = np.ones(len(candidates), bool)
    for one, other in sorted(cKDTree(candidates).query_pairs(_CLEAR * size)):
        kept[other] &= not kept[one]
    return np.concatenate([fixed, candidates[kept]])


def _triangulated(points: Floats, outline: Ints) -> Ints:
    """The Delaunay triangles within the outline, which they must follow."""
    local = points - points.mean(axis=0)
    # Far points keep the outline off the hull, where points in a row would make flat triangles.
    far = 4 * np.abs(local).max() * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    triangles = Delaunay(np.concatenate([local, far])).simplices.astype(np.int64)
    sides = side_ends(triangles)
    inner, twin = find_rows(sides, outline), find_rows(sides, sides[:, ::-1])
    if (inner < 0).any():
        raise DrapeError(_RAGGED)
    plain = np.flatnonzero((twin >= 0) & (find_sets(outline, sides) < 0))
    _, part = components(len(triangles), plain // 3, twin[plain] // 3)
    triangles = triangles[np.isin(part, part[inner // 3])]
    if triangles.max() >= len(points):
        raise DrapeError(_RAGGED)
    return triangles


def _relaxed(fixed: Floats, triangles: Ints, size: float, rng: np.random.Generator) -> Floats:
    """Add a hexagonal lattice, and make its Voronoi diagram centroidal."""
    low, high = fixed.min(axis=0), fixed.max(axis=0)
    x, y = np.meshgrid(np.arange(low[0], high[0] + size, size), np.arange(low[1], high[1], size * 0.75**0.5))
    x[::2] += size / 2
    lattice = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, -1.0)])
    flat = np.column_stack([fixed, np.zeros(len(fixed))])
    free = lattice[np.unique(triangles_above(flat, triangles, lattice)[:, 0]), :2]
    free = free[cKDTree(fixed).query(free)[0] > 1.2 * _CLEAR * size]
    sites = np.concatenate([fixed, free])
    sites = np.column_stack([sites + _JITTER * size * rng.normal(size=sites.shape), np.zeros(len(sites))])
    movable = np.arange(len(sites)) >= len(fixed)
    sites = relax_sites(RestrictedVoronoi(flat, triangles, len(sites)), sites, movable, _STEPS)
    return np.concatenate([fixed, sites[movable, :2]])
