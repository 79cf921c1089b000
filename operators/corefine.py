"""Co-refine the two selected sides of a fault, carry an attribute across, or write the overlay."""

from functools import partial
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Event

from .. import formats
from ..model.errors import OptionError
from ..scene import members
from ..scene.jobs import Work
from ..scene.names import printable
from ..scene.tasks.faults import refine_sides, transfer, write_overlay
from ..verbs.faults import COREFINE
from .fault_options import SWAP, TRANSFER, FaultAction, FaultExport
from .verb import HIDE_INPUT, runs


class OverlayAction(FaultAction):
    """Works on the overlay of the two selected sides."""

    shows_result = False  # the selection says which two sides are meant, so it is kept

    def arguments(self, context: Context) -> dict[str, Any]:
        from ..scene.fault_sides import read_sides

        if self.from_button:
            self.take_from_sidebar(context)
        self._sides = read_sides(context, self.swap)
        return {**self._sides.arguments(), **self.chosen(context)}


@runs(COREFINE, SWAP, HIDE_INPUT)
class STRATAMESH_OT_corefine(OverlayAction, bpy.types.Operator):
    def prepare(self, context: Context) -> Work:
        arguments = self.arguments(context)
        self._source = self._sides.source
        self.origins(context, {}, [])
        return partial(refine_sides, arguments)

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.fault_views import add_refined

        report, refined = result
        if not refined:
            self.say(report["message"], "WARNING")
            return
        for obj in add_refined(context, self._sides, refined, report):
            self.keep_making(context, obj, None)
        self.hide(context, self._sides.a.objects + self._sides.b.objects)
        self.tell(report)


@runs(COREFINE, SWAP, *TRANSFER)
class STRATAMESH_OT_transfer_attribute(OverlayAction, bpy.types.Operator):
    """Carry an attribute from one selected side of a fault to the faces of the other, losing nothing"""

    bl_idname = "stratamesh.transfer_attribute"
    bl_label = "Transfer Attribute Across Fault"

    to: EnumProperty(
        name="To",
        items=[
            ("auto", "Automatic", "Side b, unless only b has the attribute"),
            ("a", "Side a", ""),
            ("b", "Side b", ""),
        ],
        options={"SKIP_SAVE"},
    )

    def prepare(self, context: Context) -> Work:
        from ..scene.fault_sides import receivers

        sides = self.arguments(context)
        if not self.attribute:
            raise OptionError("Choose the attribute to transfer")
        to, values = self._direction()
        self._target = getattr(self._sides, to)
        receivers(self._target)
        return partial(transfer, sides, values, to, self.density, self.whole)

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.fault_sides import put_face_values

        values, left, warnings = result
        members.leave_edit_mode(context)
        message = (
            f"{self._target.model.name!r} has the attribute {put_face_values(self._target, self.attribute, values)!r}"
        )
        if left is not None:
            sent, stayed = (", ".join(f"{value:.6g}" for value in row) for row in (values.sum(axis=0), left))
            message += f": {sent} went across, and {stayed} had no partner"
        context.scene.stratamesh_faults.transferred = printable(message)
        self.tell({"summary": message, "warnings": warnings})

    def _direction(self) -> tuple[str, Any]:
        from ..scene.fault_sides import face_values

        givers = {to: side for to, side in (("b", self._sides.a), ("a", self._sides.b)) if self.to in ("auto", to)}
        for to, side in givers.items():
            if (values := face_values(self._sides, side, self.attribute, self.density)) is not None:
                return to, values
        names = " or ".join(repr(side.model.name) for side in givers.values())
        raise OptionError(f"There is no attribute {self.attribute!r} with numbers on {names}")


@runs(COREFINE, SWAP)
class STRATAMESH_OT_export_overlay(FaultExport, OverlayAction, bpy.types.Operator):
    """Write the overlay of the two selected sides: its polygons as .vtu, or a row for each piece as .csv"""

    bl_idname = "stratamesh.export_overlay"
    bl_label = "Export Overlay"
    default_name = "overlay.vtu"

    filter_glob: StringProperty(default="*.vtu;*.csv", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.take_from_sidebar(context)  # the file browser shows the options
        return super().invoke(context, event)

    def prepare(self, context: Context) -> Work:
        path = self.path
        formats.writer_for(path, "Overlay")
        return partial(write_overlay, self.arguments(context), path)


CLASSES = (STRATAMESH_OT_corefine, STRATAMESH_OT_transfer_attribute, STRATAMESH_OT_export_overlay)
