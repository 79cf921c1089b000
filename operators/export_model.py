"""Write the selected model to a file."""

from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from .. import formats
from ..scene import history, members, volumes
from ..scene.jobs import Work
from ..scene.tasks.files import write_surfaces
from .export_cells import PRESETS, Export, file_stem

_WRITTEN = [*formats.writable(), *formats.writable("Survey")]
_SUFFIXES = formats.suffixes(_WRITTEN)
_FORMATS = [(entry.suffixes[0], f"{entry.label} ({entry.suffixes[0]})", "") for entry in _WRITTEN]


class STRATAMESH_OT_export_model(Export, bpy.types.Operator):
    """Write the selected model or cells, with its true coordinates and no exaggeration"""

    bl_idname = "stratamesh.export_model"
    bl_label = "Export Model"

    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in _SUFFIXES), options={"HIDDEN"})
    file_format: EnumProperty(
        name="Format", description="Sets the file's suffix in the file browser. The suffix decides", items=_FORMATS
    )
    solver: EnumProperty(name="For", description="For cells only", items=PRESETS, options={"HIDDEN", "SKIP_SAVE"})
    surfaces: BoolProperty(
        name="Surfaces", description="Write the surfaces, even if cells are shown", options={"HIDDEN", "SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if volumes.shown(context) and not self.surfaces:
            operators: Any = bpy.ops.stratamesh
            operators.export_cells("INVOKE_DEFAULT")
            return {"FINISHED"}
        self._listed = self.file_format
        return self.ask_for_file(context, file_stem(context) + self.file_format)

    def check(self, context: Context) -> bool:
        """Keep the file browser's name and its list of formats in step."""
        path, before = Path(self.filepath), (self.filepath, self.file_format)
        typed = next((entry for entry in _WRITTEN if path.suffix.lower() in entry.suffixes), None)
        if typed and self.file_format == getattr(self, "_listed", self.file_format):
            self.file_format = typed.suffixes[0]
        elif bpy.path.basename(self.filepath):
            self.filepath = str(path.with_suffix(self.file_format)) if typed else self.filepath + self.file_format
        self._listed = self.file_format
        return before != (self.filepath, self.file_format)

    def prepare(self, context: Context) -> Work:
        from ..scene.reading import read_model
        from ..scene.surveys import is_survey, read_survey

        if self.given("solver") or (volumes.selected(context) and not self.surfaces):
            return self.cells_work(context)
        path, heads = self.path, members.selected_heads(context)
        self.warn_if_stale(context, heads)
        data = read_survey(context)[0] if is_survey(heads) else read_model(context)
        if len(heads) == 1 and members.is_root(heads[0]):
            self._holders, self._history = members.identities(heads), history.of(heads, data)
        return partial(write_surfaces, data, path)


CLASSES = (STRATAMESH_OT_export_model,)
