"""Make a random realisation of a sealed model, or with --count a table of region volumes over many."""

import argparse

from .. import formats
from ..meshing.progress import Progress, within
from ..model.errors import OptionError
from .common import READING, WRITING, Outcome, add_inputs, add_output, given, read_inputs, run_step


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    add_output(parser, "Model", "VolumeTable")
    parser.add_argument("--seed", type=int, metavar="N", help="of the realisation, or of the first (default: 0)")
    parser.add_argument(
        "--amplitude",
        action="append",
        metavar="[NAME=]LENGTH",
        help="the standard deviation, for all surfaces or for one; may be repeated (default: 0.1%% of the diagonal)",
    )
    parser.add_argument("--correlation", type=float, metavar="LENGTH", help="(default: 20%% of the diagonal)")
    parser.add_argument("--count", type=int, metavar="N", help="write the volumes of N realisations to a .csv")


def run(options: argparse.Namespace, progress: Progress) -> Outcome:
    from ..steps.edit import perturb, perturbed_volumes
    from ..steps.edit.realisations import parse_amplitudes

    options.amplitude = options.amplitude and parse_amplitudes(options.amplitude)
    names = ("seed", "amplitude", "correlation")
    if options.count is None:
        if options.output.lower().endswith(".csv"):
            raise OptionError("A table of volumes needs --count")
        return run_step(options, progress, perturb, *names)
    formats.writer_for(options.output, "VolumeTable")
    model = read_inputs(options, progress)
    table = perturbed_volumes(model, **given(options, "count", *names), progress=within(progress, READING, WRITING))
    formats.write(table, options.output)
    report = {"ok": True, "output": options.output, **table.report, "assumed": model.report["assumed"]}
    lines = [f"  {row['name']}: {row['mean']:.6g} ± {row['sd']:.3g}" for row in report["statistics"]]
    return Outcome(report, "\n".join([f"Wrote {options.output}: {report['summary']}", *lines, *report["warnings"]]))
