"""One side of an overlay as a polygon mesh: its pieces, and the rest that has no partner."""

from typing import NamedTuple

import numpy as np

from ..kernels.overlay.pieces import Outlines
from .arrays import Floats, Ints, area_vectors, lengths, ranks_within
from .oriented_mesh import OrientedMesh
from .polygons import next_corners

_ON_SIDE = 1e-11  # a barycentric weight under this is rounding
_TRIANGLE = np.eye(3)


class Refinement(NamedTuple):
    """Polygon i has the points corners[starts[i]:starts[i + 1]], and is wound like the face it lies in."""

    points: Floats
    corners: Ints
    starts: Ints
    piece: Ints  # for each polygon, its entry in the overlay, or -1 if it has no partner
    face_a: Ints  # -1 where the other side has no face
    face_b: Ints
    gap: Floats  # NaN where there is no partner

    @property
    def areas(self) -> Floats:
        polygon = ranks_within(np.diff(self.starts))[0]
        fans = np.column_stack([self.starts[polygon], np.arange(len(polygon)), next_corners(self.starts)])
        return lengths(np.add.reduceat(area_vectors(self.points[self.corners[fans]]), self.starts[:-1]))


def refinement(
    meshes: tuple[OrientedMesh, OrientedMesh], triangles: tuple[Ints, Ints], traced: Outlines, side: int, whole: float
) -> tuple[Floats, Ints, Ints, Ints]:
    """The points, corners and starts of one side's polygons, and the triangle that each lies in."""
    mesh, part = meshes[side], ranks_within(np.diff(traced.starts))[0]
    owner, weights = triangles[side][part], traced[1 + side]
    _, first, point = np.unique(_names(meshes, triangles, traced, part), return_index=True, return_inverse=True)
    rest_triangle, rest_sizes, rest_weights = _rest(len(mesh.triangles), owner, weights, point, traced.starts, whole)
    rest_points = mesh.at(np.repeat(rest_triangle, rest_sizes), rest_weights)
    points, weld = np.unique(np.r_[mesh.at(owner[first], weights[first]), rest_points], axis=0, return_inverse=True)
    corners = weld.ravel()[np.r_[point, len(first) + np.arange(len(rest_points))]]
    triangle, sizes = np.r_[triangles[side], rest_triangle], np.r_[np.diff(traced.starts), rest_sizes]
    starts, (polygon, rank) = np.r_[0, np.cumsum(sizes)], ranks_within(sizes)
    corners = corners[starts[polygon] + np.where(mesh.turned[triangle[polygon]], sizes[polygon] - 1 - rank, rank)]
    return *_without_repeats(points, corners, polygon), starts, triangle


def _names(
    meshes: tuple[OrientedMesh, OrientedMesh], triangles: tuple[Ints, Ints], traced: Outlines, part: Ints
) -> Ints:
    """A number for each corner, the same in all pieces: a point of a, a point of b, or two edges that cross."""
    (a, b), (in_a, in_b) = meshes, (own[part] for own in triangles)
    crossing = a.edges[in_a, (traced.on_a.argmin(axis=1) + 1) % 3] * len(b.ends)
    crossing += b.edges[in_b, (traced.on_b.argmin(axis=1) + 1) % 3]
    name = np.where(traced.on_b.max(axis=1) == 1, -1 - b.triangles[in_b, traced.on_b.argmax(axis=1)], crossing)
    at_a = -1 - len(b.points) - a.triangles[in_a, traced.on_a.argmax(axis=1)]
    name = np.where((traced.on_a == 0).sum(axis=1) == 2, at_a, name)
    if not a.part.any() and not b.part.any():
        return name
    # Where a fault branches, one point can have a partner for each branch.
    pair = np.unique(a.part[in_a] * len(b.part) + b.part[in_b], return_inverse=True)[1]
    return np.unique(name, return_inverse=True)[1] * len(pair) + pair


def _without_repeats(points: Floats, corners: Ints, polygon: Ints) -> tuple[Floats, Ints]:
    """Give a polygon a copy of any point that it uses twice, as a speck can after rounding: Blender forbids it."""
    repeat = np.ones(len(corners), bool)
    repeat[np.unique(polygon * len(points) + corners, return_index=True)[1]] = False
    return np.r_[points, points[corners[repeat]]], np.where(repeat, len(points) + np.cumsum(repeat) - 1, corners)


def _rest(
    count: int, owner: Ints, weights: Floats, point: Ints, starts: Ints, whole: float
) -> tuple[Ints, Ints, Floats]:
    """What the pieces leave of the triangles: for each polygon its triangle and size, and the corners' weights."""
    head = next_corners(starts)
    covered = np.bincount(owner, weights[:, 1] * weights[head, 2] - weights[:, 2] * weights[head, 1], count)
    bare = np.flatnonzero(np.bincount(owner, minlength=count) == 0)
    partial = np.setdiff1d(np.flatnonzero(covered < 1 - whole), bare)
    sides = np.flatnonzero(np.isin(owner, partial))
    # A side that two pieces of one triangle share bounds nothing.
    ends = np.sort(np.column_stack([point[sides], point[head[sides]]]), axis=1)
    _, edge, uses = np.unique(np.column_stack([owner[sides], ends]), axis=0, return_inverse=True, return_counts=True)
    sides = sides[uses[edge.ravel()] != 2]
    tails = np.r_[weights[head[sides]], np.tile(_TRIANGLE, (len(partial), 1))]
    heads = np.r_[weights[sides], np.tile(_TRIANGLE[[1, 2, 0]], (len(partial), 1))]
    triangle, corners = _trapezoids(np.r_[owner[sides], np.repeat(partial, 3)], tails[:, 1:], heads[:, 1:])
    distinct = np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=2) > _ON_SIDE
    solid = distinct.sum(axis=1) >= 3
    flat = corners[solid][distinct[solid]]
    return (
        np.r_[triangle[solid], bare],
        np.r_[distinct[solid].sum(axis=1), np.full(len(bare), 3)],
        np.r_[np.column_stack([1 - flat.sum(axis=1), flat]), np.tile(_TRIANGLE, (len(bare), 1))],
    )


def _trapezoids(owner: Ints, tails: Floats, heads: Floats) -> tuple[Ints, Floats]:
    """Fill the regions left of some directed edges, which do not cross, with (k, 4, 2) upright trapezoids."""
    x, both = np.r_[tails[:, 0], heads[:, 0]], np.r_[owner, owner]
    order = np.lexsort((x, both))
    opens = (np.diff(x[order], prepend=-1.0) > _ON_SIDE) | (np.diff(both[order], prepend=-1) != 0)
    stops, stop = x[order][opens], np.empty(len(x), np.int64)
    stop[order] = np.cumsum(opens) - 1
    begin, end = stop.reshape(2, -1)
    edge, rank = ranks_within(np.abs(end - begin))
    slab = np.minimum(begin, end)[edge] + rank
    across = stops[np.column_stack([slab, slab + 1])]
    share = np.clip((across - tails[edge, :1]) / (heads - tails)[edge, :1], 0, 1)
    y = tails[edge, 1:] + share * (heads - tails)[edge, 1:]
    order = np.lexsort((y.sum(axis=1), slab))
    inside = np.flatnonzero(np.cumsum(np.sign(end - begin)[edge[order]]) > 0)  # each slab sums to nothing
    low, high = order[inside], order[inside + 1]
    corners = np.stack([across[low][:, [0, 1, 1, 0]], np.column_stack([y[low], y[high, ::-1]])], axis=-1)
    return owner[edge[low]], corners
