"""Voronoi cells for finite-volume codes. docs/voronoi-grids.md gives the method and its limits."""

from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ....kernels.spatial.nearest import index_shapes, nearest
from ....meshing.filling.memory import require_room
from ....meshing.filling.sites import interior_sites
from ....meshing.locate import regions_at
from ....meshing.progress import Progress, within
from ....meshing.size_field import SizeField
from ....model.arrays import Floats, Ints, lengths, ranks_within
from ....model.model import Model
from ....model.voronoi_grid import VoronoiGrid
from ..cell_lists import listed
from ..counts import counted_groups, everywhere
from ..lines import lay_lines
from ..options import Options
from ..report import Log
from ..sizes import estimate, find_sizes
from ..walls import require_receivers_inside
from .build import build_grid
from .counted import in_given_numbers
from .pairs import CLEAR, Sites, extended, paired_sites
from .report import checked_report

_TETS_A_SITE = 6
_TRIANGLES_A_CELL = 25  # a cell takes as much memory as this many triangles of a remesh
_WELL_CLEAR = 0.9  # in edge lengths: a well's own sites keep this far from surfaces, so as not to upset the pairs
_WELL_STEPS = 20  # places in each edge length at which a well is asked for its cell


def voronoi_grid(model: Model, options: Options, log: Log, progress: Progress) -> VoronoiGrid:
    sizes, rng = find_sizes(model, options), np.random.default_rng(int(options.seed))
    cells = estimate(sizes, options)[0] / _TETS_A_SITE + sum(
        count for _, count in counted_groups(model, options.region_sites)
    )
    require_room(cells, _TRIANGLES_A_CELL * cells + len(model.triangles))
    require_receivers_inside(model, options, sizes)
    lines = lay_lines(model, options.lines, (options.line_size or sizes.size) / _WELL_STEPS, sizes.size)

    def place(sizes: SizeField, inner: Floats) -> Sites:
        sites = paired_sites(model, _guiding_sites(model, options, sizes), sizes.at, rng, within(progress, 0, 0.2))
        return _with_interior(sites, sizes, inner, int(options.seed), within(progress, 0.2, 0.35))

    sites = in_given_numbers(model, options, sizes, place)
    grid = build_grid(model, sites, rng, log.attempts, within(progress, 0.35, 1))
    step = float(np.cbrt(np.percentile(grid.volumes, 5))) / _WELL_STEPS
    lists = listed(
        options.wells, lines, (step, step), partial(_cells_at, grid, model), partial(_cells_at, grid, model, onto=True)
    )
    at_receivers = _cells_at(grid, model, options.receiver_places, onto=True)
    placed = dict(zip(model.regions.names, np.bincount(grid.region).tolist(), strict=True))
    log.facts |= {"size": sizes.size, "region_sites": placed}
    return grid.replace(
        **lists,
        receivers=dict(zip(options.receivers, at_receivers.tolist(), strict=True)),
        report=checked_report(grid, model, log),
    )


def _guiding_sites(model: Model, options: Options, sizes: SizeField) -> Sites:
    """Sites at the receivers and along the wells, where those are well inside a region."""
    places = np.concatenate([options.receiver_places, *(_along(path, sizes) for path in options.wells.values())])
    none = Sites(places[:0], np.empty(0, np.int64))
    if not len(places):
        return none
    region, size = regions_at(model, places), sizes.at(places)
    depth = nearest(index_shapes(model.points, model.triangles), places).distance
    return extended(none, Sites(places, region).only((region >= 0) & (depth > _WELL_CLEAR * size)), sizes.at, 0.0)


def _with_interior(sites: Sites, sizes: SizeField, least: Floats, seed: int, progress: Progress) -> Sites:
    """`least` is the smallest spacing for each region. One that is wider than the model leaves it no inner site."""
    model = sizes.model
    least = np.where(least > sizes.in_region, least, 0.0)
    for spacing in np.unique(least[least < model.diagonal]).tolist():
        sides = np.where(np.r_[least == spacing, False][model.regions.sides], model.regions.sides, -1)
        size_at = everywhere(spacing) if spacing else sizes.at
        inner = interior_sites(
            model.points, model.triangles, sides, size_at, fixed=sites.points, seed=seed, progress=progress
        )
        sites = extended(sites, Sites(*inner), sizes.at, CLEAR)
    return sites


def _along(path: Floats, sizes: SizeField) -> Floats:
    """Places along a path, an edge length apart."""
    length = lengths(np.diff(path, axis=0))
    parts = np.clip(np.ceil(_WELL_STEPS * length / sizes.at(path).min()), 1, 10_000).astype(np.int64)
    leg, part = ranks_within(parts)
    fine = path[leg] + ((part + 0.5) / parts[leg])[:, None] * (path[leg + 1] - path[leg])
    measure = np.cumsum((length / parts)[leg] / sizes.at(fine))
    return fine[np.unique(np.floor(measure), return_index=True)[1]]


def _cells_at(grid: VoronoiGrid, model: Model, places: Floats, onto: bool = False) -> Ints:
    """The cell that holds each place. Outside the model that is -1, or with `onto` a cell at the nearest surface."""
    region, cells = regions_at(model, places), np.full(len(places), -1)
    if onto and (outside := region < 0).any():
        under = nearest(index_shapes(model.points, model.triangles), places[outside]).triangle
        region[outside] = model.regions.sides[under].max(axis=1)
    for own in np.unique(region[region >= 0]):
        rows = np.flatnonzero(grid.region == own)
        cells[region == own] = rows[cKDTree(grid.sites[rows]).query(places[region == own])[1]]
    return cells
