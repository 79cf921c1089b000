"""Run the whole chain on a built-in model, through the Blender operators.

It seals raw surfaces, remeshes them, fills them with mixed cells and exports those. It writes each stage,
a recipe, a .blend to open and a picture. It needs the bpy package, and no screen.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..meshing.progress import Progress
from ..model.errors import OptionError, StratameshError, WriteError
from .outcome import FAILED, Outcome

_PACKAGE = __name__.rsplit(".", 2)[0]
_LOG_LINES = 15  # of Blender's own output, shown when it fails: enough for a traceback


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="stratamesh-demo", metavar="DIR", help="The folder to write into")


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    if not find_spec("bpy"):
        raise OptionError("The demo needs Blender's Python module. Install it with: pip install bpy")
    folder = Path(arguments.output).resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot make the folder {folder}: {error.strerror}") from error
    report = _run_in_blender(folder, progress)
    lines = [
        f"{'Valid' if report['ok'] else 'Not valid'}, with {report['regions']} regions",
        f"  seal: {report['sealed']}",
    ]
    for label in ("before", "after"):
        figures = report[label]
        lines.append(
            f"  {label}: {figures['triangles']:,} triangles of mean quality {figures['q_mean']:.2f}, "
            f"{figures['angles_under_30_pct']:.1f}% of angles under 30 degrees"
        )
    lines.append(f"  cells: {report['cells']['summary']}")
    lines += [f"Wrote {path}" for path in report["files"]]
    return Outcome(report, "\n".join(lines), 0 if report["ok"] else FAILED)


def _run_in_blender(folder: Path, progress: Progress) -> dict[str, Any]:
    """In a process of its own: Blender prints freely, and this layer knows nothing of it."""
    start = (  # the path is for a checkout that is not installed
        f"import runpy, sys; sys.path.append({ascii(str(Path(__file__).parents[2]))}); "
        f"runpy.run_module('{_PACKAGE}.operators.demo', run_name='__main__')"
    )
    with tempfile.TemporaryDirectory() as scratch:
        answer, log, fraction = Path(scratch) / "report.json", [], 0.0
        with subprocess.Popen(
            [sys.executable, "-P", "-c", start, str(folder), str(answer)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as child:
            try:
                for line in child.stdout or ():
                    if line.startswith('["progress"'):
                        _, reached, stage = json.loads(line)
                        fraction = max(fraction, reached)
                        progress(fraction, stage)
                    else:
                        log.append(line)
            except BaseException:
                child.kill()
                raise
        if not answer.exists():
            raise StratameshError(f"Blender stopped with status {child.returncode}:\n{''.join(log[-_LOG_LINES:])}")
        report: dict[str, Any] = json.loads(answer.read_text(encoding="utf-8"))
    if "error" in report:
        raise StratameshError(report["error"])
    return report
