"""The Cells panel."""

from collections.abc import Mapping, Sequence

import bpy
from bpy.types import Context, UILayout

from ..operators.cells import required_cells
from ..operators.sidebar import model_settings
from ..scene import records, volumes
from ..verbs.volume import MESH_VOLUME
from .guide import Link
from .widgets import Sidebar, draw_report, fields, option_fields, run_button


class STRATAMESH_PT_cells(Link, bpy.types.Panel):
    bl_label = "Cells"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, model_settings(context, "volume")
        self.advise(context)
        option_fields(layout, context, "mesh_volume", "cells")
        fields(layout, settings, "target")
        option_fields(layout, context, "mesh_volume", "resolution")
        run_button(layout, "stratamesh.mesh_volume", "Fill with Cells", "MESH_CUBE")
        if not (obj := volumes.at_hand(context)):
            return
        report = records.peek(obj, volumes.CELLS).get("report", {})
        draw_report(layout, context, report, MESH_VOLUME.fell_short(report))


class _Part(Sidebar):
    bl_parent_id = "STRATAMESH_PT_cells"
    bl_options = {"DEFAULT_CLOSED"}


class STRATAMESH_PT_cell_quality(_Part, bpy.types.Panel):
    bl_label = "Quality"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return volumes.at_hand(context) is not None

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, required_cells(context)
        _draw_histograms(layout, records.peek(obj, volumes.CELLS).get("histograms", {}))
        if records.peek(obj, volumes.CUT).get("worst"):
            layout.operator("stratamesh.cut_cells", text="Back to the Cut", icon="LOOP_BACK")
        else:
            layout.operator("stratamesh.show_worst_cells", icon="VIEWZOOM")


def _draw_histograms(layout: UILayout, histograms: Mapping[str, Sequence[int]]) -> None:
    """For each type of cell, a row for each ten degrees, best first."""
    for name, counts in histograms.items():
        table = layout.box().column(align=True)
        table.scale_y = 0.8
        skew, rows = name == "polyhedron", list(enumerate(counts))
        table.label(text=f"{name.capitalize()}: {'mean skew of faces' if skew else 'smallest dihedral angle'}")
        for k, count in rows if skew else reversed(rows):
            split = table.split(factor=0.36)
            split.label(text=f"{10 * k}° and up" if k == len(counts) - 1 else f"{10 * k}° to {10 * k + 10}°")
            split.progress(factor=count / max(counts), text=f"{count:,}")


class STRATAMESH_PT_prisms(_Part, bpy.types.Panel):
    bl_label = "Prisms and Sublayers"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(model_settings(context, "volume").cells in ("mixed", "layered", "corner_point"))

    def draw(self, context: Context) -> None:
        option_fields(self.layout, context, "mesh_volume", "prisms")


class STRATAMESH_PT_cell_sizes(_Part, bpy.types.Panel):
    bl_label = "Finer Cells"

    def draw(self, context: Context) -> None:
        option_fields(self.layout, context, "mesh_volume", "sizes")


class STRATAMESH_PT_cells_more(_Part, bpy.types.Panel):
    bl_label = "More"

    def draw(self, context: Context) -> None:
        option_fields(self.layout, context, "mesh_volume")


CLASSES = (
    STRATAMESH_PT_cells,
    STRATAMESH_PT_cell_quality,
    STRATAMESH_PT_prisms,
    STRATAMESH_PT_cell_sizes,
    STRATAMESH_PT_cells_more,
)
