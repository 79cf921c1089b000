"""The options of the fault operators, and the sidebar's settings for them."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object

from ..scene import members, records
from .base import LongAction
from .options import OptionTable, entry
from .saving import Saving


def _faults(self: Any, context: Context, text: str) -> list[str]:
    return list(faults_of(context).values())


def _attributes(self: Any, context: Context, text: str) -> list[str]:
    meshes = [obj.data for obj in members.surfaces_of(*members.selected_heads(context))]
    numbers = {
        own.name for mesh in meshes for own in mesh.attributes if own.data_type in ("FLOAT", "INT", "FLOAT_VECTOR")
    }
    return sorted(name for name in numbers if not name.startswith(".") and name != "position")


_SIDES = [("front", "Front", "The side to which the normals point"), ("back", "Back", "The other side")]
_OPTIONS: dict[str, tuple[Any, str, str, dict[str, Any]]] = {
    "max_gap": (FloatProperty, "Largest Gap", "Pieces further apart have no partner. 0: no limit", {"min": 0.0}),
    "swap": (BoolProperty, "Swap Sides", "Make side a the second of the two, and not the first by name", {}),
    "attribute": (StringProperty, "Attribute", "What to carry to the other side", {"search": _attributes}),
    "density": (BoolProperty, "Density", "Take the area-weighted mean, instead of sharing out amounts", {}),
    "whole": (BoolProperty, "Whole Amounts", "Send all of a partly matched face's amount through its pieces", {}),
    "fault": (StringProperty, "Fault", "The fault. If empty, the active one, or the only one", {"search": _faults}),
    "slip": (FloatProperty, "Slip", "How far the hanging wall moves along the fault, from where it is", {}),
    "rake": (FloatProperty, "Rake", "In degrees: -90 normal, 90 reverse, 0 left-lateral", {"default": -90.0}),
    "slip_vector": (FloatVectorProperty, "Slip Vector", "The hanging wall's move, in place of slip and rake", {}),
    "side": (EnumProperty, "Side", "The side whose hollows are filled", {"items": _SIDES}),
    "smooth": (IntProperty, "Smooth", "Smooth the nodes in this many of the first sweeps", {"min": 0, "max": 100}),
    "sweeps": (IntProperty, "Sweeps", "Stop after this many. 0: when nothing changes", {"min": 0}),
    "keep_sweeps": (BoolProperty, "Show Sweeps", "Lay out the surface after each sweep beside the result", {}),
    "hide_input": (BoolProperty, "Hide Input", "Hide what would show through the result", {}),
}
option = OptionTable({name: entry(kind, label, about, **more) for name, (kind, label, about, more) in _OPTIONS.items()})


class StratameshFaultSettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Scene, "stratamesh_faults")

    max_gap: option("max_gap", remembered=True)
    swap: option("swap", remembered=True)
    attribute: option("attribute", remembered=True)
    density: option("density", remembered=True)
    whole: option("whole", remembered=True)
    fault: option("fault", remembered=True)
    slip: option("slip", remembered=True)
    rake: option("rake", remembered=True)
    side: option("side", remembered=True)
    smooth: option("smooth", remembered=True)
    keep_sweeps: option("keep_sweeps", remembered=True)
    transferred: StringProperty(name="Last Transfer", options={"HIDDEN"})


class FaultAction(LongAction):
    """Invoked with no option, it takes those in `from_sidebar` from there."""

    from_sidebar: tuple[str, ...] = ()

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.take_settings(context)
        return self.execute(context)

    def take_settings(self, context: Context) -> None:
        own = [name for name in _OPTIONS if hasattr(self.properties, name)]
        if not self.given(*(name for name in own if name != "hide_input")):
            for name in self.from_sidebar:
                setattr(self, name, getattr(context.scene.stratamesh_faults, name))
        if "hide_input" in own:
            self.hide_by_default()

    def limits(self, *names: str) -> dict[str, Any]:
        """As `given`, for options whose 0 stands for the step's default."""
        return {name: value for name, value in self.given(*names).items() if value}

    def hide(self, context: Context, handles: list[int]) -> None:
        if self.hide_input:
            members.set_hidden(context, members.still_there(handles), True)

    def tell(self, report: Any) -> None:
        self.say(report["message"])
        for warning in report["warnings"]:
            self.say(warning, "WARNING")


class FaultExport(Saving, FaultAction):
    default_name = ""

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.take_settings(context)
        return self.ask_for_file(context, self.default_name)


def faults_of(context: Context) -> dict[Object, str]:
    """The faults of the selected models, with their names."""
    surfaces = members.surfaces_of(*members.selected_heads(context))
    return {
        obj: members.model_name(obj) for obj in surfaces if records.peek(obj, records.SURFACE).get("kind") == "fault"
    }


def selected_view(context: Context, shows: str) -> Any:
    """The VIEW record of a selected picture of this sort, or else of a visible one of a selected model."""
    others = [obj for head in members.selected_heads(context) for obj in members.meshes_of(head) if obj.visible_get()]
    candidates = [*filter(None, context.view_layer.objects.selected), *sorted(others, key=lambda obj: obj.name)[::-1]]
    return next((view for obj in candidates if (view := records.peek(obj, records.VIEW)).get("shows") == shows), {})


CLASSES = (StratameshFaultSettings,)
