"""Fill a model with tetrahedra (Dassi et al. 2012, section 5.3)."""

import numpy as np

from ...kernels.cells.shapes import dihedral_range
from ...meshing.progress import Progress, within
from ...model.arrays import Floats, Ints
from ...model.errors import place_text
from ...model.model import Model
from ...model.volume_mesh import VolumeMesh
from ...model.volume_quality import SLIVER_ANGLE
from .assemble import assemble
from .memory import require_room
from .options import Options
from .shells import Filled, fill_shells
from .sites import interior_sites
from .sizes import find_sizes
from .slivers import remove_slivers
from .tetgen_process import TetGenProcess
from .touching import part_surfaces
from .walls import prepare_walls

FLAT_ANGLE = 0.1  # degrees: such a cell stiffens a solver's matrix about a thousandfold
_POOR_SHARE = 0.25  # of slivers in a region: far more than wedges and small throws cause
_NAMED_REGIONS = 5


def tetrahedra(model: Model, options: Options, progress: Progress) -> VolumeMesh:
    sizes = find_sizes(model, options)
    require_room(*sizes.estimate())
    with TetGenProcess() as tetgen:
        walls = prepare_walls(model, options, sizes, within(progress, 0, 0.45))
        surfaces, sides = walls.model, walls.model.regions.sides
        sites, _ = interior_sites(
            surfaces.points,
            surfaces.triangles,
            sides,
            sizes.beside(surfaces),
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
    filled = remove_slivers(filled, walls.pinned, walls.edges, within(progress, 0.75, 1))
    if not sizes.keeps_surfaces:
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
        report=walls.report | {"warnings": _warnings(filled, surfaces.regions.names)},
    )


def _warnings(filled: Filled, regions: list[str]) -> list[str]:
    """Of the cells that the surfaces force to be poor: in whole regions, and in single places."""
    angles = dihedral_range(filled.points, filled.tetrahedra)[:, 0]
    share = np.bincount(filled.label, angles < SLIVER_ANGLE) / np.maximum(np.bincount(filled.label), 1)
    found = [
        f"{regions[region]!r} is thin for this size: {share[region]:.0%} of its cells have an angle under "
        f"{SLIVER_ANGLE:g}°. Give it a smaller size, or use mixed cells"
        for region in np.argsort(-share)[:_NAMED_REGIONS]
        if share[region] > _POOR_SHARE
    ]
    return found + flat_cell_warning(filled.points, filled.tetrahedra, angles)


def flat_cell_warning(points: Floats, nodes: Ints, angles: Floats) -> list[str]:
    """`angles` holds each cell's smallest dihedral angle."""
    if not (count := int((angles < FLAT_ANGLE).sum())):
        return []
    place = place_text(points[nodes[angles.argmin(), :4]].mean(axis=0))
    return [
        f"{count:,} of the cells {'have' if count > 1 else 'has'} an angle under {FLAT_ANGLE}°, the worst at "
        f"{place}, where surfaces are very close or have thin triangles. Try simplify, or a smaller size"
    ]
