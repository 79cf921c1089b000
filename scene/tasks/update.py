"""Make results again, each from the one before."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...meshing.progress import Progress, within
from ...model.errors import InvalidModelError
from .drawn import NOTHING, Drawn, run_with
from .verbs import diagram, measured, stored

AUTOMATIC = "automatic"  # in place of a verb: whatever Mesh Everything needs to get a sealed model


class Repeat(NamedTuple):
    verb: str
    options: Mapping[str, Any]
    drawn: Drawn = NOTHING


class Remade(NamedTuple):
    result: Any
    prepared: Any  # a model's measures, cells as they are stored, or the polygons of an Allan diagram
    reports: list[Mapping[str, Any]]  # one a step


def remake(data: Any, links: Sequence[Sequence[Repeat]], progress: Progress) -> list[Remade] | InvalidModelError:
    """The result of each link's steps. An error with leaks is returned, since they are to be drawn first."""
    from ...model.model import Model

    count, done, remade = sum(map(len, links)), 0, []
    for steps in links:
        reports = []
        for step in steps:
            try:
                data = _run(step, data, within(progress, done / count, (done + 1) / count))
            except InvalidModelError as error:
                if "leaks" not in getattr(error, "report", ()):
                    raise
                return error
            done += 1
            reports.append(data.report)
        if len(reports) > 1 and not isinstance(data, Model):
            data = data.replace(report=reports[0])  # cells keep the report of their meshing
        prepared = measured if isinstance(data, Model) else diagram if steps[0].verb == "juxtapose" else stored
        remade.append(Remade(data, prepared(data, None), reports))
    return remade


def _run(step: Repeat, data: Any, progress: Progress) -> Any:
    from ...steps.automatic import sealed_stages

    if step.verb != AUTOMATIC:
        return run_with(step.verb, data, step.options, step.drawn, progress)
    stages = sealed_stages(data, progress, step.options.get("picks"), step.drawn.solids, step.drawn.domain)
    return stages[-1].result if stages else run_with("seal", data, {}, step.drawn, progress)
