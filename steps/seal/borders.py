"""Find the surface that each edge of a border rests on, by proximity (Caumon et al. 2004)."""

from typing import NamedTuple

import numpy as np

from ...kernels.graphs.components import components
from ...kernels.spatial.nearest import Nearest, Shapes, index_shapes, nearest
from ...meshing.domain import is_within
from ...meshing.thickness import PINCHED
from ...model.arrays import Bools, Floats, Ints, area_vectors, lengths, unit_vectors
from .raw import Raw

SHARES = np.linspace(0, 1, 5)  # where an edge is sampled
ANY, FREE = -2, -1  # in place of a surface: what the user has said of an edge

_ALONG = 0.5  # a fault's border runs along a surface if it meets it at under 30 degrees, whose sine this is
_NOTCH = 10.0  # gaps: the longest stretch between two contacts that counts as a part of them
_FACING = 0.5  # a border faces what lies within 60 degrees of straight ahead, or behind
_PARALLEL = 0.1  # the sine of the angle under which a horizon runs alongside a surface, and not towards it
# A horizon in a thin layer is nearer to its neighbour than to the wall that it falls short of.
# It is taken to aim for a wall or fault up to this many times as far.
LOOK_AHEAD = 5.0


class Borders(NamedTuple):
    """One row an edge. Arrays of shape (k, 5) have a column for each sample."""

    triangle: Ints
    ends: Ints  # (k, 2), the lower first
    surface: Ints
    samples: Floats  # (k, 5, 3)
    outward: Floats  # (k, 3) unit vectors in the triangle's plane
    target: Ints  # (k, 5) the surface to rest on, or -1
    foot: Floats  # (k, 5, 3) the nearest point on it
    distance: Floats  # (k, 5); infinite where there is no target
    along: Bools  # (k, 5) whether the edge runs along the target, and not through it
    outside: Bools  # (k, 5) beyond the domain

    def take(self, rows: np.ndarray) -> "Borders":
        return Borders._make(column[rows] for column in self)

    @property
    def length(self) -> Floats:
        return lengths(self.samples[:, -1] - self.samples[:, 0])

    @property
    def ahead(self) -> Floats:
        """(k, 5) the cosine between `outward` and the way to the target."""
        return np.einsum("ijk,ik->ij", unit_vectors(self.foot - self.samples), self.outward)

    def near(self, gap: Floats) -> Bools:
        return (self.distance <= gap[:, None]) | self.outside

    def resting(self, raw: Raw, gap: Floats) -> Bools:
        """The edges that are mostly within their gap of a surface that they run along.

        A long edge of a fault may rest for a part of its length. A notch between resting edges rests too.
        """
        near = self.near(gap)
        count = (near & (self.along | self.outside)).sum(axis=1)
        rests = (count >= 3) | ((count == 2) & raw.is_fault[self.surface] & (self.length > 8 * gap))
        nodes, ends = self.nodes()
        run = components(len(nodes), *ends[~rests].T)[1][ends[:, 0]]
        strays = np.bincount(run, ~rests & ~near.all(axis=1)) > 0
        tips = np.bincount(ends.ravel(), minlength=len(nodes)) == 1  # where the border goes on as a contact
        tips[ends[rests]] = True
        held = np.bincount(run, ~rests * tips[ends].sum(axis=1)) >= 2
        short = np.bincount(run, ~rests * self.length / gap) <= _NOTCH
        return rests | (held & short & ~strays)[run]

    def nodes(self) -> tuple[Ints, Ints]:
        """Number the points of each surface's border apart. Gives the point of each node, and each edge's nodes."""
        spread = self.surface.max(initial=0) + 1
        keys, ends = np.unique(self.ends * spread + self.surface[:, None], return_inverse=True)
        return keys // spread, ends.reshape(-1, 2)


def bare_borders(points: Floats, triangles: Ints, surface: Ints, sides: Ints) -> Borders:
    """Some sides (3 t + k) of a mesh, with no target yet."""
    row, corner = np.divmod(sides, 3)
    ends = np.sort(np.column_stack([triangles[row, corner], triangles[row, (corner + 1) % 3]]), axis=1)
    tail, head, apex = points[ends[:, 0]], points[ends[:, 1]], points[triangles[row, (corner + 2) % 3]]
    samples = tail[:, None] + SHARES[:, None] * (head - tail)[:, None]
    outward = unit_vectors(np.cross(head - tail, np.cross(head - tail, apex - tail)))
    shape = samples.shape[:2]
    none = np.full(shape, -1), samples.copy(), np.full(shape, np.inf), *np.zeros((2, *shape), bool)
    return Borders(row, ends, surface[row], samples, outward, *none)


