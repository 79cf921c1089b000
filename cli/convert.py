"""Join files and write them in another format."""

import argparse

from .. import formats
from ..steps.progress import Progress, within
from .common import Outcome, add_inputs, add_output, read_options, written


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser, "Model", "Survey")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    data = formats.read(*options.files, **read_options(options), progress=within(progress, 0, 0.5))
    formats.write(data, options.output, progress=within(progress, 0.5, 1))
    return written(data, options.output, dict(data.report))
