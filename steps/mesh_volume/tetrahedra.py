"""Fill a model with tetrahedra (Dassi et al. 2012, section 5.3)."""

from functools import cache, partial

import numpy as np

from ...meshing.filling.inserting import with_sites
from ...meshing.filling.limits import Walls
from ...meshing.filling.memory import require_room
from ...meshing.filling.shells import Filled, fill_shells
from ...meshing.filling.sites import interior_sites
from ...meshing.filling.slivers import remove_slivers
from ...meshing.filling.tetgen_process import TetGenError, TetGenProcess
from ...meshing.progress import Progress, within
from ...meshing.size_field import SizeField
from ...model.arrays import Floats, Ints
from ...model.model import Model
from ...model.report import Attempt
from ...model.volume_mesh import VolumeMesh
from .assemble import assemble
from .floor import with_floor
from .options import Options
from .report import Log
from .sizes import beside_walls, estimate, find_sizes
from .touching import part_surfaces
from .walls import GuidedSurfaces, prepare_walls, with_lines

# With fewer cells in all, or for each triangle, TetGen spends its time on starting and on the walls, not on the sites.
_MANY_CELLS, _CELLS_A_TRIANGLE = 100_000, 5


def tetrahedra(model: Model, options: Options, log: Log, progress: Progress) -> VolumeMesh:
    sizes = find_sizes(model, options)
    cell_count, triangle_count = estimate(sizes, options)
    require_room(cell_count, triangle_count)
    with TetGenProcess() as tetgen:
        walls = prepare_walls(model, options, sizes, log, within(progress, 0, 0.45))
        walls = with_lines(walls, options, sizes, log)
        surfaces, sides = walls.model, walls.model.regions.sides
        is_roomy = cell_count >= max(_MANY_CELLS, _CELLS_A_TRIANGLE * len(surfaces.triangles))
        filled = _filled(walls, sizes, options, tetgen, is_roomy, log, within(progress, 0.45, 0.75))
    log.attempts += filled.attempts
    filled = remove_slivers(filled, walls.pinned, walls.edges, within(progress, 0.75, 0.9))
    pinned, surface = np.r_[walls.pinned, walls.edges.ravel()], surfaces.surface[filled.source]
    if options.remeshes:
        filled = part_surfaces(filled, sides, pinned)
    around = Walls(filled.points, filled.triangles, surface, sides[filled.source])
    cells, rest = (filled.tetrahedra, filled.label), within(progress, 0.9, 1)
    merged = with_floor(around, (around.sides >= 0).sum(axis=1), cells, pinned, sizes, options, log, rest)
    return assemble(
        surfaces,
        log,
        points=merged.points,
        tetrahedra=merged.tetrahedra,
        region=merged.region,
        faces=merged.triangles,
        face_surface=surface[merged.source],
        wells=walls.wells,
        receivers=walls.receivers,
        lines=walls.lines,
    )


def _filled(
    walls: GuidedSurfaces,
    sizes: SizeField,
    options: Options,
    tetgen: TetGenProcess | None,
    is_roomy: bool,
    log: Log,
    progress: Progress,
) -> Filled:
    """With room for many sites, TetGen fills the walls alone while those are placed. They would cut a well's edges."""
    points, triangles, sides = walls.model.points, walls.model.triangles, walls.model.regions.sides
    fill = partial(fill_shells, triangles=triangles, sides=sides, seconds=options.time_limit)

    @cache
    def sites() -> tuple[Floats, Ints]:
        size_at, fixed, tell = beside_walls(sizes, walls.model), walls.points[len(points) :], within(progress, 0, 0.5)
        return interior_sites(points, triangles, sides, size_at, fixed=fixed, seed=int(options.seed), progress=tell)

    if is_roomy and not len(walls.edges):
        try:
            empty = fill(walls.points, started=tetgen, tries=1, meanwhile=sites, progress=within(progress, 0.5, 0.6))
            return with_sites(empty, *sites(), within(progress, 0.6, 1))
        except TetGenError as error:
            why, tetgen = str(error.__cause__ or error), None
            log.attempts.append(Attempt("filling the surfaces before the sites go in", why, "giving TetGen both"))
    every = np.concatenate([walls.points, sites()[0]])
    return fill(every, edges=walls.edges, exact=False, started=tetgen, progress=within(progress, 0.5, 1))
