"""Colour a model or its cells, and set the colour bar."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import coloring, members, records, viewport, volumes
from ..scene.cut_settings import COLORS
from .base import Action
from .quality import COLOR_MODES

_ONCE = {"SKIP_SAVE"}
MODES = {mode: (mode, name, about) for mode, name, about in (*COLORS, *COLOR_MODES)}
_ABOUT_LIMIT = "The {} end of the colour bar, such as 250 or 1e-15. Leave it empty to follow the values".format


def modes_for(holder: Any) -> list[str]:
    return [mode for mode, _, _ in (COLORS if volumes.CELLS in holder else (*COLOR_MODES, *coloring.VALUE_MODES))]


def limit(text: str) -> float | None:
    """Limits are typed as text, since a number field shows a permeability as 0.000."""
    try:
        return float(text.replace(",", ".")) if text.strip() else None
    except ValueError:
        raise OptionError(f"A limit of the colour bar must be a number, not {text!r}") from None


def color(holder: Any, mode: str, changes: dict[str, Any]) -> None:
    """As `coloring.choose`, but what does not suit the holder or the mode is refused."""
    what = MODES[mode][1].lower()
    if mode not in modes_for(holder):
        raise OptionError(f"{'Cells' if volumes.CELLS in holder else 'Surfaces'} cannot be coloured by {what}")
    if changes and mode not in coloring.BY_VALUE:
        raise OptionError(f"Colours by {what} have no range or component to set")
    if mode != "PROPERTY" and {"name", "component"} & {*changes}:
        raise OptionError(f"Only a property has a name and components, and the colours are by {what}")
    if members.only_points(holder) and volumes.CELLS not in holder:
        raise OptionError(f"{holder.name!r} has only points and lines, and colours lie on faces")
    coloring.choose(holder, mode, **changes)


class STRATAMESH_OT_color_by(Action, bpy.types.Operator):
    """Colour the cells that are shown, or else the selected model, and their sections"""

    bl_idname = "stratamesh.color_by"
    bl_label = "Colour By"

    by: EnumProperty(name="By", items=list(MODES.values()), default="DEPTH", options=_ONCE)
    name: StringProperty(name="Property", description="The property to colour by", options=_ONCE)
    component: StringProperty(
        name="Component", description="Of a vector or a tensor: magnitude, mean, x, xx, xy and so on", options=_ONCE
    )
    logarithmic: BoolProperty(name="Logarithmic", description="Give each power of ten the same room", options=_ONCE)
    low: StringProperty(name="From", description=_ABOUT_LIMIT("lower"), options=_ONCE)
    high: StringProperty(name="To", description=_ABOUT_LIMIT("upper"), options=_ONCE)

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return MODES[properties.by][2] if properties.is_property_set("by") else ""

    def run(self, context: Context) -> None:
        holder: Any = coloring.holder_at_hand(context)
        changes = self.given("name", "component", "logarithmic")
        changes |= {name: limit(text) for name, text in self.given("low", "high").items()}
        usual = "PROPERTY" if "name" in changes else coloring.mode_of(holder) if changes else self.by
        members.leave_edit_mode(context)
        color(holder, self.given("by").get("by", usual), changes)
        viewport.show_colors()


def _access(name: str) -> dict[str, Any]:
    """A field cannot report an error, so the sidebar shows the last one under it."""

    def get(self: Any) -> Any:
        value = (records.peek(self.id_data, records.LEGEND).get("bar") or {}).get(name)
        return bool(value) if name == "logarithmic" else "" if value is None else f"{value:.6g}"

    def put(self: Any, value: Any) -> None:
        refusals.clear()
        try:
            coloring.choose(self.id_data, "", **{name: value if name == "logarithmic" else limit(value)})
        except OptionError as error:
            refusals[self.id_data.session_uid, self.id_data.get(records.LEGEND)] = str(error)

    return {"get": get, "set": put, "options": set()}


refusals: dict[tuple[int, Any], str] = {}  # by holder and legend, so that one lapses with any change of colours


class StratameshColorBar(bpy.types.PropertyGroup):
    """Views of the holder's records, which store nothing themselves."""

    attach_to = (bpy.types.Object, "stratamesh_color_bar")

    logarithmic: BoolProperty(
        name="Logarithmic", description="Give each power of ten the same room", **_access("logarithmic")
    )
    low: StringProperty(name="From", description=_ABOUT_LIMIT("lower"), **_access("low"))
    high: StringProperty(name="To", description=_ABOUT_LIMIT("upper"), **_access("high"))


CLASSES = (STRATAMESH_OT_color_by, StratameshColorBar)
