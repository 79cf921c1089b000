"""Join files and write them in another format."""

import argparse

from .. import formats
from ..meshing.progress import Progress, within
from .common import WRITING, add_inputs, add_output, read_options, write_result
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser, "Model", "Survey", "VolumeMesh")


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    data = formats.read(*arguments.files, **read_options(arguments), progress=within(progress, 0, WRITING))
    return write_result(data, dict(data.report), arguments, progress)
