"""Cut a sealed sub-volume from a sealed model."""

import argparse
from typing import TYPE_CHECKING

from ..meshing.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step
from .seal import add_domain, domain_options

if TYPE_CHECKING:
    from ..model.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)
    add_domain(parser)


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.seal.crop import crop

    def step(model: "Model", progress: Progress) -> "Model":
        return crop(model, **domain_options(options), progress=progress)

    return run_step(options, progress, step)
