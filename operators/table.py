"""A setting that the sidebar shows as a table. Its text holds all of it: the rows are views, and store nothing."""

import json
import re
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from ..model.errors import OptionError
from ..scene import members, records, volumes
from ..scene.names import printable
from ..verbs import values
from ..verbs.declaration import Field
from ..verbs.properties import SET_PROPERTIES
from .properties import surface_names
from .table_text import Keys, Tree, leaves, parsed, spelled, value_of

OTHERS = "*"
ROWS = "_rows"  # after a field's name, names the collection of its rows

_REFUSAL_SECONDS = 6.0  # about as long as Blender shows a report
_LAYERS, ROCK = ("layer",), ("layer", "fault_block", "name")
_FAULTS, _HORIZONS = ("fault",), ("horizon", "unconformity")
_SURFACES = (*_HORIZONS, "fault", "body", "boundary")
# What each table's names are: fields of the regions, or kinds of surface. Any other table may name all of these.
_NAMED = {
    **dict.fromkeys(("region_sizes", "cell_properties", "omit", "stages"), ROCK),
    **dict.fromkeys(("region_sites", "layer_sublayers", "prisms", "no_prisms"), ("layer", "name")),
    **dict.fromkeys(("faults", "ends_on", "through", "dying"), _FAULTS),
    "layers": _LAYERS,
    "column": _HORIZONS,
    "surface_sizes": _SURFACES,
    "amplitudes": (*_HORIZONS, *_FAULTS),
}
_WORDS = {
    "mean": tuple(vars(SET_PROPERTIES.by_name["mean"].value)["items"]),
    "default": ("nearest",),
    "axes": ("bedding",),
    "on": ("nodes", "faults"),
}


class Table:
    def __init__(self, settings: Any, name: str) -> None:
        self.settings = settings
        self.field: Field = settings.tables[name]
        self.only_names = isinstance(self.field.value, values.Names)

    @property
    def rows(self) -> Any:
        return getattr(self.settings, self.field.name + ROWS)

    @property
    def names_rock(self) -> bool:
        return "layer" in _NAMED.get(self.field.name, ROCK)

    def read(self) -> Tree:
        held = parsed(self.field, getattr(self.settings, self.field.name)) or {}
        if not (self.only_names or isinstance(held, dict)):
            raise OptionError(f"{self.field.label} must be {self.field.value.wanted}")
        return dict.fromkeys(held) if self.only_names else held

    def peek(self) -> Tree:
        """As `read`, for drawing: a script's text that cannot be read is empty, and the next operator says why."""
        try:
            return self.read()
        except OptionError:
            return {}

    def write(self, tree: Tree) -> None:
        setattr(self.settings, self.field.name, json.dumps(list(tree) if self.only_names else tree) if tree else "")

    def add_rows(self) -> None:
        """Spare rows stay: one of them may be the field that is being typed in."""
        for _ in range(len(list(leaves(self.peek()))) - len(self.rows)):
            self.rows.add()

    def put(self, keys: Keys, value: Any) -> None:
        """One value for all rock becomes the value for all others, when a layer gets its own."""
        branch = tree = self.peek()
        for key in keys[:-1]:
            if not isinstance(held := branch.get(key), dict):
                branch[key] = {} if held is None else {OTHERS: held}
            branch = branch[key]
        branch[keys[-1]] = value
        self.write(tree)

    def remove(self, keys: Keys) -> None:
        """Also the headings that are left with nothing under them."""
        tree = self.peek()
        for depth in reversed(range(len(keys))):
            branch = branch_at(tree, keys[:depth])
            branch.pop(keys[depth], None)
            if branch:
                break
        self.write(tree)

    def rename(self, keys: Keys, name: str) -> None:
        tree = self.peek()
        if name not in (branch := branch_at(tree, keys[:-1])):
            _refill(branch, [(name if key == keys[-1] else key, value) for key, value in branch.items()])
            self.write(tree)

    def move_up(self, name: str) -> None:
        entries = list((tree := self.peek()).items())
        if name in tree and (place := list(tree).index(name)):
            entries.insert(place - 1, entries.pop(place))
            self.write(dict(entries))

    def names(self, context: Context, above: Keys = ()) -> list[str]:
        """Those of the selection that a row could have."""
        if isinstance(self.field.value, values.Json) and not above:
            return []  # the names of properties
        sorts = _NAMED.get(self.field.name, (*_SURFACES, *ROCK))
        if above and branch_at(self.peek(), above[:1]).get("on") == "faults":
            sorts = _FAULTS
        if self.field.name == "remove":
            return list(volumes.read_volume(cells).properties) if (cells := volumes.at_hand(context)) else []
        for_others = isinstance(self.field.value, values.Json) or vars(self.field.value).get("alone")
        return [*names_in(context, sorts), *[OTHERS] * bool(for_others)]


