"""`seal` also takes the flags of `set_geology`."""

import argparse
from functools import partial

from ..meshing.progress import Progress
from ..verbs import sealing
from .common import add_verb, run_step, write_result
from .flags import add_flags, checked
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_verb(parser, sealing.SEAL)
    add_flags(parser.add_argument_group("geology; each can be repeated"), sealing.SET_GEOLOGY.options)


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    with_geology = partial(sealing.SET_GEOLOGY.function, **checked(sealing.SET_GEOLOGY, arguments))
    return write_result(*run_step(sealing.SEAL, arguments, progress, with_geology), arguments, progress)
