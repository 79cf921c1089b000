"""Remesh a sealed model with near-equilateral triangles, keeping it sealed."""

import argparse

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step

OPTIONS = ("sites", "size", "tolerance", "density", "contrast", "simplify", "crease_angle", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    resolution = parser.add_mutually_exclusive_group()
    resolution.add_argument("--sites", type=int, metavar="N", help="the number of Voronoi sites")
    resolution.add_argument("--size", type=float, metavar="LENGTH", help="the length of an edge")
    parser.add_argument("--tolerance", type=float, metavar="LENGTH", help="the greatest distance from the input")
    parser.add_argument("--density", metavar="BY", help="refine by curvature, corners, faults or a property's name")
    parser.add_argument(
        "--contrast", type=float, metavar="RATIO", help="the longest over the shortest edge, by density"
    )
    parser.add_argument("--simplify", type=float, metavar="LENGTH", help="merge features that are closer than this")
    parser.add_argument("--crease-angle", type=float, metavar="DEGREES", help="keep folds that are sharper than this")
    parser.add_argument("--seed", type=int, help="the seed of the sampling")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.remesh import remesh

    return run_step(options, progress, remesh, *OPTIONS)
