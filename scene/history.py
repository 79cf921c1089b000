"""How a result was made: the steps that led to it, kept on it so that they can be saved as a recipe.

A history holds only while the result is as it was made. After an edit by hand, a new one begins, whose
`start` names the objects that it began from.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bpy.types import Object

from . import members, records

if TYPE_CHECKING:
    from ..model.model import Model
    from ..model.survey import Survey

# "steps": each with "do" and its options. "results": the summary of each verb. "start": None, or what the
# steps begin from. "shape" and "geology": what the result was like. None stands for a history that is unknown.
History = Mapping[str, Any]

_BY_DATUM = ("misfit", "dip_misfit", "set_aside")


def begun(verb: str, options: Mapping[str, Any]) -> History | None:
    """The history of a step that has no input in the scene."""
    return extended({"start": None, "steps": [], "results": {}}, verb, options)


def of(heads: Sequence[Object], data: "Model | Survey", group: str = "") -> History:
    """The history of `data`, which was just read from these heads, with the vertex group `group`."""
    record = records.peek(heads[0], records.HISTORY) if len(heads) == 1 else {}
    shape, geology = shape_of(data), geology_of(data)
    unchanged = record.get("shape") == shape
    recorded = unchanged and not (record["start"] and not record["start"]["heads"])
    if recorded and (changes := _changes(record["geology"], geology)) is not None:
        if not changes:
            return record
        if not _is_points(data):
            return {**record, "steps": [*record["steps"], {"do": "set_geology", **changes}], "geology": geology}
    start = {"heads": [head.name for head in heads], "points": _is_points(data), "group": group}
    now = {"shape": shape, "geology": geology}
    return {"start": start | now, "steps": [], "results": record["results"] if unchanged else {}, **now}


def as_files(head: Object, data: "Model | Survey") -> Any:
    """An option's value for a recipe: the files that `data` came from, or itself if it is no longer as they are."""
    record = of([members.root_of(head) or head], data)
    if record["start"] or [step["do"] for step in record["steps"]] != ["read"]:
        return data
    return {name: value for name, value in record["steps"][0].items() if name != "do"}


def extended(history: History | None, verb: str, options: Mapping[str, Any]) -> History | None:
    """With one more step. None if an option, such as a mesh, cannot be written in a recipe."""
    if history is None:
        return None
    try:
        plain = as_json(options)
    except TypeError:
        return None
    step = {"do": verb, **{name: value for name, value in plain.items() if value not in (None, [], {})}}
    return {**history, "steps": [*history["steps"], step]}


def as_json(options: Mapping[str, Any]) -> dict[str, Any]:
    """In JSON's types. It raises `TypeError` for a value that has none."""
    return dict(json.loads(json.dumps(dict(options), default=_as_list)))


def unrecorded(history: History | None, verb: str) -> History:
    """With a step that no recipe can hold. The summaries stay, and the steps begin from objects that are not found."""
    start = {"heads": [], "points": False, "group": "", "shape": "", "geology": {}}
    return {"start": start, "steps": [{"do": verb}], "results": history["results"] if history else {}}


def summed_up(history: History | None, summary: str) -> History | None:
    """With the last step's result in a sentence, for the sidebar."""
    if history is None or not summary:
        return history
    results = {verb: text for verb, text in history["results"].items() if verb != "write"}
    return {**history, "results": results | {history["steps"][-1]["do"]: summary}}


def keep(holder: Object, history: History | None, result: Any) -> None:
    """Store the history of a new model, survey or cells."""
    from ..model.model import Model
    from ..model.survey import Survey

    if history := summed_up(history, result.report.get("summary", "")):
        own = {"shape": shape_of(result), "geology": geology_of(result)} if isinstance(result, Model | Survey) else {}
        records.store(holder, records.HISTORY, {**history, **own})


def keep_export(holder: Object, history: History, file: str, solver: str | None, summary: str) -> None:
    """A later export to the same file takes the place of an earlier one."""
    steps = [step for step in history["steps"] if step.get("file") != file]
    written = extended({**history, "steps": steps}, "write", {"file": file, "solver": solver})
    records.store(holder, records.HISTORY, summed_up(written, summary) or {})


def without_lists(model: "Model") -> "Model":
    """A scene keeps the report, and would grow by a number a datum. The attributes show those."""
    if model.report.get("step") != "build":
        return model
    fits = [{key: value for key, value in fit.items() if key not in _BY_DATUM} for fit in model.report["data"]]
    return model.replace(report={**model.report, "data": fits})


def shape_of(data: "Model | Survey") -> str:
    """Changes with all that a step's result depends on, but kinds and ages."""
    import numpy as np

    some: Any = data
    parts = some.point_sets if _is_points(data) else some.surfaces
    arrays = [data.points] + ([] if _is_points(data) else [some.triangles, some.surface])
    arrays += [np.nan_to_num(each.values) for part in parts for each in part.properties.values()]
    # Normals come back from the scene as differences of positions, which are not exact.
    arrays += [each.normals.round(5) for each in getattr(data, "orientations", ())]
    digest = hashlib.sha256(ascii([(part.name, list(part.properties)) for part in parts]).encode())
    for array in arrays:
        digest.update((array + 0 if array.dtype.kind == "f" else array).ravel().data)  # adding makes -0.0 into 0.0
    return digest.hexdigest()[:16]


def geology_of(data: "Model | Survey") -> dict[str, list[Any]]:
    some: Any = data
    return {each.name: [each.kind, each.age] for each in (some.point_sets if _is_points(data) else some.surfaces)}


def _changes(before: Mapping[str, list[Any]], now: Mapping[str, list[Any]]) -> dict[str, Any] | None:
    """The options of `set_geology` that lead from one to the other. None if an age was taken away."""
    kinds, ages = ({name: own[k] for name, own in now.items() if own[k] != before[name][k]} for k in range(2))
    if None in ages.values():
        return None
    return {name: value for name, value in (("kinds", kinds), ("ages", ages)) if value}


def _is_points(data: object) -> bool:
    return hasattr(data, "point_sets")


def _as_list(value: Any) -> Any:
    if isinstance(value, set):
        return sorted(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError
