"""Cut the two sides of a fault into the pieces that face each other.

Give a file for each side, or one file with two surfaces. A .vtu gets both refined sides, and a .csv a
row for each piece. If the sides do not face each other, nothing is written and the exit status is 1.
"""

import argparse
from typing import TYPE_CHECKING

from .. import formats
from ..meshing.progress import Progress, within
from ..model.errors import OptionError
from .common import FAILED, READING, WRITING, Outcome, add_inputs, add_output, given, read_options

if TYPE_CHECKING:
    from ..model.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser, "Overlay")
    parser.add_argument("--max-gap", type=float, metavar="LENGTH", help="pieces that are further apart have no partner")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.corefine import corefine

    formats.writer_for(options.output, "Overlay")
    a, b, assumed = _read_sides(options, within(progress, 0, READING))
    overlay = corefine(a, b, **given(options, "max_gap"), progress=within(progress, READING, WRITING))
    report = {**overlay.report, "assumed": assumed}
    if not len(overlay):
        return Outcome({"ok": False, **report, "error": overlay.message}, "", FAILED)
    formats.write(overlay, options.output, progress=within(progress, WRITING, 1))
    lines = [f"Wrote {options.output}: {overlay.message}", *(f"  warning: {text}" for text in report["warnings"])]
    return Outcome({"ok": True, "output": options.output, **report}, "\n".join(lines))


def _read_sides(options: argparse.Namespace, progress: Progress) -> "tuple[Model, Model, list[str]]":
    from ..steps.corefine.sides import surfaces_as_side

    if len(options.files) > 2:
        raise OptionError(f"Give two files, one for each side, not {len(options.files)}")
    models = [formats.read_model(path, **read_options(options), progress=progress) for path in options.files]
    assumed = [sentence for model in models for sentence in model.report["assumed"]]
    if len(models) == 2:
        return models[0], models[1], assumed
    if len(models[0].surfaces) != 2:
        raise OptionError(f"Give two files, or one with two surfaces: {options.files[0]} has {len(models[0].surfaces)}")
    return surfaces_as_side(models[0], [0]), surfaces_as_side(models[0], [1]), assumed
