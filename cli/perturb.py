"""With --count, `perturb` is `perturbed_volumes`."""

import argparse

from .. import formats
from ..meshing.progress import Progress
from ..model.errors import OptionError
from ..verbs.editing import COUNT, PERTURB, PERTURBED_VOLUMES
from .common import add_verb, run_step, run_verb
from .flags import add_flags
from .outcome import Outcome, written


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_verb(parser, PERTURB, *PERTURBED_VOLUMES.gives)
    add_flags(parser, [COUNT._replace(default=None, help="Write the volumes of this many realisations to a .csv")])


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    if arguments.count is None:
        if arguments.output.lower().endswith(".csv"):
            raise OptionError("A table of volumes needs --count")
        return run_verb(PERTURB, arguments, progress)
    table, report = run_step(PERTURBED_VOLUMES, arguments, progress)
    rows = [f"{row['name']}: {row['mean']:.6g} ± {row['sd']:.3g}" for row in report["statistics"]]
    return written(table, arguments.output, report, formats.write(table, arguments.output), rows)
