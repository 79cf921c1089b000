"""Move horizons to well markers or picks, keeping the model sealed.

If a misfit remains, the model is still written, and the status is 1.
"""

import argparse
from typing import TYPE_CHECKING, Any

from .. import formats
from ..meshing.progress import Progress
from .common import FAILED, Outcome, add_inputs, add_output, read_options, run_step
from .move import add_radius

if TYPE_CHECKING:
    from ..model.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    parser.add_argument("--points", required=True, nargs="+", metavar="FILE", help="wells with markers, or picks")
    parser.add_argument("--surface", metavar="NAME", help="the one to fit (default: those that the markers name)")
    add_radius(parser)
    parser.add_argument("--tolerance", type=float, metavar="LENGTH", help="the misfit that counts as a fit")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.edit import fit_to_points

    def step(model: "Model", **given: Any) -> "Model":
        return fit_to_points(model, formats.read_survey(*options.points, **read_options(options)), **given)

    outcome = run_step(options, progress, step, "surface", "radius", "tolerance")
    return outcome if all(each["fitted"] for each in outcome.report["misfits"]) else outcome._replace(status=FAILED)
