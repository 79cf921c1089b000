"""Cut a sub-volume from the selected model."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene.jobs import Work
from .domain import DomainAction
from .results import add_result


class STRATAMESH_OT_crop(DomainAction, bpy.types.Operator):
    """Make a sealed copy of the part of a sealed model that is within the box or the closed mesh"""

    bl_idname = "stratamesh.crop"
    bl_label = "Crop Model"
    option_names = ("box", "rotation", "domain")

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure

        source, options = self.read(context)
        self.note(source, "crop", options)

        def work(progress: Progress) -> Any:
            from ..steps.seal.crop import crop

            model = crop(source.model, **options, progress=within(progress, 0.0, 0.95))
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        add_result(self, context, result, "cropped")
        self.say(result[0].report["summary"])


CLASSES = (STRATAMESH_OT_crop,)