def aimed(
    raw: Raw, borders: Borders, shapes: Shapes, gap: float, radius: float, told: Ints, look_ahead: float = LOOK_AHEAD
) -> Borders:
    """Give each sample a target within `radius`, among shapes that are grouped by surface.

    `told` has ANY, FREE or a surface for each edge. Walls and faults come before horizons.
    """
    firm = _nearest_firm(raw, borders, shapes, (gap, radius), told)
    soft, soft_normal = _nearest_of(raw, borders, shapes, raw.is_layer, (gap, radius), told)
    if raw.keeps_layers:
        clear = ~_is_across_layer(raw, soft, soft_normal) | (told != ANY)[:, None]
        soft = soft._replace(target=np.where(clear, soft.target, -1), distance=np.where(clear, soft.distance, np.inf))
    with np.errstate(invalid="ignore"):
        closing = np.abs(np.einsum("ijk,ik->ij", soft_normal, borders.outward)) * firm.distance > soft.distance / 2
    aims_past = (firm.distance <= gap) | (~closing & (firm.distance <= look_ahead * soft.distance))
    use = (firm.distance <= soft.distance) | ((np.abs(firm.ahead) > _FACING) & aims_past)
    use |= firm.along & ~soft.along & (firm.distance <= gap)
    use &= firm.along | ~soft.along | (soft.distance > gap)
    return _but(soft, use, firm)


def _but(borders: Borders, where: Bools, others: Borders) -> Borders:
    """The borders, with the targets of the others at some samples."""
    return borders._replace(
        along=np.where(where, others.along, borders.along),
        target=np.where(where, others.target, borders.target),
        foot=np.where(where[:, :, None], others.foot, borders.foot),
        distance=np.where(where, others.distance, borders.distance),
    )


def _runs_parallel(raw: Raw, found: Borders, normals: Floats) -> Bools:
    """The samples where a horizon runs alongside its target, clear of it."""
    is_bed = (raw.is_layer & ~raw.is_body)[found.surface, None]
    parallel = np.abs(np.einsum("ijk,ik->ij", normals, found.outward)) < _PARALLEL
    return is_bed & parallel & (found.target >= 0) & (found.distance > raw.least_gap)


def _nearest_firm(raw: Raw, borders: Borders, shapes: Shapes, reach: tuple[float, float], told: Ints) -> Borders:
    """The nearest wall or fault. In a flat domain, a horizon aims past the floor and the ceiling, at the sides."""
    firm, normals = _nearest_of(raw, borders, shapes, ~raw.is_layer, reach, told)
    passes = _runs_parallel(raw, firm, normals) & raw.is_wall[firm.target] & (np.abs(normals[:, :, 2]) > 1 - _PARALLEL)
    if passes.any():  # one that has come much closer to the floor than it usually is, is leaving through it
        passes &= _is_across_layer(raw, firm._replace(target=np.where(passes, firm.target, -1)), normals)
    if not passes.any():
        return firm
    others = ~raw.is_layer & ~np.isin(np.arange(len(raw.rank)), firm.target[passes])
    ahead, _ = _nearest_of(raw, borders, shapes, others, reach, told)
    return _but(firm, passes & (ahead.target >= 0), ahead)


def _is_across_layer(raw: Raw, found: Borders, normals: Floats) -> Bools:
    """The samples with a whole layer between them and their target: it is as thick there as it usually is."""
    across = _runs_parallel(raw, found, normals) & ~raw.is_body[found.target]
    pair = found.surface[:, None] * len(raw.rank) + found.target
    rise = (found.samples - found.foot)[:, :, 2]
    for key in np.unique(pair[across]):
        usual = raw.separation(*divmod(int(key), len(raw.rank)))
        across &= (pair != key) | ((rise * usual > 0) & (found.distance > PINCHED * abs(usual)))
    return across


def shared_rims(raw: Raw, gap: float) -> tuple[Borders, Ints]:
    """The edges where horizons end together, as at a pinch-out, just short of a wall or a fault; and that target."""
    edges, owner = raw.edges, raw.surface.repeat(3)
    shared = np.flatnonzero(np.isin(edges.edge, edges.edge[owner != owner[edges.next]]))
    every = bare_borders(raw.points, raw.triangles, raw.surface, shared)
    _, first, edge = np.unique(edges.edge[shared], return_index=True, return_inverse=True)
    agrees = np.einsum("ij,ij->i", every.outward, every.outward[first[edge]]) > 0
    rims = every.take(first[np.bincount(edge, ~agrees | ~raw.is_layer[every.surface]) == 0])
    found, _ = _nearest_of(raw, rims, raw.shapes, ~raw.is_layer, (gap, gap), np.full(len(rims.ends), ANY))
    short = np.isfinite(found.distance[:, 2]) & (found.distance > 0).any(axis=1)
    short &= (found.ahead[:, 2] > _FACING) | (found.distance[:, 2] < raw.least_gap)
    return rims.take(short), found.target[short, 2]


