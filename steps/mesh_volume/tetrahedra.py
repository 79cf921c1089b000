"""Fill a model with tetrahedra (Dassi et al. 2012, section 5.3)."""

import numpy as np

from ...meshing.filling.limits import Walls
from ...meshing.filling.memory import require_room
from ...meshing.filling.shells import fill_shells
from ...meshing.filling.sites import interior_sites
from ...meshing.filling.slivers import remove_slivers
from ...meshing.filling.tetgen_process import TetGenProcess
from ...meshing.progress import Progress, within
from ...model.model import Model
from ...model.volume_mesh import VolumeMesh
from .assemble import assemble
from .floor import with_floor
from .options import Options
from .report import Log
from .sizes import beside_walls, estimate, find_sizes
from .touching import part_surfaces
from .walls import prepare_walls, with_lines


def tetrahedra(model: Model, options: Options, log: Log, progress: Progress) -> VolumeMesh:
    sizes = find_sizes(model, options)
    require_room(*estimate(sizes, options))
    with TetGenProcess() as tetgen:
        walls = prepare_walls(model, options, sizes, log, within(progress, 0, 0.45))
        walls = with_lines(walls, options, sizes, log)
        surfaces, sides = walls.model, walls.model.regions.sides
        sites, _ = interior_sites(
            surfaces.points,
            surfaces.triangles,
            sides,
            beside_walls(sizes, surfaces),
            fixed=walls.points[len(surfaces.points) :],
            seed=int(options.seed),
            progress=within(progress, 0.45, 0.6),
        )
        filled = fill_shells(
            np.concatenate([walls.points, sites]),
            surfaces.triangles,
            sides,
            edges=walls.edges,
            exact=False,
            seconds=options.time_limit,
            started=tetgen,
            progress=within(progress, 0.6, 0.75),
        )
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
        points=merged.points,
        tetrahedra=merged.tetrahedra,
        region=merged.region,
        faces=merged.triangles,
        face_surface=surface[merged.source],
        wells=walls.wells,
        receivers=walls.receivers,
        lines=walls.lines,
    )
