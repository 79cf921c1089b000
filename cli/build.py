"""`build` reads surfaces and points together."""

import argparse
from pathlib import Path

from .. import formats
from ..meshing.progress import Progress, within
from ..verbs import building
from .common import READING, WRITING, as_read, read_options, write_result
from .flags import checked
from .outcome import Outcome


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    chosen = checked(building.BUILD, arguments)
    formats.writer_for(Path(arguments.output))
    data = formats.read_mixture(*arguments.files, **read_options(arguments), progress=within(progress, 0, READING))
    model = building.BUILD.function(*data, **chosen, progress=within(progress, READING, WRITING))
    return write_result(model, as_read(model.report, data[0]), arguments, progress)
