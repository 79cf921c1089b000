"""How a command ends: its exit status, its report, and that report as text."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..model.report import Report
from ..model.wording import counted

FAILED = 1  # the model is invalid, or the step could not be done
UNUSABLE = 2  # a file cannot be read or written, or an option is wrong
INTERRUPTED = 130  # as shells report Ctrl-C

_LISTED = 20  # sentences of one list in the text
_TOLD_APART = ("step", "summary", "warnings", "attempts", "called", "assumed", "files")


class Outcome(NamedTuple):
    report: dict[str, Any]  # for --json. Without that, its "assumed" and "error" go to standard error
    text: str
    status: int = 0


def written(result: Any, output: str, report: Report, done: Report, more: Iterable[str] = ()) -> Outcome:
    """The outcome of a command that wrote `result`. `done` is the report of the writing, and `more` are lines."""
    counts = _contents(result)
    sizes = {key: len(value) if isinstance(value, list) else value for key, value in counts.items()}
    listed = ", ".join(f"{key.replace('_', ' ')} {size:,}" for key, size in sizes.items() if isinstance(size, int))
    beside = len(done["written"]) - 1
    head = f"Wrote {output}" + f" and {counted(beside, 'file')} beside it" * bool(beside) + f": {listed}" * bool(listed)
    report = {**report, "warnings": [*report["warnings"], *done["warnings"]]}
    facts = [
        line for key in report if counts and key not in (*counts, *_TOLD_APART) for line in _lines(key, report[key])
    ]
    lines = [head, *(f"  {line}" for line in (report["summary"], *more, *done["changes"])), *facts, *remarks(report)]
    files = {key: done[key] for key in ("written", "changes")}
    return Outcome({"ok": True, "output": output, **counts, **report, **files}, "\n".join(lines))


def remarks(report: Report) -> list[str]:
    """The lines for a report's warnings. Most fallbacks leave no mark on the result, so they are only counted."""
    taken = len(report["attempts"])
    return [*[f"  fallbacks: {taken}; see attempts in --json"] * bool(taken), *_lines("warning", report["warnings"])]


def _lines(key: str, value: Any) -> list[str]:
    """A line for a single value, and for each sentence of a list."""
    label = key.replace("_", " ")
    if isinstance(value, list):
        sentences = [each.get("message") if isinstance(each, dict) else each for each in value]
        lines = [f"  {label}: {each}" for each in sentences if isinstance(each, str)]
        return lines if len(lines) <= _LISTED else [*lines[:_LISTED], f"  {label}: {len(lines):,} in all; see --json"]
    if isinstance(value, float):
        return [f"  {label}: {value:.6g}"]
    return [f"  {label}: {value}"] if isinstance(value, int | str) else []


def _contents(data: Any) -> dict[str, Any]:
    """What surfaces or points hold. Other results say it in their summary."""
    from ..model.model import Model
    from ..model.survey import Survey

    if not isinstance(data, Model | Survey):
        return {}
    frame = {"unit": data.unit, "z_positive": data.z_positive}
    if isinstance(data, Model):
        surfaces = [{"name": each.name, "kind": each.kind, "age": each.age} for each in data.surfaces]
        return {"surfaces": surfaces, "triangles": len(data.triangles), "points": len(data.points), **frame}
    return {
        "point_sets": [{"name": each.name, "kind": each.kind, "points": len(each.points)} for each in data.point_sets],
        "wells": [{"name": each.name, "points": len(each.points)} for each in data.wells],
        "orientations": [{"name": each.name, "points": len(each.points)} for each in data.orientations],
        "map_lines": [{"name": each.name, "points": len(each.points)} for each in data.map_lines],
        **frame,
    }
