"""Keep the volumes: chords cut the corners of every fold, so push the vertices out by as much."""

import numpy as np

from ..kernels.faces import cone_volumes, face_centres, face_vectors
from ..kernels.spatial.nearest import nearest
from ..kernels.surgery.surgeon import Complex, Surgeon
from ..model.arrays import Floats, lengths, unit_vectors
from .original import Original

_MEAN_GAP = 0.75  # on a quadratic surface, a triangle's mean distance over its centroid's
_NEGLIGIBLE = 1e-6  # in edge lengths: flat sheets stay exactly where they are
_FURTHEST = 0.1  # in edge lengths
_SHARES = ((1.0,), (1.0,), (0.25, 0.5, 0.75, 1.0))  # of the way, in each try
_FLOOR = 0.5  # the quality under which a move may cost little


def fit_volumes(surgeon: Surgeon, original: Original, furthest: float = np.inf) -> None:
    """Move free vertices along their normals, by no more than `furthest`."""
    mesh = surgeon.current()
    area, centres = face_vectors(mesh.points, mesh.triangles), face_centres(mesh.points, mesh.triangles)
    gap = np.einsum("ij,ij->i", nearest(original.shapes, centres, mesh.sheet).point - centres, area)

    def on_points(values: Floats) -> Floats:
        return np.bincount(mesh.triangles.ravel(), np.repeat(values, 3), len(mesh.points)) / 3

    free = np.flatnonzero(surgeon.movable & (surgeon.freedom == 2))
    normal = np.column_stack([on_points(axis) for axis in area.T])[free]
    size, sheet = surgeon.size[free], surgeon.group[free]
    offset = _MEAN_GAP * on_points(gap)[free] / on_points(lengths(area))[free]
    offset[np.abs(offset) < _NEGLIGIBLE * size] = 0.0
    offset += _balance(original, mesh, sheet, offset, lengths(normal))
    limit = np.minimum(_FURTHEST * size, furthest)
    places = mesh.points[free] + np.clip(offset, -limit, limit)[:, None] * unit_vectors(normal)
    _move_together(surgeon, free[offset != 0], places[offset != 0])


def _move_together(surgeon: Surgeon, movers: np.ndarray, places: Floats) -> None:
    """The sides of a thin layer block each other, so those that are refused try again, in smaller steps."""
    start, late = surgeon.points[movers], np.arange(len(movers))
    for shares in _SHARES:
        for share in shares:
            arrived = surgeon.move(movers[late], start[late] + share * (places[late] - start[late]), _FLOOR)
        late = late[~arrived]


def _balance(original: Original, mesh: Complex, sheet: np.ndarray, offset: Floats, area: Floats) -> Floats:
    """The least further offsets, in proportion to the first, that give every region its volume."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.linalg import lsqr

    sides, count = original.sheet_sides, mesh.sheets
    if sides.max() < 0:
        return np.zeros_like(offset)
    # A sheet that moves forwards takes volume from the region in front, and gives it to the one behind.
    signs = np.tile([-1.0, 1.0], count)
    gain = coo_matrix((signs, (sides.ravel() + 1, np.repeat(np.arange(count), 2)))).tocsr()[1:]
    apex = original.model.bounds.mean(axis=0)
    lacking = _cones(original.features, apex) - _cones(mesh, apex) - np.bincount(sheet, offset * area, count)
    give = np.sqrt(np.bincount(sheet, np.abs(offset) * area, count))
    if not give.any():
        return np.zeros_like(offset)
    # Damped, so that a region bounded by nearly flat sheets does not bend them to make up its volume.
    shares = lsqr(gain.multiply(give).tocsr(), gain @ lacking, damp=1e-3 * give.max(), atol=1e-9, btol=1e-9)[0]
    factor = np.divide(shares, give, out=np.zeros(count), where=give > 0)
    return np.clip(factor, -2, 2)[sheet] * np.abs(offset)


def _cones(mesh: Complex, apex: Floats) -> Floats:
    """The signed volume between each sheet and a point."""
    return cone_volumes(mesh.points, mesh.triangles, mesh.sheet, np.tile(apex, (mesh.sheets, 1)))
