"""What the commands share: input and output, exit statuses, and the command that a verb's declaration gives."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import formats
from ..formats.cells.solvers import SOLVERS
from ..meshing.progress import Progress, within
from ..verbs import files
from ..verbs.declaration import Verb
from .flags import add_flags, checked, typed
from .outcome import FAILED, Outcome, written

READING, WRITING = 0.05, 0.95  # where on the progress bar a step starts and ends


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help=" ".join(formats.suffixes(formats.readable())))
    add_flags(parser.add_argument_group("for files that do not say"), files.READING)


def add_output(parser: argparse.ArgumentParser, *holds: str) -> None:
    """The flag -o for objects of the classes named, and for cells the flag --for."""
    known = formats.suffixes([entry for name in holds for entry in formats.writable(name)])
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=" ".join(known))
    parser.set_defaults(solver=None)
    if "VolumeMesh" in holds:
        parser.add_argument("--for", dest="solver", type=str.lower, choices=SOLVERS, help="Write for this simulator")


def add_verb(parser: argparse.ArgumentParser, verb: Verb, *also_writes: str) -> None:
    add_inputs(parser)
    add_output(parser, *verb.gives, *also_writes)
    add_flags(parser, verb.options)


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return typed(files.READING, arguments)


def read_inputs(arguments: argparse.Namespace, progress: Progress, held: str = "Model") -> Any:
    read = formats.read_survey if held == "Survey" else formats.read_model
    return read(*arguments.files, **read_options(arguments), progress=within(progress, 0, READING))


def run_step(
    verb: Verb, arguments: argparse.Namespace, progress: Progress, before: Callable[[Any], Any] = lambda data: data
) -> tuple[Any, dict[str, Any]]:
    """The verb's result on the files, after `before` has seen them, and its report with what the reading assumed."""
    chosen = checked(verb, arguments)
    if len(verb.gives) == 1:
        formats.writer_for(Path(arguments.output), verb.gives[0])
    source = read_inputs(arguments, progress, verb.takes[0])
    result = verb.function(before(source), **chosen, progress=within(progress, READING, WRITING))
    return result, as_read(result.report, source)


def as_read(report: Any, *sources: Any) -> dict[str, Any]:
    """A step's report, with what the reading of its input assumed and warned of."""
    warned, assumed = ([text for own in sources for text in own.report[key]] for key in ("warnings", "assumed"))
    return {**report, "warnings": list(dict.fromkeys([*warned, *report["warnings"]])), "assumed": assumed}


def write_result(result: Any, report: dict[str, Any], arguments: argparse.Namespace, progress: Progress) -> Outcome:
    done = formats.write(result, arguments.output, solver=arguments.solver, progress=within(progress, WRITING, 1))
    return written(result, arguments.output, report, done)


def run_verb(verb: Verb, arguments: argparse.Namespace, progress: Progress) -> Outcome:
    """The whole command of a verb that has no module here."""
    outcome = write_result(*run_step(verb, arguments, progress), arguments, progress)
    return outcome._replace(status=FAILED) if verb.fell_short(outcome.report) else outcome
