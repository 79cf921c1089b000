"""Fill a sealed model with cells, and write them plain or for a simulator."""

import argparse
import json
from pathlib import Path
from typing import Any

from .. import formats
from ..formats.cells.solvers import SOLVERS
from ..meshing.progress import Progress, within
from ..model.errors import OptionError
from .common import READING, WRITING, Outcome, add_inputs, add_output, given, read_inputs, read_options

OPTIONS = (
    *("cells", "sites", "size", "keep_surfaces", "fault_size", "well_size", "point_size", "grade"),
    *("refine_at", "simplify", "sites_on", "time_limit", "seed"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser, "VolumeMesh", "VoronoiGrid")
    add_solver(parser)
    add, length = parser.add_argument, dict[str, Any](type=float, metavar="LENGTH")
    add("--cells", metavar="TYPE", help="tet (the default), mixed or voronoi")
    resolution = parser.add_mutually_exclusive_group()
    resolution.add_argument("--sites", type=int, metavar="N", help="the number of nodes on the surfaces")
    resolution.add_argument("--size", **length, help="the length of an edge")
    add("--keep-surfaces", action=argparse.BooleanOptionalAction, help="use the triangles as they are")
    add("--region-size", action="append", metavar="NAME=LENGTH", help="the size in a region, layer or fault block")
    add("--fault-size", **length, help="the size at faults")
    add("--well-size", **length, help="the size at wells")
    add("--point-size", **length, help="the size at receivers and at --refine-at")
    add("--grade", type=float, metavar="RATE", help="how fast sizes grow with distance (default: 0.25)")
    add("--wells", action="extend", nargs="+", metavar="FILE", help="well paths, which become chains of edges")
    add("--receivers", action="extend", nargs="+", metavar="FILE", help="points, which become nodes")
    add("--refine-at", action="append", nargs=3, type=float, metavar=("X", "Y", "Z"), help="a fine place; z is up")
    add("--split-faults", nargs="*", metavar="NAME", help="double the nodes of these faults, or of all")
    add("--properties", metavar="JSON", help='a file, or text such as {"porosity": {"sand": 0.2, "*": 0.05}}')
    add("--prisms", action="extend", nargs="+", metavar="NAME", help="force prisms in these layers or regions")
    add("--no-prisms", action="extend", nargs="+", metavar="NAME", help="forbid prisms in these")
    add("--sublayers", action="append", metavar="[NAME=]N", help="cut prisms into N sheets, everywhere or in one layer")
    add("--sites-on", metavar="WHERE", help="for mixed cells: surfaces, regions or both (the default)")
    add("--region-sites", action="append", metavar="NAME=N", help="the number of sites inside a region or layer")
    add("--simplify", **length, help="merge features that are closer than this")
    add("--time-limit", type=float, metavar="SECONDS", help="stop TetGen after this long")
    add("--seed", type=int, help="the seed of the sampling")
    add("--surfaces-out", metavar="FILE", help="also write the surfaces as they were meshed")


def add_solver(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--for", dest="solver", type=str.lower, choices=SOLVERS, help="write for this simulator")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..formats.cells.export import preset_for

    if options.surfaces_out and options.cells == "voronoi":
        raise OptionError("--surfaces-out does not go with Voronoi cells: they are cut at the input's own surfaces")
    if options.solver:
        preset = preset_for(Path(options.output), options.solver)
        if ("voronoi" if options.cells == "voronoi" else "tetra") not in preset.takes:
            raise OptionError(f"{preset.label} does not take --cells {options.cells or 'tet'}")
    else:
        formats.writer_for(options.output, "VoronoiGrid" if options.cells == "voronoi" else "VolumeMesh")
    if options.surfaces_out:
        formats.writer_for(options.surfaces_out)
        if Path(options.surfaces_out).resolve() == Path(options.output).resolve():
            raise OptionError("--surfaces-out names the same file as -o, and would overwrite the cells")
    chosen = given(options, *OPTIONS) | _parsed(options)
    model = read_inputs(options, progress)
    from ..steps.mesh_volume import mesh_volume

    mesh = mesh_volume(model, **chosen, progress=within(progress, READING, WRITING))
    outcome = write_cells(mesh, options, within(progress, WRITING, 1))
    if options.surfaces_out:
        formats.write(mesh.surface_model(), options.surfaces_out)
    return outcome._replace(report=outcome.report | {"assumed": model.report["assumed"]})


def write_cells(mesh: Any, options: argparse.Namespace, progress: Progress) -> Outcome:
    done = formats.write(mesh, options.output, solver=options.solver, progress=progress)
    beside = len(done["written"]) - 1
    head = f"Wrote {options.output}" + (f" and {beside} file{'s' * (beside > 1)} beside it" if beside else "")
    lines = [mesh.report.get("summary", f"{len(mesh):,} cells"), *mesh.report.get("warnings", ()), *done["changes"]]
    return Outcome({"ok": True, "output": options.output, **mesh.report, **done}, "\n  ".join([head, *lines]))


def _parsed(options: argparse.Namespace) -> dict[str, Any]:
    """The options that are files or text."""
    from ..formats.cells.receivers import read_receivers
    from ..steps.mesh_volume.spelling import layering, named_lengths

    chosen: dict[str, Any] = {"region_sizes": named_lengths(options.region_size or ())}
    chosen |= layering(*(getattr(options, name) or () for name in ("prisms", "no_prisms", "sublayers", "region_sites")))
    for name, read in (("wells", formats.read_survey), ("receivers", read_receivers)):
        if paths := getattr(options, name):
            chosen[name] = read(*paths, **read_options(options))
    if options.split_faults is not None:
        chosen["split_faults"] = options.split_faults or True
    if text := options.properties:
        try:
            chosen["properties"] = json.loads(text if text.lstrip().startswith("{") else Path(text).read_bytes())
        except (OSError, ValueError, RecursionError) as error:
            raise OptionError(f"--properties is neither JSON nor a file of JSON: {error}") from error
    return chosen
