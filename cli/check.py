"""Say whether the surfaces form a valid sealed model, or the cells a valid mesh.

Exits with 0 if they do, 1 if they do not, and 2 if a file cannot be read. Doubtful geology is a warning.
"""

import argparse

from .. import formats
from ..meshing.progress import Progress, within
from .common import READING, add_inputs, read_inputs
from .outcome import FAILED, Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    model = formats.read_cells(*arguments.files) or read_inputs(arguments, progress)
    from ..model.measure import check

    report = check(model, progress=within(progress, READING, 1))
    warnings = [*model.report.get("warnings", ()), *report.warnings]
    lines = [*(finding.message for finding in report.findings), *(f"warning: {text}" for text in warnings)]
    text = "\n  ".join([report.summary(), *lines])
    return Outcome({**model.report, **report.as_dict(), "warnings": warnings}, text, 0 if report.ok else FAILED)
