"""`juxtapose` prints its connections, and fails if there are none."""

import argparse

from .. import formats
from ..meshing.progress import Progress
from ..verbs.faults import JUXTAPOSE
from .common import run_step
from .outcome import FAILED, Outcome, written


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    result, report = run_step(JUXTAPOSE, arguments, progress)
    if not result.connections:
        return Outcome({"ok": False, **report, "error": report["message"]}, "", FAILED)
    rows = [f"{row.footwall_region} | {row.hanging_wall_region}: {row.area:.6g}" for row in result.connections]
    return written(result, arguments.output, report, formats.write(result, arguments.output), rows)
