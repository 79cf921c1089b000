"""Show which layers face each other across a fault, and write the table."""

from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from .. import formats
from ..meshing.progress import Progress, within
from ..model.errors import OptionError, WriteError
from ..scene import members
from ..scene.exact_box import as_typed
from ..scene.jobs import Work
from .fault_options import FaultAction, FaultExport, faults_of, option, selected_view


class STRATAMESH_OT_juxtapose(FaultAction, bpy.types.Operator):
    """Colour a fault of a sealed model by the layers that face each other across it: an Allan diagram"""

    bl_idname = "stratamesh.juxtapose"
    bl_label = "Juxtaposition Diagram"
    from_sidebar = ("fault", "slip", "rake")

    fault: option("fault")
    slip: option("slip")
    rake: option("rake")
    slip_vector: option("slip_vector")
    hide_input: option("hide_input")

    def prepare(self, context: Context) -> Work:
        from ..scene.reading import read_source

        options = self.given("slip", "rake")
        if self.given("slip_vector"):
            if "slip" in options:
                raise OptionError("Give either slip or slip_vector")
            options["slip"] = [as_typed(value) for value in self.slip_vector]
        fault = self.fault or faults_of(context).get(context.view_layer.objects.active)
        source = self._source = read_source(context)

        def work(progress: Progress) -> Any:
            from ..steps.juxtapose import juxtapose

            result = juxtapose(source.model, fault, **options, progress=within(progress, 0.0, 0.9))
            return result, result.diagram()

        return work

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.fault_views import add_allan

        earlier = [obj for head in members.still_there(self._source.heads) for obj in members.meshes_of(head)]
        add_allan(context, self._source, *result)
        self.hide(context, members.identities(earlier))
        self.tell(result[0].report)


class STRATAMESH_OT_export_juxtaposition(FaultExport, bpy.types.Operator):
    """Write the connections of the selected juxtaposition diagram as a CSV table"""

    bl_idname = "stratamesh.export_juxtaposition"
    bl_label = "Export Juxtaposition Table"
    default_name = "juxtaposition.csv"

    filter_glob: StringProperty(default="*.csv", options={"HIDDEN"})

    def prepare(self, context: Context) -> Work:
        from ..formats.output import replacing
        from ..formats.overlay import put_connections
        from ..model.wording import counted
        from ..scene.fault_views import ALLAN

        path, view = self.path, selected_view(context, ALLAN)
        if not view:
            raise OptionError("Select a juxtaposition diagram. Faults > Juxtaposition makes one")
        if path.suffix.lower() != ".csv":
            raise WriteError(f"Cannot write the table to {path}: its name must end in .csv")
        formats.writer_for(path, "Juxtaposition")

        def work(progress: Progress) -> str:
            with replacing(path) as stream:
                put_connections(view["report"], stream)
            return f"Wrote {path.name}: {counted(len(view['report']['connections']), 'connection')}"

        return work


CLASSES = (STRATAMESH_OT_juxtapose, STRATAMESH_OT_export_juxtaposition)
