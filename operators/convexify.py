"""Convexify the selected surface."""

from typing import Any

import bpy
from bpy.types import Context

from ..scene import history, members, viewport
from ..scene.tasks.verbs import with_deviation
from ..verbs.faults import CONVEXIFY
from .fault_options import FaultAction
from .sidebar import pass_on
from .verb import HIDE_INPUT, runs


@runs(CONVEXIFY, HIDE_INPUT)
class STRATAMESH_OT_convexify(FaultAction, bpy.types.Operator):
    prepared = staticmethod(with_deviation)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.fault_views import add_sweeps
        from ..scene.writing import add_model, all_or_nothing

        with all_or_nothing():
            root = add_model(context, result, self._source.placement, prepared, suffix=self.verb.suffix)
            add_sweeps(root, self._source.placement.origin, result.stages)
        history.keep(root, self._history, result)
        self.keep_making(context, root, result)
        pass_on(members.still_there(self._source.heads), root)
        self.hide(context, self._source.objects)
        viewport.show_colors(edges=True)


CLASSES = (STRATAMESH_OT_convexify,)
