"""`volume` makes sure beforehand that its cells can be written, and can write their surfaces too."""

import argparse
from pathlib import Path

from .. import formats
from ..formats.cells.solvers import GRIDS
from ..meshing.progress import Progress
from ..model.errors import OptionError
from ..verbs.volume import MESH_VOLUME
from .common import add_verb, run_step, write_result
from .outcome import FAILED, Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_verb(parser, MESH_VOLUME)
    parser.add_argument("--surfaces-out", metavar="FILE", help="Also write the surfaces as they were meshed")


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    _require_outputs(arguments)
    mesh, report = run_step(MESH_VOLUME, arguments, progress)
    outcome = write_result(mesh, report, arguments, progress)
    if arguments.surfaces_out:
        formats.write(mesh.surface_model(), arguments.surfaces_out)
    return outcome._replace(status=FAILED) if MESH_VOLUME.fell_short(report) else outcome


def _require_outputs(arguments: argparse.Namespace) -> None:
    from ..formats.cells.export import preset_for

    grid = GRIDS.get(arguments.cells)
    if arguments.surfaces_out and grid:
        raise OptionError(f"--surfaces-out does not go with --cells {arguments.cells}, which remeshes no surface")
    if arguments.solver:
        preset = preset_for(Path(arguments.output), arguments.solver)
        if (arguments.cells if grid else "tetra") not in preset.takes:
            raise OptionError(f"{preset.label} does not take --cells {arguments.cells or 'tet'}")
        if arguments.order == 2 and not preset.second_order:
            raise OptionError(f"{preset.label} does not take --order 2")
        if Path(arguments.output).suffix.lower() == ".disv":
            formats.writer_for(arguments.output, grid or "VolumeMesh")
    else:
        formats.writer_for(arguments.output, grid or "VolumeMesh")
    if arguments.surfaces_out:
        formats.writer_for(arguments.surfaces_out)
        if Path(arguments.surfaces_out).resolve() == Path(arguments.output).resolve():
            raise OptionError("--surfaces-out names the same file as -o, and would overwrite the cells")
