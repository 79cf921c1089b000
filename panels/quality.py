"""Under Check: the colour view with its legend, and the histogram before and after."""

from collections.abc import Mapping
from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..scene import freshness, jobs, members, records
from ..scene.names import printable
from .coloring import color_menu
from .legend import draw_legend
from .widgets import Sidebar, ending, holder, letters, paragraph, progress_bar

_FIGURES = (("Triangles", "triangles", "{:,}"), ("Mean Q", "q_mean", "{:.2f}"), ("Worst Q", "q_min", "{:.2f}"))
_POOR = ("Angles < 30°", "angles_under_30_pct", "{:.1f}%")


class STRATAMESH_PT_quality(Sidebar, bpy.types.Panel):
    bl_label = "Colours and Quality"
    bl_parent_id = "STRATAMESH_PT_check"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, heads, job = self.layout, members.selected_heads(context), jobs.current()
        legend = records.peek(heads[0], records.LEGEND) if heads else {}
        measured = records.peek(heads[0], records.QUALITY) if heads else {}
        if job and job.operator == "stratamesh.quality":
            progress_bar(layout, job)
        else:
            color_menu(layout, heads[0] if heads else None)
        if not measured:
            return
        if freshness.is_stale(heads, measured["fingerprint"]):
            _draw_stale(layout, context, legend.get("mode", "QUALITY"))
            layout = layout.column()
            layout.active = False
        draw_legend(layout, context, legend.get("entries", []))
        columns = {"Before": measured["before"], "After": measured["now"]} if "before" in measured else {}
        _draw_histogram(layout, columns or {"": measured["now"]})


def _draw_stale(layout: UILayout, context: Context, mode: str) -> None:
    if any(obj.modifiers or obj.data.shape_keys for obj in members.surfaces_of(*members.selected_heads(context))):
        paragraph(layout, context, "These figures leave out modifiers and shape keys.", "INFO")
    else:
        paragraph(layout, context, "Changed since it was measured.", "FILE_REFRESH")
    layout.operator("stratamesh.quality", text="Measure Again").color_by = mode


def _draw_histogram(layout: UILayout, columns: Mapping[str, Mapping[str, Any]]) -> None:
    """A row for each tenth of quality, best first. All bars share one scale."""
    table = layout.box().column(align=True)
    table.scale_y = 0.8
    if len(columns) > 1:
        row = _row(table, "")
        for title in columns:
            row.label(text=title)
    for label, key, spelling in (*_FIGURES, _POOR):
        row = _row(table, label)
        for figures in columns.values():
            row.label(text=spelling.format(figures[key]))
    table.separator()
    table.label(text="Triangles by quality")
    shares = [[count / figures["triangles"] for count in figures["histogram"]] for figures in columns.values()]
    bins, longest = len(shares[0]), max(map(max, shares))
    for k in reversed(range(bins)):
        row = _row(table, f"{k / bins:.1f} to {(k + 1) / bins:.1f}")
        for own in shares:
            row.progress(factor=own[k] / longest, text="<1%" if 0 < own[k] < 0.005 else f"{own[k]:.0%}")


def _row(table: UILayout, label: str) -> UILayout:
    split = table.split(factor=0.36)
    split.label(text=label)
    return split.row()


class STRATAMESH_PT_regions(Sidebar, bpy.types.Panel):
    bl_label = "Volumes"
    bl_parent_id = "STRATAMESH_PT_check"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        head = holder(context)
        return head is not None and bool(records.peek(head, records.QUALITY).get("regions"))

    def draw(self, context: Context) -> None:
        heads = members.selected_heads(context)
        measured, unit = records.peek(heads[0], records.QUALITY), records.peek(heads[0], records.MODEL).get("unit")
        column = self.layout.column(align=True)
        column.active = not freshness.is_stale(heads, measured["fingerprint"])
        for region in measured["regions"]:
            split = column.split(factor=0.58)
            split.label(text=ending(region["name"], letters(context, 0.58)), translate=False)
            split.label(text=printable(f"{region['volume']:.3g}" + (f" {unit}³" if unit else "")))


CLASSES = (STRATAMESH_PT_quality, STRATAMESH_PT_regions)
