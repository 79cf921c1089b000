"""The options that Fit, Fill Holes and Extend share, and their copy in the sidebar."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import members, records
from ..scene.names import given_name
from .base import Action
from .options import OptionTable, entry, length

_METHODS = (
    ("auto", "Automatic", "Kriging for gentle horizons, radial basis functions for the rest"),
    ("kriging", "Kriging", "Ordinary kriging with a fitted variogram. Stores its variance"),
    ("rbf", "Radial Basis", "Radial basis functions, which also follow steep and overturned surfaces"),
)
_VARIOGRAMS = (
    ("auto", "Likeliest", "Choose among the exponential and the Matérn models"),
    ("exponential", "Exponential", "Rough"),
    ("spherical", "Spherical", "Rough"),
    ("matern32", "Matérn 3/2", "Smooth"),
    ("matern52", "Matérn 5/2", "Smoother"),
    ("gaussian", "Gaussian", "Smoothest; it can overshoot in gaps"),
)
option = OptionTable(
    {
        "method": entry(EnumProperty, "Method", items=_METHODS),
        "variogram": entry(EnumProperty, "Variogram", items=_VARIOGRAMS),
        "size": length("Edge Length", "In the sidebar, 0 chooses one"),
        "max_width": length("Widest Hole", "Leave wider holes open. In the sidebar, 0 is no limit"),
        "heaves": entry(BoolProperty, "Fill Heaves", "Also fill the gaps that faults leave in horizons"),
        "surfaces": entry(CollectionProperty, "Surfaces", "Only these", type=bpy.types.OperatorFileListElement),
    }
)


class StratameshSurveySettings(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Scene, "stratamesh_survey")

    method: option("method", remembered=True)
    variogram: option("variogram", remembered=True)
    size: option("size", remembered=True)
    max_width: option("max_width", remembered=True)
    heaves: option("heaves", remembered=True)
    active_only: BoolProperty(name="Active Surface Only", description="Fill or extend only the active object")


def take_from_sidebar(action: Action, context: Context, *names: str) -> None:
    """From a button or a menu, set the options that the caller left out."""
    if not action.options.is_invoke:
        return
    settings, active = context.scene.stratamesh_survey, context.active_object
    for name in names:
        unused = name == "variogram" and action.method == "rbf"
        if not action.given(name) and getattr(settings, name) and not unused:
            setattr(action, name, getattr(settings, name))
    if settings.active_only and hasattr(action, "surfaces") and not action.surfaces:
        if active not in members.surfaces_of(*members.selected_heads(context)):
            raise OptionError("Click the surface to work on, or turn Active Surface Only off")
        action.surfaces.add().name = given_name(active, records.peek(active, records.SURFACE))


def named_surfaces(action: Action) -> list[str] | None:
    return [item.name for item in action.surfaces] or None


CLASSES = (StratameshSurveySettings,)
