"""The choice of colours for a model or its cells, with the colour bar's range and the legend."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ..model.errors import StratameshError
from ..operators.color_by import MODES, modes_for, refusals
from ..scene import coloring, records, volumes
from ..scene.names import printable
from .legend import draw_legend
from .widgets import Sidebar, fields, paragraph

_OPERATOR = "stratamesh.color_by"


class STRATAMESH_MT_color_by(bpy.types.Menu):
    bl_label = "Colour By"

    def draw(self, context: Context) -> None:
        if not (holder := coloring.holder_at_hand(context)):
            return
        row = self.layout.row()
        modes, properties = row.column(), row.column()
        for mode in (mode for mode in modes_for(holder) if mode != "PROPERTY"):
            if volumes.CELLS in holder or mode in ("DEPTH", "ELEVATION", "DIP"):
                modes.operator(_OPERATOR, text=MODES[mode][1]).by = mode
            else:  # these measure the surfaces as they now are
                modes.operator("stratamesh.quality", text=MODES[mode][1]).color_by = mode
        try:
            names = coloring.property_names(holder)
        except StratameshError:  # the next operator says why
            names = []
        properties.label(text="Properties" if names else "No properties")
        for name in names:
            properties.operator(_OPERATOR, text=printable(name), translate=False).name = name


class STRATAMESH_MT_component(bpy.types.Menu):
    bl_label = "Component"

    def draw(self, context: Context) -> None:
        holder = coloring.holder_at_hand(context)
        for name in records.peek(holder, records.LEGEND).get("components", ()) if holder else ():
            self.layout.operator(_OPERATOR, text=name, translate=False).component = name


class STRATAMESH_PT_colors(Sidebar, bpy.types.Panel):
    """For surfaces. Cells have theirs under their cut."""

    bl_label = "Colours"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        holder = coloring.holder_at_hand(context)
        return holder is not None and volumes.CELLS not in holder and records.LEGEND in holder

    def draw(self, context: Context) -> None:
        draw_colors(self.layout, context)


def color_menu(layout: UILayout, holder: Object | None) -> None:
    mode = coloring.mode_of(holder) if holder and records.LEGEND in holder else ""
    shown = coloring.choice(holder, mode)["name"] if holder and mode == "PROPERTY" else MODES[mode][1] if mode else ""
    layout.menu(STRATAMESH_MT_color_by.__name__, text=printable(f"Colour by {shown}"), icon="COLOR", translate=False)


def draw_colors(layout: UILayout, context: Context) -> None:
    holder: Any = coloring.holder_at_hand(context)
    legend, mode = records.peek(holder, records.LEGEND), coloring.mode_of(holder)
    chosen = coloring.choice(holder, mode)
    color_menu(layout, holder)
    if components := legend.get("components"):
        layout.menu(STRATAMESH_MT_component.__name__, text=chosen["component"] or components[0], translate=False)
    if mode in coloring.BY_VALUE:
        _draw_range(layout, context, holder)
    draw_legend(layout, context, [*legend.get("entries", ())])
    if volumes.CELLS in holder:
        fields(layout, holder.stratamesh_cutaway, "faults", "wells")
        draw_legend(layout, context, [*legend.get("faults", ())])


def _draw_range(layout: UILayout, context: Context, holder: Any) -> None:
    row = layout.row(align=True)
    for name in ("low", "high"):
        row.prop(holder.stratamesh_color_bar, name, text="")
    row.prop(holder.stratamesh_color_bar, "logarithmic", text="Log", toggle=True)
    if refusal := refusals.get((holder.session_uid, holder.get(records.LEGEND))):
        paragraph(layout, context, refusal, "ERROR")


CLASSES = (STRATAMESH_MT_color_by, STRATAMESH_MT_component, STRATAMESH_PT_colors)
