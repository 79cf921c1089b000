"""`corefine` reads two sides, and fails if they do not face each other."""

import argparse
from typing import Any

from .. import formats
from ..meshing.progress import Progress, within
from ..model.errors import OptionError
from ..verbs.faults import COREFINE
from .common import READING, WRITING, as_read, read_options, write_result
from .flags import checked
from .outcome import FAILED, Outcome


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    chosen, reading = checked(COREFINE, arguments), within(progress, 0, READING)
    formats.writer_for(arguments.output, "Overlay")
    if len(arguments.files) > 2:
        raise OptionError(f"Give two files, one for each side, not {len(arguments.files)}")
    models = [formats.read_model(path, **read_options(arguments), progress=reading) for path in arguments.files]
    sides = models if len(models) == 2 else _two_surfaces(models[0], arguments.files[0])
    overlay = COREFINE.function(*sides, **chosen, progress=within(progress, READING, WRITING))
    report = as_read(overlay.report, *models)
    if not len(overlay):
        return Outcome({"ok": False, **report, "error": overlay.message}, "", FAILED)
    return write_result(overlay, report, arguments, progress)


def _two_surfaces(model: Any, path: str) -> list[Any]:
    from ..steps.corefine.sides import surfaces_as_side

    if len(model.surfaces) != 2:
        raise OptionError(f"Give two files, or one with two surfaces: {path} has {len(model.surfaces)}")
    return [surfaces_as_side(model, [index]) for index in range(2)]
