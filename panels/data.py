"""The Data panel: bring a model in, choose one, and say what its surfaces are."""

import bpy
from bpy.types import Context, Object, UILayout

from ..model.wording import counted
from ..scene import jobs, members, records, section_links, volumes, warm_up
from .guide import Link
from .widgets import paragraph, progress_bar, run_button, walls_button

_LOADERS = ("stratamesh.import_model", "stratamesh.load_example")


class STRATAMESH_PT_data(Link, bpy.types.Panel):
    bl_label = "Data"

    def draw_header_preset(self, context: Context) -> None:
        self.layout.operator("stratamesh.open_manual", text="Manual", icon="HELP", emboss=False)

    def draw(self, context: Context) -> None:
        layout, job = self.layout, jobs.current()
        jobs.keep_warm()
        _draw_warm_up(layout, context)
        self.advise(context)
        if job and job.operator in _LOADERS:
            progress_bar(layout, job)
        else:
            row = layout.split(factor=0.42, align=True)
            row.scale_y = 1.3
            row.operator("stratamesh.import_model", text="Import...", icon="IMPORT")
            row.operator("stratamesh.load_example", text="Load Example").raw = True
        heads = members.selected_heads(context)
        column = layout.column(align=True)
        for root in members.roots(context):
            button = column.operator("stratamesh.show_model", text=root.name, depress=root in heads, translate=False)
            button.name = root.name
        if heads:
            _draw_selection(layout, context, heads)
        if members.only_points(*heads):
            run_button(layout, "stratamesh.fit_surface", "Fit to Points", "OUTLINER_OB_SURFACE")
        run_button(layout, "stratamesh.mesh_everything", "Mesh Everything", "PLAY")
        if section_links.cells_seen(context):  # the Export panel is far below
            layout.operator("stratamesh.export_cells", text="Export Cells...", icon="EXPORT")


def _draw_warm_up(layout: UILayout, context: Context) -> None:
    if running := warm_up.current():
        layout.progress(factor=running.fraction, text=f"Compiling: {running.stage}")
        paragraph(layout, context, "Only this once. You can start now, but first steps are slower.")
    elif failure := warm_up.failure():
        paragraph(layout, context, f"Compiling ahead failed, so steps compile at first use. {failure}", "ERROR")


def _draw_selection(layout: UILayout, context: Context, heads: list[Object]) -> None:
    surfaces = members.surfaces_of(*heads)
    if members.only_points(*heads):
        facts = [counted(sum(len(obj.data.vertices) for head in heads for obj in members.meshes_of(head)), "point")]
    elif not surfaces and (cells := volumes.at_hand(context)):  # they were imported
        facts = [counted(sum(map(sum, records.peek(cells, volumes.CELLS).get("histograms", {}).values())), "cell")]
    else:
        facts = [counted(len(surfaces), "surface"), counted(sum(len(obj.data.polygons) for obj in surfaces), "face")]
    if unit := records.peek(heads[0], records.MODEL).get("unit"):
        facts.append(f"in {unit}")
    paragraph(layout, context, ", ".join(facts))
    if not members.is_root(heads[-1]) and members.is_root(heads[0]):
        paragraph(layout, context, f"{heads[-1].name} is selected too, and counts as a surface.", "INFO")
    if members.is_root(heads[0]):
        layout.prop(heads[0].stratamesh, "exaggeration", text="Exaggeration")
        if not volumes.shown(context):  # their cut looks inside
            walls_button(layout, context)


CLASSES = (STRATAMESH_PT_data,)
