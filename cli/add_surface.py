"""Seal a new horizon or fault into a sealed model."""

import argparse
from typing import TYPE_CHECKING, Any

from .. import formats
from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, read_options, run_step
from .reseal import add_gap

if TYPE_CHECKING:
    from ..model.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    parser.add_argument("--surface", required=True, nargs="+", metavar="FILE", help="the new surfaces")
    parser.add_argument("--name", help="another name for the new surface")
    parser.add_argument("--kind", choices=("horizon", "unconformity", "fault"), help="if its file does not say")
    parser.add_argument("--age", type=int, metavar="RANK", help="the higher, the older")
    add_gap(parser)


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.edit import add_surface

    def step(model: "Model", **given: Any) -> "Model":
        return add_surface(model, formats.read_model(*options.surface, **read_options(options)), **given)

    return run_step(options, progress, step, "name", "kind", "age", "gap")
