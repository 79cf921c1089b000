"""The sizes of a remesh, sampled on the surfaces and graded along them."""

from typing import NamedTuple

import numpy as np

from ..kernels.faces import face_vectors
from ..kernels.graphs.edges import side_ends
from ..kernels.spatial.nearest import Shapes, barycentric, nearest
from ..kernels.surgery.surgeon import Complex, Surgeon
from ..model.arrays import Floats, Ints, lengths
from ..model.model import Model
from .density import curvature, relative_size
from .options import Options, require_affordable
from .original import STRAY, Original
from .refine import split_long_edges
from .size_field import CELL_AREA, size_for_sites

_DEFAULT_SITES = (2_000, 200_000)  # without options, as many as the model has points, within these
_COARSEST = 1 / 20  # of the diagonal: the edge length on flat parts when only a tolerance is given
_FIELD_ROUNDS = 3  # of measuring the field and refining the mesh that carries it


class Sizing(NamedTuple):
    """The wanted edge lengths, linear on the triangles of `domain`, which has the groups of the original's features."""

    domain: Complex
    shapes: Shapes  # of `domain`
    size: Floats  # at its points
    sites: int | None  # the count to meet by scaling the field, if any
    uniform: bool
    share: Floats  # how many sites each triangle holds

    def at(self, points: Floats, group: Ints) -> Floats:
        if self.uniform:
            return np.full(len(points), self.size[0])
        found = nearest(self.shapes, points, group)
        corners = self.shapes.triangles[found.triangle]
        weights = barycentric(self.shapes.points[corners], found.point)
        return (weights * self.size[corners]).sum(axis=1)


def wanted_sites(model: Model, options: Options) -> int | None:
    if options.sites is None and options.size is None and options.tolerance is None:
        return int(np.clip(len(model.points), *_DEFAULT_SITES))
    return None if options.sites is None else int(options.sites)


def nominal_size(model: Model, options: Options) -> float:
    """The edge length of an even mesh for these options."""
    area, sites = float(model.areas.sum()), wanted_sites(model, options)
    if sites is not None:
        return size_for_sites(area, sites)
    if options.size is None:
        return _COARSEST * model.diagonal
    require_affordable(area / CELL_AREA / options.size / options.size, f"size={options.size:g}")
    return min(float(options.size), model.diagonal)


def sites_for(domain: Complex, size: Floats) -> Floats:
    """How many sites each triangle holds."""
    area = lengths(face_vectors(domain.points, domain.triangles))
    return area * (size**-2.0)[domain.triangles].mean(axis=1) / CELL_AREA


def find_sizing(original: Original, options: Options) -> Sizing:
    sites, coarsest = wanted_sites(original.model, options), original.size
    follows_tolerance = options.tolerance is not None and sites is None
    if options.density is None and not follows_tolerance:
        size, share = np.full(len(original.model.points), coarsest), original.model.areas / (CELL_AREA * coarsest**2)
        return Sizing(original.features, original.shapes, size, sites, True, share)

    reach = min(0.1 * STRAY * coarsest, options.tolerance or np.inf)
    surgeon = Surgeon(original.features, coarsest, original.witnesses(coarsest / 4, reach), watchful=False)
    for _ in range(_FIELD_ROUNDS):
        split_long_edges(surgeon)
        domain, probe = surgeon.current(), surgeon.size.copy()
        relative = relative_size(original, domain, probe, coarsest, options)
        if follows_tolerance:
            relative = np.minimum(relative, _size_for_tolerance(original, domain, probe, options) / coarsest)
        size = _graded(domain, relative * coarsest, options.grade)
        count = float(sites_for(domain, size).sum())
        if sites is None:
            require_affordable(count, "This tolerance" if follows_tolerance else "This size and contrast")
        else:
            size, coarsest = size * np.sqrt(count / sites), coarsest * np.sqrt(count / sites)
        surgeon.resize(size)
    return Sizing(domain, domain.shapes(), size, sites, False, sites_for(domain, size))


def _size_for_tolerance(original: Original, domain: Complex, probe: Floats, options: Options) -> Floats:
    """The middle of a triangle of side h lies curvature * h^2 / 6 from a sphere."""
    assert options.tolerance is not None
    bend = np.maximum(curvature(original, domain, probe), 1e-12 / original.model.diagonal)
    size = 0.9 * np.sqrt(6 * min(options.tolerance, original.model.diagonal) / bend)
    # Far below its own triangles the input is flat facets, whose edges the witnesses keep.
    return np.maximum(size, max(2 * options.tolerance, 0.5 * np.sqrt(original.model.areas.mean())))


def _graded(domain: Complex, size: Floats, grade: float) -> Floats:
    """The largest field under `size` that grows by at most `grade` along every edge."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import dijkstra

    count = len(size)
    tail, head = np.divmod(np.unique(domain.edge_keys(side_ends(domain.triangles))), count)
    rise = grade * lengths(domain.points[head] - domain.points[tail])
    # Shortest paths from an extra point, which is joined to each one by its size.
    rows, columns = np.r_[tail, head, np.full(count, count)], np.r_[head, tail, np.arange(count)]
    graph = coo_matrix((np.r_[rise, rise, size], (rows, columns)), shape=(count + 1, count + 1))
    return np.ascontiguousarray(dijkstra(graph.tocsr(), indices=count)[:count])
