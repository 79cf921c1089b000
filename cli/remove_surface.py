"""Take a horizon or a fault out of a sealed model, and merge the regions that it parted."""

import argparse

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    parser.add_argument("--surface", required=True, metavar="NAME", help="the horizon or the fault")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.edit import remove_surface

    return run_step(options, progress, remove_surface, "surface")
