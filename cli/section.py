"""`section` takes cells as well as surfaces, and prints the area of each layer."""

import argparse
from pathlib import Path

from .. import formats
from ..meshing.progress import Progress, within
from ..verbs.sections import SECTION
from .common import READING, WRITING, as_read, read_options
from .flags import checked
from .outcome import Outcome, written


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    chosen = checked(SECTION, arguments)
    formats.writer_for(Path(arguments.output), "Section")
    source = formats.read_to_mesh(*arguments.files, **read_options(arguments), progress=within(progress, 0, READING))
    result = SECTION.function(source, **chosen, progress=within(progress, READING, WRITING))
    done = formats.write(result, arguments.output, progress=within(progress, WRITING, 1))
    rows = [f"{layer}: {area:.6g}" for layer, area in result.layer_areas.items()]
    return written(result, arguments.output, as_read(result.report, source), done, rows)
