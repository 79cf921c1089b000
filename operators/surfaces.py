"""Add a surface to the selected model, remove one, or seal it again after an edit by hand."""

from typing import Any

import bpy
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import members, records
from ..verbs.editing import ADD_SURFACE, REMOVE_SURFACE, RESEAL
from .editing import IN_PLACE, EditAction, chosen_surface
from .verb import runs


@runs(ADD_SURFACE, IN_PLACE)
class STRATAMESH_OT_add_surface(EditAction, bpy.types.Operator):
    seals = True

    def chosen(self, context: Context) -> dict[str, Any]:
        heads = sorted(members.selected_heads(context), key=lambda head: not members.is_sealed(head))
        if not self.new and len(heads) != 2:
            raise OptionError("Choose the object with the new surface")
        return super().chosen(context) | {"new": self.new or heads[1].name}


@runs(REMOVE_SURFACE, IN_PLACE)
class STRATAMESH_OT_remove_surface(EditAction, bpy.types.Operator):
    def chosen(self, context: Context) -> dict[str, Any]:
        return super().chosen(context) | {"surface": chosen_surface(context, self.surface)}


@runs(RESEAL, IN_PLACE)
class STRATAMESH_OT_reseal(EditAction, bpy.types.Operator):
    seals = True


def is_stale(context: Context) -> bool:
    """Whether the selected model was sealed, and has been edited by hand since."""
    from ..scene import freshness

    heads = members.selected_heads(context)
    measured = records.peek(heads[0], records.QUALITY) if len(heads) == 1 else {}
    if not measured or not (members.is_sealed(heads[0]) or records.peek(heads[0], records.MODEL).get("region_names")):
        return False
    return freshness.is_stale(heads, measured["fingerprint"]) or bool(measured.get("open"))


CLASSES = (STRATAMESH_OT_add_surface, STRATAMESH_OT_remove_surface, STRATAMESH_OT_reseal)
