"""The `stratamesh` command.

A verb's command comes from its declaration. A module here that has the command's name can replace either of
`add_arguments(parser)` and `run(arguments, progress) -> Outcome`. For a command that is no verb it has both, and its
docstring is the help. Steps are imported within `run`, so that `--help` answers at once.
"""

import argparse
import re
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from .. import __version__
from ..model.errors import Cancelled, OptionError, ReadError, StratameshError, WriteError
from ..verbs import VERBS
from ..verbs.files import READING
from .common import add_verb, run_verb
from .outcome import FAILED, INTERRUPTED, UNUSABLE, Outcome
from .spelling import flags_by_option, respelled
from .terminal import flush_output, progress_line, show

_VERBS = {verb.command_name: verb for verb in VERBS.values() if "command" in verb.offered}
COMMANDS = ("demo", "run", "check", *_VERBS, "picture", "convert", "warm-up")  # in the order of the help
_LEAKS = 10  # in the text; --json has them all
_NEGATIVE = re.compile(r"-\.?\d")  # before Python 3.14, argparse takes -6e2 for a flag


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        try:
            return _run(build_parser().parse_args(arguments))
        finally:
            flush_output()
    except WriteError as error:  # of standard output itself
        show(_failure("WriteError", str(error), UNUSABLE), as_json=False)
        return UNUSABLE


def _run(options: argparse.Namespace) -> int:
    try:
        with progress_line() as progress:
            outcome = options.run(options, progress)
    except (KeyboardInterrupt, Cancelled):
        outcome = _failure("Cancelled", "Cancelled", INTERRUPTED)
    except StratameshError as error:
        unusable = isinstance(error, ReadError | WriteError | OptionError)
        outcome = _failure(type(error).__name__, str(error), UNUSABLE if unusable else FAILED)
        if report := getattr(error, "report", None):  # of the leaks
            text = "\n".join(f"  leak: {leak['message']}" for leak in report["leaks"][1:_LEAKS])
            outcome = Outcome({**outcome.report, **report}, text, FAILED)
    except MemoryError:
        outcome = _failure("MemoryError", "There is not enough memory for this", UNUSABLE)
    show(outcome if options.json else respelled(outcome, flags_by_option(options.declared, options)), options.json)
    return outcome.status


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="stratamesh", description="From horizons and faults to a mesh that a simulator accepts."
    )
    parser.add_argument("--version", action="version", version=f"stratamesh {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        about, add_arguments, run = _parts(name)
        # No abbreviations: a later option would change what a script's short form means.
        command = commands.add_parser(
            name,
            aliases=[name.replace("-", "_")] * ("-" in name),
            help=about.partition("\n")[0],
            description=about,
            allow_abbrev=False,
        )
        command._negative_number_matcher = _NEGATIVE
        add_arguments(command)
        command.add_argument("--json", action="store_true", help="Print the report as JSON")
        command.set_defaults(run=run, declared=(*READING, *(_VERBS[name].options if name in _VERBS else ())))
    return parser


def _parts(name: str) -> tuple[str, Any, Any]:
    """A command's help, its `add_arguments` and its `run`."""
    own = f"{__name__}.{name.replace('-', '_')}"
    parts = dict(vars(import_module(own))) if find_spec(own) else {}
    if verb := _VERBS.get(name):
        line, _, more = verb.about.partition("\n")
        usual = {"add_arguments": partial(add_verb, verb=verb), "run": partial(run_verb, verb)}
        parts = usual | parts | {"__doc__": f"{line}.\n{more}"}
    return parts["__doc__"], parts["add_arguments"], parts["run"]


def _failure(kind: str, message: str, status: int) -> Outcome:
    return Outcome({"ok": False, "error": message, "error_type": kind}, "", status)
