"""The options of the fault operators, and the sidebar's settings for them."""

from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Object

from ..scene import members, records
from ..verbs.declaration import Option
from ..verbs.values import SWITCH, Text
from .saving import Saving
from .sidebar import Settings, remembers
from .verb import VerbAction

SWAP = Option("swap", SWITCH, "Make side a the second of the two, and not the first by name", False, label="Swap Sides")
TRANSFER = (
    Option("attribute", Text(), "What to carry to the other side"),
    Option("density", SWITCH, "Take the area-weighted mean, instead of sharing out amounts", False),
    Option(
        "whole", SWITCH, "Send all of a partly matched face's amount through its pieces", False, label="Whole Amounts"
    ),
)


def _attributes(self: Any, context: Context, text: str) -> list[str]:
    meshes = [obj.data for obj in members.surfaces_of(*members.selected_heads(context))]
    numbers = {
        own.name for mesh in meshes for own in mesh.attributes if own.data_type in ("FLOAT", "INT", "FLOAT_VECTOR")
    }
    return sorted(name for name in numbers if not name.startswith(".") and name != "position")


@remembers("faults", SWAP, *TRANSFER)
class StratameshFaultSettings(Settings, bpy.types.PropertyGroup):
    attribute: StringProperty(name="Attribute", description=TRANSFER[0].help, search=_attributes)
    transferred: StringProperty(name="Last Transfer", options={"HIDDEN"})


class FaultAction(VerbAction):
    def chosen(self, context: Context) -> dict[str, Any]:
        """From a script too, 0 stands for no limit."""
        return {name: own for name, own in super().chosen(context).items() if own or name not in ("max_gap", "sweeps")}

    def hide(self, context: Context, handles: list[int]) -> None:
        if self.hide_input:
            members.set_hidden(context, members.still_there(handles), True)


class FaultExport(Saving):
    default_name = ""

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.ask_for_file(context, self.default_name)


def faults_of(context: Context) -> dict[Object, str]:
    """The faults of the selected models, with their names."""
    surfaces = members.surfaces_of(*members.selected_heads(context))
    return {
        obj: members.model_name(obj) for obj in surfaces if records.peek(obj, records.SURFACE).get("kind") == "fault"
    }


def selected_view(context: Context, shows: str) -> Any:
    """The VIEW record of `selected_picture`."""
    return records.peek(obj, records.VIEW) if (obj := selected_picture(context, shows)) else {}


def selected_picture(context: Context, shows: str) -> Object | None:
    """A selected picture of this sort, or else a visible one of a selected model."""
    others = [obj for head in members.selected_heads(context) for obj in members.meshes_of(head) if obj.visible_get()]
    candidates = [*filter(None, context.view_layer.objects.selected), *sorted(others, key=lambda obj: obj.name)[::-1]]
    return next((obj for obj in candidates if records.peek(obj, records.VIEW).get("shows") == shows), None)


CLASSES = (StratameshFaultSettings,)
