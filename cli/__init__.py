"""The `stratamesh` command.

Each command is a module with `add_arguments(parser)` and `run(options, progress) -> Outcome`, whose
docstring is its help. It imports its step within `run`, so that `--help` answers at once.
"""

import argparse
import re
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from ..model.errors import Cancelled, OptionError, ReadError, StratameshError, WriteError
from .common import FAILED, INTERRUPTED, UNUSABLE, Outcome
from .terminal import progress_line, show

# In the order of the help. A command's module has its name, with "_" for "-".
COMMANDS = (
    "demo",
    "run",
    "check",
    "intersect",
    "seal",
    "crop",
    "remesh",
    "improve",
    "volume",
    "fit-surface",
    "fill-holes",
    "extend",
    "move",
    "fit-to-points",
    "perturb",
    "add-surface",
    "remove-surface",
    "reseal",
    "corefine",
    "juxtapose",
    "convexify",
    "convert",
)
_NEGATIVE = re.compile(r"-\.?\d")  # before Python 3.14, argparse takes -6e2 for a flag


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        with progress_line() as progress:
            outcome = options.run(options, progress)
    except (KeyboardInterrupt, Cancelled):
        outcome = _failure("Cancelled", "Cancelled", INTERRUPTED)
    except StratameshError as error:
        unusable = isinstance(error, ReadError | WriteError | OptionError)
        outcome = _failure(type(error).__name__, str(error), UNUSABLE if unusable else FAILED)
    except MemoryError:
        outcome = _failure("MemoryError", "There is not enough memory for this", UNUSABLE)
    show(outcome, options.json)
    return outcome.status


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="stratamesh", description="From horizons and faults to a mesh that a simulator accepts."
    )
    parser.add_argument("--version", action="version", version=f"stratamesh {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f".{name.replace('-', '_')}", __name__)
        about = (module.__doc__ or "").strip()
        # No abbreviations: a later option would change what a script's short form means.
        command = commands.add_parser(
            name,
            aliases=[name.replace("-", "_")] * ("-" in name),
            help=about.partition("\n")[0],
            description=about,
            allow_abbrev=False,
        )
        command._negative_number_matcher = _NEGATIVE
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print the report as JSON")
        command.set_defaults(run=module.run)
    return parser


def _failure(kind: str, message: str, status: int) -> Outcome:
    return Outcome({"ok": False, "error": message, "error_type": kind}, "", status)
