"""Improve the selected model, or its selected faces."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Object

from ..scene import members
from ..scene.tasks.verbs import with_deviation
from ..verbs.remeshing import IMPROVE
from .verb import VerbAction, runs

if TYPE_CHECKING:
    from ..model.arrays import Ints
    from ..scene.reading import Source


@runs(IMPROVE)
class STRATAMESH_OT_improve(VerbAction, bpy.types.Operator):
    prepared = staticmethod(with_deviation)

    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> "Source":
        from ..scene.reading import read_source

        # A selection is of the mesh's own faces, which modifiers would renumber.
        source = read_source(context, heads, evaluated=not self.selection)
        options["selection"] = _selected_triangles(source) if self.selection else None
        return source


def _selected_triangles(source: "Source") -> "Ints":
    import numpy as np

    selected = np.zeros(len(source.model.triangles), bool)
    for index, obj in enumerate(members.still_there(source.objects)):
        flags = np.empty(len(obj.data.polygons), bool)
        obj.data.polygons.foreach_get("select", flags)
        selected[source.model.rows(index)] = flags[source.faces[index]]
    return np.flatnonzero(selected)


CLASSES = (STRATAMESH_OT_improve,)
