"""The Edit panel: drag and move, with markers, realisations and whole surfaces under it."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..operators.drag import running_tool
from ..operators.results import last_report
from ..operators.sidebar import model_settings
from ..operators.surfaces import is_stale
from ..scene import records
from .guide import draw_reseal, stage_of
from .widgets import (
    Sidebar,
    draw_report,
    ending,
    fields,
    holder,
    letters,
    paragraph,
    run_button,
    verb_button,
    walls_button,
)

_ROWS = 8  # of a table: the largest
_UNSEALED = ("empty", "unselected", "points", "raw", "invalid")


class STRATAMESH_PT_edit(Sidebar, bpy.types.Panel):
    bl_label = "Edit"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_header(self, context: Context) -> None:
        if is_stale(context):
            self.layout.label(icon="ERROR")

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, model_settings(context, "edit")
        if tool := running_tool():
            paragraph(layout, context, tool.status(), "MOUSE_LMB_DRAG")
            _draw_volumes(layout, context, tool.volumes())
            return
        if is_stale(context):
            draw_reseal(layout, context)
            return
        if stage_of(context) in _UNSEALED:
            paragraph(layout, context, "First select a sealed model.")
        else:
            paragraph(layout, context, "Look inside, then drag a horizon or a fault.", "FORWARD")
            walls_button(layout, context)
        run_button(layout, "stratamesh.drag", "Drag Surface", "VIEW_PAN")
        fields(layout, settings, "radius", "in_place")
        if "volumes" in (report := last_report(context)):
            draw_report(layout, context, report, not report.get("arrived", True))
            _draw_volumes(layout, context, report["volumes"])


class Subpanel(Sidebar):
    bl_parent_id = "STRATAMESH_PT_edit"
    bl_options = {"DEFAULT_CLOSED"}


class STRATAMESH_PT_move(Subpanel, bpy.types.Panel):
    bl_label = "Move by a Distance"

    def draw(self, context: Context) -> None:
        paragraph(self.layout, context, "Shift + right-click puts the 3D cursor on the surface.")
        verb_button(self.layout, context, "move", "Move at Cursor", "PIVOT_CURSOR", small=True)


class STRATAMESH_PT_markers(Subpanel, bpy.types.Panel):
    bl_label = "Fit to Markers"

    def draw(self, context: Context) -> None:
        paragraph(self.layout, context, "Import wells or picks whose markers bear the names of the horizons.")
        verb_button(self.layout, context, "fit_to_points", "Fit to Markers", "SNAP_VERTEX", small=True)
        misfits = sorted(last_report(context).get("misfits", ()), key=lambda row: -row["after"])
        rows = [(f"{row['marker']}, {row['surface']}", f"{row['after']:.2g}") for row in misfits]
        _draw_table(self.layout, context, ("Marker", "Misfit"), rows)


class STRATAMESH_PT_perturb(Subpanel, bpy.types.Panel):
    bl_label = "Realisations"

    def draw(self, context: Context) -> None:
        layout, head = self.layout, holder(context)
        verb_button(layout, context, "perturb", "Perturb", "MOD_NOISE", small=True)
        run_button(layout, "stratamesh.perturbed_volumes", "Tabulate Volumes...", "SPREADSHEET", small=True)
        table = records.peek(head, records.REPORT).get("realisations", {}) if head else {}
        spreads = sorted(((row["sd"] / row["base"], row["name"]) for row in table.get("statistics", ())), reverse=True)
        _draw_table(layout, context, ("Region", "Spread"), [(name, f"± {spread:.2%}") for spread, name in spreads])


class STRATAMESH_PT_topology(Subpanel, bpy.types.Panel):
    bl_label = "Add or Remove a Surface"

    def draw(self, context: Context) -> None:
        verb_button(self.layout, context, "add_surface", "Add Surface", "ADD", small=True)
        self.layout.separator()
        verb_button(self.layout, context, "remove_surface", "Remove Surface", "REMOVE", small=True)


def _draw_volumes(layout: UILayout, context: Context, volumes: Sequence[Mapping[str, Any]]) -> None:
    known = [(row["name"], row["change"] / (row["volume"] - row["change"])) for row in volumes if row["change"]]
    changed = sorted((row for row in known if abs(row[1]) >= 5e-5), key=lambda row: -abs(row[1]))
    rows = [(row["name"], "new") for row in volumes if row["change"] is None]
    _draw_table(layout, context, ("Region", "Volume"), rows + [(name, f"{share:+.2%}") for name, share in changed])


def _draw_table(layout: UILayout, context: Context, titles: tuple[str, str], rows: Sequence[tuple[str, str]]) -> None:
    column = layout.column(align=True)
    for number, (name, value) in enumerate([titles, *rows[:_ROWS]] if rows else ()):
        split = column.split(factor=0.65)
        split.active = number > 0
        split.label(text=ending(name, letters(context, 0.65)), translate=False)
        split.label(text=value, translate=False)


CLASSES = (
    STRATAMESH_PT_edit,
    STRATAMESH_PT_move,
    STRATAMESH_PT_markers,
    STRATAMESH_PT_perturb,
    STRATAMESH_PT_topology,
)
