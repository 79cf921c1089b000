"""One projection of a mesh onto another, checked piece by piece."""

from typing import NamedTuple

import numpy as np

from ...kernels.overlay.clipping import GRAZING, HIDDEN, PIECE, TWISTED, Projection
from ...kernels.overlay.landing import land
from ...kernels.overlay.normals import view_triangles
from ...kernels.overlay.overlaps import CLEAR, CONTESTED, judge_overlaps
from ...kernels.overlay.pieces import Pieces, Search, find_pieces, outlines
from ...kernels.threads import in_chunks
from ...model.arrays import Bools, Floats, Ints, lengths
from ...model.oriented_mesh import OrientedMesh
from ...model.overlay import WHOLE
from .directions import Directions

_TOLERANCE = 2e-15  # of the largest local coordinate: nine units in the last place
_SQUEEZED = 0.3  # directions that leave a triangle less of its area are about to cross
_HOPELESS = 0.05  # plain normals that flip more of the area must be smoothed, so their pieces are not worth cutting
_NO_AREA = 1e3  # in tolerances: the normal of a triangle that is thinner is noise
_OVERLAP = 1e3  # in tolerances: pieces that overlap by less merely share a side


class Limits(NamedTuple):
    reach: float  # the largest gap
    tolerance: float  # distances under this are rounding


def limits_for(a: OrientedMesh, b: OrientedMesh, reach: float) -> Limits:
    return Limits(reach, _TOLERANCE * max(np.abs(a.points).max(), np.abs(b.points).max()))


class Trial(NamedTuple):
    """The valid pieces, and where the others were. Flags and distances are for the triangles of A."""

    projection: Projection
    pieces: Pieces
    failed: Bools  # some of its pieces were flipped, hidden or overlapping
    crossed: Bools  # its directions cross, or nearly
    hidden_a: Bools
    hidden_b: Ints  # the triangles of B that turn their backs on A
    travel: Floats  # how far it was projected


def trial(
    true: tuple[OrientedMesh, OrientedMesh], a: OrientedMesh, b: OrientedMesh, directions: Directions, limits: Limits
) -> Trial:
    """Project stand-in `a` onto stand-in `b`. Gaps are measured between the `true` meshes."""
    (reach, tolerance), sizes = limits, np.zeros(len(a.points))
    np.maximum.at(sizes, a.triangles.ravel(), np.repeat(a.longest, 3))
    landing = land(a.shapes, b.shapes, directions.at_points, sizes, reach)
    projection = Projection(landing.point, a.triangles, a.edges, directions.at_edges, b.points, b.triangles, tolerance)
    active = np.logical_or.reduce([*landing.wanted[a.triangles.T]]) & (true[0].areas > 0)

    cosine, shrink = np.empty((2, len(a.triangles)))
    in_chunks(view_triangles, len(a.triangles), projection, a.points, cosine, shrink)
    judged = active & (a.areas > _NO_AREA * tolerance * a.longest)
    hidden_a, flipped = judged & (cosine < GRAZING), judged & (shrink <= 0)
    if directions.untouched and a.areas[flipped].sum() > _HOPELESS * a.areas[active].sum():
        active[:] = False

    search = Search(active, landing.triangle, b.neighbours, b.shapes.tree, true[0].points, true[1].points)
    found = find_pieces(projection, search)
    valid, twisted, failed = _checked(projection, found, (a, b), flipped)
    valid &= (true[1].areas > 0)[found.b]
    return Trial(
        projection,
        found if valid.all() else found.only(valid),
        failed,
        twisted | (judged & ~hidden_a & (shrink < _SQUEEZED)),
        hidden_a,
        np.unique(found.b[found.kind == HIDDEN]),
        np.maximum.reduce([*lengths(landing.point - a.points)[a.triangles.T]]),
    )


def _checked(
    projection: Projection, found: Pieces, meshes: tuple[OrientedMesh, OrientedMesh], flipped: Bools
) -> tuple[Bools, Bools, Bools]:
    """Which pieces are valid; which triangles of A have twisted or contested ones; and which failed in any way."""
    valid = found.kind == PIECE
    verdict = np.maximum(*(_overlaps(projection, found, valid, side, mesh) for side, mesh in enumerate(meshes)))
    twisted = np.zeros(len(flipped), bool)
    twisted[found.a[(found.kind == TWISTED) | (verdict == CONTESTED)]] = True
    failed = twisted | flipped
    failed[found.a[found.kind == HIDDEN]] = True
    valid &= verdict == CLEAR
    if failed.any():
        valid &= ~_torn(found, valid, meshes[0].around(failed))
    return valid, twisted, failed


def _overlaps(projection: Projection, found: Pieces, valid: Bools, side: int, mesh: OrientedMesh) -> np.ndarray:
    """A verdict for each piece. Only triangles that their pieces do not add up to are searched."""
    triangle, share = ((found.a, found.share_a), (found.b, found.share_b))[side]
    doubtful = np.abs(np.bincount(triangle, share * valid, len(mesh.triangles)) - 1) > WHOLE
    rows, verdict = np.flatnonzero(valid & doubtful[triangle]), np.full(len(valid), CLEAR, np.int8)
    if len(rows):
        starts, *weights = outlines(projection, found.a[rows], found.b[rows])
        own = triangle[rows]
        slack = _OVERLAP * projection.tolerance * mesh.longest[own] / np.maximum(mesh.areas[own], 1e-300)
        verdict[rows] = judge_overlaps(own, starts, weights[side], found.gap[rows], slack)
    return verdict


def _torn(found: Pieces, valid: Bools, troubled: Bools) -> Bools:
    """The pieces that share a triangle with one lost in a fold: the map could jump from them to their neighbours."""
    lost = ~valid & troubled[found.a]
    return np.isin(found.a, found.a[lost]) | np.isin(found.b, found.b[lost])
