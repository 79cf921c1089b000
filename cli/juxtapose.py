"""List which layer faces which across a fault of a sealed model, and over what area.

A .csv gets the connections, and a .vtu the Allan diagram. If no layers face each other, nothing is
written and the exit status is 1.
"""

import argparse

from .. import formats
from ..meshing.progress import Progress, within
from .common import FAILED, READING, WRITING, Outcome, add_inputs, add_output, given, read_inputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser, "Juxtaposition")
    parser.add_argument("--fault", metavar="NAME", help="the fault, if the model has more than one")
    slip = parser.add_mutually_exclusive_group()
    slip.add_argument("--slip", type=float, metavar="LENGTH", help="move the hanging wall this far along the fault")
    slip.add_argument(
        "--slip-vector", dest="slip", type=float, nargs=3, metavar=("X", "Y", "Z"), help="or by this vector, with z up"
    )
    parser.add_argument(
        "--rake", type=float, metavar="DEGREES", help="-90 normal (default), 90 reverse, 0 left-lateral"
    )


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.juxtapose import juxtapose

    formats.writer_for(options.output, "Juxtaposition")
    model = read_inputs(options, progress)
    result = juxtapose(model, **given(options, "fault", "slip", "rake"), progress=within(progress, READING, WRITING))
    report = {**result.report, "assumed": model.report["assumed"]}
    if not result.connections:
        return Outcome({"ok": False, **report, "error": report["message"]}, "", FAILED)
    formats.write(result, options.output, progress=within(progress, WRITING, 1))
    lines = [f"Wrote {options.output}: {result.report['message']}"]
    lines += [f"  {row.footwall_region} | {row.hanging_wall_region}: {row.area:.6g}" for row in result.connections]
    lines += [f"  warning: {text}" for text in result.report["warnings"]]
    return Outcome({"ok": True, "output": options.output, **report}, "\n".join(lines))
