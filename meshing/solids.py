"""What is inside: of a surface that is not quite closed, and of a region."""

import numpy as np

from ..kernels.faces import face_centres, face_vectors
from ..kernels.graphs.components import members
from ..kernels.graphs.cycles import simple_loops
from ..kernels.graphs.edges import radial_edges
from ..kernels.intersection.spanning import span_loop
from ..kernels.spatial.nearest import index_shapes, nearest
from ..kernels.spatial.rays import first_hits
from ..model.arrays import Bools, Floats, Ints, lengths, unit_vectors
from .domain import is_within

SMALL_HOLE = 0.1  # of a body's area: a cube that lacks one of its twelve triangles still counts as closed
_PROBES = 15  # in each region: odd, and enough that a few strays are outvoted


def rim_edges(points: Floats, triangles: Ints) -> Ints:
    """(k, 2): the edges with an odd number of triangles, which always join up into loops."""
    edges = radial_edges(points, triangles)
    return edges.ends[edges.valence % 2 == 1]


def rims(points: Floats, triangles: Ints) -> list[Ints]:
    """The loops of points around the openings of a surface."""
    return simple_loops(rim_edges(points, triangles), directed=False)


def cap(points: Floats, rim: Ints) -> Ints:
    """The triangles of least area that span a loop."""
    return rim[span_loop(points[rim], np.zeros(len(rim), bool))]


def capped(points: Floats, triangles: Ints) -> Ints:
    """The triangles, and caps on all openings: a ray from inside then meets an odd number of them."""
    return np.concatenate([triangles, *(cap(points, rim) for rim in rims(points, triangles) if len(rim) > 2)])


def area_of_triangles(points: Floats, triangles: Ints) -> float:
    return float(lengths(face_vectors(points, triangles)).sum())


def is_well_within(points: Floats, solid: Ints, probes: Floats, margin: float) -> Bools:
    """Whether each probe is inside closed triangles by more than a margin. A negative margin takes in their skin."""
    corners = points[solid.ravel()]
    near = ((probes >= corners.min(axis=0) - abs(margin)) & (probes <= corners.max(axis=0) + abs(margin))).all(axis=1)
    if near.any():
        inside = is_within(points, solid, probes[near])
        on_skin = nearest(index_shapes(points, solid), probes[near]).distance <= abs(margin)
        near[near] = np.where(on_skin, margin < 0, inside)
    return near


def inner_points(points: Floats, triangles: Ints, sides: Ints) -> tuple[Floats, Ints]:
    """Points well inside each region, and their regions: halfway across it, from places spread over its walls."""
    normals = face_vectors(points, triangles)
    areas, walls = lengths(normals).repeat(2), np.flatnonzero(((sides >= 0) & (sides[:, :1] != sides[:, 1:])).ravel())
    chosen = [np.empty(0, np.int64)]
    for own in members(sides.ravel()[walls], sides.max() + 1):
        covered = np.cumsum(areas[walls[own]])
        chosen.append(walls[own[np.searchsorted(covered, (np.arange(_PROBES) + 0.5) / _PROBES * covered[-1])]])
    faces = np.concatenate(chosen)
    starts = face_centres(points, triangles[faces // 2])
    inward = unit_vectors(normals[faces // 2]) * np.where(faces % 2, -1.0, 1.0)[:, None]
    across = first_hits(index_shapes(points, triangles), starts, inward, faces // 2)[1]
    return starts + inward * np.where(np.isfinite(across), across / 2, 0.0)[:, None], sides.ravel()[faces]
