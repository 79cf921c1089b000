"""Even points on one surface, at a spacing that may vary."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....kernels.faces import face_vectors
from ....kernels.spatial.nearest import index_shapes, nearest
from ....kernels.spatial.thinning import kept_apart
from ....kernels.voronoi.centroidal import relax_sites
from ....kernels.voronoi.diagram import RestrictedVoronoi
from ....meshing.size_field import CELL_AREA, SizeAt
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths, sums, unit_vectors

_CANDIDATES = 6  # random points for each one wanted
_APART = 0.72  # in edge lengths: thinned to this, they are as dense as a hexagonal lattice
_COVERED = 0.85  # in edge lengths: no candidate is needed this near a point that is there already
_STEPS = (2, 6)  # Lloyd, then L-BFGS: enough to even out neighbours, too few to undo a grading
_BEYOND = 1.001  # of the largest radius: where a search may stop, whatever the rounding
_OWN_NORMAL = 0.5  # cosine: a triangle that turns further from the mean of its cell keeps its own normal


class Samples(NamedTuple):
    points: Floats
    triangle: Ints
    normal: Floats  # of the surface, over the whole cell; on the front of the triangle


def sample_surface(
    points: Floats, triangles: Ints, size_at: SizeAt, taken: Floats, rng: np.random.Generator
) -> Samples:
    """New points, between those that are `taken`."""
    free = _scattered(points[triangles], size_at, rng)
    size = size_at(free)
    kept = clear_of(free, taken, _COVERED * size)
    free = free[kept][kept_apart(free[kept], _APART * size[kept])]
    if not len(free):
        return Samples(free, np.empty(0, np.int64), free)
    sites = np.concatenate([free, taken])
    voronoi = RestrictedVoronoi(points, triangles, len(sites))
    sites = relax_sites(voronoi, sites, np.arange(len(sites)) < len(free), _STEPS)
    found, diagram = nearest(index_shapes(points, triangles), sites[: len(free)]), voronoi.diagram(sites)
    normals = unit_vectors(face_vectors(points, triangles))
    own, pieces = normals[found.triangle], np.flatnonzero(diagram.site < len(free))
    site, normal = diagram.site[pieces], normals[diagram.triangle[pieces]]
    weight = diagram.mass[pieces] * np.sign(np.einsum("ij,ij->i", normal, own[site]))
    mean = unit_vectors(sums(site, weight[:, None] * normal, len(free)))
    smooth = np.einsum("ij,ij->i", mean, own) > _OWN_NORMAL
    # A little off the edges of its triangle, so that a ray from it leaves by that triangle alone.
    inside = found.point + 1e-6 * (points[triangles[found.triangle]].mean(axis=1) - found.point)
    return Samples(inside, found.triangle, np.where(smooth[:, None], mean, own))


def clear_of(points: Floats, others: Floats, radius: Floats) -> Bools:
    if not len(others) or not len(points):
        return np.ones(len(points), bool)
    reach = _BEYOND * radius.max() or np.inf
    return np.greater(cKDTree(others).query(points, distance_upper_bound=reach)[0], radius)


def _scattered(corners: Floats, size_at: SizeAt, rng: np.random.Generator) -> Floats:
    """Random points, at least one. Triangles are first halved until the size is about even on each."""
    pieces, counts = [], []
    while len(corners):
        size, sides = size_at(corners.mean(axis=1)), lengths(corners[:, [1, 2, 0]] - corners)
        small = sides.max(axis=1) < 3 * size
        pieces.append(corners[small])
        counts.append(lengths(area_vectors(corners[small])) / size[small] ** 2)
        rows, longest = np.flatnonzero(~small), sides[~small].argmax(axis=1)
        a, b, c = (corners[rows, (longest + k) % 3] for k in range(3))
        corners = np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
    share = np.cumsum(np.concatenate(counts)) * _CANDIDATES / CELL_AREA
    count = int(share[-1]) + 1
    picks = rng.permutation(np.searchsorted(share, (np.arange(count) + rng.random()) * share[-1] / count))
    return np.einsum("ij,ijk->ik", rng.dirichlet(np.ones(3), count), np.concatenate(pieces)[picks])