def branch_at(tree: Tree, keys: Keys) -> Tree:
    """The entries under a heading; none if there is no such heading."""
    for key in keys:
        tree = tree[key] if isinstance(tree.get(key), dict) else {}
    return tree


def _refill(branch: Tree, entries: list[tuple[str, Any]]) -> None:
    branch.clear()
    branch.update(entries)


def regions_of(head: Any) -> list[dict[str, Any]]:
    """From the top down."""
    return sorted(records.peek(head, records.QUALITY).get("regions", ()), key=lambda region: -region["z"])


def names_in(context: Context, sorts: tuple[str, ...]) -> list[str]:
    regions = [region for head in members.selected_heads(context) for region in regions_of(head)]
    kinds = [sort for sort in sorts if sort in _SURFACES]
    rock = [region[sort] for sort in sorts if sort in ROCK for region in regions]
    return list(dict.fromkeys([*(surface_names(context, *kinds) if kinds else ()), *rock]))


def place_of(row: Any) -> tuple[Any, str, int]:
    """The group that holds an item of a collection, the collection's name, and the item's index."""
    found = re.fullmatch(r"(.*)\.(\w+)\[(\d+)\]", row.path_from_id())
    assert found
    return row.id_data.path_resolve(found[1]), found[2], int(found[3])


def _entry(row: Any) -> tuple[Table, Keys, Any]:
    settings, rows, index = place_of(row)
    table = Table(settings, rows.removesuffix(ROWS))
    entries = list(leaves(table.peek()))
    keys, value = entries[index] if index < len(entries) else (("",), None)
    return table, keys, value


def typed_into(table: Table, keys: Keys, text: str) -> None:
    """As in Blender's own fields, what the option does not take leaves the value as it was."""
    try:
        table.put(keys, value_of(table.field, text))
    except OptionError as error:
        if workspace := bpy.context.workspace:
            workspace.status_text_set(printable(str(error)))
            bpy.app.timers.register(_clear_status, first_interval=_REFUSAL_SECONDS)


def _clear_status() -> None:
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(None)


def _set_key(row: Any, name: str) -> None:
    table, keys, _ = _entry(row)
    if name.strip():
        table.rename(keys, name.strip())
    else:  # by the field's own cross
        table.remove(keys)


def _set_value(row: Any, text: str) -> None:
    table, keys, _ = _entry(row)
    typed_into(table, keys, text)


def _free_names(row: Any, context: Context, text: str) -> list[str]:
    table, keys, _ = _entry(row)
    taken = branch_at(table.peek(), keys[:-1]).keys() - {keys[-1]}
    return [printable(name) for name in table.names(context, keys[:-1]) if name not in taken]


def choices(table: Table, context: Context, keys: Keys) -> list[str]:
    """The values to propose, where they are names too."""
    if isinstance(table.field.value, values.Json):
        return list(_WORDS.get(keys[-1], ()))
    each = vars(table.field.value).get("each")
    if isinstance(each, values.Choice):
        return list(each.items)
    return [*names_in(context, _FAULTS), "none"] if table.field.name == "ends_on" else []


def _choices(row: Any, context: Context, text: str) -> list[str]:
    table, keys, _ = _entry(row)
    return choices(table, context, keys)


_VALUE: dict[str, Any] = {
    "name": "Value",
    "description": "Empty gives no value",
    "get": lambda row: printable(spelled(_entry(row)[2])),
    "set": _set_value,
}


class StratameshTableRow(bpy.types.PropertyGroup):
    key: StringProperty(
        name="Name",
        description="Click to choose. Where it is offered, * stands for all others",
        get=lambda row: printable(_entry(row)[1][-1]),
        set=_set_key,
        search=_free_names,
    )
    value: StringProperty(**_VALUE)
    choice: StringProperty(**_VALUE, search=_choices)


CLASSES = (StratameshTableRow,)
