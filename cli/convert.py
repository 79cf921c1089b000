"""Join files and write them in another format."""

import argparse

from .. import formats
from ..meshing.progress import Progress, within
from .common import Outcome, add_inputs, add_output, read_options, written
from .volume import add_solver, write_cells


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser, "Model", "Survey", "VolumeMesh")
    add_solver(parser)


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    data = formats.read(*options.files, **read_options(options), progress=within(progress, 0, 0.5))
    if options.solver or type(data).__name__ == "VolumeMesh":
        return write_cells(data, options, within(progress, 0.5, 1))
    formats.write(data, options.output, progress=within(progress, 0.5, 1))
    return written(data, options.output, dict(data.report))
