"""Sites in pairs across the surfaces, so that the cells on the two sides have the same faces there.

A pair lies on the surface's normal. Where that line soon meets another surface, the layer gets one
site, halfway, and the line goes on: a pile of thin layers becomes columns of cells.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.spatial.nearest import Shapes, index_shapes
from ....kernels.spatial.rays import first_hits
from ....kernels.spatial.thinning import kept_apart
from ....meshing.progress import Progress
from ....meshing.size_field import SizeAt
from ....model.arrays import Floats, Ints, area_vectors, unit_vectors
from ....model.model import Model
from .samples import Samples, clear_of, sample_surface

# All in edge lengths.
_OFFSET = 0.42  # from the surface: half the distance between the planes of a close packing
_THIN = 1.3  # a thinner layer has no room for a site at each side
_APART = 0.35  # sites of one region that are nearer than this make slim cells
CLEAR = 0.85  # a site this far from the pairs does not reach their surface
_PARALLEL = 0.7  # cosine: a column goes on through a surface that it meets at least this squarely


class Sites(NamedTuple):
    points: Floats
    region: Ints

    def only(self, rows: np.ndarray) -> "Sites":
        return Sites(self.points[rows], self.region[rows])


class _Columns(NamedTuple):
    sites: Sites
    feet: Floats  # where they pass through further surfaces
    foot_triangle: Ints


def paired_sites(model: Model, sites: Sites, size_at: SizeAt, rng: np.random.Generator, progress: Progress) -> Sites:
    """Add to `sites`: horizons, then faults, those that want most first. The outside gets sites where there is room."""
    shapes, sides = index_shapes(model.points, model.triangles), model.regions.sides
    normals = unit_vectors(area_vectors(model.points[model.triangles]))
    rank = np.where((sides < 0).any(axis=1), 2, model.of_kind("fault") * 1)
    group = np.where((sides < 0).all(axis=1), -1, rank * len(model.surfaces) + model.surface)
    groups = np.unique(group[group >= 0])
    wanted = np.bincount(group + 1, model.areas / size_at(model.points[model.triangles].mean(axis=1)) ** 2)
    groups = groups[np.lexsort((-wanted[groups + 1], groups // len(model.surfaces)))]
    feet, foot_group = np.empty((0, 3)), np.empty(0, np.int64)
    for done, own in enumerate(groups):
        progress(done / len(groups), "Pairing sites across the surfaces")
        rows = np.flatnonzero(group == own)
        found = sample_surface(model.points, model.triangles[rows], size_at, feet[foot_group == own], rng)
        new = _columns(found._replace(triangle=rows[found.triangle]), shapes, sides, normals, size_at)
        sites = extended(sites, new.sites, size_at, CLEAR if rank[rows[0]] == 2 else _APART)
        feet, foot_group = np.concatenate([feet, new.feet]), np.r_[foot_group, group[new.foot_triangle]]
    return extended(sites, _for_empty_regions(model, sites, shapes, normals), size_at, 0.0)


def extended(sites: Sites, more: Sites, size_at: SizeAt, apart: float) -> Sites:
    """The sites, and those of `more` that are this many edge lengths from the others of their region."""
    parts = [sites]
    for region in np.unique(more.region):
        own = more.only(more.region == region)
        size = size_at(own.points)
        clear = clear_of(own.points, sites.points[sites.region == region], apart * size)
        parts.append(own.only(clear).only(kept_apart(own.points[clear], _APART * size[clear])))
    return Sites(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def _columns(samples: Samples, shapes: Shapes, sides: Ints, normals: Floats, size_at: SizeAt) -> _Columns:
    start, triangle = np.tile(samples.points, (2, 1)), np.tile(samples.triangle, 2)
    heading = np.concatenate([samples.normal, -samples.normal])
    found: list[tuple[Floats, Ints, Floats, Ints]] = []
    while True:
        region = sides[triangle, (np.einsum("ij,ij->i", heading, normals[triangle]) < 0) * 1]
        (hit, gap), size = first_hits(shapes, start, heading, triangle), size_at(start)
        inside, thin = (region >= 0) & (hit >= 0), gap < _THIN * size
        # The side with the finer cells decides, so that both take the layer for thin or both for thick.
        facing = thin & inside & (sides[hit] >= 0).all(axis=1)
        thin[facing] = gap[facing] < _THIN * size_at(start[facing] + gap[facing, None] * heading[facing])
        offset = np.where(thin, gap / 2, _OFFSET * np.minimum(size, gap / _THIN))
        if not found:  # inside one region only the bisector can follow the surface, so the two must be equally far
            within = sides[triangle, 0] == sides[triangle, 1]
            offset[within] = np.minimum(offset, np.roll(offset, len(samples.points)))[within]
        onward = inside & thin & (np.abs(np.einsum("ij,ij->i", heading, normals[hit])) > _PARALLEL)
        points = (start + offset[:, None] * heading)[inside]
        start, heading = start[onward] + gap[onward, None] * heading[onward], heading[onward]
        triangle = hit[onward]
        found.append((points, region[inside], start, triangle))
        if not len(start):
            points, region, feet, foot_triangle = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
            return _Columns(Sites(points, region), feet, foot_triangle)


def _for_empty_regions(model: Model, sites: Sites, shapes: Shapes, normals: Floats) -> Sites:
    """One site in each region that has none: halfway across, from its largest triangle."""
    sides = model.regions.sides
    empty = np.setdiff1d(np.arange(len(model.regions)), sites.region)
    triangle = np.array(
        [np.where((sides == region).any(axis=1), model.areas, -1).argmax() for region in empty], np.int64
    )
    start = model.points[model.triangles[triangle]].mean(axis=1)
    heading = normals[triangle] * np.where(sides[triangle, 0] == empty, 1.0, -1.0)[:, None]
    return Sites(start + first_hits(shapes, start, heading, triangle)[1][:, None] / 2 * heading, empty)
