"""Repeat the steps of a recipe: a TOML file that Blender's Export panel saves, or that you write.

If a realisation of an ensemble fails, the others finish and the exit status is 1.
"""

import argparse

from ..meshing.progress import Progress
from .outcome import FAILED, Outcome, remarks

_LISTED = 20  # failures or warnings in the text; the report has them all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recipe", metavar="RECIPE", help="The .toml file; its paths are relative to it")
    where = parser.add_argument_group("for an ensemble").add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="Local processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="A running Dask scheduler, such as tcp://HOST:8786")


def run(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    from ..recipes import run_recipe

    report = run_recipe(arguments.recipe, workers=arguments.workers, scheduler=arguments.scheduler, progress=progress)
    lines = []
    for step in report["steps"]:
        lines += [f"{step['do']}: {step['summary']}", *remarks(step)]
    told = {text for step in report["steps"] for text in step["warnings"]}
    lines += [f"Warning: {text}" for text in report["warnings"] if text not in told]  # of the files that options name
    if rows := report.get("realisations"):
        failed = [row for row in rows if not row["ok"]]
        lines.append(f"{len(rows) - len(failed):,} of {len(rows):,} realisations finished. Wrote {report['table']}")
        lines += [f"  realisation {row['realisation']} failed: {row['error']}" for row in failed[:_LISTED]]
        warned = [f"  realisation {row['realisation']}: {text}" for row in rows for text in row.get("warnings", ())]
        lines += warned[:_LISTED] + [f"  {len(warned):,} warnings in all; see --json"] * (len(warned) > _LISTED)
    lines += [f"Fell short: {text}" for text in report["fell_short"]]
    if not report["written"]:
        lines.append('No file was written. To keep the result, add a step with do = "write"')
    return Outcome(report, "\n".join(lines), 0 if report["ok"] else FAILED)
