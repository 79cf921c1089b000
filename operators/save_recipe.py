"""Save the steps that made the selection as a recipe."""

from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event

from ..model.errors import OptionError, StratameshError, WriteError
from ..scene import history, lineage, members, records, volumes
from ..scene.jobs import Work
from ..scene.tasks.files import write_steps
from .saving import Saving


class STRATAMESH_OT_save_recipe(Saving, bpy.types.Operator):
    """Save the steps that made the selection, with their options, as a file that repeats them without Blender"""

    bl_idname = "stratamesh.save_recipe"
    bl_label = "Save Recipe"
    needs_faces = False

    filter_glob: StringProperty(default="*.toml", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.ask_for_file(context, "recipe.toml")

    def check(self, context: Context) -> bool:
        if not bpy.path.basename(self.filepath) or self.filepath.lower().endswith(".toml"):
            return False
        self.filepath += ".toml"
        return True

    def prepare(self, context: Context) -> Work:
        path = self.path
        if path.suffix.lower() != ".toml":
            raise WriteError(f"Cannot write the recipe to {path}: its name must end in .toml")
        steps, start, suffix, beside = _steps(context, path)
        copy = path.with_name(f"{path.stem}-input{'.csv' if hasattr(start, 'point_sets') else '.vtu'}")
        if start is not None:
            steps.insert(0, {"do": "read", "files": [str(copy)]})
        inputs = steps[0].get("files", ())
        steps = [step for step in steps if step.get("file") not in inputs]  # a replay must not change its own input
        if steps[-1]["do"] != "write":
            steps.append({"do": "write", "file": str(path.with_name(f"{path.stem}-result{suffix}"))})
        return partial(write_steps, steps, path, start, copy, beside)

    def finish(self, context: Context, result: tuple[str, str]) -> None:
        self.say(result[0])
        if result[1]:
            self.say(result[1], "WARNING")


def _steps(context: Context, path: Path) -> tuple[list[dict[str, Any]], Any, str, dict[Path, Any]]:
    """The steps, the data that they begin from unless they read it, a suffix for their result, and files to write."""
    from ..scene.changes import Inspector
    from ..scene.repeating import as_recipe
    from ..scene.surveys import is_survey

    if cells := volumes.shown(context):
        record = records.load(cells, records.HISTORY)
        start = _found_again(context, record["start"]) if record.get("start") else None
        if record and (start is not None or not record["start"]):
            return list(record["steps"]), start, ".vtu", {}
        making = lineage.making_of(cells)
        if making is None or Inspector(context).own_change(making):
            raise OptionError(f"How {cells.name!r} was made is no longer known. Fill the model again, and then save")
        steps, start, beside = as_recipe(context, cells, path)
        return steps, start, ".vtu", beside
    heads = members.selected_heads(context)
    points = is_survey(heads)
    data = _read(context, heads, points)
    record, suffix = history.of(heads, data), ".csv" if points else ".ml"
    if not record["start"]:
        return list(record["steps"]), None, suffix, {}
    start = _found_again(context, record["start"])
    return (list(record["steps"]), start, suffix, {}) if start else ([], data, suffix, {})


def _found_again(context: Context, start: history.History) -> Any:
    """None if the objects are gone or have changed. A model is found under a new name too."""
    named = [context.scene.objects[name] for name in start["heads"] if name in context.scene.objects]
    for heads in (named, *([root] for root in members.roots(context))):
        try:
            data = _read(context, heads, start["points"], start["group"])
        except StratameshError:  # then it is not the one
            continue
        if (history.shape_of(data), history.geology_of(data)) == (start["shape"], start["geology"]):
            return data
    return None


def _read(context: Context, heads: list[Any], points: bool, group: str = "") -> Any:
    from ..scene.reading import read_source
    from ..scene.surveys import read_survey

    return read_survey(context, heads)[0] if points else read_source(context, heads, group=group).model


CLASSES = (STRATAMESH_OT_save_recipe,)
