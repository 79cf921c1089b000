"""Add a section that follows an object, and write a section or an Allan diagram as a picture."""

from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Object

from .. import formats
from ..formats.pictures import PICTURE_SUFFIXES, require_picture
from ..model.errors import OptionError
from ..scene import layers, members, records, section_links, viewport
from ..scene.jobs import Work
from ..scene.tasks import sections as tasks
from ..verbs.declaration import Option
from ..verbs.sections import EXAGGERATION, SECTION
from ..verbs.values import Choice, Text
from .base import Action
from .fault_options import selected_picture
from .properties import properties_of, typed
from .saving import Saving
from .sidebar import from_sidebar
from .verb import HIDE_INPUT

_PLACING = tuple(SECTION.by_name[name] for name in ("line", "level", "normal", "point"))
_SHAPES = Choice(
    SLICE=("Slice", "An upright plane, from west to east"),
    MAP=("Map", "A level plane"),
    FENCE=("Fence", "Upright planes under a curve"),
)
_SHAPE = Option("shape", _SHAPES, "What to begin with, if no place is given. Move, turn or edit it afterwards", "SLICE")
_FOLLOW = Option("follow", Text(), "The name of an empty, a flat mesh or a curve to follow, in place of a new handle")


def offering(*options: Option) -> Any:
    def decorate(cls: Any) -> Any:
        cls.__annotations__ = properties_of(options) | cls.__annotations__
        return cls

    return decorate


def what_is_seen(context: Context, but: Object | None = None) -> list[Object]:
    """The cells that are shown, whole or in a section; or else the selected surfaces."""
    if cells := section_links.cells_seen(context):
        return [cells]
    if heads := [
        head for head in members.selected_heads(context) if head != but and not section_links.is_section(head)
    ]:
        return heads
    section = section_links.at_hand(context)
    if not (sources := section_links.sources_of(section) if section else []):
        raise OptionError("Select the model or the cells to cut")
    return sources


def _across(line: list[list[float]]) -> tuple[float, ...]:
    """The normal of a line's chord; to the south, if it is closed."""
    (x0, y0), (x1, y1) = line[0], line[-1]
    return (y1 - y0, x0 - x1, 0.0) if line[0] != line[-1] else (0.0, -1.0, 0.0)


class OnSelection(Action):
    """A handle that is the user's own belongs to no model."""

    needs_selection = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not (members.selected_heads(context) or section_links.at_hand(context)):
            cls.poll_message_set("Select a model, or any mesh objects")
            return False
        return super().poll(context)


@offering(*_PLACING, _SHAPE, _FOLLOW, HIDE_INPUT)
class STRATAMESH_OT_section(OnSelection, bpy.types.Operator):
    """Cut the shown cells or the selected surfaces. The section follows its handle as you move, turn or edit that"""

    bl_idname = "stratamesh.section"
    bl_label = SECTION.title

    def run(self, context: Context) -> None:
        from ..scene import sections

        members.leave_edit_mode(context)
        placed, followed = typed(self, _PLACING), context.scene.objects.get(self.follow) if self.follow else None
        SECTION.require(placed)
        if self.follow and (placed or not followed):
            raise OptionError(
                "Give a place or an object to follow, not both" if placed else f"There is no object {self.follow!r}"
            )
        sources = what_is_seen(context, but=followed)
        section = sections.add_section(context, sources, followed or sections.first_legs(sources, self.shape, placed))
        if self.hide_input if self.given("hide_input") else self.options.is_invoke:
            members.set_hidden(context, section_links.covering(section), True)
        members.select_only(context, [section.stratamesh_slice.follows])
        viewport.show_colors()
        record = records.load(section, records.VIEW)
        place = record["place"]
        viewport.turn_to(section, (normal := place.get("normal")) or _across(place["line"][0]))
        self.say("Move the handle with G and turn it with R" + ("" if normal else ", or edit its points with Tab"))
        if record["empty"]:
            self.say("The section passes beside the model", "WARNING")


