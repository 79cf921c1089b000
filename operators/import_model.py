"""Read files into one model: from the File menu, by drag and drop, or from a script."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.props import CollectionProperty, StringProperty
from bpy.types import Context, Event, Object

from .. import formats
from ..formats.cells.solvers import CELL_SUFFIXES
from ..formats.tables.doubt import Preview, TableInDoubt
from ..model.wording import counted
from ..scene import history, members, placement, viewport
from ..scene.jobs import Work
from ..scene.tasks.importing import read_any
from ..verbs.files import READING
from .base import LongAction
from .preview_table import open_preview, preview_arguments
from .properties import properties_of, typed

_SUFFIXES = list(dict.fromkeys([*formats.suffixes(formats.readable()), *CELL_SUFFIXES]))
_ONCE = {"HIDDEN", "SKIP_SAVE"}


class STRATAMESH_OT_import_model(LongAction, bpy.types.Operator):
    """Read one or more files of surfaces or grids as one model, those of picks and wells as another, or cells"""

    bl_idname = "stratamesh.import_model"
    bl_label = "Import Model"
    needs_selection = False

    filepath: StringProperty(name="File", subtype="FILE_PATH", options=_ONCE)
    directory: StringProperty(name="Folder", subtype="DIR_PATH", options=_ONCE)
    files: CollectionProperty(name="Files", type=bpy.types.OperatorFileListElement, options=_ONCE)
    filter_glob: StringProperty(default="*", options={"HIDDEN"})  # a format is known by its content

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if self._paths():  # dropped on the window
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def attempt(self, action: Callable[[], object]) -> set[Any]:
        def ask_if_in_doubt() -> None:
            try:
                action()
            except TableInDoubt as doubt:
                if not (self.interactive and doubt.preview):
                    raise
                doubts.append(doubt.preview)

        doubts: list[Preview] = []
        outcome = super().attempt(ask_if_in_doubt)
        if doubts:
            open_preview(**preview_arguments(doubts[0], self._paths(), typed(self, READING)))
        return {"CANCELLED"} if doubts else outcome

    def prepare(self, context: Context) -> Work:
        self._choices = typed(self, READING)
        return partial(read_any, [path.absolute() for path in self._paths()], self._choices)

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.imported import hide_what_covers

        roots = add_read(context, result, self._choices)
        if len(roots) > 1:
            members.select_only(context, roots)
        if self.interactive:
            placement.hide_other_areas(context, roots[0])
            if _is_cells(result[-1][0]):
                hide_what_covers(context, roots[-1])
        viewport.frame_objects(context, [obj for root in roots for obj in members.meshes_of(root)])
        for data, measures, _ in result:
            self._tell(data, measures)

    def _tell(self, model: Any, measures: Any) -> None:
        for assumption in model.report.get("assumed", ()):
            self.say(assumption)
        for warning in model.report["warnings"]:
            self.say(warning, "WARNING")
        if _is_cells(model):
            names = [*model.node_properties, *model.properties]
            values = f", with {', '.join(names)}" if names else ""
            self.say(f"Imported {model.name}: {counted(len(model), 'cell')}{values}")
        elif measures:
            surfaces, triangles = counted(len(model.surfaces), "surface"), counted(len(model.triangles), "triangle")
            self.say(f"Imported {model.name}: {surfaces}, {triangles}")
        else:
            self.say(f"Imported {model.name}: {model.contents}")

    def _paths(self) -> list[Path]:
        folder = (
            Path(bpy.path.abspath(self.directory)) if self.directory else Path(bpy.path.abspath(self.filepath)).parent
        )
        several = [folder / file.name for file in self.files if file.name]
        return several or ([Path(bpy.path.abspath(self.filepath))] if self.filepath else [])


STRATAMESH_OT_import_model.__annotations__.update(properties_of(READING))


def add_read(context: Context, found: list[tuple[Any, Any, list[str]]], choices: dict[str, Any]) -> list[Object]:
    """Add what `read_any` found, whole or not at all, and return the empties."""
    from ..scene.imported import add_imported
    from ..scene.surveys import add_survey
    from ..scene.writing import add_model, all_or_nothing

    roots = []
    with all_or_nothing():
        for data, measures, files in found:
            if _is_cells(data):
                roots.append(add_imported(context, data, measures))
                continue
            roots.append(add_model(context, data, measures=measures) if measures else add_survey(context, data))
            history.keep(roots[-1], history.begun("read", {"files": files, **choices}), data)
    return roots


def _is_cells(data: Any) -> bool:
    from ..model.cells import Cells

    return isinstance(data, Cells)


class STRATAMESH_FH_model(bpy.types.FileHandler):
    bl_label = "Geological Model"
    bl_import_operator = STRATAMESH_OT_import_model.bl_idname
    bl_file_extensions = ";".join(_SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")


CLASSES = (STRATAMESH_OT_import_model, STRATAMESH_FH_model)
