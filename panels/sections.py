"""The Sections panel."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..scene import records, section_links
from .widgets import Sidebar, fields, option_fields, paragraph, run_button

_SHAPES = {"SLICE": "Slice", "MAP": "Map", "FENCE": "Fence"}


class STRATAMESH_PT_section(Sidebar, bpy.types.Panel):
    bl_label = "Sections"

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        for shape, label in _SHAPES.items():
            row.operator("stratamesh.section", text=label).shape = shape
        if section := section_links.at_hand(context):
            _draw_section(self.layout, context, section)


def _draw_section(layout: UILayout, context: Context, section: Any) -> None:
    links, record = section.stratamesh_slice, records.peek(section, records.VIEW)
    row = layout.row(align=True)
    row.prop(links, "follows", text="")
    row.prop(links, "show_source", text="", icon="MESH_CUBE")
    row.operator("stratamesh.remove_section", text="", icon="TRASH")
    if trouble := record.get("trouble") or "The section passes beside the model." * bool(record.get("empty")):
        paragraph(layout, context, trouble, "ERROR")
    if section_links.is_own_handle(handle := section_links.handle_of(section)) and handle.type == "EMPTY":  # type: ignore[union-attr]
        fields(layout.column(align=True), links, "x", "y", "z", "strike", "dip")
    run_button(layout, "stratamesh.export_section", "Export Section...", "EXPORT", small=True)


class STRATAMESH_PT_section_picture(Sidebar, bpy.types.Panel):
    bl_label = "Picture"
    bl_parent_id = "STRATAMESH_PT_section"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        option_fields(self.layout, context, "section")


CLASSES = (STRATAMESH_PT_section, STRATAMESH_PT_section_picture)
