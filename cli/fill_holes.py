"""Fill the holes in surfaces. A fault's heave stays open unless --heaves is given."""

import argparse

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step
from .fit_surface import add_method


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    add_method(parser)
    parser.add_argument("--surfaces", nargs="+", action="extend", metavar="NAME", help="only these (default: all)")
    parser.add_argument("--max-width", type=float, metavar="LENGTH", help="leave wider holes open")
    parser.add_argument("--heaves", action="store_true", help="also fill the gaps that faults leave in horizons")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.fill import fill_holes

    return run_step(options, progress, fill_holes, "method", "surfaces", "max_width", "heaves")
