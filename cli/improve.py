"""Better the triangles where they are, by smoothing, swaps, collapses and splits, keeping the model sealed."""

import argparse

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step

OPTIONS = ("operations", "surfaces", "size", "tolerance", "rounds", "crease_angle")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    parser.add_argument("--operations", nargs="+", choices=("smooth", "swap", "collapse", "split"), help="default: all")
    parser.add_argument("--surfaces", nargs="+", metavar="NAME", help="change only these surfaces")
    parser.add_argument("--size", type=float, metavar="LENGTH", help="the edge length; default: the present one")
    parser.add_argument("--tolerance", type=float, metavar="LENGTH", help="how far the input's points may end from it")
    parser.add_argument("--rounds", type=int, metavar="N", help="how often to repeat the operations")
    parser.add_argument("--crease-angle", type=float, metavar="DEGREES", help="keep folds that are sharper than this")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.improve import improve

    return run_step(options, progress, improve, *OPTIONS)
