"""Random realisations of the selected model, and the table of their volumes."""

from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event

from .. import formats
from ..meshing.progress import Progress, within
from ..scene import members, records
from ..scene.jobs import Work
from .edit_options import EditAction, option
from .saving import Saving


class Realising(EditAction):
    seed: option("seed")
    amplitude: option("amplitude")
    amplitudes: option("amplitudes")
    correlation: option("correlation")

    def field_options(self) -> dict[str, Any]:
        from ..steps.edit.realisations import parse_amplitudes

        options = self.given("seed", "amplitude", "correlation")
        if named := parse_amplitudes(filter(str.strip, self.amplitudes.split(";"))):
            options["amplitude"] = {"*": options.get("amplitude", 0.0)} | named
        return options


class STRATAMESH_OT_perturb(Realising, bpy.types.Operator):
    """Make a random realisation: the horizons and faults displaced by smooth noise, and still sealed"""

    bl_idname = "stratamesh.perturb"
    bl_label = "Perturb Model"
    verb, remembered = "perturb", ("seed", "amplitude", "amplitudes", "correlation")

    def recall(self, context: Context) -> None:
        self.in_place = self.in_place  # a realisation stands beside its model, whatever the sidebar says
        super().recall(context)

    def prepare(self, context: Context) -> Work:
        self.read(context)
        return self.work_of(**self.field_options())


class STRATAMESH_OT_perturbed_volumes(Saving, Realising, bpy.types.Operator):
    """Write the volumes of the regions in many random realisations to a table"""

    bl_idname = "stratamesh.perturbed_volumes"
    bl_label = "Tabulate Volumes"
    remembered = (*STRATAMESH_OT_perturb.remembered, "count")

    count: option("count")
    filter_glob: StringProperty(default="*.csv", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.recall(context)
        return self.execute(context) if self.given("filepath") else self.ask_for_file(context, "volumes.csv")

    def draw(self, context: Context) -> None:
        self.layout.prop(self, "count")

    def prepare(self, context: Context) -> Work:
        path, model, count = self.path, self.read(context).model, self.count
        formats.writer_for(path, "VolumeTable")
        options = self.field_options()

        def work(progress: Progress) -> Any:
            from ..steps.edit import perturbed_volumes

            table = perturbed_volumes(model, count, **options, progress=within(progress, 0.0, 0.99))
            formats.write(table, path)
            return table.report

        return work

    def finish(self, context: Context, result: Any) -> None:
        for head in members.still_there(self._source.heads[:1]):
            records.amend(head, records.REPORT, realisations=result)
        for warning in result["warnings"]:
            self.say(warning, "WARNING")
        self.say(result["summary"])


CLASSES = (STRATAMESH_OT_perturb, STRATAMESH_OT_perturbed_volumes)
