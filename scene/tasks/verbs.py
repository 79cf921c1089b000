"""Run a verb, and work out what Blender needs to show its result."""

from collections.abc import Callable, Mapping
from typing import Any

from ...meshing.progress import Progress, within
from ...model.errors import InvalidModelError
from .drawn import NOTHING, Drawn, run_with

Prepared = Callable[[Any, Any], Any]  # from a verb's result and its input
_STEP = 0.95  # of the progress bar; the rest is for measuring the result
_SEALED = 0.43  # in Mesh Everything, where the cells begin


def run_verb(
    name: str, data: Any, options: Mapping[str, Any], prepared: Prepared, progress: Progress, drawn: Drawn = NOTHING
) -> Any:
    """The result and what was prepared from it. An error with leaks is returned, since they are to be drawn first."""
    try:
        result = run_with(name, data, options, drawn, within(progress, 0.0, _STEP))
    except InvalidModelError as error:
        if "leaks" not in getattr(error, "report", ()):
            raise
        return error
    progress(_STEP, "Measuring the result")
    return result, prepared(result, data)


def mesh_everything(data: Any, picks: Any, drawn: Drawn, chosen: Mapping[str, Any], progress: Progress) -> Any:
    """The stages, the measures of the last model, and the cells as they are stored; or an error with leaks."""
    from ...steps import automatic
    from ...steps.seal import LeakError

    try:
        stages = automatic.sealed_stages(data, within(progress, 0.0, _SEALED), picks, drawn.solids, drawn.domain)
        model, rest = (stages[-1].result, drawn._replace(solids=(), domain={})) if stages else (data, drawn)
        says_how_fine = chosen.get("cells", "mixed") != "mixed" or chosen.keys() & {"sites", "size", "keep_surfaces"}
        options = ({} if says_how_fine else automatic.cell_options(model)) | dict(chosen)
        cells = run_with("mesh_volume", model, options, rest, within(progress, _SEALED, _STEP))
        stages.append(automatic.Stage("mesh_volume", options, cells))
    except LeakError as error:
        return error
    progress(_STEP, "Measuring the result")
    return stages, measured(stages[-2].result) if len(stages) > 1 else None, stored(stages[-1].result)


def load_example(raw: bool, progress: Progress) -> Any:
    from ...steps.example import example_model
    from ...steps.raw_example import raw_example

    model = raw_example() if raw else example_model()
    progress(0.5, "Finding regions")
    return model, measured(model)


def measure_model(model: Any, progress: Progress) -> Any:
    progress(0.0, "Measuring")
    return measured(model)


def nothing(result: Any, before: Any) -> None:
    return None


def measured(result: Any, before: Any = None) -> Any:
    from .measuring import measure

    return measure(result)


def with_deviation(result: Any, before: Any) -> Any:
    from .measuring import measure

    return measure(result, before=before)


def with_curves(result: Any, before: Any) -> Any:
    from ...steps.intersect import intersection_curves

    return measured(result), intersection_curves(result)


def stored(result: Any, before: Any = None) -> Any:
    from .storing import prepared

    return prepared(result)


def as_rows(result: Any, before: Any) -> list[dict[str, Any]]:
    return [contact._asdict() for contact in result]


def diagram(result: Any, before: Any) -> Any:
    return result.diagram()
