"""Recipes: a chain of steps as a TOML file. docs/recipes.md gives the format."""

import os
from pathlib import Path
from typing import Any

from ..meshing.progress import Progress, reporting, silent
from ..model.errors import OptionError
from ..model.report import step_report
from ..model.wording import counted
from .chain import run_chain, shortfalls, with_inputs
from .ensemble import run_ensemble
from .reading import read_recipe


def run_recipe(
    path: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Run a recipe, and return what each step reported as "steps" and the files as "written".

    An ensemble runs on Dask: on `workers` local processes, by default one a core, or at the address
    `scheduler`. Its report lists the "realisations", and is not "ok" if any of them failed.
    Nor is it if a `move` or a `fit_to_points` "fell_short".

    Raises `ReadError` or `OptionError` before any work if the recipe is wrong, and else what a step raises.
    """
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"run_recipe takes the path of a recipe, not a {type(path).__name__}")
    recipe = read_recipe(Path(path))
    if not recipe.ensemble and (workers is not None or scheduler is not None):
        raise OptionError(f"{path}: workers and scheduler are for a recipe with an [ensemble]")
    with reporting(progress) as tell:
        steps, inputs = with_inputs(recipe.steps)
        if recipe.ensemble:
            report = run_ensemble(steps, recipe.ensemble, workers, scheduler, tell)
        else:
            report = run_chain(steps, None, tell)[1]
    short = shortfalls(report["steps"])
    ok = report.get("ok", True) and not short
    summary = f"Ran {counted(len(steps), 'step')}, and wrote {counted(len(report['written']), 'file')}"
    report = step_report("run_recipe", summary) | report
    said = {key: [text for own in (report, *inputs) for text in own.get(key, ())] for key in ("assumed", "warnings")}
    return {**report, "ok": ok, "fell_short": short, **said}
