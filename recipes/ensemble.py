"""Many realisations of one recipe, and the table of their regions' volumes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..meshing.progress import Progress, silent, within
from ..model.errors import StratameshError
from . import cluster
from .catalogue import STEPS, make_folder_for
from .chain import run_chain, shortfalls
from .reading import NUMBER, Ensemble, Step

_SHARED = 0.1  # of the progress bar, for the steps that run once


def run_ensemble(
    steps: Sequence[Step], ensemble: Ensemble, workers: int | None, scheduler: str | None, progress: Progress
) -> dict[str, Any]:
    count = ensemble.realisations
    make_folder_for(ensemble.table)
    progress(0.0, "Starting Dask")
    with cluster.connected(workers, scheduler, count) as client:
        model, report = run_chain(steps[: ensemble.start], None, within(progress, 0.0, _SHARED))
        model = model.replace()  # without what was derived from it, which would only have to travel
        tasks = [(model, steps_of(steps[ensemble.start :], number, count)) for number in range(count)]
        outcomes = cluster.run_all(client, realise, tasks, within(progress, _SHARED, 1.0))
    rows = [
        {"realisation": number, **(_failure(outcome) if isinstance(outcome, BaseException) else outcome)}
        for number, outcome in enumerate(outcomes)
    ]
    _write_table(rows, model.regions.names, ensemble.table)
    written = [*report["written"], *(file for row in rows for file in row["written"]), str(ensemble.table)]
    failed = [row["realisation"] for row in rows if not row["ok"]]
    table = str(ensemble.table)
    return report | {"ok": not failed, "realisations": rows, "failed": failed, "table": table, "written": written}


def steps_of(steps: Sequence[Step], number: int, count: int) -> list[Step]:
    """One realisation's steps. Each `perturb` counts on from its seed, and they never share one by default."""
    own, perturbs = [], 0
    for step in steps:
        options = dict(step.options)
        if step.verb == "perturb":
            options["seed"] = options.get("seed", perturbs * 1_000_000) + number
            perturbs += 1
        if step.verb == "write":
            options["file"] = options["file"].replace(NUMBER, f"{number:0{len(str(count - 1))}}")
        own.append(step._replace(options=options))
    return own


def realise(model: Any, steps: Sequence[Step]) -> dict[str, Any]:
    """Runs on a worker. The volumes are those of the last surfaces, which any cells fill."""
    written: list[str] = []
    warnings: list[str] = []
    data = model
    try:
        for step in steps:
            data, report = run_chain([step], data, silent)
            written += report["written"]
            warnings += [*report["warnings"], *shortfalls(report["steps"])]
            model = data if STEPS[step.verb].gives == ("Model",) else model
    except StratameshError as error:  # not every one survives pickling
        return _failure(error) | {"written": written}
    volumes = dict(zip(model.regions.names, model.regions.volumes.tolist(), strict=True))
    return {"ok": True, "volumes": volumes, "written": written, "warnings": warnings}


def _failure(error: BaseException) -> dict[str, Any]:
    kind = type(error).__name__
    message = str(error) if isinstance(error, StratameshError) else f"{kind}: {error}"
    return {"ok": False, "error": message, "error_type": kind, "volumes": {}, "written": []}


def _write_table(rows: Sequence[dict[str, Any]], names: Sequence[str], path: Path) -> None:
    from ..formats.output import replacing
    from ..formats.volume_table import put_table

    regions = list(dict.fromkeys([*names, *(name for row in rows for name in row["volumes"])]))
    lines = [
        [row["realisation"], *(row["volumes"].get(name, "") for name in regions), row.get("error", "")] for row in rows
    ]
    with replacing(path) as stream:
        put_table(stream, [["realisation", *regions, "error"], *lines])
