"""`set_geology`: say what surfaces are, where their files do not or are wrong."""

from collections.abc import Mapping
from dataclasses import replace

from ..model.arguments import require_model
from ..model.model import Kind, Model
from ..model.report import provenance, step_report
from ..model.wording import counted


def set_geology(
    model: Model, *, kinds: Mapping[str, Kind] | None = None, ages: Mapping[str, int] | None = None
) -> Model:
    """The model with these kinds and age ranks, by the names of surfaces. The higher a rank, the older."""
    require_model(model, "set_geology")
    surfaces = list(model.surfaces)
    kinds, ages = dict(kinds or {}), {name: int(rank) for name, rank in (ages or {}).items()}
    for name, kind in kinds.items():
        own = surfaces[model.index(name)]
        notes = {key: value for key, value in own.notes.items() if key != "kind_guessed"}
        surfaces[model.index(name)] = replace(own, kind=kind, notes=notes)
    for name, rank in ages.items():
        surfaces[model.index(name)] = replace(surfaces[model.index(name)], age=rank)
    summary = f"Set {counted(len(kinds), 'kind')} and {counted(len(ages), 'age')}"
    report = step_report("set_geology", summary, {"kinds": kinds, "ages": ages, **provenance(model.report)})
    return model.replace(surfaces=tuple(surfaces), report=report)
