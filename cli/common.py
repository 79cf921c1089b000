"""What the commands share: input and output options, exit statuses and the shape of a report."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import formats
from ..meshing.progress import Progress, within
from ..model.units import METRES

if TYPE_CHECKING:
    from ..model.model import Model
    from ..model.survey import Survey

FAILED = 1  # the model is invalid, or the step could not be done
UNUSABLE = 2  # a file cannot be read or written, or an option is wrong
INTERRUPTED = 130  # as shells report Ctrl-C

READING, WRITING = 0.05, 0.95  # where on the progress bar a step starts and ends
_LISTED = 20  # sentences of one list in the text


class Outcome(NamedTuple):
    report: dict[str, Any]  # for --json. Without that, its "assumed" and "error" go to standard error
    text: str
    status: int = 0


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help=" ".join(formats.suffixes(formats.readable())))
    group = parser.add_argument_group("for files that do not say")
    group.add_argument("--z", choices=("depth", "elevation"), help="what z is (default: elevation)")
    group.add_argument("--unit", help=f"the unit of length: {', '.join(METRES)}")
    group.add_argument("--encoding", help="the code page of text that is not Unicode (default: cp1252)")
    group.add_argument("--columns", metavar="NAMES", help="the columns of a table, such as id,x,y,z,surface")


def add_output(parser: argparse.ArgumentParser, *holds: str) -> None:
    """The -o option, for objects of the classes named (by default, a Model)."""
    known = formats.suffixes([entry for name in holds or ("Model",) for entry in formats.writable(name)])
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=" ".join(known))


def read_options(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("z", "unit", "encoding", "columns")}


def read_inputs(options: argparse.Namespace, progress: Progress) -> "Model":
    return formats.read_model(*options.files, **read_options(options), progress=within(progress, 0, READING))


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The options that the user gave, so that defaults live in the step alone."""
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def run_step(
    options: argparse.Namespace,
    progress: Progress,
    step: Callable[..., "Model"],
    *names: str,
    read: Callable[[argparse.Namespace, Progress], "Model | Survey"] = read_inputs,
) -> Outcome:
    """Read the files, call `step` with the options named, and write the model that it returns."""
    formats.writer_for(options.output)
    source = read(options, progress)
    result = step(source, **given(options, *names), progress=within(progress, READING, WRITING))
    formats.write(result, options.output, progress=within(progress, WRITING, 1))
    return written(result, options.output, {**result.report, "assumed": source.report["assumed"]})


def written(result: "Model | Survey", output: str, report: dict[str, Any]) -> Outcome:
    """The outcome of a command that wrote a file. The text has the report's single values and lists of sentences."""
    counts = describe(result)
    sizes = {key: len(value) if isinstance(value, list) else value for key, value in counts.items()}
    listed = ", ".join(f"{key.replace('_', ' ')} {size:,}" for key, size in sizes.items() if isinstance(size, int))
    lines = [f"Wrote {output}: {listed}"]
    for key, value in report.items():
        if key not in (*counts, "assumed", "files"):
            lines += _lines(key.replace("_", " "), value)
    return Outcome({"ok": True, "output": output, **counts, **report}, "\n".join(lines))


def _lines(label: str, value: Any) -> list[str]:
    if isinstance(value, list):
        sentences = [each.get("message") if isinstance(each, dict) else each for each in value]
        lines = [f"  {label}: {each}" for each in sentences if isinstance(each, str)]
        return lines if len(lines) <= _LISTED else [*lines[:_LISTED], f"  {label}: {len(lines):,} in all; see --json"]
    if isinstance(value, float):
        return [f"  {label}: {value:.6g}"]
    return [f"  {label}: {value}"] if isinstance(value, int | str) else []


def describe(data: "Model | Survey") -> dict[str, Any]:
    from ..model.model import Model

    frame = {"unit": data.unit, "z_positive": data.z_positive}
    if isinstance(data, Model):
        surfaces = [{"name": each.name, "kind": each.kind, "age": each.age} for each in data.surfaces]
        return {"surfaces": surfaces, "triangles": len(data.triangles), "points": len(data.points), **frame}
    return {
        "point_sets": [{"name": each.name, "kind": each.kind, "points": len(each.points)} for each in data.point_sets],
        "wells": [{"name": each.name, "points": len(each.points)} for each in data.wells],
        **frame,
    }
