"""Displace a horizon or a fault around a point, keeping the model sealed.

A move that goes too far stops short. The model is then still written, and the status is 1.
"""

import argparse

from ..meshing.progress import Progress
from .common import FAILED, Outcome, add_inputs, add_output, run_step


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    parser.add_argument("--surface", required=True, metavar="NAME", help="the horizon or the fault")
    parser.add_argument("--at", required=True, type=float, nargs=3, metavar=("X", "Y", "Z"), help="a point of it; z up")
    parser.add_argument("--by", required=True, type=float, nargs=3, metavar=("DX", "DY", "DZ"), help="how far; z up")
    add_radius(parser)


def add_radius(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--radius", type=float, metavar="LENGTH", help="of the effect (default: 15%% of the diagonal)")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.edit import move

    outcome = run_step(options, progress, move, "surface", "at", "by", "radius")
    return outcome if outcome.report["arrived"] else outcome._replace(status=FAILED)
