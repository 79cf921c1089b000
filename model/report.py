"""What a step says of its work. A report is a dict of JSON types, so that it can be stored and printed as it is."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

Report = Mapping[str, Any]

NOTABLE = 0.005  # of a surface or a layer: a step that drops or merges more, unasked, warns


class Attempt(NamedTuple):
    """A fallback that was taken. Each field is a clause for the user."""

    tried: str  # what was tried first
    why: str  # why it would not do, with the place if there is one
    instead: str  # what was done instead


def step_report(
    step: str,
    summary: str,
    facts: Mapping[str, Any] | None = None,
    *,
    warnings: Iterable[str] = (),
    attempts: Iterable[Attempt] = (),
    called: Iterable[Report] = (),
) -> dict[str, Any]:
    """The report of the public function `step`: one line that sums it up, and its own `facts` by name.

    `called` holds the reports of the steps that it called. They are kept whole under that key, and their warnings and
    attempts come before its own, so that a front end has one list of each to show.
    """
    called = [dict(report) for report in called]
    warned = [*(text for report in called for text in report.get("warnings", ())), *warnings]
    tried = [entry for report in called for entry in report.get("attempts", ())]
    return {
        "step": step,
        "summary": summary,
        **(facts or {}),
        "warnings": list(dict.fromkeys(warned)),
        "attempts": [*tried, *_entries(step, attempts)],
        **({"called": called} if called else {}),
    }


def facts_of(report: Report) -> dict[str, Any]:
    """A report without the keys that all reports have."""
    return {key: own for key, own in report.items() if key not in ("step", "summary", "warnings", "attempts", "called")}


def provenance(report: Report) -> dict[str, Any]:
    """The files that were read and what was assumed of them. That still holds after a step that moves nothing."""
    return {key: report[key] for key in ("files", "assumed") if key in report}


def with_warnings(report: Report, warnings: Iterable[str]) -> dict[str, Any]:
    """A finished report with more warnings, after its own."""
    return {**report, "warnings": list(dict.fromkeys([*report["warnings"], *warnings]))}


def with_attempts(report: Report, attempts: Iterable[Attempt]) -> dict[str, Any]:
    """A finished report with the fallbacks that led to its step, before its own."""
    return {**report, "attempts": [*_entries(report["step"], attempts), *report["attempts"]]}


def _entries(step: str, attempts: Iterable[Attempt]) -> list[dict[str, str]]:
    return [{"step": step, **attempt._asdict()} for attempt in dict.fromkeys(attempts)]
