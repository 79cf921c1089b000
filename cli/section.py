"""`section` takes cells as well as surfaces, and prints the area of each layer."""

import argparse
from pathlib import Path
from typing import Any

from .. import formats
from ..meshing.progress import Progress, within
from ..model.errors import ReadError
from ..verbs.sections import SECTION
from .common import READING, WRITING, as_read, read_options
from .flags import checked
from .outcome import Outcome, written


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    chosen = checked(SECTION, arguments)
    formats.writer_for(Path(arguments.output), "Section")
    source = _read(arguments, within(progress, 0, READING))
    result = SECTION.function(source, **chosen, progress=within(progress, READING, WRITING))
    done = formats.write(result, arguments.output, progress=within(progress, WRITING, 1))
    rows = [f"{layer}: {area:.6g}" for layer, area in result.layer_areas.items()]
    return written(result, arguments.output, as_read(result.report, source), done, rows)


def _read(arguments: argparse.Namespace, progress: Progress) -> Any:
    """Polyhedra and a solver's results too, which no other step could start from."""
    from ..formats.vtk.result import read_result

    first, choices = Path(arguments.files[0]), read_options(arguments)
    if len(arguments.files) == 1 and not choices and (cells := read_result(first)) is not None:
        return cells
    data = formats.read(*arguments.files, **choices, progress=progress)
    if type(data).__name__ in ("Survey", "RegularGrid"):
        raise ReadError(f"{first}: it holds no surfaces or cells to cut. Give wells with --wells, beside a model")
    return data
