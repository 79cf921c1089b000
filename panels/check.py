"""The Check panel: the verdict, and the findings to click on."""

import bpy
from bpy.types import Context

from ..scene import freshness, members, records
from .guide import Link
from .widgets import clickable_list, paragraph, run_button


class STRATAMESH_PT_check(Link, bpy.types.Panel):
    bl_label = "Check"

    def draw(self, context: Context) -> None:
        layout, heads = self.layout, members.selected_heads(context)
        self.advise(context)
        run_button(layout, "stratamesh.check", "Check", "CHECKMARK")
        checked = records.peek(heads[0], records.CHECK) if heads else {}
        if not checked:
            return
        if freshness.is_stale(heads, checked["fingerprint"]):
            paragraph(layout, context, "Changed since the last check. Check again.", "FILE_REFRESH")
            layout = layout.column()
            layout.active = False
        verdict, _, contents = checked["summary"].partition(": ")
        layout.label(text=verdict, icon="CHECKMARK" if checked["ok"] else "ERROR")
        if checked["findings"]:
            clickable_list(layout, context, checked["findings"], "stratamesh.select_finding", "findings")
        paragraph(layout, context, contents)


CLASSES = (STRATAMESH_PT_check,)
