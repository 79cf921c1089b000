"""Cut the selected surfaces by each other, and add the curves as a mesh of edges."""

from typing import Any

import bpy
from bpy.types import Context

from ..scene.tasks.verbs import with_curves
from ..verbs.sealing import INTERSECT
from .results import add_result
from .verb import VerbAction, runs


@runs(INTERSECT)
class STRATAMESH_OT_intersect(VerbAction, bpy.types.Operator):
    prepared = staticmethod(with_curves)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.curves import add_curves

        measures, curves = prepared
        root = add_result(self, context, (result, measures), self.verb.suffix)
        if len(curves.edges):
            add_curves(root, curves)


CLASSES = (STRATAMESH_OT_intersect,)
