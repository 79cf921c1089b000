"""What the operators that write a file share."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context

from .base import LongAction


class Saving(LongAction):
    """Its work writes `path`, and returns a sentence to show. There is nothing to undo."""

    bl_options: set[Any] = set()
    can_abandon = shows_result = False

    filepath: StringProperty(name="File", subtype="FILE_PATH", options={"HIDDEN", "SKIP_SAVE"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    @property
    def path(self) -> Path:
        return Path(bpy.path.abspath(self.filepath)).absolute()

    def ask_for_file(self, context: Context, proposed: str) -> set[Any]:
        self.filepath = self.filepath or proposed
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def finish(self, context: Context, result: Any) -> None:
        self.say(result)
