"""What the panels share."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import bpy
from bpy.props import IntProperty
from bpy.types import Context, Object, Scene, UILayout

from ..operators.base import Mixin
from ..operators.properties import fields_of
from ..operators.show_model import walls_of
from ..operators.sidebar import Settings, catch_up, settings_of
from ..scene import jobs, members, volumes
from ..scene.exact_box import LIMITS
from ..scene.names import printable
from ..verbs import VERBS
from ..verbs.declaration import Field
from ..verbs.values import Choices, Files, Vector
from .tables import draw_file, draw_table

_LETTER = 6.1  # mean width in pixels of a letter of the interface font, at scale 1
_MARGINS = 62  # pixels of a sidebar's width that hold no text
_ICON = 20  # pixels
_WARNINGS = 5  # more would push the next panel off the screen
_PAGE = 8  # rows of a list shown at once


class Sidebar(Mixin):
    """A panel of the Stratamesh tab. List it before `bpy.types.Panel`."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Stratamesh"


class StratameshPages(bpy.types.PropertyGroup):
    attach_to = (bpy.types.WindowManager, "stratamesh_pages")

    findings: IntProperty(name="Page", default=1, min=1)
    holes: IntProperty(name="Page", default=1, min=1)
    merges: IntProperty(name="Page", default=1, min=1)
    contacts: IntProperty(name="Page", default=1, min=1)
    seal_changes: IntProperty(name="Page", default=1, min=1)


def holder(context: Context) -> Object | None:
    """The object that keeps the results for what is selected."""
    return next(iter(members.selected_heads(context)), None)


def fields(layout: UILayout, settings: Any, *names: str) -> None:
    """A column of labelled fields."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    column.enabled = not isinstance(settings, Settings) or holder(bpy.context) is not None
    for name in names:
        column.prop(settings, name)


def option_fields(layout: UILayout, context: Context, name: str, section: str = "") -> None:
    """The fields of one section of a verb's options, as far as they suit the others."""
    named_fields(layout, context, name, *(own.name for own in VERBS[name].options if own.section == section))


def named_fields(layout: UILayout, context: Context, name: str, *options: str) -> None:
    """The fields of these options of a verb, as far as they suit the others."""
    verb = VERBS[name]
    for option in map(verb.by_name.__getitem__, options):
        settings = settings_of(context, verb, option)
        if not verb.suits(option, settings.as_options()):
            continue
        for field in fields_of(option):
            if settings.applies(field.name):
                setting(layout, context, settings, field)


def setting(layout: UILayout, context: Context, settings: Any, field: Field) -> None:
    """One field of the selection's settings, as its sort of value asks."""
    layout = layout.column()
    layout.enabled = holder(context) is not None
    if isinstance(settings.id_data, Scene) and any(map(members.is_root, members.selected_heads(context))):
        catch_up()  # a model that was imported after a script or an older file gave the scene settings
    if field.name in settings.tables:
        draw_table(layout, context, settings, field.name)
    elif isinstance(field.value, Choices):
        layout.grid_flow(columns=2, align=True).prop(settings, field.name)
    elif isinstance(field.value, Files) and isinstance(getattr(settings, field.name), str):
        draw_file(layout, settings, field.name)
    elif field.name.endswith("_exact"):  # a script's, which takes the place of the numbers
        fields(layout, settings, *[field.name] * bool(getattr(settings, field.name)))
    elif isinstance(field.value, Vector) and field.value.size == len(LIMITS):
        _draw_limits(layout, settings, field)
    else:
        fields(layout, settings, field.name)


def _draw_limits(layout: UILayout, settings: Any, field: Field) -> None:
    layout.label(text=field.label)
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    for index, limit in enumerate(LIMITS):
        grid.prop(settings, field.name, index=index, text=limit)


def verb_button(layout: UILayout, context: Context, name: str, text: str, icon: Any, *, small: bool = False) -> None:
    """A verb's options, and its button."""
    option_fields(layout, context, name)
    run_button(layout, f"stratamesh.{name}", text, icon, small=small)


def draw_report(layout: UILayout, context: Context, report: Mapping[str, Any], fell_short: bool = False) -> None:
    """The summary and the first warnings. One that an earlier release stored may lack either."""
    paragraph(
        layout, context, report.get("summary") or report.get("message", ""), "ERROR" if fell_short else "CHECKMARK"
    )
    warnings = report.get("warnings", ())
    for warning in warnings[:_WARNINGS]:
        paragraph(layout, context, warning, "ERROR")
    if len(warnings) > _WARNINGS:
        layout.label(text=f"{len(warnings) - _WARNINGS} more in the Info editor")


def letters(context: Context, share: float = 1.0, *, icon: bool = False) -> int:
    """About how many letters fit in this share of the sidebar's width."""
    scale = context.preferences.system.ui_scale or 1.0
    pixels = (context.region.width / scale if context.region else 280) - _MARGINS
    return max(8, int((share * pixels - _ICON * icon) / _LETTER))


def ending(name: str, count: int) -> str:
    """A name cut to its last letters: exported names share their start, which is all that Blender would show."""
    return printable(name if len(name) <= count else "…" + name[1 - count :])


def paragraph(layout: UILayout, context: Context, text: str, icon: Any = "NONE") -> None:
    """Text wrapped to the sidebar's width."""
    column = layout.column(align=True)
    column.scale_y = 0.85
    for number, line in enumerate(textwrap.wrap(printable(text), letters(context, icon=icon != "NONE"))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1", translate=False)


def run_button(layout: UILayout, operator: str, text: str, icon: Any, *, small: bool = False, **options: Any) -> None:
    """A long operator's button, which turns into its progress bar."""
    job = jobs.current()
    if job and job.operator == operator:
        progress_bar(layout, job)
    else:
        row = layout.row()
        row.scale_y = 1.0 if small else 1.3
        button = row.operator(operator, text=text, icon=icon)
        for name, value in options.items():
            setattr(button, name, value)


def walls_button(layout: UILayout, context: Context) -> None:
    if walls := walls_of(context):
        shown = volumes.shown(context) or any(obj.visible_get() for obj in walls)
        layout.operator("stratamesh.toggle_walls", icon="HIDE_OFF", depress=not shown)


def progress_bar(layout: UILayout, job: jobs.Job) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.3
    row.progress(factor=job.fraction, text=f"{job.fraction:.0%}")
    row.operator("stratamesh.cancel", text="", icon="CANCEL")
    paragraph(layout, bpy.context, job.stage)


def clickable_list(
    layout: UILayout, context: Context, entries: Sequence[Mapping[str, Any]], operator: str, page_name: str
) -> None:
    """A page of entries, each with a "message". A click calls `operator` with the entry's index."""
    column = layout.column(align=True)
    for index, entry in page_of(layout, context, entries, page_name):
        text = printable(entry.get("title") or entry["message"])
        column.operator(operator, text=text, icon="VIEWZOOM", translate=False).index = index


def page_of(layout: UILayout, context: Context, entries: Sequence[Any], page_name: str) -> list[tuple[int, Any]]:
    """The entries on the present page, with their indices. Draws the field that turns pages, if there are several."""
    pages, last = context.window_manager.stratamesh_pages, -(-len(entries) // _PAGE)
    first = (min(getattr(pages, page_name), last) - 1) * _PAGE
    if last > 1:
        row = layout.row()
        row.prop(pages, page_name)
        row.label(text=f"of {last}")
    return list(enumerate(entries[first : first + _PAGE], first))


CLASSES = (StratameshPages,)
