"""Fill a model with tetrahedra (Dassi et al. 2012, section 5.3)."""

import numpy as np

from ...meshing.progress import Progress, within
from ...model.model import Model
from ...model.volume_mesh import VolumeMesh
from .assemble import assemble
from .memory import require_room
from .options import Options
from .report import Log
from .shells import fill_shells
from .sites import interior_sites
from .sizes import beside_walls, estimate, find_sizes
from .slivers import remove_slivers
from .tetgen_process import TetGenProcess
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
    filled = remove_slivers(filled, walls.pinned, walls.edges, within(progress, 0.75, 1))
    if options.remeshes:
        filled = part_surfaces(filled, sides, np.r_[walls.pinned, walls.edges.ravel()])
    return assemble(
        surfaces,
        points=filled.points,
        tetrahedra=filled.tetrahedra,
        region=filled.label,
        faces=filled.triangles,
        face_surface=surfaces.surface[filled.source],
        wells=walls.wells,
        receivers=walls.receivers,
        lines=walls.lines,
    )