class STRATAMESH_OT_remove_section(Action, bpy.types.Operator):
    """Delete the section and its handle. After the last one, what it cut is shown again"""

    bl_idname = "stratamesh.remove_section"
    bl_label = "Remove Section"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a section, or its handle")
        return section_links.at_hand(context) is not None

    def run(self, context: Context) -> None:
        from ..scene.sections import remove_section

        members.leave_edit_mode(context)
        remove_section(context, section_links.at_hand(context))


class SavingPicture(Saving):
    needs_faces = False
    proposed = ""

    filter_glob: StringProperty(default=";".join(f"*{own}" for own in PICTURE_SUFFIXES), options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.ask_for_file(context, self.proposed)

    def finish(self, context: Context, result: Any) -> None:
        self.tell(result)


@offering(*SECTION.options)
class STRATAMESH_OT_export_section(OnSelection, SavingPicture, bpy.types.Operator):
    """Write the section as SVG or PNG, in the colours that it has, with faults, wells, axes and a legend"""

    bl_idname = "stratamesh.export_section"
    bl_label = "Export Section"
    proposed = "section.svg"

    def invoke(self, context: Context, event: Event) -> set[Any]:
        given = self.given(*(own.name for own in SECTION.options if own.section is not None))
        for name, value in from_sidebar(context, SECTION, SECTION.options, given).items():
            setattr(self, name, value)
        return super().invoke(context, event)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        for name in ("exaggeration", "corridor", "edges"):
            self.layout.prop(self, name)

    def prepare(self, context: Context) -> Work:
        from ..scene import section_export, sections

        require_picture(self.path)
        options, section = typed(self, SECTION.options), section_links.at_hand(context)
        SECTION.require(options)
        if section and not any(own.name in options for own in _PLACING):
            sources = section_links.sources_of(section)
            options |= sections.place(section, context.evaluated_depsgraph_get())
        else:
            sources = what_is_seen(context)
        data = sections.data_of(sources)
        self.warn_if_stale(context, sources)
        data, options["color_by"], drawn = section_export.as_colored(sources[0], data, options.get("color_by", ""))
        options["wells"] = self._wells(context, sources[0], options.get("wells", ""), data.unit)
        return partial(tasks.export_section, data, options, drawn, layers.hidden(sources[0]), self.path)

    def _wells(self, context: Context, holder: Object, name: str, unit: str) -> Any:
        """Those of the object or the file that is named, or else all that are seen."""
        from ..scene.picked import read_picked
        from ..scene.section_export import wells_beside

        if not name:
            return wells_beside(context, holder, unit)
        if obj := context.scene.objects.get(name):
            return read_picked(context, SECTION.by_name["wells"], obj, members.root_of(holder))
        if not (path := Path(bpy.path.abspath(name)).absolute()).is_file():
            raise OptionError(f"Wells: there is no object {name!r}, and no such file")
        return formats.read_survey(path)


@offering(EXAGGERATION)
class STRATAMESH_OT_export_allan(SavingPicture, bpy.types.Operator):
    """Write the selected Allan diagram flat, as SVG or PNG, with axes, cut-off lines and a colour for every pair"""

    bl_idname = "stratamesh.export_allan"
    bl_label = "Export Allan Diagram"
    proposed = "allan.svg"

    def prepare(self, context: Context) -> Work:
        from ..scene.fault_views import ALLAN, read_allan

        require_picture(self.path)
        SECTION.require(options := typed(self, [EXAGGERATION]))
        if not (obj := selected_picture(context, ALLAN)):
            raise OptionError("Select a juxtaposition diagram. Faults > Juxtaposition makes one")
        self.warn_if_stale(context, [obj])
        return partial(tasks.export_allan, read_allan(obj, options.get("exaggeration", 1.0)), self.path)


CLASSES = (
    STRATAMESH_OT_section,
    STRATAMESH_OT_remove_section,
    STRATAMESH_OT_export_section,
    STRATAMESH_OT_export_allan,
)
