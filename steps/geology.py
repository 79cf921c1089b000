"""`set_geology`: say what surfaces are, where their files do not or are wrong."""

from collections.abc import Mapping
from dataclasses import replace

from ..model.arguments import require_model
from ..model.model import Model
from ..model.report import provenance, step_report
from ..model.wording import counted


def set_geology(
    model: Model, *, kinds: Mapping[str, str] | None = None, ages: Mapping[str, int] | None = None
) -> Model:
    """The model with these kinds and age ranks, by the names of surfaces. The higher a rank, the older."""
    require_model(model, "set_geology")
    surfaces = list(model.surfaces)
    for name, kind in (kinds or {}).items():
        own = surfaces[model.index(name)]
        notes = {key: value for key, value in own.notes.items() if key != "kind_guessed"}
        surfaces[model.index(name)] = replace(own, kind=kind, notes=notes)
    for name, rank in (ages or {}).items():
        surfaces[model.index(name)] = replace(surfaces[model.index(name)], age=int(rank))
    given = {"kinds": dict(kinds or {}), "ages": {name: int(rank) for name, rank in (ages or {}).items()}}
    summary = f"Set {counted(len(given['kinds']), 'kind')} and {counted(len(given['ages']), 'age')}"
    report = step_report("set_geology", summary, given | provenance(model.report))
    return model.replace(surfaces=tuple(surfaces), report=report)
