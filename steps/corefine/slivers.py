"""Edges that coincide but for the rounding of their coordinates leave slivers, which connect nothing."""

import numpy as np

from ...kernels.overlay.clipping import Projection
from ...kernels.overlay.pieces import Pieces, outlines
from ...model.arrays import Bools, Floats, Ints, lengths, ranks_within
from ...model.oriented_mesh import OrientedMesh

_ROUNDING = 4.0  # units in the last place of the largest coordinate: both sides may have been turned and moved
_OWN_SHAPE = 1e-3  # a thin piece that has more of a triangle is thin because the triangle is


def without_slivers(
    meshes: tuple[OrientedMesh, OrientedMesh], origin: Floats, projection: Projection, pieces: Pieces
) -> tuple[Pieces, float]:
    """The other pieces, and the most that a sliver's width can have been.

    A sliver's area goes to the other pieces of its triangles, so that a covered face stays wholly matched.
    """
    a, b = meshes
    rounding = _ROUNDING * np.spacing(max(np.abs(mesh.points + origin).max() for mesh in meshes))
    rows = np.flatnonzero(np.maximum(pieces.share_a, pieces.share_b) < _OWN_SHAPE)
    # Rounding tilts the directions too, and the gap is their lever.
    blur = rounding * (1 + np.abs(pieces.gap[rows]) / a.longest[pieces.a[rows]])
    thin = _thinner(meshes, projection, pieces.only(rows), blur)
    if not thin.any():
        return pieces, 0.0
    kept = np.ones(len(pieces.a), bool)
    kept[rows[thin]] = False
    pair = a.face[pieces.a] * b.face_count + b.face[pieces.b]
    kept[~kept] = np.isin(pair[~kept], pair[kept])  # between polygons, it may be part of a true piece
    shares = _spread(pieces.a, pieces.share_a, kept), _spread(pieces.b, pieces.share_b, kept)
    return pieces.only(kept)._replace(share_a=shares[0], share_b=shares[1]), 2 * float(blur[thin].max())


def _thinner(meshes: tuple[OrientedMesh, OrientedMesh], projection: Projection, pieces: Pieces, width: Floats) -> Bools:
    """Whether each piece's area is under its length times `width`, on both sides."""
    a, b = meshes
    area = np.maximum(pieces.share_a * a.areas[pieces.a], pieces.share_b * b.areas[pieces.b])
    thin = area <= width * np.maximum(a.longest[pieces.a], b.longest[pieces.b])
    if thin.any():
        starts, on_a, _ = outlines(projection, pieces.a[thin], pieces.b[thin])
        ring = a.at(pieces.a[thin][ranks_within(np.diff(starts))[0]], on_a)
        length = lengths(np.maximum.reduceat(ring, starts[:-1]) - np.minimum.reduceat(ring, starts[:-1]))
        thin[np.flatnonzero(thin)] = area[thin] <= width[thin] * np.maximum(length, width[thin])
    return thin


def _spread(triangle: Ints, share: Floats, kept: Bools) -> Floats:
    """The kept shares, scaled so that each triangle's sum is as before."""
    own = triangle[kept]
    return share[kept] * (np.bincount(triangle, share)[own] / np.bincount(own, share[kept])[own])
