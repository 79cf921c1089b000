"""All that the command prints: a progress line, and the outcome as text or JSON."""

import json
import math
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from ..meshing.progress import Progress, silent
from ..model.errors import WriteError
from .outcome import Outcome

BAR_WIDTH = 20


@contextmanager
def progress_line() -> Iterator[Progress]:
    """A callback that redraws one line of a terminal, and wipes it at the end. Silent in a pipe or a log."""
    if not sys.stderr.isatty():
        yield silent
        return
    shown = ""

    def draw(line: str) -> None:
        nonlocal shown
        line = _harmless(line).replace("\n", " ")[: shutil.get_terminal_size().columns - 1]
        if line != shown:
            print("\r" + line.ljust(len(shown)) + "\r", end="", file=sys.stderr, flush=True)
            shown = line

    try:
        yield lambda done, stage: draw(f"[{'#' * round(done * BAR_WIDTH):<{BAR_WIDTH}}] {done:4.0%} {stage}")
    finally:
        draw("")


def show(outcome: Outcome, as_json: bool) -> None:
    if "error" in outcome.report:
        _print(f"stratamesh: {outcome.report['error']}", sys.stderr)
    if as_json:
        _print(json.dumps(_strict(outcome.report), indent=2), sys.stdout)
        return
    for note in outcome.report.get("assumed", ()):
        _print(f"Note: {note}", sys.stderr)
    if outcome.text:
        _print(outcome.text, sys.stdout)


def _print(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        print(_harmless(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        _give_up(stream, error)


def flush_output() -> None:
    """Raises `WriteError` if what argparse printed does not fit."""
    try:
        print(end="", flush=True)
    except OSError as error:
        _give_up(sys.stdout, error)


def _give_up(stream: TextIO, error: OSError) -> None:
    """Python would complain again at exit. A closed pipe, as after `| head`, is no failure."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    if stream is sys.stdout and not isinstance(error, BrokenPipeError):
        raise WriteError(f"Cannot write to standard output: {error.strerror or error}") from error


def _harmless(text: str) -> str:
    """Names from files must not reach a terminal as control codes."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
