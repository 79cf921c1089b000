"""Carry surfaces out to the sides of the domain."""

import argparse
from typing import TYPE_CHECKING, Any

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step
from .fit_surface import add_method
from .seal import add_domain, domain_options

if TYPE_CHECKING:
    from ..model.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    add_domain(parser)
    add_method(parser)
    parser.add_argument("--surfaces", nargs="+", action="extend", metavar="NAME", help="these (default: all horizons)")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.extend import extend

    def step(model: "Model", **chosen: Any) -> "Model":
        return extend(model, **domain_options(options), **chosen)

    return run_step(options, progress, step, "surfaces", "method")
