"""A table whose meaning is open: show its first rows, and let the user say what each column is."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ..formats.tables.columns import column_of, word_of
from ..formats.tables.doubt import Preview
from ..model.units import METRES
from ..scene.names import printable
from ..verbs.files import READING
from .base import Action
from .properties import properties_of, typed

# By the role's name, which is also a title that gives a column that role.
_MEANINGS = {
    "other": ("Property or Log", "Numbers that are kept with each point, or along a well"),
    "nothing": ("Leave Out", "The column is not read"),
    "x": ("X", "Easting"),
    "y": ("Y", "Northing"),
    "longitude": ("Longitude", "In degrees"),
    "latitude": ("Latitude", "In degrees"),
    "z": ("Z", "An elevation or a depth, as Z Is says"),
    "elevation": ("Elevation", "Of this row's point, upwards"),
    "tvdss": ("Depth Below Sea Level", "Of this row's point (TVDSS)"),
    "tvd": ("Depth Below Datum", "Straight down from the collar or KB (TVD)"),
    "depth": ("Depth", "Downwards, from the collar if there is one"),
    "md": ("Measured Depth", "The length down the hole"),
    "datum": ("Collar or KB", "The elevation that a hole's depths are measured from"),
    "from": ("Interval From", "The top of an interval"),
    "to": ("Interval To", "The base of an interval"),
    "thickness": ("Thickness", "Of an interval"),
    "length": ("Length of Hole", "The measured depth of its end"),
    "surface": ("Surface", "The name of a horizon, fault or formation"),
    "rock": ("Lithology", "The rock in an interval"),
    "well": ("Well", "The name of a well or borehole"),
    "name": ("Name", "Of a point, a surface or a well"),
    "stick": ("Stick", "The fault stick or polyline that a point is on"),
    "kind": ("Kind", "Horizon, fault, unconformity or boundary"),
    "inclination": ("Inclination", "Of a hole, from the vertical"),
    "dip": ("Dip", "Of a bed or a hole, from the horizontal"),
    "azimuth": ("Azimuth", "Of a hole, clockwise from north"),
    "direction": ("Dip Direction", "Of a bed, clockwise from north"),
    "strike": ("Strike", "With the bed dipping to the right"),
    "polarity": ("Polarity", "1 for upright beds, and -1 for overturned ones"),
}
_UNITS = [("none", "No Unit", "As the file or the option Unit says"), *((unit, unit, "") for unit in METRES)]
_HIDDEN: set[Any] = {"HIDDEN", "SKIP_SAVE"}
_WIDTH, _LETTERS = 760, 120  # of the dialog, in pixels; and those that fit a line of it


class TableColumn(bpy.types.PropertyGroup):
    title: StringProperty(name="Title")
    cells: StringProperty(name="First Rows")
    meaning: EnumProperty(name="Meaning", items=[(role, *words) for role, words in _MEANINGS.items()])
    unit: EnumProperty(name="Unit", items=_UNITS)
    offered: StringProperty(description="The meaning and the unit that it had before the user chose")


class STRATAMESH_OT_preview_table(Action, bpy.types.Operator):
    """Say what each column of a table means, and import it with the files that were chosen beside it"""

    bl_idname = "stratamesh.preview_table"
    bl_label = "Columns of the Table"
    bl_options = {"UNDO", "INTERNAL"}
    needs_selection = False

    directory: StringProperty(name="Folder", description="The folder of the files", options=_HIDDEN)
    files: CollectionProperty(name="Files", type=bpy.types.OperatorFileListElement, options=_HIDDEN)
    table: StringProperty(name="Table", description="The file in doubt, and its sheet after a colon", options=_HIDDEN)
    question: StringProperty(name="Question", description="What is in doubt", options=_HIDDEN)
    option: StringProperty(name="Option", description="The one that settles the question", options=_HIDDEN)
    meanings: CollectionProperty(name="Meanings", type=TableColumn, options=_HIDDEN)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return context.window_manager.invoke_props_dialog(self, width=_WIDTH, confirm_text="Import")

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        for k, line in enumerate(textwrap.wrap(printable(f"{self.table}: {self.question}"), _LETTERS)):
            layout.label(text=line, icon="BLANK1" if k else "QUESTION", translate=False)
        if self.option != "columns" and self.option in (option.name for option in READING):
            layout.prop(self, self.option)
        for column in self.meanings:
            row = layout.split(factor=0.2)
            row.label(text=column.title, translate=False)
            row = row.split(factor=0.55)
            row.label(text=column.cells, translate=False)
            row = row.split(factor=0.7, align=True)
            row.prop(column, "meaning", text="")
            row.prop(column, "unit", text="")

    def execute(self, context: Context) -> set[Any]:
        options = typed(self, READING)
        if self.option == "datum":  # the dialog shows 0, which is an answer too
            options.setdefault("datum", 0.0)
        options["columns"] = ",".join(_earlier(options.get("columns", "")) + self._entries())
        files = [{"name": file.name} for file in self.files]
        importer: Any = bpy.ops.stratamesh.import_model  # type: ignore[attr-defined]
        try:
            mode = "INVOKE_DEFAULT" if self.options.is_invoke else "EXEC_DEFAULT"
            outcome = importer(mode, directory=self.directory, files=files, **options)
        except RuntimeError as error:  # how Blender hands on the error that an operator reported
            self.say(str(error).removeprefix("Error: ").strip(), "ERROR")
            return {"CANCELLED"}
        return {"FINISHED"} if "FINISHED" in outcome else {"CANCELLED"}  # one that runs on makes its own undo step

    def _entries(self) -> list[str]:
        """For `columns`: what the user changed. With no change, the answer is that the preview is right."""
        numbered = list(enumerate(self.meanings, 1))
        changed = [(k, each) for k, each in numbered if each.offered != f"{each.meaning} {each.unit}"]
        if not changed and self.option == "columns":
            changed = [(k, each) for k, each in numbered if each.meaning != "other"]
        return [f"{word_of(self.table)}:{k}={_title(each)}" for k, each in changed]


STRATAMESH_OT_preview_table.__annotations__.update(properties_of(READING))


def open_preview(**arguments: Any) -> None:
    bpy.ops.stratamesh.preview_table("INVOKE_DEFAULT", **arguments)  # type: ignore[attr-defined]


def preview_arguments(preview: Preview, paths: Sequence[Path], choices: Mapping[str, Any]) -> dict[str, Any]:
    """For the operator, from a refusal to read these files."""
    meanings = []
    for k, (title, role, unit) in enumerate(zip(preview.titles, preview.roles, preview.units, strict=True)):
        role, unit = role if role in _MEANINGS else "other", unit if unit in METRES else "none"
        cells = printable(",  ".join(row[k][:20] for row in preview.rows))
        column = {"name": str(k + 1), "title": printable(title) or f"Column {k + 1}", "cells": cells}
        meanings.append(column | {"meaning": role, "unit": unit, "offered": f"{role} {unit}"})
    return {
        "directory": str(paths[0].parent),
        "files": [{"name": path.name} for path in paths],
        "table": preview.path.name + f":{preview.sheet}" * bool(preview.sheet),
        "question": preview.question,
        "option": preview.option,
        "meanings": meanings,
        **choices,
    }


def _title(column: Any) -> str:
    if column.meaning == "nothing":
        return ""
    unit = "" if column.unit == "none" else f" [{column.unit}]"
    if column.meaning != "other":
        return f"{column.meaning}{unit}"
    own = column_of(0, column.title.replace(",", " ").replace("=", " "))
    return own.title + " data" * bool(own.role) + unit


def _earlier(columns: str) -> list[str]:
    """The answers so far, in the form that takes more."""
    entries = columns.split(",") if columns else []
    return [entry if "=" in entry else f"{k}={entry}" for k, entry in enumerate(entries, 1)]


CLASSES = (TableColumn, STRATAMESH_OT_preview_table)
