"""Check the selected model, and show a finding."""

from functools import partial
from typing import Any

import bpy
from bpy.props import IntProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import freshness, members, records, volumes
from ..scene.jobs import Work
from .base import Action, LongAction


class STRATAMESH_OT_check(LongAction, bpy.types.Operator):
    """Look for crossings, degenerate and duplicate triangles, leaks, and horizons that cross"""

    bl_idname = "stratamesh.check"
    bl_label = "Check Model"
    shows_result = False

    def prepare(self, context: Context) -> Work:
        from ..scene.reading import read_source
        from ..scene.tasks.checking import check_cells, check_model

        if cells := volumes.selected(context):
            return partial(check_cells, volumes.read_to_use(cells))
        self._source = read_source(context)
        return partial(check_model, self._source.model)

    def finish(self, context: Context, result: Any) -> None:
        for holder in members.still_there(self._source.heads[:1] if "fingerprint" in result else []):
            records.store(holder, records.CHECK, result)
        freshness.forget()
        context.window_manager.stratamesh_pages.findings = 1
        self.say(result["summary"], "INFO" if result["ok"] else "WARNING")
        for warning in result.get("warnings", ()):
            self.say(warning, "WARNING")


class STRATAMESH_OT_select_finding(Action, bpy.types.Operator):
    """Select the faces of a finding, and frame them"""

    bl_idname = "stratamesh.select_finding"
    bl_label = "Select Finding"
    bl_options = {"UNDO", "INTERNAL"}

    index: IntProperty(name="Finding", description="Its place in the list, from 0", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        findings = _last_check(context).get("findings", ())
        known = 0 <= properties.index < len(findings)
        if known and freshness.is_stale(members.selected_heads(context), _last_check(context)["fingerprint"]):
            return "The model has changed since this was found. Check it again"
        return f"{findings[properties.index]['message']}.\nClick to select and frame it" if known else ""

    def run(self, context: Context) -> None:
        from ..scene.findings import show_finding
        from ..scene.reading import read_source
        from ..scene.tasks.measuring import fingerprint

        checked, source = _last_check(context), read_source(context)
        if not checked:
            raise OptionError("This model has not been checked yet")
        if checked["fingerprint"] != fingerprint(source.model):
            raise OptionError("The model has changed since it was checked. Check it again")
        if not 0 <= self.index < len(checked["findings"]):
            raise OptionError(f"There is no finding {self.index}: the check has {len(checked['findings'])}")
        show_finding(context, source, checked["findings"][self.index])
        self.say(checked["findings"][self.index]["message"])


def _last_check(context: Context) -> Any:
    heads = members.selected_heads(context)
    return records.peek(heads[0], records.CHECK) if heads else {}


CLASSES = (STRATAMESH_OT_check, STRATAMESH_OT_select_finding)
