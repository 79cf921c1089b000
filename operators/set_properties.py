"""Give the selected cells their values."""

from collections.abc import Mapping
from typing import Any

import bpy
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..scene import history, members, records, volumes
from ..scene.tasks.verbs import stored
from ..verbs.properties import SET_PROPERTIES
from .cells import OnCells, required_cells
from .verb import VerbAction, runs


@runs(SET_PROPERTIES)
class STRATAMESH_OT_set_properties(OnCells, VerbAction, bpy.types.Operator):
    shows_result = False
    prepared = staticmethod(stored)

    def read(self, context: Context, heads: list[Object], options: dict[str, Any]) -> Any:
        from ..scene.reading import Source

        obj: Any = required_cells(context)
        self._digest = records.load(obj, volumes.CELLS).get("digest")
        given: Any = volumes.read_volume(obj), None, members.identities([obj]), [], []  # no placement: they stay put
        return Source(*given)

    def note(self, source: Any, verb: str, options: Mapping[str, Any]) -> None:
        before = records.peek(members.still_there(source.heads)[0], records.HISTORY)
        self._history = history.extended(before or None, verb, options)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        """In place. The record keeps the report of the meshing, and all else that it says of the cells."""
        from ..scene.cutaway import show

        found = members.still_there(self._source.heads)
        if not found or (before := records.load(found[0], volumes.CELLS)).get("digest") != self._digest:
            raise OptionError("The cells were deleted or changed meanwhile, so they have not got the properties")
        record, arrays = prepared
        members.leave_edit_mode(context)
        kept = {**before, **record, "report": before["report"]}, arrays
        volumes.store_volume(found[0], before["origin"], result.replace(report=before["report"]), kept)
        history.keep(found[0], self._history, result)
        self.keep_making(context, found[0], result, in_place=True)
        show(found[0])


CLASSES = (STRATAMESH_OT_set_properties,)
