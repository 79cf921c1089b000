"""The table of a model's layers and regions. Its rows are views of the model's settings and colours."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object

from ..model.errors import OptionError
from ..scene import layers, lineage, members, records, viewport
from ..scene.names import printable
from .base import Action
from .sidebar import keeper, settings_on
from .table import OTHERS, Table, branch_at, place_of, regions_of, typed_into
from .table_buttons import KEYWORDS
from .table_text import Keys, spelled


class Column(NamedTuple):
    label: str
    group: str  # of the settings
    field: str
    option: str  # of the verb, by which it is known whether the column has an effect
    for_others: bool = False  # whether it has a row for all other rock


PROPERTY = "property"
COLUMNS = {
    "size": Column("Cell Size", "volume", "region_sizes", "region_sizes"),
    "prisms": Column("Prisms", "volume", "prisms", "prisms"),
    "sublayers": Column("Sublayers", "volume", "layer_sublayers", "sublayers", for_others=True),
    "name": Column("New Name", "rename", "layers", ""),
    PROPERTY: Column("Property", "volume", "cell_properties", "properties", for_others=True),
}
_SOLIDS = ("body", "tunnel")  # the roles of what becomes a layer
_PRISMS = (
    ("auto", "If Thin", "Prisms where the rock is thin"),
    ("prisms", "Always", "Prisms, however thick the rock is"),
    ("no_prisms", "Never", "No prisms"),
)


class Rock(NamedTuple):
    name: str
    volume: float
    layer: str = ""  # of a region


_listed: dict[int, list[Rock]] = {}


def rock_of(head: Object) -> list[Rock]:
    """From the top down, each layer and its regions; then the bodies that only the cells will have, and all others."""
    regions, rows = regions_of(head), []
    for layer in (known := dict.fromkeys(region["layer"] for region in regions)):
        own = [Rock(region["name"], region["volume"], layer) for region in regions if region["layer"] == layer]
        rows += [Rock(layer, sum(each.volume for each in own)), *sorted(each for each in own if each.name != layer)]
    drawn = [own.name for own in lineage.features_for([head], "mesh_volume") if members.role_of(own) in _SOLIDS]
    return [*rows, *(Rock(name, 0.0) for name in sorted(drawn) if name not in known), Rock(OTHERS, 0.0)] if rows else []


def listed(head: Object, *, anew: bool = False) -> list[Rock]:
    """The rock as the table last showed it. Blender asks each field for its value several times a redraw."""
    if anew or head.session_uid not in _listed:
        _listed[head.session_uid] = rock_of(head)
    return _listed[head.session_uid]


def rock_at(row: Any) -> Rock:
    rock, index = listed(row.id_data), place_of(row)[2]
    return rock[min(index, len(rock) - 1)] if rock else Rock(OTHERS, 0.0)


def table_of(head: Object, column: str) -> Table:
    return Table(settings_on(head, COLUMNS[column].group), COLUMNS[column].field)


def _entry(row: Any) -> tuple[Table, Keys]:
    state = row.id_data.stratamesh_rock
    return table_of(row.id_data, state.column), (*[state.property_name] * (state.column == PROPERTY), rock_at(row).name)


def value_at(row: Any) -> Any:
    table, keys = _entry(row)
    tree = table.peek()
    if len(keys) > 1 and keys[1] == OTHERS and not isinstance(tree.get(keys[0]), dict):
        return tree.get(keys[0])
    return branch_at(tree, keys[:-1]).get(keys[-1])


def is_by_rock(head: Object, name: str) -> bool:
    """Whether a property has values by name, and is not read from a grid or the like."""
    return not KEYWORDS & branch_at(table_of(head, PROPERTY).peek(), (name,)).keys()


def _set_value(row: Any, text: str) -> None:
    table, keys = _entry(row)
    if text.strip():
        typed_into(table, keys, text)
    else:
        table.remove(keys)


def _prism_tables(row: Any) -> list[Table]:
    return [Table(settings_on(row.id_data, "volume"), name) for name, _, _ in _PRISMS[1:]]


def _get_prisms(row: Any) -> int:
    return next((k for k, table in enumerate(_prism_tables(row), 1) if rock_at(row).name in table.peek()), 0)


def _set_prisms(row: Any, choice: int) -> None:
    keys = (rock_at(row).name,)
    for k, table in enumerate(_prism_tables(row), 1):
        if k == choice:
            table.put(keys, None)
        else:
            table.remove(keys)


class StratameshRockRow(bpy.types.PropertyGroup):
    color: FloatVectorProperty(
        name="Colour",
        subtype="COLOR_GAMMA",
        min=0,
        max=1,
        get=lambda row: layers.color_of(row.id_data, rock_at(row).name),
        set=lambda row, color: layers.set_color(row.id_data, rock_at(row).name, tuple(color)),
    )
    shown: BoolProperty(
        name="Show",
        description="Show this rock in cells and sections. Hidden rock is still meshed and exported",
        get=lambda row: not layers.is_hidden(row.id_data, rock_at(row).name),
        set=lambda row, shown: layers.set_hidden(row.id_data, rock_at(row).name, not shown),
    )
    value: StringProperty(
        name="Value",
        description="A region's value goes before its layer's. A property may be a formula: 0.3 - depth / 1e4",
        get=lambda row: printable(spelled(value_at(row))),
        set=_set_value,
    )
    prisms: EnumProperty(name="Prisms", items=_PRISMS, get=_get_prisms, set=_set_prisms)


class StratameshRockTable(bpy.types.PropertyGroup):
    attach_to = (bpy.types.Object, "stratamesh_rock")

    rows: CollectionProperty(type=StratameshRockRow)
    active: IntProperty(name="Layer or Region")
    regions: BoolProperty(name="Regions", description="List the regions of each layer too")
    column: EnumProperty(name="Column", items=[(key, own.label, "") for key, own in COLUMNS.items()])
    property_name: StringProperty(name="Property")


def has_table(head: Object | None) -> bool:
    """Raw surfaces may enclose a few regions by chance, which are not their rock."""
    measured = records.peek(head, records.QUALITY) if head else {}
    return bool(measured.get("regions")) and not measured.get("open")


def follow_renaming(root: Object, before: Sequence[Mapping[str, Any]]) -> None:
    """Let the settings and colours of a renamed model go by the new names. `before` are its regions as they were."""
    now = records.peek(root, records.QUALITY)["regions"]
    pairs = {(old[sort], new[sort]) for old, new in zip(before, now, strict=True) for sort in ("layer", "name")}
    kept = {old for old, new in pairs if old == new}  # a layer that only lost a region
    new_names = {old: new for old, new in sorted(pairs) if old not in kept}
    volume, colors = settings_on(root, "volume"), layers.chosen_colors(root)
    for table in (Table(volume, name) for name in volume.tables):
        if table.names_rock and (tree := table.peek()):
            by_property = {name: _renamed(own, new_names) for name, own in tree.items()}
            table.write(by_property if table.field.name == COLUMNS[PROPERTY].field else _renamed(tree, new_names))
    for old in colors.keys() & new_names.keys():
        layers.set_color(root, new_names[old], colors[old])
    settings = settings_on(root, "rename")
    settings.layers = settings.region_name = settings.layer_name = ""


def _renamed(entries: Any, new_names: Mapping[str, str]) -> Any:
    if not isinstance(entries, dict) or KEYWORDS & entries.keys():
        return entries
    return {new_names.get(name, name): value for name, value in entries.items()}


def add_rock_rows() -> None:
    """Give the selection's table a row for each layer and region. Drawing may not, and calls this as a timer."""
    for head in members.selected_heads(bpy.context):
        for _ in range(len(rock_of(head)) - len(head.stratamesh_rock.rows)):
            head.stratamesh_rock.rows.add()
    viewport.redraw()


class STRATAMESH_OT_show_column(Action, bpy.types.Operator):
    """Show this beside each layer, to be filled in"""

    bl_idname = "stratamesh.show_column"
    bl_label = "Show Column"
    bl_options = {"UNDO", "INTERNAL"}

    column: EnumProperty(items=[(key, own.label, "") for key, own in COLUMNS.items()], options={"HIDDEN", "SKIP_SAVE"})
    name: StringProperty(name="Property", options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        unnamed = self.column == PROPERTY and not self.name
        return context.window_manager.invoke_props_dialog(self) if unnamed else self.execute(context)

    def run(self, context: Context) -> None:
        if self.column == PROPERTY and not self.name.strip():
            raise OptionError("Give the property a name")
        state = rock_holder(context).stratamesh_rock
        state.column, state.property_name = self.column, self.name.strip()
        viewport.redraw()


def rock_holder(context: Context) -> Any:
    return keeper(members.selected_heads(context))


CLASSES = (StratameshRockRow, StratameshRockTable, STRATAMESH_OT_show_column)
