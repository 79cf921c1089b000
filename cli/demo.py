"""Run the whole chain on a built-in model, through the Blender operators.

It seals raw surfaces, remeshes them, fills them with mixed cells and exports those. It writes each stage,
a recipe, a .blend to open and a picture. It needs the bpy package, and no screen.
"""

import argparse
from pathlib import Path

from ..meshing.progress import Progress
from ..model.errors import WriteError
from .in_blender import require_blender, run_in_blender
from .outcome import FAILED, Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="stratamesh-demo", metavar="DIR", help="The folder to write into")


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    require_blender("The demo")
    folder = Path(arguments.output).resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"Cannot make the folder {folder}: {error.strerror}") from error
    report = run_in_blender("demo", str(folder), progress)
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
