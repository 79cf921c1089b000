"""Look at stored cells, and export them."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object

from .. import formats
from ..formats.cells.solvers import SOLVERS
from ..model.errors import OptionError
from ..scene import history, members, records, viewport, volumes
from ..scene.cut_settings import AXES, COLORS
from ..scene.jobs import Work
from ..steps.progress import Progress
from .base import Action, LongAction

PRESETS = [
    ("plain", "No Simulator", "The format that the suffix names"),
    *((name, preset.label, f"Write {preset.suffixes[0]} for {preset.label}") for name, preset in SOLVERS.items()),
]
_SUFFIXES = formats.suffixes([*formats.writable("VolumeMesh"), *formats.writable("VoronoiGrid")])
_NO_CELLS = "The selection has no cells. Use Fill with Cells first"


def required_cells(context: Context) -> Object:
    if not (obj := volumes.at_hand(context)):
        raise OptionError(_NO_CELLS)
    return obj


class OnCells(Action):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if not volumes.at_hand(context):
            cls.poll_message_set(_NO_CELLS)
            return False
        return super().poll(context)


class Export(LongAction):
    """Writes a file, and adds that to the history of what was written."""

    bl_options: set[Any] = set()
    can_abandon = shows_result = needs_faces = False

    filepath: StringProperty(name="File", subtype="FILE_PATH", options={"HIDDEN", "SKIP_SAVE"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    _holders: list[int] = []

    @property
    def path(self) -> Path:
        return Path(bpy.path.abspath(self.filepath)).absolute()

    @property
    def preset(self) -> str | None:
        return self.solver if self.solver in SOLVERS else None

    def cells_work(self, context: Context) -> Work:
        obj = required_cells(context)
        mesh, path, solver = volumes.read_volume(obj), self.path, self.preset
        self._holders, self._history = members.identities([obj]), records.peek(obj, records.HISTORY)

        def work(progress: Progress) -> str:
            done = formats.write(mesh, path, solver=solver, progress=progress)
            beside = f", with {len(done['written']) - 1} beside it" if len(done["written"]) > 1 else ""
            return ". ".join([f"Wrote {len(mesh):,} cells to the file {path.name}{beside}", *done["changes"]])

        return work

    def finish(self, context: Context, result: str) -> None:
        for holder in members.still_there(self._holders):
            if self._history:
                history.keep_export(holder, self._history, str(self.path), self.preset, result)
        self.say(result)


class STRATAMESH_OT_cut_cells(OnCells, bpy.types.Operator):
    """Show the cells on one side of a plane"""

    bl_idname = "stratamesh.cut_cells"
    bl_label = "Cut Cells Open"

    axis: EnumProperty(name="Axis", items=AXES, options={"SKIP_SAVE"})
    position: FloatProperty(name="Cut", description="From 0 to 1 along the axis", min=0, max=1, options={"SKIP_SAVE"})
    flip: BoolProperty(name="Flip", description="Show the other side of the cut", options={"SKIP_SAVE"})
    color_by: EnumProperty(name="Colour", items=COLORS, options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        from ..scene.cutaway import show

        members.leave_edit_mode(context)
        show(required_cells(context), worst=0, **self.given("axis", "position", "flip", "color_by"))


class STRATAMESH_OT_show_worst_cells(OnCells, bpy.types.Operator):
    """Show only the cells of the lowest quality, and frame them"""

    bl_idname = "stratamesh.show_worst_cells"
    bl_label = "Show the Worst Cells"
    bl_options = {"REGISTER", "UNDO"}

    count: IntProperty(name="Cells", description="How many to show", default=100, min=1, options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        from ..scene.cutaway import show

        members.leave_edit_mode(context)
        show(obj := required_cells(context), worst=self.count, color_by="QUALITY")
        context.view_layer.update()
        viewport.frame_objects(context, [obj])


class STRATAMESH_OT_export_cells(OnCells, Export, bpy.types.Operator):
    """Write the cells, plain or for a simulator, with true coordinates and z up"""

    bl_idname = "stratamesh.export_cells"
    bl_label = "Export Cells"

    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in _SUFFIXES), options={"HIDDEN"})
    solver: EnumProperty(name="For", items=PRESETS, options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if not self.filepath:
            self.filepath = bpy.path.clean_name(members.selected_heads(context)[0].name) + _SUFFIXES[0]
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Context) -> bool:
        """Keep the file browser's name in step with the preset."""
        path, allowed = Path(self.filepath), SOLVERS[self.solver].suffixes if self.solver in SOLVERS else _SUFFIXES
        if not bpy.path.basename(self.filepath) or path.suffix.lower() in allowed:
            return False
        self.filepath = str(path.with_suffix(allowed[0]))
        return True

    def prepare(self, context: Context) -> Work:
        return self.cells_work(context)


def check_work(obj: Object) -> Work:
    mesh = volumes.read_volume(obj)

    def work(progress: Progress) -> dict[str, Any]:
        from ..model.measure import check

        report = check(mesh, progress=progress)
        return {"ok": report.ok, "summary": ". ".join([report.summary(), *(own.message for own in report.findings)])}

    return work


CLASSES = (STRATAMESH_OT_cut_cells, STRATAMESH_OT_show_worst_cells, STRATAMESH_OT_export_cells)
