"""Write stored cells to a file."""

from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Event

from .. import formats
from ..formats.cells.solvers import GRIDS, SOLVERS
from ..scene import freshness, history, members, records, volumes
from ..scene.jobs import Work
from ..scene.names import printable
from ..scene.tasks.files import write_cells
from .cell_settings import unapplied
from .cells import OnCells, required_cells
from .saving import Saving

PRESETS = [
    ("plain", "No Simulator", "The format that the suffix names"),
    *((name, preset.label, f"Write {preset.suffixes[0]} for {preset.label}") for name, preset in SOLVERS.items()),
]
_SUFFIXES = formats.suffixes([entry for held in ("VolumeMesh", *GRIDS.values()) for entry in formats.writable(held)])


def file_stem(context: Context) -> str:
    return bpy.path.clean_name(members.selected_heads(context)[0].name)


class Export(Saving):
    """Writes a file, and adds that to the history of what was written."""

    needs_faces = False

    _holders: list[int] = []

    @property
    def preset(self) -> str | None:
        return self.solver if self.solver in SOLVERS else None

    def cells_work(self, context: Context) -> Work:
        obj = required_cells(context)
        self.warn_if_stale(context, [obj])
        self._stale = [*(unapplied(context, obj) if self.from_button else ()), *self._stale]
        mesh, path, solver = volumes.read_to_use(obj), self.path, self.preset
        self._holders, self._history = members.identities([obj]), records.peek(obj, records.HISTORY)
        return partial(write_cells, mesh, path, solver)

    def finish(self, context: Context, result: tuple[str, list[str]]) -> None:
        summary, warnings = result
        for holder in members.still_there(self._holders):
            if self._history:
                history.keep_export(holder, self._history, str(self.path), self.preset, summary)
        self.tell({"summary": summary, "warnings": warnings}, fell_short=bool(warnings))


class STRATAMESH_OT_export_cells(OnCells, Export, bpy.types.Operator):
    """Write the cells, plain or for a simulator, with true coordinates and z up"""

    bl_idname = "stratamesh.export_cells"
    bl_label = "Export Cells"

    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in _SUFFIXES), options={"HIDDEN"})
    solver: EnumProperty(name="For", items=PRESETS, options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.ask_for_file(context, file_stem(context) + _SUFFIXES[0])

    def draw(self, context: Context) -> None:
        self.layout.prop(self, "solver")
        if (cells := volumes.at_hand(context)) and (why := freshness.why_stale(cells)):
            column = self.layout.column()
            column.alert = True
            column.label(text="The cells are out of date:", icon="ERROR")
            column.label(text=printable(why), translate=False)

    def check(self, context: Context) -> bool:
        """Keep the file browser's name in step with the preset."""
        path, allowed = Path(self.filepath), SOLVERS[self.solver].suffixes if self.solver in SOLVERS else _SUFFIXES
        if not bpy.path.basename(self.filepath) or path.suffix.lower() in allowed:
            return False
        self.filepath = str(path.with_suffix(allowed[0]))
        return True

    def prepare(self, context: Context) -> Work:
        return self.cells_work(context)


CLASSES = (STRATAMESH_OT_export_cells,)
