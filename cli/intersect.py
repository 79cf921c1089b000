"""Cut surfaces by each other, exactly. Nothing is trimmed or extended."""

import argparse

from ..steps.progress import Progress
from .common import Outcome, add_inputs, add_output, run_step


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser)


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.intersect import intersect

    return run_step(options, progress, intersect)