def with_outside(raw: Raw, borders: Borders) -> Borders:
    """Flag the samples beyond the domain. They rest on its walls, however far they overshoot."""
    borders = _with_beyond_lids(raw, borders)
    if not len(raw.skin):
        return borders
    outside = ~is_within(raw.points, raw.triangles[raw.skin], borders.samples.reshape(-1, 3))
    outside = outside.reshape(borders.distance.shape) & ~raw.is_wall[borders.surface, None]
    found = nearest(index_shapes(raw.points, raw.triangles[raw.skin]), borders.samples[outside])
    clear = found.distance > raw.least_gap  # on a wall, a ray's answer is chance
    outside[outside] = clear
    found = Nearest._make(column[clear] for column in found)
    return _outside_at(borders, outside, found, raw.surface[raw.skin[found.triangle]])


def _outside_at(borders: Borders, outside: Bools, found: Nearest, surface: Ints | int) -> Borders:
    target, foot, distance = borders.target.copy(), borders.foot.copy(), borders.distance.copy()
    target[outside], foot[outside], distance[outside] = surface, found.point, found.distance
    return borders._replace(target=target, foot=foot, distance=distance, outside=outside | borders.outside)


def _with_beyond_lids(raw: Raw, borders: Borders) -> Borders:
    """The same for the samples of horizons and bodies that are above the top or under the bottom."""
    for name, upward in raw.lids.items():
        lid, beyond = raw.model.index(name), np.zeros_like(borders.outside)
        rows = raw.is_layer[borders.surface] & (borders.surface != lid)
        beyond[rows] = raw.side_of_lid(lid, upward, borders.samples[rows].reshape(-1, 3)).reshape(-1, len(SHARES)) > 0
        found = nearest(raw.given_shapes, borders.samples[beyond], np.full(beyond.sum(), lid))
        borders = _outside_at(borders, beyond, found, lid)
    return borders


def _nearest_of(
    raw: Raw, borders: Borders, shapes: Shapes, allowed: Bools, reach: tuple[float, float], told: Ints
) -> tuple[Borders, Floats]:
    """The nearest of the allowed surfaces to each sample, and its (k, 5, 3) normals there.

    `reach` is the gap and the radius. Any surface within the gap comes before those beyond. One that the border runs
    through counts as a gap further away, and so does, for a fault, a horizon that erodes nothing.
    """
    (gap, radius), runs_along = reach, np.zeros_like(borders.along)
    samples, tangent = borders.samples, unit_vectors(borders.samples[:, -1] - borders.samples[:, 0])
    target, distance = np.full(samples.shape[:2], -1), np.full(samples.shape[:2], np.inf)
    foot, normals, least = samples.copy(), np.zeros_like(samples), distance.copy()
    low, high = samples.min(axis=1) - radius, samples.max(axis=1) + radius
    for other in sorted(np.flatnonzero(allowed), key=lambda index: raw.rank[index]):
        box = shapes.tree.boxes[other]
        close = (low <= box[3:]).all(axis=1) & (high >= box[:3]).all(axis=1) & (told == ANY)
        rows = np.flatnonzero((close | (told == other)) & (borders.surface != other))
        if not len(rows) or box[0] > box[3]:
            continue
        found = nearest(shapes, samples[rows].reshape(-1, 3), np.full(len(rows) * len(SHARES), other))
        row, column = np.repeat(rows, len(SHARES)), np.tile(np.arange(len(SHARES)), len(rows))
        normal = unit_vectors(area_vectors(shapes.points[shapes.triangles[found.triangle]]))
        along = ~raw.is_fault[borders.surface[row]] | (np.abs(np.einsum("ij,ij->i", normal, tangent[row])) < _ALONG)
        # Only on a level or upright plane can floats tell that a point is at exactly no distance.
        square = np.abs(np.einsum("ij,ij->i", normal, found.point - samples[row, column]))
        touches = (square == 0) & (np.abs(normal).max(axis=1) == 1) & (found.distance < raw.noise)
        away = np.where(touches, 0.0, np.maximum(found.distance, np.spacing(raw.size)))
        along |= told[row] == other
        passes = raw.is_fault[borders.surface[row]] & _is_conformable(raw, other)
        cost = away + gap * ~along + gap * np.where(away <= gap, passes, 2)
        wins = (cost < least[row, column]) & ((away <= radius) | (told[row] == other))
        spot = row[wins], column[wins]
        target[spot], foot[spot], distance[spot], normals[spot] = other, found.point[wins], away[wins], normal[wins]
        runs_along[spot], least[spot] = along[wins], cost[wins]
    return borders._replace(target=target, foot=foot, distance=distance, along=runs_along), normals


def _is_conformable(raw: Raw, index: int) -> bool:
    surface = raw.model.surfaces[index]
    return surface.kind == "horizon" and surface.name not in (*raw.lids, *raw.hard)
