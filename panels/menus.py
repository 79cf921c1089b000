"""Entries in Blender's menus. Search (F3) finds an operator only if it is in one."""

from typing import Any

import bpy
from bpy.types import Context

from .. import formats
from ..scene.features import ROLES
from ..verbs import VERBS
from ..verbs.declaration import STAGES
from . import add

# Object > Stratamesh
_BEFORE = (
    "import_model",
    "load_example",
    "set_role",
    "mesh_everything",
    "update",
    "show_source",
    "show_cells",
    "check",
    "quality",
)
_BESIDE = {
    "seal": ("reset_contacts", "propose_domain"),
    "cells": ("export_section", "remove_section", "cut_cells", "show_worst_cells"),
    "edit": ("drag",),
    "faults": ("transfer_attribute", "export_overlay", "export_juxtaposition", "export_allan"),
}
_AFTER = ("color_by", "make_figure", "export_model", "export_cells", "save_recipe", "open_manual")


def _of_stage(stage: str) -> list[str]:
    verbs = [verb.name for verb in VERBS.values() if verb.stage == stage and "operator" in verb.offered]
    return [*verbs, *_BESIDE.get(stage, ())]


ENTRIES = [f"stratamesh.{name}" for names in (_BEFORE, *map(_of_stage, STAGES), _AFTER) for name in names]
ADD_ENTRIES = [f"stratamesh.add_{role}" for role in ROLES]  # Add > Stratamesh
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
    ("VIEW3D_MT_add", add.draw_submenu),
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
