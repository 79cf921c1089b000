"""Entries in Blender's menus. Search (F3) finds an operator only if it is in one."""

from typing import Any

import bpy
from bpy.types import Context

from .. import formats

# Object > Stratamesh
ENTRIES = (
    "stratamesh.import_model",
    "stratamesh.load_example",
    "stratamesh.mesh_everything",
    "stratamesh.fit_surface",
    "stratamesh.fill_holes",
    "stratamesh.extend",
    "stratamesh.seal",
    "stratamesh.find_contacts",
    "stratamesh.reset_contacts",
    "stratamesh.guess_ages",
    "stratamesh.propose_domain",
    "stratamesh.intersect",
    "stratamesh.crop",
    "stratamesh.check",
    "stratamesh.remesh",
    "stratamesh.improve",
    "stratamesh.voronoi_cells",
    "stratamesh.quality",
    "stratamesh.mesh_volume",
    "stratamesh.cut_cells",
    "stratamesh.show_worst_cells",
    "stratamesh.drag",
    "stratamesh.move",
    "stratamesh.fit_to_points",
    "stratamesh.perturb",
    "stratamesh.perturbed_volumes",
    "stratamesh.add_surface",
    "stratamesh.remove_surface",
    "stratamesh.reseal",
    "stratamesh.corefine",
    "stratamesh.transfer_attribute",
    "stratamesh.export_overlay",
    "stratamesh.juxtapose",
    "stratamesh.export_juxtaposition",
    "stratamesh.convexify",
    "stratamesh.export_model",
    "stratamesh.export_cells",
    "stratamesh.save_recipe",
)
_LISTED_SUFFIXES = 4  # more would widen the whole File menu


class STRATAMESH_MT_main(bpy.types.Menu):
    bl_label = "Stratamesh"

    def draw(self, context: Context) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        for operator in ENTRIES:
            self.layout.operator(operator)


def _label(entries: list[formats.Format]) -> str:
    usual = [entry.suffixes[0] for entry in entries]
    return f"Stratamesh Model ({', '.join(usual[:_LISTED_SUFFIXES])}{', ...' * (len(usual) > _LISTED_SUFFIXES)})"


def _draw_import(self: Any, context: Context) -> None:
    self.layout.operator("stratamesh.import_model", text=_label(formats.readable()))


def _draw_export(self: Any, context: Context) -> None:
    self.layout.operator("stratamesh.export_model", text=_label(formats.writable()))


def _draw_submenu(self: Any, context: Context) -> None:
    self.layout.separator()
    self.layout.menu(STRATAMESH_MT_main.__name__)


_ADDITIONS: tuple[tuple[str, Any], ...] = (
    ("TOPBAR_MT_file_import", _draw_import),
    ("TOPBAR_MT_file_export", _draw_export),
    ("VIEW3D_MT_object", _draw_submenu),
    ("VIEW3D_MT_edit_mesh", _draw_submenu),
)


def register() -> None:
    for menu, draw in _ADDITIONS:
        getattr(bpy.types, menu).append(draw)


def unregister() -> None:
    for menu, draw in _ADDITIONS:
        getattr(bpy.types, menu).remove(draw)


CLASSES = (STRATAMESH_MT_main,)
