"""The Seal panel."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..model.wording import counted
from ..operators.contacts import contact_title, sealing_record
from ..operators.properties import surface_names
from ..operators.seal import changes_of
from ..operators.sidebar import model_settings
from ..scene import marks, records
from ..scene.exact_box import LIMITS
from ..scene.names import printable
from .guide import Link, draw_result, stage_of
from .widgets import (
    Sidebar,
    clickable_list,
    draw_report,
    fields,
    holder,
    named_fields,
    option_fields,
    page_of,
    paragraph,
    run_button,
    verb_button,
)


class STRATAMESH_PT_seal(Link, bpy.types.Panel):
    bl_label = "Seal"

    def draw(self, context: Context) -> None:
        layout = self.layout
        self.advise(context)
        if not (stale := stage_of(context) == "stale"):  # then the advice is Reseal
            run_button(layout, "stratamesh.seal", "Seal", "MOD_BOOLEAN")
        if marks.leaks():
            _draw_leaks(layout, context)
        elif not stale:
            _draw_result(layout, context)


def _draw_box(layout: UILayout, settings: Any) -> None:
    column = layout.column(align=True)
    for axis, name in enumerate("XYZ"):
        split = column.split(factor=0.1)
        split.label(text=name)
        limits = split.row(align=True)
        for limit in LIMITS[2 * axis : 2 * axis + 2]:
            limits.prop(settings, limit, text="")
    row = column.row(align=True)
    row.prop(settings, "rotation")
    row.operator("stratamesh.propose_domain", text="Propose")


def _draw_leaks(layout: UILayout, context: Context) -> None:
    leaks = marks.leaks()
    paragraph(layout, context, f"It leaks in {counted(len(leaks), 'place')}, drawn in red.", "ERROR")
    clickable_list(layout, context, leaks, "stratamesh.show_seal_change", "seal_changes")
    if gap := max((leak["gap"] or 0.0) for leak in leaks):
        layout.operator("stratamesh.seal", text=f"Seal with Gap {gap:g}").gap = gap


def _draw_result(layout: UILayout, context: Context) -> None:
    head = holder(context)
    record = records.peek(head, records.REPORT) if head else {}
    report = record.get("report", {})
    if "closed" in report:
        draw_report(layout, context, {**report, "summary": f"{report['summary']}. The gap was {report['gap']:.3g}."})
        if (raw := record.get("input", "")) in context.scene.objects:
            layout.operator("stratamesh.show_model", text="Back to the Raw Surfaces", icon="BACK").name = raw
    else:
        draw_result(layout, context, "seal")


class _Part(Sidebar):
    bl_parent_id = "STRATAMESH_PT_seal"
    bl_options = {"DEFAULT_CLOSED"}


class STRATAMESH_PT_seal_domain(_Part, bpy.types.Panel):
    bl_label = "Gap and Domain"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, model_settings(context, "seal")
        fields(layout, settings, "automatic_gap", *["gap"] * (not settings.automatic_gap), "domain_from")
        if settings.domain_from == "box":
            _draw_box(layout, settings)
        layout.operator("stratamesh.add_domain", text="Add a Box to Drag", icon="MESH_CUBE")
        fields(layout, settings, *["domain"] * (settings.domain_from == "mesh"), "top", "bottom")


class STRATAMESH_PT_seal_column(_Part, bpy.types.Panel):
    bl_label = "Stratigraphic Column"

    def draw(self, context: Context) -> None:
        paragraph(self.layout, context, "From the top down. Without it, the order comes from how the horizons lie.")
        named_fields(self.layout, context, "seal", "column", "horizons")


class STRATAMESH_PT_seal_changes(_Part, bpy.types.Panel):
    bl_label = "Closed and Trimmed"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return not marks.leaks() and bool(changes_of(context))

    def draw(self, context: Context) -> None:
        clickable_list(self.layout, context, changes_of(context), "stratamesh.show_seal_change", "seal_changes")


class STRATAMESH_PT_seal_contacts(_Part, bpy.types.Panel):
    bl_label = "Contacts"

    def draw(self, context: Context) -> None:
        layout, record = self.layout, sealing_record(context)
        run_button(layout, "stratamesh.find_contacts", "Find Contacts", "SNAP_EDGE")
        column = layout.column(align=True)
        for index, contact in page_of(layout, context, record.get("contacts", ()), "contacts"):
            row = column.row(align=True)
            row.operator("stratamesh.show_contact", text=contact_title(contact), translate=False).index = index
            row.operator("stratamesh.set_contact", text="", icon="GREASEPENCIL").index = index
        if count := len(record.get("overrides", ())):
            layout.operator("stratamesh.reset_contacts", text=f"Reset {count} Set by Hand")


class STRATAMESH_PT_seal_more(_Part, bpy.types.Panel):
    bl_label = "More"

    def draw(self, context: Context) -> None:
        layout = self.layout
        option_fields(layout, context, "seal")
        layout.label(text="Hard horizons")
        grid, hard = layout.grid_flow(columns=2, align=True), sealing_record(context).get("hard", ())
        for name in surface_names(context, "horizon", "unconformity"):
            grid.operator(
                "stratamesh.toggle_hard", text=printable(name), depress=name in hard, translate=False
            ).name = name
        layout.operator("stratamesh.guess_ages", icon="SORTTIME")
        paragraph(layout, context, "Kinds and ages are under Data > Surfaces.")
        verb_button(layout, context, "intersect", "Intersect Only", "SELECT_INTERSECT")
        verb_button(layout, context, "crop", "Crop to the Domain", "FULLSCREEN_EXIT")


CLASSES = (
    STRATAMESH_PT_seal,
    STRATAMESH_PT_seal_domain,
    STRATAMESH_PT_seal_column,
    STRATAMESH_PT_seal_changes,
    STRATAMESH_PT_seal_contacts,
    STRATAMESH_PT_seal_more,
)
