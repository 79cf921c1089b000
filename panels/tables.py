"""Settings that hold names, values by name or nested values, drawn as tables; and those that hold a file."""

import json
from typing import Any

from bpy.types import Context, UILayout

from ..model.errors import OptionError
from ..operators.sidebar import catch_up
from ..operators.table import Table, branch_at, choices
from ..operators.table_buttons import FILE_KEYWORDS, KEYWORDS
from ..operators.table_text import Keys, leaves
from ..scene.names import printable
from ..verbs.values import Json

_ORDERED = ("column", "stages")  # the tables in which the order of the rows has a meaning


def draw_table(layout: UILayout, context: Context, settings: Any, name: str) -> None:
    table = Table(settings, name)
    try:
        entries = [keys for keys, _ in leaves(table.read())]
    except OptionError:  # a script's text, to be mended as it is
        row = layout.row()
        row.alert = True
        row.prop(settings, name)
        return
    nested = isinstance(table.field.value, Json)
    column = (layout.box() if entries else layout).column(align=True)
    head = column.row()
    head.label(text=table.field.label)
    _button(head, "add_property" if nested else "add_row", "ADD", settings, name)
    if len(table.rows) < len(entries):
        catch_up()  # the add-on was enabled after the file was opened
    above: Keys = ()
    for keys, row in zip(entries, table.rows, strict=False):
        if keys[:-1] != above:
            _draw_heading(column, table, above := keys[:-1])
        _draw_row(column.row(align=True), context, table, keys, row)


def draw_file(layout: UILayout, settings: Any, name: str) -> None:
    """An object of the scene, or a file."""
    row = layout.row(align=True)
    row.use_property_split, row.use_property_decorate = True, False
    row.prop(settings, name)
    _button(row, "browse", "FILEBROWSER", settings, name)


def _draw_heading(layout: UILayout, table: Table, keys: Keys) -> None:
    if not keys:
        layout.separator()
        return
    row = layout.row(align=True)
    row.label(text=printable(" > ".join(keys)), translate=False)
    if not KEYWORDS & branch_at(table.peek(), keys).keys():
        _button(row, "add_row", "ADD", table.settings, table.field.name, keys)
    _button(row, "remove_row", "X", table.settings, table.field.name, keys)


def _draw_row(layout: UILayout, context: Context, table: Table, keys: Keys, row: Any) -> None:
    where = (table.settings, table.field.name, keys)
    keyword = len(keys) > 1 and keys[-1] in KEYWORDS
    cells = layout if table.only_names else layout.split(factor=0.55, align=True)
    if keyword:
        cells.label(text=f"  {keys[-1].capitalize()}")
    else:
        cells.prop(row, "key", text="")
    if not table.only_names:
        layout = cells.row(align=True)
        layout.prop(row, "choice" if choices(table, context, keys) else "value", text="")
    if table.field.name in _ORDERED:
        _button(layout, "raise_row", "TRIA_UP", *where)
    if keyword and keys[-1] in FILE_KEYWORDS:
        _button(layout, "browse", "FILEBROWSER", *where)


def _button(layout: UILayout, operator: str, icon: Any, settings: Any, field: str, keys: Keys = ()) -> None:
    button = layout.operator(f"stratamesh.{operator}", text="", icon=icon)
    button.group, button.field, button.entry = settings.group, field, json.dumps(keys)
