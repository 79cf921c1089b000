"""The Layers panel: each layer and region with its colour, its eye, and one column of its settings."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ..operators.rock_table import (
    COLUMNS,
    PROPERTY,
    add_rock_rows,
    has_table,
    is_by_rock,
    listed,
    rock_at,
    rock_holder,
    table_of,
    value_at,
)
from ..operators.sidebar import settings_on
from ..operators.table import OTHERS
from ..scene import records, volumes
from ..scene.names import printable
from ..verbs.volume import MESH_VOLUME
from .short_names import told_apart
from .widgets import Sidebar, letters, named_fields, paragraph, run_button

_USUAL = ("permeability", "porosity", "k", "density", "vp", "vs")  # properties, to spare typing their names
_ROWS = 10
_NAME_SHARE = 0.62  # of a row, with the colour


class STRATAMESH_UL_rock(bpy.types.UIList):
    def filter_items(self, context: Context, data: Any, property: str) -> Any:
        rock, wanted = listed(data.id_data), self.filter_name.lower()
        shown = [(data.regions or not own.layer) and wanted in own.name.lower() for own in rock]
        shown[-1] = COLUMNS[data.column].for_others
        return [self.bitflag_filter_item * (k < len(rock) and shown[k]) for k in range(len(data.rows))], []

    def draw_item(
        self, context: Context, layout: UILayout, data: Any, item: Any, icon: Any, state: Any, active: Any
    ) -> None:
        rock, split = rock_at(item), layout.split(factor=_NAME_SHARE, align=True)
        left, right = split.row(align=True), split.row(align=True)
        if rock.name == OTHERS:
            left.label(text="All others")
        else:
            _draw_name(left, context, item)
        _draw_value(right, data, item)

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        layout.prop(self, "filter_name", text="", icon="VIEWZOOM")


def _draw_name(layout: UILayout, context: Context, row: Any) -> None:
    rock = rock_at(row)
    names = tuple(own.name for own in listed(row.id_data) if bool(own.layer) == bool(rock.layer))
    eye: Any = "HIDE_OFF" if row.shown else "HIDE_ON"
    layout.prop(row, "shown", text="", icon=eye, emboss=False)
    swatch = layout.row()
    swatch.ui_units_x = 0.8
    swatch.prop(row, "color", text="")
    room = letters(context, _NAME_SHARE, icon=True) - 6  # which the colour takes
    layout.label(text=" " + "  " * bool(rock.layer) + told_apart(names, room)[rock.name], translate=False)


def _draw_value(layout: UILayout, state: Any, row: Any) -> None:
    head = row.id_data
    if state.column == "prisms":
        layout.prop(row, "prisms", text="")
    elif state.column == PROPERTY and (isinstance(value_at(row), dict) or not is_by_rock(head, state.property_name)):
        layout.label(text="See below")
    elif state.column != "name" or not rock_at(row).layer:
        layout.prop(row, "value", text="")


class STRATAMESH_MT_columns(bpy.types.Menu):
    """What the table shows beside each layer"""

    bl_label = "Column"

    def draw(self, context: Context) -> None:
        layout, given = self.layout, table_of(rock_holder(context), PROPERTY).peek()
        layout.operator_context = "INVOKE_DEFAULT"
        for key in (key for key in COLUMNS if key != PROPERTY):
            layout.operator("stratamesh.show_column", text=COLUMNS[key].label).column = key
        layout.separator()
        for name in dict.fromkeys([*given, *_USUAL, ""]):
            text, icon = printable(name) or "Another Property...", "CHECKMARK" if name in given else "BLANK1"
            button = layout.operator("stratamesh.show_column", text=text, icon=icon, translate=False)
            button.column, button.name = PROPERTY, name


class STRATAMESH_PT_rock(Sidebar, bpy.types.Panel):
    bl_label = "Layers"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_table(rock_holder(context))

    def draw(self, context: Context) -> None:
        layout, head = self.layout, rock_holder(context)
        state, rock = head.stratamesh_rock, listed(head, anew=True)
        if len(state.rows) < len(rock) and not bpy.app.timers.is_registered(add_rock_rows):
            bpy.app.timers.register(add_rock_rows)
        top = layout.split(factor=0.45)
        top.prop(state, "regions")
        title = printable(state.property_name) if state.column == PROPERTY else COLUMNS[state.column].label
        top.menu("STRATAMESH_MT_columns", text=title, translate=False)
        count = sum(state.regions or not own.layer for own in rock) - (not COLUMNS[state.column].for_others)
        layout.template_list("STRATAMESH_UL_rock", "", state, "rows", state, "active", rows=min(count, _ROWS))
        if 0 <= state.active < len(rock) - 1:
            unit = records.peek(head, records.MODEL).get("unit")
            name, volume, _ = rock[state.active]
            size = f"{volume:.3g}" + f" {unit}³" * bool(unit) if volume else "drawn, and not sealed in yet"
            paragraph(layout, context, f"{name}: {size}")
        _draw_next_step(layout, context, head)


def _draw_next_step(layout: UILayout, context: Context, head: Object) -> None:
    """What gives the column its effect."""
    column = head.stratamesh_rock.column
    if column == "name":
        run_button(layout, "stratamesh.rename", "Rename", "SORTALPHA", small=True)
        return
    option = MESH_VOLUME.by_name[COLUMNS[column].option]
    if not MESH_VOLUME.suits(option, settings_on(head, "volume").as_options()):
        paragraph(layout, context, "This has no effect on the kind of cell that is chosen:", "INFO")
        named_fields(layout, context, "mesh_volume", "cells")
    elif column == PROPERTY and volumes.at_hand(context):
        run_button(layout, "stratamesh.set_properties", "Set Properties on the Cells", "PLAY", small=True)


class STRATAMESH_PT_rock_properties(Sidebar, bpy.types.Panel):
    bl_label = "All Properties"
    bl_parent_id = "STRATAMESH_PT_rock"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        paragraph(self.layout, context, "Also tensors, and values from a grid, a map or logs.")
        named_fields(self.layout, context, "mesh_volume", "properties")


CLASSES = (STRATAMESH_UL_rock, STRATAMESH_MT_columns, STRATAMESH_PT_rock, STRATAMESH_PT_rock_properties)
