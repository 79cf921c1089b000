"""Cut surfaces by each other, exactly. Nothing is trimmed or extended."""

import argparse
from typing import TYPE_CHECKING

from .. import formats
from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step

if TYPE_CHECKING:
    from ..model.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    known = " ".join(formats.suffixes(formats.writable("Survey")))
    parser.add_argument("--curves", metavar="FILE", help=f"also write the curves, as polylines: {known}")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..model.survey import PointSet, Survey
    from ..steps.intersect import intersect, intersection_curves

    def step(model: "Model", progress: Progress) -> "Model":
        result = intersect(model, progress=progress)
        if options.curves:
            curves = intersection_curves(result)
            if not len(curves.edges):
                return result.replace(report={**result.report, "warnings": ["No curves: the surfaces do not meet"]})
            lines = PointSet("curves", curves.points, lines=tuple(curves.polylines()))
            formats.write(Survey((lines,), (), result.name, result.unit, result.z_positive), options.curves)
        return result

    return run_step(options, progress, step)
