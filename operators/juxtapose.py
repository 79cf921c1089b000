"""Show which layers face each other across a fault, and write the table."""

from functools import partial
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from .. import formats
from ..model.errors import OptionError, WriteError
from ..scene import members
from ..scene.jobs import Work
from ..scene.tasks.files import write_connections
from ..scene.tasks.verbs import diagram
from ..verbs.faults import JUXTAPOSE
from .fault_options import FaultAction, FaultExport, faults_of, selected_picture, selected_view
from .verb import HIDE_INPUT, runs


@runs(JUXTAPOSE, HIDE_INPUT)
class STRATAMESH_OT_juxtapose(FaultAction, bpy.types.Operator):
    prepared = staticmethod(diagram)

    def chosen(self, context: Context) -> dict[str, Any]:
        return {"fault": faults_of(context).get(context.view_layer.objects.active)} | super().chosen(context)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        from ..scene.fault_views import add_allan

        earlier = [obj for head in members.still_there(self._source.heads) for obj in members.meshes_of(head)]
        add_allan(context, self._source, result, prepared)
        self.hide(context, members.identities(earlier))


class STRATAMESH_OT_export_juxtaposition(FaultExport, bpy.types.Operator):
    """Write the connections of the selected juxtaposition diagram as a CSV table"""

    bl_idname = "stratamesh.export_juxtaposition"
    bl_label = "Export Juxtaposition Table"
    default_name = "juxtaposition.csv"

    filter_glob: StringProperty(default="*.csv", options={"HIDDEN"})

    def prepare(self, context: Context) -> Work:
        from ..scene.fault_views import ALLAN

        path, view = self.path, selected_view(context, ALLAN)
        if not view:
            raise OptionError("Select a juxtaposition diagram. Faults > Juxtaposition makes one")
        if path.suffix.lower() != ".csv":
            raise WriteError(f"Cannot write the table to {path}: its name must end in .csv")
        formats.writer_for(path, "Juxtaposition")
        self.warn_if_stale(context, [*filter(None, [selected_picture(context, ALLAN)])])
        return partial(write_connections, view["report"], path)


CLASSES = (STRATAMESH_OT_juxtapose, STRATAMESH_OT_export_juxtaposition)
