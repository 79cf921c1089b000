"""Seal again a model whose surfaces were edited in another program, keeping the names of its regions."""

import argparse

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    add_gap(parser)


def add_gap(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gap", type=float, metavar="LENGTH", help="the widest gap to close (default: chosen)")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.edit import reseal

    return run_step(options, progress, reseal, "gap")
