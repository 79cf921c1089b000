"""A step's result: adding it to the scene, reading its report back, and looking at a place that the report lists."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bpy.props import IntProperty
from bpy.types import Context, Object

from ..model.errors import OptionError
from ..scene import history, marks, members, records, viewport
from ..scene.names import printable
from ..scene.placement import Placement
from .base import Action, LongAction
from .sidebar import pass_on

if TYPE_CHECKING:
    from ..model.model import Model
    from ..scene.reading import Source
    from ..scene.tasks.measuring import Measures


def add_result(
    action: LongAction, context: Context, result: tuple["Model", "Measures"], suffix: str, color_by: str = ""
) -> Object:
    """Add a model in the place of the action's source. Hide the source, if `hides_source` says so."""
    from ..scene.writing import add_model

    color_by = color_by or _colors_of(action._source, result[1])
    root = add_model(context, result[0], action._source.placement, result[1], suffix=suffix, color_by=color_by)
    history.keep(root, action._history, result[0])
    action.keep_making(context, root, result[0])
    pass_on(members.still_there(action._source.heads), root)
    if action.hides_source:
        action.hide_source(context)
    viewport.show_colors(edges=True)
    return root


def _colors_of(source: "Source", measures: "Measures") -> str:
    """A result is coloured as its source is, so that the two can be compared."""
    legends = (records.peek(head, records.LEGEND) for head in members.still_there(source.heads))
    mode: str = next(legends, dict[str, Any]()).get("mode", "SURFACE")
    return "SURFACE" if mode == "DEVIATION" and measures.deviation is None else mode


def show_leaks(result: Any, heads: list[int], where: Placement, unit: str) -> None:
    """Take the earlier leaks away. If the result is a `LeakError`, draw its own, and raise it."""
    marks.clear()
    if isinstance(result, Exception):
        leaks = [{**leak, "title": _leak_title(leak, unit)} for leak in vars(result)["report"]["leaks"]]
        marks.show(marks.Marks(heads, where, leaks, marks.LEAK))
        raise result


def _leak_title(leak: Mapping[str, Any], unit: str) -> str:
    if leak["gap"] is None:
        return printable(f"{leak['surface']}: nothing to rest on")
    return printable(
        f"{leak['surface']}: {leak['width']:.3g} {unit} wide, needs gap {leak['gap']:g}".replace("  ", " ")
    )


def last_report(context: Context) -> Mapping[str, Any]:
    """The report of the step that made the selected model."""
    heads = members.selected_heads(context)
    return records.peek(heads[0], records.REPORT).get("report", {}) if heads else {}


class ShowPlace(Action):
    """Looks at one of `entries`, each of which has a "message" and a "place"."""

    bl_options = {"INTERNAL"}
    noun = "entry"

    index: IntProperty(name="Entry", description="Its place in the list, from 0", options={"SKIP_SAVE"})

    @staticmethod
    def entries(context: Context) -> Sequence[Mapping[str, Any]]:
        raise NotImplementedError

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        entries = cls.entries(context)
        known = 0 <= properties.index < len(entries)
        return f"{entries[properties.index]['message']}.\nClick to look there" if known else ""

    def run(self, context: Context) -> None:
        from ..scene.findings import show_place
        from ..scene.reading import read_source

        entries = self.entries(context)
        if not 0 <= self.index < len(entries):
            raise OptionError(f"There is no {self.noun} {self.index}: the list has {len(entries)}")
        show_place(context, read_source(context), entries[self.index]["place"])
