"""Fill the hollows of a surface until it is convex, with its border held."""

import argparse

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    parser.add_argument(
        "--side", choices=("front", "back"), help="the side to fill (default: front, where normals point)"
    )
    parser.add_argument("--smooth", type=int, metavar="N", help="smooth the nodes in each of the first N sweeps")
    parser.add_argument("--sweeps", type=int, metavar="N", help="stop after N sweeps")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.convexify import convexify

    return run_step(options, progress, convexify, "side", "smooth", "sweeps")
