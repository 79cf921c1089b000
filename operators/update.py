"""Bring a result up to date in place, and go between a model and its cells."""

from functools import partial
from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, Event, Object

from ..model.errors import OptionError
from ..scene import freshness, lineage, members, section_links, viewport, volumes
from ..scene.jobs import Work
from ..scene.tasks.update import remake
from .base import Action, LongAction
from .results import show_leaks


class STRATAMESH_OT_update(LongAction, bpy.types.Operator):
    """Repeat the steps that made the selection and what was made from it, with their options, in place"""

    bl_idname = "stratamesh.update"
    bl_label = "Update"
    needs_faces = needs_selection = False  # a feature of plain meshes selects no model
    shows_result = False

    discard_edits: BoolProperty(
        name="Discard Edits",
        description="Also replace a model that has been edited by hand since it was made",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        from ..scene.repeating import edited_among, out_of_date

        if not self.interactive or not (edited := edited_among(context, out_of_date(context))):
            return self.execute(context)
        self.discard_edits = True
        message = f"{edited[0].name!r} has been edited by hand. Update will lose that"
        return context.window_manager.invoke_confirm(self, event, message=message, confirm_text="Update Anyway")

    def execute(self, context: Context) -> set[Any]:
        from ..scene.repeating import out_of_date

        if not out_of_date(context):
            self.say("Nothing is out of date")
            return {"FINISHED"}
        return super().execute(context)

    def prepare(self, context: Context) -> Work:
        from ..scene.repeating import edited_among, out_of_date, plan

        holders = out_of_date(context)
        if not self.discard_edits and (edited := edited_among(context, holders)):
            raise OptionError(
                f"{edited[0].name!r} has been edited by hand, and Update would lose that. Give discard_edits=True, "
                "or run the later steps on it as it is"
            )
        self._plan, data, links = plan(context, holders)
        return partial(remake, data, links)

    def finish(self, context: Context, result: Any) -> None:
        from ..scene.repeating import replace_results

        show_leaks(result, self._plan.heads, self._plan.placement, self._plan.unit)
        names = replace_results(context, self._plan, result)
        for warning in (text for each in result for report in each.reports for text in report["warnings"]):
            self.say(warning, "WARNING")
        self.say(f"Updated {', '.join(names)}: {result[-1].reports[-1]['summary']}")
        viewport.redraw(view=True)


def cells_of(context: Context) -> Object | None:
    """The latest cells that were made from the selection, directly or not."""
    made = [obj for head in members.selected_heads(context) for obj in lineage.made_from(head) if volumes.CELLS in obj]
    return max(made, key=lambda obj: (obj.visible_get(), obj.name), default=None)


def source_of(context: Context) -> list[Object]:
    """The model of the cells that are shown, or else what the selected model was made from."""
    if cells := volumes.shown(context):
        return lineage.sources_of(cells)
    return [source for head in members.selected_heads(context)[:1] for source in lineage.sources_of(head)]


def _show_only(context: Context, shown: list[Object], selected: list[Object]) -> None:
    """Of all that stems from the same data. Other models stay as they are."""
    earlier = [each.handle for making in lineage.ancestry(selected) for each in making.heads]
    first = [head for head in (*selected, *members.still_there(earlier)) if not members.only_points(head)]
    related = {*first, *(obj for head in first for obj in lineage.made_from(head))}
    members.leave_edit_mode(context)
    members.set_hidden(context, [obj for head in related for obj in members.meshes_of(head)], True)
    members.set_hidden(context, shown, False)
    members.select_only(context, selected)


class STRATAMESH_OT_show_cells(Action, bpy.types.Operator):
    """Show the cells that were made from the selected model, in its place"""

    bl_idname = "stratamesh.show_cells"
    bl_label = "Show Cells"

    def run(self, context: Context) -> None:
        if not (cells := cells_of(context)):
            raise OptionError("No cells have been made from the selection. Use Fill with Cells")
        _show_only(context, [cells, *(obj for obj in cells.children if not section_links.is_section(obj))], [cells])


class STRATAMESH_OT_show_source(Action, bpy.types.Operator):
    """Show the model that the cells were made from, or the surfaces that the model was made from"""

    bl_idname = "stratamesh.show_source"
    bl_label = "Show Source"

    def run(self, context: Context) -> None:
        if not (heads := source_of(context)):
            raise OptionError("The selection was not made from anything that is in the scene")
        _show_only(context, [*heads, *members.surfaces_of(*heads)], heads)


def reason(context: Context) -> str:
    """For drawing: why Update has work to do, or nothing."""
    return next(filter(None, map(freshness.why_stale, lineage.results_at_hand(context))), "")


def notice(context: Context) -> str:
    """For drawing: what is out of date, and what to do about it."""
    if why := reason(context):
        return f"Out of date: {why}. Use Update"
    stale = [(obj, why) for obj in lineage.pictures_at_hand(context) if (why := freshness.why_stale(obj))]
    return f"{stale[0][0].name!r} is out of date: {stale[0][1]}. {lineage.cure(stale[0][0])}" if stale else ""


CLASSES = (STRATAMESH_OT_update, STRATAMESH_OT_show_cells, STRATAMESH_OT_show_source)
