"""Fit a surface through each set of picks or fault sticks."""

import argparse
from typing import TYPE_CHECKING

from .. import formats
from ..meshing.progress import Progress, within
from .common import READING, Outcome, add_inputs, add_output, read_options, run_step

if TYPE_CHECKING:
    from ..model.survey import Survey


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    add_method(parser)
    parser.add_argument("--size", type=float, metavar="LENGTH", help="the length of an edge")
    parser.add_argument(
        "--variogram", metavar="MODEL", help="exponential, spherical, matern32, matern52 or gaussian (default: fitted)"
    )


def add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=("auto", "kriging", "rbf"), help="auto kriges gentle horizons")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.fit import fit_surface

    return run_step(options, progress, fit_surface, "method", "size", "variogram", read=_read_points)


def _read_points(options: argparse.Namespace, progress: Progress) -> "Survey":
    return formats.read_survey(*options.files, **read_options(options), progress=within(progress, 0, READING))
