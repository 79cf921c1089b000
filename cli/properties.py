"""`properties` reads cells, and not surfaces."""

import argparse
from pathlib import Path

from .. import formats
from ..meshing.progress import Progress, within
from ..model.errors import ReadError
from ..verbs.properties import SET_PROPERTIES
from .common import READING, WRITING, add_output, as_read, write_result
from .flags import add_flags, checked
from .outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="Cells. A plain .vtu of ours holds all of them, of any kind")
    add_output(parser, *SET_PROPERTIES.gives)
    add_flags(parser, SET_PROPERTIES.options)


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    from ..formats.cells.export import preset_for

    chosen = checked(SET_PROPERTIES, arguments)
    if (cells := formats.read_cells(arguments.file)) is None:
        formats.read(arguments.file)  # for its error, if the file is missing or damaged
        raise ReadError(f"{arguments.file}: it holds no cells. Fill a model first, with the command volume")
    if arguments.solver:
        preset_for(Path(arguments.output), arguments.solver)
    else:
        formats.writer_for(arguments.output, type(cells).__name__)
    result = SET_PROPERTIES.function(cells, **chosen, progress=within(progress, READING, WRITING))
    return write_result(result, as_read(result.report, cells), arguments, progress)
