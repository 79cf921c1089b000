"""Run steps one after another."""

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..meshing.progress import Progress, within
from ..model.errors import Cancelled, OptionError, StratameshError
from ..model.report import Report
from ..verbs.declaration import Verb, imported
from .catalogue import STEPS, gather
from .reading import NOUNS, Files, Step

_GATHERED = ("written", "assumed", "warnings", "attempts")  # the lists that the whole run has of all its steps


def with_inputs(steps: Sequence[Step]) -> tuple[list[Step], list[Report]]:
    """The steps with the files of their options read, and the reports of that reading."""
    loaded, reports = [], []
    for step in steps:
        options = dict(step.options)
        for name, value in options.items():
            if isinstance(value, Files):
                with _blaming(step):
                    options[name] = imported(value.reader)(*value.paths, **value.choices)
                reports.append(options[name].report)
        loaded.append(step._replace(options=options))
    return loaded, reports


def run_chain(steps: Sequence[Step], data: Any, progress: Progress) -> tuple[Any, dict[str, Any]]:
    """The last result, and the report."""
    entries = []
    for done, step in enumerate(steps):
        verb, options = STEPS[step.verb], dict(step.options)
        progress(done / len(steps), step.verb)
        if "progress" in inspect.signature(verb.function).parameters:
            options["progress"] = _named(within(progress, done / len(steps), (done + 1) / len(steps)), step.verb)
        with _blaming(step):
            if _feeds_build(steps[done:]):
                result: Any = gather(data if verb.takes else [], **options)
            else:
                _require_sort(data, verb)
                result = verb.function(data, **options) if verb.takes else verb.function(**options)
        if verb.gives:
            data, result = result, result.report
        entries.append({**result, "do": step.verb})
    gathered = {key: [each for entry in entries for each in entry.get(key, ())] for key in _GATHERED}
    return data, {"steps": entries, **gathered, "assumed": list(dict.fromkeys(gathered["assumed"]))}


def shortfalls(entries: Sequence[dict[str, Any]]) -> list[str]:
    """The summary of each step that gave less than was asked for. Its own command would exit with 1."""
    return [f"{entry['do']}: {entry['summary']}" for entry in entries if STEPS[entry["do"]].fell_short(entry)]


def _feeds_build(steps: Sequence[Step]) -> bool:
    """Whether the first step reads files that go to `build` as they are: nothing is fitted or joined on the way."""
    later = [step.verb for step in steps[1:] if step.verb != "add_files"]
    return steps[0].verb in ("read", "add_files") and later[:1] == ["build"]


def _require_sort(data: Any, verb: Verb) -> None:
    """What files hold is known only once they are read."""
    held = type(data).__name__
    if verb.takes and held in ("Survey", "VolumeMesh") and held not in verb.takes:
        cure = '. Put a step before it: do = "build", or do = "fit_surface"' * (held == "Survey")
        raise OptionError(f"it takes {NOUNS[verb.takes[0]]}, but the files hold {NOUNS[held]}{cure}")


def _named(progress: Progress, verb: str) -> Progress:
    return lambda fraction, stage: progress(fraction, f"{verb}: {stage}")


@contextmanager
def _blaming(step: Step) -> Iterator[None]:
    """Name the step in an error, which keeps its class and all that it carries."""
    try:
        yield
    except StratameshError as error:
        if not isinstance(error, Cancelled):
            error.args = (f"{step.label}: {error}", *error.args[1:])
        raise
