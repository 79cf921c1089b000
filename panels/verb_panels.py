"""The panel of each verb that remembers its options by itself. It lies under the panel of the verb's stage."""

from typing import Any

import bpy
from bpy.types import Context

from ..operators.results import last_report
from ..verbs import VERBS
from ..verbs.declaration import Verb
from .widgets import Sidebar, draw_report, verb_button


def remaining(written: list[Any]) -> list[Any]:
    """For the verbs that have no panel among the classes `written`."""
    names = {cls.__name__ for cls in written}
    verbs = [verb for verb in VERBS.values() if "operator" in verb.offered and not verb.settings]
    return [_panel(verb) for verb in verbs if f"STRATAMESH_PT_{verb.name}" not in names]


def _panel(verb: Verb) -> type:
    def draw(self: Any, context: Context) -> None:
        verb_button(self.layout, context, verb.name, verb.title, "PLAY")
        if (report := last_report(context)).get("step") == verb.name:
            draw_report(self.layout, context, report, verb.fell_short(report))

    placed = {"bl_label": verb.title, "bl_parent_id": f"STRATAMESH_PT_{verb.stage}", "bl_options": {"DEFAULT_CLOSED"}}
    return type(f"STRATAMESH_PT_{verb.name}", (Sidebar, bpy.types.Panel), {**placed, "draw": draw})
