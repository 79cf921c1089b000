"""Add everything to Blender, and take it away again."""

import atexit
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy

from ..kernels.cache_folder import use_cache_folder
from ..operators import sidebar, verb
from ..scene import following, freshness, jobs, marks, warm_up
from . import add, legend, menus, stale, verb_panels

_PACKAGE = __name__.rsplit(".", 2)[0]

# Each of these has `CLASSES`. Panels appear in this order. A PropertyGroup with
# `attach_to = (bpy.types.Scene, "name")` becomes that property.
MODULES = (
    "scene.settings",
    "scene.cut_settings",
    "scene.section_links",
    "operators.table",
    "operators.table_buttons",
    "scene.feature_settings",
    "operators.cancel",
    "operators.import_model",
    "operators.preview_table",
    "operators.load_example",
    "operators.show_model",
    "operators.domain",
    "operators.add",
    "operators.survey",
    "operators.building",
    "operators.contacts",
    "operators.seal",
    "operators.rename",
    "operators.rock_table",
    "operators.intersect",
    "operators.check",
    "operators.remesh",
    "operators.improve",
    "operators.quality",
    "operators.mesh_volume",
    "operators.cells",
    "operators.sampling",
    "operators.set_properties",
    "operators.editing",
    "operators.drag",
    "operators.perturb",
    "operators.surfaces",
    "operators.fault_options",
    "operators.corefine",
    "operators.juxtapose",
    "operators.convexify",
    "operators.sections",
    "operators.export_cells",
    "operators.export_model",
    "operators.mesh_everything",
    "operators.save_recipe",
    "operators.update",
    "operators.color_by",
    "operators.figure",
    "operators.manual",
    "panels.widgets",
    "panels.menus",
    "panels.stale",
    "panels.data",
    "panels.surfaces",
    "panels.building",
    "panels.survey",
    "panels.view",
    "panels.coloring",
    "panels.add",
    "panels.rock",
    "panels.seal",
    "panels.check",
    "panels.quality",
    "panels.remesh",
    "panels.cells",
    "panels.sections",
    "panels.export",
    "panels.figure",
    "panels.edit",
    "panels.faults",
    "panels.cursor",
)

_registered: list[Any] = []


def register() -> None:
    if _registered:
        return
    if _PACKAGE.startswith("bl_ext."):
        use_cache_folder(Path(bpy.utils.extension_path_user(_PACKAGE, path="kernels")))
    atexit.register(unregister)  # bpy 4.5 never exits while an operator is registered
    try:
        written = [cls for name in MODULES for cls in import_module(f"{_PACKAGE}.{name}").CLASSES]
        for cls in (*written, *verb.remaining(written), *verb_panels.remaining(written)):
            _register_class(cls)
        _register_class(sidebar.of_models())
        for part in (menus, sidebar, freshness, following, add, stale, marks, jobs, warm_up):
            part.register()
    except BaseException:
        unregister()
        raise


def unregister() -> None:
    if not _registered:
        return
    atexit.unregister(unregister)
    for part in (warm_up, jobs, marks, stale, add, freshness, following, sidebar, menus, legend):
        part.unregister()
    while _registered:
        cls = _registered.pop()
        if hasattr(cls, "attach_to"):
            delattr(*cls.attach_to)
        bpy.utils.unregister_class(cls)
    use_cache_folder(None)


def _register_class(cls: Any) -> None:
    bpy.utils.register_class(cls)
    _registered.append(cls)
    if hasattr(cls, "attach_to"):
        owner, name = cls.attach_to
        setattr(owner, name, bpy.props.PointerProperty(type=cls))
