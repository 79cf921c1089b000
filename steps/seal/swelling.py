"""Walls that are meant to be shared, and miss each other by the rounding of their coordinates.

Cut as they are, they leave a slit of rock between two bodies. So each such body swells a little, and the more so the
more it wins: the near miss is then a plain overlap. The ledges that this leaves are collapsed at the end.
"""

import numpy as np

from ...kernels.graphs.components import components
from ...kernels.spatial.nearby import shapes_near
from ...kernels.spatial.nearest import index_shapes
from ...meshing.domain import is_within
from ...model.arrays import Bools, Floats, area_vectors, lengths, unit_vectors
from ...model.model import Model
from .bubbles import drop_bubbles
from .raw import Raw
from .solids import Solid
from .trimming import drop_dangling
from .work import Work

_CLEAR = 3.0  # times the misfit: an overlap that the rounding of the new points cannot undo
_LEAST = 0.02  # of the least gap: clear of the grid that the cut may snap points to
_LEDGE = 3.0  # times the swelling: the diagonal of a ledge at a sharp corner
_WIDER = (4.0, 16.0, 16.0)  # times a ledge: an edge that crosses one at a low angle leaves a longer piece
_STIFFNESS = 0.05  # keeps a knife edge from shooting out, as a pure mitre would make it
_PROBE = 1e-4  # of a triangle's size: the step that tells its inside from its outside


def swollen(raw: Raw) -> tuple[Model, float]:
    """The model with its near misses made overlaps, and the size of the ledges. Zero if there is none."""
    model = raw.model
    solids = [own for own in raw.solids if model.surfaces[own.surface].kind == "body" and _stands_alone(model, own)]
    misfit = np.array([_misfit(raw, own.surface) for own in solids])
    if not misfit.any():
        return model, 0.0
    corners = [model.points[own.triangles.ravel()] for own in solids]
    low, high = np.array([own.min(axis=0) for own in corners]), np.array([own.max(axis=0) for own in corners])
    near = (low[:, None] <= high + raw.least_gap).all(axis=2)
    near &= near.T
    count, group = components(len(solids), *np.nonzero(near))
    step, swelling = np.zeros(count), np.zeros(len(solids))
    np.maximum.at(step, group, (misfit > 0) * np.maximum(_CLEAR * misfit, _LEAST * raw.least_gap))
    for place in range(len(solids)):
        swelling[place] = swelling[near[place]].max() + step[group[place]]
    points, triangles = [model.points], model.triangles.copy()
    for solid, by in zip(solids, swelling, strict=True):
        if by:
            rows = model.rows(solid.surface)
            used, own = np.unique(triangles[rows], return_inverse=True)
            triangles[rows] = own.reshape(-1, 3) + sum(map(len, points))
            points.append(model.points[used] + by * _outward(model, solid)[used])
    return model.replace(points=np.concatenate(points), triangles=triangles).welded(), _LEDGE * float(swelling.max())


def without_ledges(work: Work) -> Work:
    """Contract their short edges, cutting whatever then crosses, and collapse what is still thin."""
    for times in _WIDER if work.raw.ledge and not work.is_leaking else ():
        short = work.edge_lengths <= times * work.raw.ledge
        short &= np.bincount(work.edges.edge, work.changed.repeat(3)) > 0
        collapsed = drop_dangling(work.contracting(work.edges.ends[short])) if short.any() else work
        collapsed = drop_bubbles(collapsed).without_noise(times)
        work = work if collapsed.is_leaking else collapsed
    return work


def _stands_alone(model: Model, solid: Solid) -> bool:
    """Whether a body is closed by its own walls or ends freely, so that moving it opens no contact."""
    if solid.is_labelled or not solid.is_open:
        return not solid.is_labelled
    edges = model.topology.edges
    own = np.bincount(edges.edge.reshape(-1, 3)[model.rows(solid.surface)].ravel(), minlength=len(edges.ends))
    return bool((edges.valence[own == 1] == 1).all())


def _misfit(raw: Raw, body: int) -> float:
    """How far the body's triangles are from those of others that they lie on, if that is under the least gap."""
    model = raw.model
    own, others = (model.points[model.triangles[rows]] for rows in (model.surface == body, model.surface != body))
    low, high = own.min(axis=(0, 1)) - raw.least_gap, own.max(axis=(0, 1)) + raw.least_gap
    others = others[((others.max(axis=1) >= low) & (others.min(axis=1) <= high)).all(axis=1)]
    if not len(others):
        return 0.0
    centres, soup = own.mean(axis=1), np.arange(3 * len(others)).reshape(-1, 3)
    radius = lengths(own - centres[:, None]).max(axis=1) + raw.least_gap
    one, other, _ = shapes_near(index_shapes(others.reshape(-1, 3), soup), centres, radius)
    a, b = own[one], others[other]
    # The smaller is measured from the plane of the larger, which rounding tilts less.
    swap = (lengths(area_vectors(a)) < lengths(area_vectors(b)))[:, None, None]
    a, b = np.where(swap, b, a), np.where(swap, a, b)
    normal = unit_vectors(area_vectors(a))
    away = np.abs(np.einsum("ijk,ik->ij", b - a[:, :1], normal)).max(axis=1)
    is_same = (a[:, :, None] == b[:, None]).all(axis=3).any(axis=2).all(axis=1)
    is_exact = is_same | ((away == 0) & (np.abs(normal).max(axis=1) == 1))
    rows = np.flatnonzero((away <= raw.least_gap) & ~is_exact)
    rows = rows[_reaches_into(a[rows], b[rows], raw.least_gap) & _reaches_into(b[rows], a[rows], raw.least_gap)]
    return float(np.maximum(away[rows], np.spacing(raw.size)).max(initial=0.0))


def _reaches_into(triangles: Floats, others: Floats, margin: float) -> Bools:
    """For pairs of (k, 3, 3) triangles in one plane, whether no side of the second has all of the first outside."""
    inward = unit_vectors(np.cross(area_vectors(others)[:, None], np.roll(others, -1, axis=1) - others))
    depth = np.einsum("ijlk,ijk->ijl", triangles[:, None] - others[:, :, None], inward)
    return (depth.max(axis=2) > margin).all(axis=1)


def _outward(model: Model, solid: Solid) -> Floats:
    """For each of the model's points, the move that takes the body's faces around it a unit outwards."""
    triangles = model.triangles[model.rows(solid.surface)]
    corners = model.points[triangles]
    vectors = area_vectors(corners)
    normals = unit_vectors(vectors)
    probes = corners.mean(axis=1) + _PROBE * np.sqrt(lengths(vectors))[:, None] * normals
    normals[is_within(model.points, solid.triangles, probes)] *= -1
    wish, matrix = np.zeros_like(model.points), np.tile(_STIFFNESS * np.eye(3), (len(model.points), 1, 1))
    np.add.at(wish, triangles, normals[:, None])
    np.add.at(matrix, triangles, (normals[:, :, None] * normals[:, None])[:, None])
    return np.linalg.solve(matrix, wish[:, :, None])[:, :, 0]
