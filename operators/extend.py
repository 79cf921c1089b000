"""Carry the selected surfaces out to the domain."""

from typing import Any

import bpy
from bpy.types import Context

from ..meshing.progress import Progress, within
from ..scene.jobs import Work
from .domain import DomainAction
from .results import add_result
from .survey_options import named_surfaces, option, take_from_sidebar


class STRATAMESH_OT_extend(DomainAction, bpy.types.Operator):
    """Make a copy whose horizons reach the sides of the domain that the Seal panel sets"""

    bl_idname = "stratamesh.extend"
    bl_label = "Extend Surfaces to the Domain"
    option_names = ("box", "rotation", "domain", "method")

    method: option("method")
    surfaces: option("surfaces")

    def prepare(self, context: Context) -> Work:
        from ..scene.measures import measure

        take_from_sidebar(self, context, "method")
        source, options = self.read(context)
        options["surfaces"] = named_surfaces(self)
        self.note(source, "extend", options)

        def work(progress: Progress) -> Any:
            from ..steps.extend import extend

            model = extend(source.model, **options, progress=within(progress, 0.0, 0.95))
            return model, measure(model)

        return work

    def finish(self, context: Context, result: Any) -> None:
        add_result(self, context, result, "extended")
        self.say(result[0].report["summary"])


CLASSES = (STRATAMESH_OT_extend,)
