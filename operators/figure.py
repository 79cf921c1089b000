"""Make a figure of what is seen."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context

from ..formats.pictures import PIXELS, require_picture
from ..scene import records
from .base import Action

# Each with its azimuth and plunge.
VIEWS = {
    "SEEN": ("As Seen", "From where the 3D view looks", None, None),
    "MAP": ("Map", "Straight down, with north up the page", 0.0, 90.0),
    "OBLIQUE": ("Oblique", "From the south-west, 30° above the horizon", 30.0, 30.0),
    "SOUTH": ("From the South", "Level, looking north", 0.0, 0.0),
    "WEST": ("From the West", "Level, looking east", 90.0, 0.0),
    "NORTH": ("From the North", "Level, looking south", 180.0, 0.0),
    "EAST": ("From the East", "Level, looking west", 270.0, 0.0),
}
_SWITCH = {"AUTO": None, "ON": True, "OFF": False}
_IMAGE = "Figure"
_SHOWN = ("filepath", "title", "view", "edges", "see_through", "pixels")


def _shared(**more: Any) -> dict[str, Any]:
    """The properties that the operator and the sidebar both have."""

    def switch(name: str, automatic: str, on: str, off: str) -> Any:
        items = [("AUTO", "Automatic", automatic), ("ON", "On", on), ("OFF", "Off", off)]
        return EnumProperty(name=name, items=items, **more)

    least, usual, most = PIXELS
    about_file = "A .png or .svg to write. With none, the figure is only shown: save it with Image > Save As"
    about_size = "Pixels along the longer side of the model. The axes and the legend come on top of that"
    return {
        "filepath": StringProperty(name="File", description=about_file, subtype="FILE_PATH", **more),
        "title": StringProperty(name="Title", description="Written above the figure", **more),
        "view": EnumProperty(name="View", items=[(key, *own[:2]) for key, own in VIEWS.items()], **more),
        "edges": switch("Edges", "Where they are seen now, unless they are too fine", "All", "Only outlines"),
        "see_through": switch("See Through", "If X-ray is on", "Walls and cells are translucent", "All is opaque"),
        "pixels": IntProperty(name="Size", description=about_size, default=usual, min=least, max=most, **more),
    }


class StratameshFigureSettings(bpy.types.PropertyGroup):
    """A figure is of the whole scene, so these are the scene's."""

    attach_to = (bpy.types.Scene, "stratamesh_figure")


class STRATAMESH_OT_make_figure(Action, bpy.types.Operator):
    """Render what is seen, with a legend, axes, a scale bar and a north arrow, and set the scene's camera and light"""

    bl_idname = "stratamesh.make_figure"
    bl_label = "Make Figure"
    needs_selection = False

    azimuth: FloatProperty(
        name="Azimuth", description="The way to look, in degrees clockwise from north", options={"SKIP_SAVE"}
    )
    plunge: FloatProperty(
        name="Plunge", description="Degrees below the horizontal", min=-90, max=90, options={"SKIP_SAVE"}
    )

    def run(self, context: Context) -> None:
        from ..scene.figure import Style, make_figure

        chosen = {name: getattr(context.scene.stratamesh_figure, name) for name in _SHOWN if self.options.is_invoke}
        chosen = {name: getattr(self, name) for name in _SHOWN} | chosen | self.given(*_SHOWN)
        angles: dict[str, Any] = dict(zip(("azimuth", "plunge"), VIEWS[chosen["view"]][2:], strict=True))
        switches = {name: _SWITCH[chosen[name]] for name in ("edges", "see_through")}
        style = Style(chosen["pixels"], title=chosen["title"], **switches, **angles | self.given("azimuth", "plunge"))
        with tempfile.TemporaryDirectory() as scratch:
            shown = Path(scratch) / "figure.png"
            wanted = [Path(bpy.path.abspath(chosen["filepath"]))] if chosen["filepath"] else []
            for path in wanted:
                require_picture(path)
            warnings = make_figure(context, [*wanted, shown], style)[1]
            image = _kept(shown)
        if self.options.is_invoke and not bpy.app.background:
            _show(context, image)
        self.say(f"Wrote {wanted[0]}" if wanted else f"Made the image {image.name}. Save it with Image > Save As")
        for warning in warnings:
            self.say(warning, "WARNING")


for _owner, _more in ((StratameshFigureSettings, {}), (STRATAMESH_OT_make_figure, {"options": {"SKIP_SAVE"}})):
    _owner.__annotations__.update(_shared(**_more))


def _kept(path: Path) -> Any:
    """The picture as an image of this file, in the place of the last figure."""
    image = bpy.data.images.load(str(path))
    image.pack()
    image.filepath_raw = "//figure.png"
    for old in [own for own in bpy.data.images if records.VIEW in own]:
        old.user_remap(image)
        bpy.data.images.remove(old)
    records.store(image, records.VIEW, {"shows": "figure"})
    image.name = _IMAGE
    return image


def _show(context: Context, image: Any) -> None:
    """Where Blender shows its own renders, unless an image editor has the figure already."""

    def editors() -> list[tuple[Any, Any]]:
        areas = ((window, area) for window in context.window_manager.windows for area in window.screen.areas)
        return [(window, area) for window, area in areas if area.type == "IMAGE_EDITOR"]

    if not any(area.spaces.active.image == image for _, area in editors()):
        bpy.ops.render.view_show("INVOKE_DEFAULT")
    for window, area in editors():
        space = area.spaces.active
        if space.image in (None, image) or space.image.type == "RENDER_RESULT":
            space.image = image
            region = next(own for own in area.regions if own.type == "WINDOW")
            with context.temp_override(window=window, area=area, region=region):
                bpy.ops.image.view_all(fit_view=True)


CLASSES = (StratameshFigureSettings, STRATAMESH_OT_make_figure)
