"""The sites of a mixed mesh, optimised on the surfaces, in the regions or both (Pellerin et al. 2014b, section 5).

Each region is cut by the diagram of its own sites, so that a pile of thin layers is no harder than one
layer. A region that has none is cut by the cells of all the others, as in their figure 10.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.graphs.components import members
from ....kernels.graphs.rows import number_rows
from ....kernels.spatial.nearest import Shapes, index_shapes
from ....kernels.voronoi.diagram import RestrictedVoronoi
from ....kernels.voronoi.neighbours import find_neighbours
from ....kernels.voronoi.solid import Walls, find_walls, restrict
from ....meshing.filling.sites import Seeds, held_inside, seed_sites
from ....meshing.progress import Progress
from ....meshing.size_field import SizeAt, SizeField
from ....model.arrays import Bools, Floats, Ints, area_vectors, lengths, sums, unit_vectors
from ....model.model import Model, Surface
from ..counts import Spacing, counted_spacings
from ..options import Options
from ..sizes import beside_walls
from .edges import edge_lengths
from .stacks import PARALLEL, Surfaces

_SHARED = 1.3  # in edge lengths: nodes this near across a region start as one site. That is a gap of about 1.2
_STEPS = 2  # of Lloyd's method in the regions; thrice as many where no sites on the walls hold the others
_OVERSHOOT = 1.5  # stretched steps go about twice as fast
_PULL = 0.33  # a density of size^-5 moves a centroid by this times the size times its gradient
_STEEPEST = 0.5  # of that gradient
_JITTER = 1e-6  # in edge lengths; four sites on a circle have no Voronoi vertex
_NO_SEEDS = Seeds(np.empty((0, 3)), np.empty(0), np.empty(0, np.int64), np.empty(0), np.empty(0, bool))


class Sampled(NamedTuple):
    """One region."""

    rows: Ints  # the triangles around it and in it
    walls: Walls  # of those; the region has the label 0
    sites: Floats  # all whose cells may reach them
    like_nodes: bool  # whether they are as far apart as the nodes, so that every cell on the walls holds one


class Sampling(NamedTuple):
    regions: list[Sampled]
    inner: Seeds  # the sites that become nodes, where no prism takes their place


def place_sites(
    surfaces: Surfaces, sheet: Ints, fixed: Floats, sizes: SizeField, options: Options, progress: Progress
) -> Sampling:
    """`sheet` numbers the smooth stretches of surface between lines. `fixed` are nodes that are on none."""
    progress(0.0, "Placing sites")
    points, triangles, _, sides = surfaces
    shapes, rng = index_shapes(points, triangles), np.random.default_rng(int(options.seed))
    seeds, pull, counted = _seeds(surfaces, shapes, fixed, sizes, options)
    if options.sites_on == "regions":  # the lattice has to spread out to the walls
        seeds.even[:] = False
    size, moved, regions = edge_lengths(points, triangles), seeds.points.copy(), []
    for region, own in enumerate(members(seeds.label, len(counted))):
        progress(0.2 + 0.8 * region / len(counted), "Relaxing sites")
        rows = np.flatnonzero((sides == region).any(axis=1))
        label = np.where(sides[rows] == region, 0, -1)
        walls = find_walls(points, triangles[rows], label, sheet[rows])
        on_walls, shared = _on_surfaces(points, triangles[rows], label, sheet[rows], size, rng)
        own = own[seeds.only(own).around]
        free = np.flatnonzero(seeds.moving[own])
        if options.sites_on == "regions":
            on_walls = on_walls[shared & ~counted[region]]
            sites = np.concatenate([moved[own], on_walls, fixed])
            loose = np.r_[free, len(own) + np.arange(len(on_walls))]
            sites = _in_region(walls, sites, loose, np.concatenate([pull[own[free]], 0 * on_walls]), 3 * _STEPS)
            on_walls = sites[loose[len(free) :]]
        else:
            sites = np.concatenate([moved[own], points[np.unique(triangles[rows])], fixed])
            sites = _in_region(walls, sites, free, pull[own[free]], _STEPS)
        moved[own] = sites[: len(own)]
        regions.append((rows, walls, on_walls, own))
    moving = seeds.moving
    moved[moving] = held_inside(shapes, sides, seeds.only(moving), moved[moving])
    everywhere = np.concatenate([moved, *(on_walls for _, _, on_walls, _ in regions)])
    sampled = []
    for (rows, walls, on_walls, own), given in zip(regions, counted, strict=True):
        sites, like_nodes = np.concatenate([on_walls, moved[own]]), options.sites_on != "regions" and not given
        sampled.append(Sampled(rows, walls, sites if len(sites) else everywhere, like_nodes))
    return Sampling(sampled, seeds._replace(points=moved))


def _seeds(
    surfaces: Surfaces, shapes: Shapes, fixed: Floats, sizes: SizeField, options: Options
) -> tuple[Seeds, Floats, Bools]:
    """The inner sites, how far the grading pulls each from its centroid, and which regions have a count."""
    points, triangles, _, sides = surfaces
    seed = int(options.seed)
    spacings, counted = counted_spacings(points, triangles, sides, sizes.model, options.region_sites, seed)
    rest = np.where(np.r_[counted, True][sides], -1, sides)
    if options.sites_on != "surfaces" and rest.max() >= 0:
        used, own = np.unique(triangles, return_inverse=True)
        walls = Model.single(Surface("walls"), points[used], own.reshape(-1, 3))
        spacings.append(Spacing(shapes, rest, beside_walls(sizes, walls)))
    parts = [seed_sites(*spacing, fixed, seed) for spacing in spacings]
    pulls = [_pull(part, spacing.size_at) for part, spacing in zip(parts, spacings, strict=True)]
    seeds = Seeds(*(np.concatenate(arrays) for arrays in zip(_NO_SEEDS, *parts, strict=True)))
    return seeds, np.concatenate([_NO_SEEDS.points, *pulls]), counted


def _pull(seeds: Seeds, size_at: SizeAt) -> Floats:
    pull, (places, size, *_) = np.zeros_like(seeds.points), seeds.only(~seeds.even)
    if len(places):
        steps = [size[:, None] / 2 * axis for axis in np.eye(3)]
        rise = np.column_stack([size_at(places + step) - size_at(places - step) for step in steps])
        pull[~seeds.even] = -_PULL * rise / np.maximum(lengths(rise) / size / _STEEPEST, 1)[:, None]
    return pull


def _on_surfaces(
    points: Floats, triangles: Ints, label: Ints, sheet: Ints, size: Floats, rng: np.random.Generator
) -> tuple[Floats, Bools]:
    """The sites that sample a region's walls, and which of them serve two sides.

    They start at the nodes, which are centroidal already, except where a larger sheet close by faces them.
    A step of Lloyd's method on the surfaces then takes the shared ones to the middle of their layer.
    """
    triangle, side = np.nonzero(label >= 0)
    inward = area_vectors(points[triangles[triangle]]) * (1 - 2 * side)[:, None]
    face = 2 * sheet[triangle] + side
    rank = np.argsort(np.argsort(-np.bincount(face, lengths(inward)), kind="stable"))
    keys = np.column_stack([triangles[triangle].ravel(), np.repeat(rank[face], 3)])
    first, row = number_rows(keys)
    (node, rank), normal = keys[first].T, unit_vectors(sums(row, np.repeat(inward, 3, axis=0), len(first)))
    near = find_neighbours(points[node])
    one, slot = np.nonzero(rank[near.site] < rank[:, None])
    other, gap2 = near.site[one, slot], near.distance2[one, slot]
    shares = gap2 < (_SHARED * np.maximum(size[node[one]], size[node[other]])) ** 2
    shares &= np.einsum("ij,ij->i", normal[one], normal[other]) < -PARALLEL
    shares &= np.einsum("ij,ij->i", normal[one], points[node[other]] - points[node[one]]) > 0
    kept = np.setdiff1d(node, node[one[shares]])
    sites, shared = points[kept], np.isin(kept, node[other[shares]])
    if shared.any():
        sites = sites + _JITTER * size[kept, None] * rng.normal(size=sites.shape)
        cells = RestrictedVoronoi(points, triangles, len(sites)).moments(sites)
        moves = shared & (cells[:, 0] > 0)
        sites[moves] += cells[moves, 1:4] / cells[moves, :1]
    return sites, shared


def _in_region(walls: Walls, sites: Floats, free: Ints, pull: Floats, steps: int) -> Floats:
    """Move the `free` sites towards the centroids of their cells within the region."""
    for _ in range(steps if len(free) else 0):
        diagram = restrict(walls, sites, free, np.zeros(len(free), np.int64), whole=False)
        cells = sums(diagram.pieces[:, 0], diagram.moments, len(sites))[free]
        moves = cells[:, 0] > 0
        sites[free[moves]] += _OVERSHOOT * (cells[moves, 1:] / cells[moves, :1] + pull[moves])
    return sites
