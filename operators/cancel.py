"""Stop the running job, as Esc does."""

import bpy
from bpy.types import Context

from ..scene import jobs
from .base import Action


class STRATAMESH_OT_cancel(Action, bpy.types.Operator):
    """Stop the running step. The scene stays as it is"""

    bl_idname = "stratamesh.cancel"
    bl_label = "Cancel"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return jobs.current() is not None

    def run(self, context: Context) -> None:
        if job := jobs.current():
            job.cancel()


CLASSES = (STRATAMESH_OT_cancel,)
