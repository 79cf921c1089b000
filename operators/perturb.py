"""Random realisations of the selected model, and the table of their volumes."""

from functools import partial
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event

from .. import formats
from ..scene import members, records
from ..scene.jobs import Work
from ..scene.tasks.files import write_result
from ..scene.tasks.verbs import nothing
from ..verbs.editing import PERTURB, PERTURBED_VOLUMES
from .editing import IN_PLACE, EditAction
from .saving import Saving
from .verb import VerbAction, runs

_BESIDE = IN_PLACE._replace(section=None)  # a realisation stands beside its model, whatever the sidebar says


@runs(PERTURB, _BESIDE)
class STRATAMESH_OT_perturb(EditAction, bpy.types.Operator):
    pass


@runs(PERTURBED_VOLUMES, _BESIDE)
class STRATAMESH_OT_perturbed_volumes(VerbAction, Saving, bpy.types.Operator):
    filter_glob: StringProperty(default="*.csv", options={"HIDDEN"})

    prepared = staticmethod(nothing)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.take_from_sidebar(context)
        return self.execute(context) if self.given("filepath") else self.ask_for_file(context, "volumes.csv")

    def draw(self, context: Context) -> None:
        self.layout.prop(self, "count")

    def chosen(self, context: Context) -> dict[str, Any]:
        return super().chosen(context) | {"count": self.count}

    def prepare(self, context: Context) -> Work:
        path, tabulate = self.path, super().prepare(context)
        formats.writer_for(path, "VolumeTable")
        return partial(write_result, tabulate, path)

    def show(self, context: Context, result: Any, prepared: Any) -> None:
        for head in members.still_there(self._source.heads[:1]):
            records.amend(head, records.REPORT, realisations=result.report)


CLASSES = (STRATAMESH_OT_perturb, STRATAMESH_OT_perturbed_volumes)
