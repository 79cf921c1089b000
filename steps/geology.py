"""`set_geology`: say what surfaces are, where their files do not or are wrong."""

from collections.abc import Mapping
from dataclasses import replace

from ..model.arguments import require_model
from ..model.kinds import by_name, with_kind
from ..model.model import Kind, Model
from ..model.report import provenance, step_report
from ..model.wording import counted


def set_geology(
    model: Model, *, kinds: Mapping[str, Kind] | None = None, ages: Mapping[str, int] | None = None
) -> Model:
    """The model with these kinds and age ranks, by the names of surfaces. The higher a rank, the older.

    A name that no surface has is a pattern, with * and ?. A later pattern holds over an earlier, and a name over both.
    """
    require_model(model, "set_geology")
    surfaces = list(model.surfaces)
    kinds, ages = by_name(model.names, kinds or {}), by_name(model.names, ages or {})
    for name, kind in kinds.items():
        surfaces[model.index(name)] = with_kind(surfaces[model.index(name)], kind)
    for name, rank in ages.items():
        surfaces[model.index(name)] = replace(surfaces[model.index(name)], age=int(rank))
    given = {"kinds": kinds, "ages": {name: int(rank) for name, rank in ages.items()}}
    summary = f"Set {counted(len(kinds), 'kind')} and {counted(len(ages), 'age')}"
    report = step_report("set_geology", summary, given | provenance(model.report))
    return model.replace(surfaces=tuple(surfaces), report=report)
