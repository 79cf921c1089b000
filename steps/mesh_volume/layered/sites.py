"""The sites of a map whose Voronoi faces follow a network of lines.

   x      x      x       Each node has a circle, and the circles at the ends of a segment cross in two sites.
o------o------o------o   If no site is inside either circle, both nodes are corners of the diagram, and the
   x      x      x       segment is the face between the two sites. Other sites keep out of the circles.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ....meshing.size_field import SizeAt
from ....model.arrays import Bools, Floats, Ints, lengths, sums
from ....model.layered.columns import cross
from .network import OUTLINE, Network, near_pairs

_RADIUS = 0.62  # of a segment: its sites stand 0.37 of it off the line, and clear the circles around a right angle
_OVERLAP = 1.04  # the least sum of two radii, in lengths of their segment: its sites then stand 0.14 of it off
_ADJUSTMENTS = 8  # of the radii around sharp bends; more change nothing
_CLEAR = 0.65  # of the size: free sites keep this far from the others
_SPACIOUS = 1.25  # times the spacing of a well's rings: the size at the outer one, with the usual grade
_TWINS = 0.05  # of the size: closer sites are one
_UNEVEN = 3.0  # in sizes: free sites this near to others, or to a change of size, are smoothed
_SMOOTHINGS, _SWEEPS = 2, 4  # triangulations, and moves on each
QHULL = "Qbb Qc Qz Q12 Q5"  # SciPy's options, and no last search for the rounding error, which takes a quarter
_HEXAGONAL = np.array([[1.0, 0.0], [0.5, np.sqrt(0.75)]])
# Two rings of even hexagons around a well. On these, unlike graded cells, the heads are Thiem's from the first ring on.
_RING = (np.exp(1j * np.pi / 3 * np.arange(6)) * [[1], [1j * 3**0.5], [2]]).view(float).reshape(-1, 2)


class Circles(NamedTuple):
    centres: Floats
    radii: Floats

    def covering(self, places: Floats) -> tuple[Ints, Ints]:
        """Pairs of a circle and a place that is within it by more than rounding."""
        if not len(places) or not len(self.radii):
            return np.empty(0, np.int64), np.empty(0, np.int64)
        return near_pairs(self.centres, self.radii * (1 - 1e-7), places)

    def is_clear(self, places: Floats) -> Bools:
        return np.bincount(self.covering(places)[1], minlength=len(places)) == 0


def map_sites(
    network: Network,
    wells: Floats,
    size_at: SizeAt,
    frame: Floats,
    largest: float,
    is_inside: Callable[[Floats], Bools],
) -> Floats:
    """Some are outside the outline. `frame` has the four corners of a rectangle around it."""
    network, circles = _circles(network)
    wells = wells[_is_apart(wells, _TWINS * size_at(wells))]
    fixed = np.r_[wells, _pairs_kept(network, circles)]
    fixed = fixed[_is_apart(fixed, _TWINS * size_at(fixed))]
    ring = (wells[:, None] + _RING * size_at(wells)[:, None, None]).reshape(-1, 2)
    ring = ring[_is_free(ring, size_at(ring) / _SPACIOUS, fixed, circles)]
    fixed = np.r_[fixed, ring[_is_apart(ring, _CLEAR * size_at(ring) / _SPACIOUS)]]
    free, spacing = _lattice(frame, size_at, largest)
    kept = _is_free(free, spacing, fixed, circles) & is_inside(free)
    return _smoothed(fixed, free[kept], spacing[kept], circles, size_at, largest)


def _circles(network: Network) -> tuple[Network, Circles]:
    """A segment much longer than its neighbour is halved first. A circle that covers a site shrinks, if it can."""
    for _ in range(_ADJUSTMENTS):
        length, shortest = network.lengths, np.full(len(network.points), np.inf)
        np.minimum.at(shortest, network.ends, length[:, None])
        long = np.flatnonzero(length > 2.01 * shortest[network.ends].min(axis=1))
        if not len(long):
            break
        network = network.divided(long, np.full(len(long), 0.5))
    ends, length, shortest = network.ends, network.lengths, np.full(len(network.points), np.inf)
    np.minimum.at(shortest, ends, length[:, None])
    mean = np.bincount(ends.ravel(), np.repeat(length, 2)) / np.bincount(ends.ravel())
    radii = _overlapping(network, np.minimum(_RADIUS * mean, 0.9 * shortest), np.ones(len(mean)))
    for _ in range(_ADJUSTMENTS):
        sites = _pairs(network, radii).reshape(-1, 2)
        node, site = Circles(network.points, radii).covering(sites)
        wanted = radii.copy()
        np.minimum.at(wanted, node, 0.97 * lengths(sites[site] - network.points[node]))
        radii = _overlapping(network, np.maximum(wanted, 0.3 * shortest), np.where(wanted < radii, 0.1, 1.0))
    return network, Circles(network.points, radii)


def _overlapping(network: Network, radii: Floats, ease: Floats) -> Floats:
    """Grow the circles of each segment until they cross, each by its share of the ease."""
    ends, grown = network.ends, radii.copy()
    lack = np.maximum(_OVERLAP * network.lengths - radii[ends].sum(axis=1), 0)
    np.maximum.at(grown, ends, radii[ends] + (lack / ease[ends].sum(axis=1))[:, None] * ease[ends])
    return grown


def _pairs(network: Network, radii: Floats) -> Floats:
    """(s, 2, 2) where the circles of each segment cross. If one holds the other, the pair stands at the middle."""
    (start, end), (one, other) = network.points[network.ends.T], radii[network.ends.T] / network.lengths
    along = (1 + one**2 - other**2) / 2
    real = one**2 - along**2 > 0.01
    along, off = np.where(real, along, 0.5), np.sqrt(np.where(real, one**2 - along**2, 0.01))
    foot, aside = start + along[:, None] * (end - start), off[:, None] * (end - start)[:, ::-1] * [1, -1]
    return np.stack([foot + aside, foot - aside], axis=1)


def _pairs_kept(network: Network, circles: Circles) -> Floats:
    """Where lines meet at a sharp angle, the one of lower rank keeps its faces, and the other takes a step."""
    pairs = _pairs(network, circles.radii)
    node, site = circles.covering(pairs.reshape(-1, 2))
    kept = np.ones(2 * len(pairs), bool)
    kept[site[network.node_rank[node] < network.rank[site // 2]]] = False
    order = np.argsort(np.repeat(network.rank > OUTLINE, 2), kind="stable")
    return pairs.reshape(-1, 2)[order[kept[order]]]


def _is_apart(places: Floats, least: Floats) -> Bools:
    """Of two that are closer, the first stays."""
    apart = np.ones(len(places), bool)
    if len(places):
        one, other = near_pairs(places, least, places)
        for first, second in zip(one[one < other].tolist(), other[one < other].tolist(), strict=True):
            apart[second] &= not apart[first]
    return apart


def _is_free(places: Floats, size: Floats, fixed: Floats, circles: Circles) -> Bools:
    distance = cKDTree(fixed).query(places, distance_upper_bound=size.max(initial=0))[0]
    return (distance > _CLEAR * size) & circles.is_clear(places)


def _lattice(frame: Floats, size_at: SizeAt, spacing: float) -> tuple[Floats, Floats]:
    """A hexagonal lattice along the frame, halved again and again where the size asks for it, and its spacings."""
    sides = frame[[1, 3]] - frame[0]
    axes = _HEXAGONAL @ (sides / lengths(sides)[:, None])
    columns, rows = np.ceil(lengths(sides) / spacing / _HEXAGONAL.diagonal() / 2).astype(int) + 1
    row, column = np.mgrid[-rows : rows + 1, -columns : columns + 1].reshape(2, -1)
    places, found = frame.mean(axis=0) + np.column_stack([column - row // 2, row]) @ axes * spacing, []
    quarters = np.array([[0, 0], [1, 0], [0, 1], [1, -1]]) @ axes / 2
    while len(places):
        size = size_at(places)
        fine = np.flatnonzero(size < 2 * spacing)  # no quarter of the others is fine enough to count
        parts = places[fine, None] + quarters * spacing
        coarse = size_at(parts.mean(axis=1)) < spacing / np.sqrt(2)
        whole = np.delete(places, fine[coarse], axis=0)
        found.append(np.column_stack([whole, np.full(len(whole), spacing)]))
        places, spacing = parts[coarse].reshape(-1, 2), spacing / 2
    table = np.concatenate(found)
    return table[:, :2], table[:, 2]


def _smoothed(
    fixed: Floats, free: Floats, spacing: Floats, circles: Circles, size_at: SizeAt, largest: float
) -> Floats:
    """Move the uneven free sites towards the centres of the triangles around them, weighted for the size."""
    distance = cKDTree(fixed).query(free, distance_upper_bound=2 * _UNEVEN * largest)[0]
    if (spacing < largest).any():
        finer = cKDTree(free[spacing < largest]).query(free, distance_upper_bound=2 * _UNEVEN * largest)[0]
        distance = np.minimum(distance, finer)
    rows = np.flatnonzero(np.isfinite(distance))
    sites, moves = np.r_[fixed, free[rows]], np.r_[np.zeros(len(fixed), bool), distance[rows] < _UNEVEN * largest]
    for _ in range(_SMOOTHINGS * bool(moves.any())):
        triangles, start = Delaunay(sites - sites[0], qhull_options=QHULL).simplices, sites.copy()
        density = (size_at(sites) ** -2.0)[triangles].mean(axis=1)
        for _ in range(_SWEEPS):
            a, b, c = sites[triangles.T]
            weight = np.abs(cross(b - a, c - a)) * density
            moments = np.column_stack([weight[:, None] * (a + b + c) / 3, weight])
            total = sums(triangles.ravel(), np.repeat(moments, 3, axis=0), len(sites))[moves]
            sites[moves] = total[:, :2] / total[:, 2:]
        stray = moves & ~circles.is_clear(sites)
        sites[stray] = start[stray]
    return np.r_[sites, np.delete(free, rows, axis=0)]
