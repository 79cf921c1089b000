"""The Data panel: bring a model in, choose one, and say what its surfaces are."""

import bpy
from bpy.types import Context, Object, UILayout

from ..scene import jobs, members, records
from ..scene.names import given_name
from .widgets import Sidebar, ending, holder, letters, paragraph, progress_bar

_LOADERS = ("stratamesh.import_model", "stratamesh.load_example")


class STRATAMESH_PT_data(Sidebar, bpy.types.Panel):
    bl_label = "Data"

    def draw(self, context: Context) -> None:
        layout, job = self.layout, jobs.current()
        if job and job.operator in _LOADERS:
            progress_bar(layout, job)
        else:
            row = layout.row(align=True)
            row.scale_y = 1.3
            row.operator("stratamesh.import_model", text="Import", icon="IMPORT")
            row.operator("stratamesh.load_example", text="Example", icon="WORLD")
        heads, roots = members.selected_heads(context), members.roots(context)
        column = layout.column(align=True)
        for root in roots:
            button = column.operator("stratamesh.show_model", text=root.name, depress=root in heads, translate=False)
            button.name = root.name
        if heads:
            _draw_selection(layout, context, heads)
        elif roots:
            paragraph(layout, context, "Click a model to work on it.", "INFO")
        else:
            paragraph(layout, context, "Import or drop a file, load the example, or select any mesh.", "INFO")


def _draw_selection(layout: UILayout, context: Context, heads: list[Object]) -> None:
    surfaces = members.surfaces_of(*heads)
    faces = sum(len(obj.data.polygons) for obj in surfaces)
    facts = [f"{len(surfaces)} surface{'s' * (len(surfaces) != 1)}", f"{faces:,} faces"]
    if unit := records.peek(heads[0], records.MODEL).get("unit"):
        facts.append(f"in {unit}")
    paragraph(layout, context, ", ".join(facts))
    if not members.is_root(heads[-1]) and members.is_root(heads[0]):
        paragraph(layout, context, f"{heads[-1].name} is selected too, and counts as a surface.", "INFO")
    if members.is_root(heads[0]):
        layout.prop(heads[0].stratamesh, "exaggeration", text="Exaggeration")


class STRATAMESH_PT_surfaces(Sidebar, bpy.types.Panel):
    bl_label = "Surfaces"
    bl_parent_id = "STRATAMESH_PT_data"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return holder(context) is not None

    def draw(self, context: Context) -> None:
        column, any_guessed = self.layout.column(align=True), False
        for obj in members.surfaces_of(*members.selected_heads(context)):
            record = records.peek(obj, records.SURFACE)
            guessed = "kind_guessed" in record.get("notes", ())
            any_guessed |= guessed
            split = column.split(factor=0.42, align=True)
            name = ending(given_name(obj, record), letters(context, 0.42, icon=guessed))
            split.label(text=name, icon="QUESTION" if guessed else "NONE", translate=False)
            split = split.split(factor=0.72, align=True)
            split.prop(obj.stratamesh, "kind", text="")
            split.prop(obj.stratamesh, "age", text="")
        paragraph(self.layout, context, "The number is the age rank: higher is older, -1 is unknown.")
        if any_guessed:
            paragraph(self.layout, context, "The file gave no kind: this one is a guess.", "QUESTION")


CLASSES = (STRATAMESH_PT_data, STRATAMESH_PT_surfaces)
