"""`intersect` can write its curves too."""

import argparse
from pathlib import Path

from .. import formats
from ..meshing.progress import Progress
from ..model.errors import OptionError
from ..model.report import with_warnings
from ..verbs.sealing import INTERSECT
from .common import add_verb, run_step, write_result
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_verb(parser, INTERSECT)
    known = " ".join(formats.suffixes(formats.writable("Survey")))
    parser.add_argument("--curves", metavar="FILE", help=f"Also write the curves, as polylines: {known}")


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    from ..model.survey import PointSet, Survey
    from ..steps.intersect import intersection_curves

    if arguments.curves:
        formats.writer_for(arguments.curves, "Survey")
        if Path(arguments.curves).resolve() == Path(arguments.output).resolve():
            raise OptionError("--curves names the same file as -o, and would be overwritten by the surfaces")
    model, report = run_step(INTERSECT, arguments, progress)
    if arguments.curves and len((curves := intersection_curves(model)).edges):
        lines = PointSet("curves", curves.points, lines=tuple(curves.polylines()))
        formats.write(Survey((lines,), (), model.name, model.unit, model.z_positive, model.notes), arguments.curves)
    elif arguments.curves:
        report = with_warnings(report, ["No curves: the surfaces do not meet"])
    return write_result(model, report, arguments, progress)
