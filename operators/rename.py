"""Name the rock of the selected model. A region is picked by the 3D cursor."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Object

from ..verbs.column import RENAME
from .results import add_result
from .rock_table import follow_renaming
from .verb import VerbAction, runs

if TYPE_CHECKING:
    from ..scene.reading import Source


@runs(RENAME)
class STRATAMESH_OT_rename(VerbAction, bpy.types.Operator):
    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> "Source":
        from ..scene.frames import to_model

        source = super().read(context, heads, options)
        cursor = to_model(source.placement, context.scene.cursor.location).tolist()
        options |= {key: dict.fromkeys(options[key], cursor) for key in ("regions", "assign") if key in options}
        return source

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        root = add_result(self, context, (result, prepared), self.verb.suffix, "LAYER")
        follow_renaming(root, self._source.model.regions.as_list())


CLASSES = (STRATAMESH_OT_rename,)
