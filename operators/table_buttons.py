"""The buttons of the sidebar's tables, and the one that browses for a setting's file."""

import json
from pathlib import Path
from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ..model.errors import OptionError
from ..scene.names import unused
from .base import Action
from .sidebar import model_settings
from .table import ROCK, Table, branch_at, names_in
from .table_text import Keys

_HIDDEN: Any = {"HIDDEN", "SKIP_SAVE"}


class OnSetting(Action):
    bl_options = {"UNDO", "INTERNAL"}

    group: StringProperty(name="Settings", description="Such as volume", options=_HIDDEN)
    field: StringProperty(name="Setting", options=_HIDDEN)
    entry: StringProperty(name="Entry", description="The names that lead to it, as a JSON list", options=_HIDDEN)

    def settings(self, context: Context) -> Any:
        if not hasattr(context.scene, f"stratamesh_{self.group}"):
            raise OptionError(f"There are no settings {self.group!r}")
        if self.field not in (settings := model_settings(context, self.group)).blanks:
            raise OptionError(f"The settings {self.group!r} have no {self.field!r}")
        return settings

    def table(self, context: Context) -> Table:
        return Table(self.settings(context), self.field)

    @property
    def way(self) -> Keys:
        return tuple(json.loads(self.entry or "[]"))


class STRATAMESH_OT_add_row(OnSetting, bpy.types.Operator):
    """Add a row. Click its name to choose another"""

    bl_idname = "stratamesh.add_row"
    bl_label = "Add Row"

    def run(self, context: Context) -> None:
        table = self.table(context)
        taken = branch_at(table.peek(), self.way)
        free = [name for name in table.names(context, self.way) if name not in taken]
        table.put((*self.way, free[0] if free else unused("name", taken)), None)


class STRATAMESH_OT_remove_row(OnSetting, bpy.types.Operator):
    """Remove this from the table"""

    bl_idname = "stratamesh.remove_row"
    bl_label = "Remove Row"

    def run(self, context: Context) -> None:
        self.table(context).remove(self.way)


class STRATAMESH_OT_raise_row(OnSetting, bpy.types.Operator):
    """Move this row up"""

    bl_idname = "stratamesh.raise_row"
    bl_label = "Move Row Up"

    def run(self, context: Context) -> None:
        self.table(context).move_up(self.way[0])


# Each way to give a property: its label, its help, and the rows that it begins with.
_FORMS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "rock": ("By Layer", "A number or a formula for each layer, fault block or region", {"*": None}),
    "bedding": ("Along and Across the Beds", "A tensor that follows the bedding", {"along": None, "across": None}),
    "vector": ("Vector", "Three numbers, for x, y and z", {"vector": None}),
    "tensor": (
        "Tensor",
        "Three numbers, for xx, yy and zz, or six, with xy, yz and xz",
        {"tensor": None, "axes": None},
    ),
    "grid": ("From a 3D Grid", "Such as a velocity model", dict.fromkeys(("grid", "property", "mean", "default"))),
    "map": ("From a Map", "A grid of values that hold at every depth", {"map": None, "default": None}),
    "logs": ("From Well Logs", "Interpolated between the wells", {"logs": None, "property": None}),
    "array": ("From a List", "A file with a value for each cell", {"array": None}),
    "nodes": ("On the Nodes", "Such as an initial head", {"on": "nodes", "value": {"*": None}}),
    "faults": ("On the Faults", "Such as an aperture", {"on": "faults", "value": {"*": None}}),
}
KEYWORDS = {key for _, _, rows in _FORMS.values() for key in rows} - {"*"}
FILE_KEYWORDS = ("grid", "map", "logs", "array")


class STRATAMESH_OT_add_property(OnSetting, bpy.types.Operator):
    """Add a property of the rock: by layer, as a tensor, or from a grid, a map or logs"""

    bl_idname = "stratamesh.add_property"
    bl_label = "Add Property"

    name: StringProperty(name="Name", default="porosity")
    form: EnumProperty(name="Given", items=[(key, label, about) for key, (label, about, _) in _FORMS.items()])
    within: StringProperty(
        name="Only In",
        description="A layer, fault block or region. Empty means all rock",
        search=lambda self, context, text: names_in(context, ROCK),
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        table, rows = self.table(context), _FORMS[self.form][2]
        if not (name := self.name.strip()):
            raise OptionError("Give the property a name")
        if self.within and "on" in rows:
            raise OptionError("Leave Only In empty for a property on the nodes or the faults. Its rows take names")
        if self.within:
            table.put((name, self.within), None if self.form == "rock" else rows)
        elif name in table.peek():
            raise OptionError(f"There is a property {name!r} already. Remove it first, or choose a layer under Only In")
        else:
            table.put((name,), rows)


class STRATAMESH_OT_browse(OnSetting, bpy.types.Operator):
    """Choose a file"""

    bl_idname = "stratamesh.browse"
    bl_label = "Choose File"

    filepath: StringProperty(name="File", subtype="FILE_PATH", options=_HIDDEN)
    files: CollectionProperty(type=bpy.types.OperatorFileListElement, options=_HIDDEN)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: Context) -> None:
        path = Path(bpy.path.abspath(self.filepath))
        if not path.is_file():
            raise OptionError(f"There is no file {str(path)!r}")
        several = [str(path.with_name(own.name)) for own in self.files if own.name]
        if len(several) > 1 and self.way[-1:] != ("logs",):
            raise OptionError("Choose one file. Or import them together, and choose the object that this makes")
        if self.way:
            self.table(context).put(self.way, several if len(several) > 1 else str(path))
        else:
            setattr(self.settings(context), self.field, str(path))


CLASSES = (
    STRATAMESH_OT_add_row,
    STRATAMESH_OT_remove_row,
    STRATAMESH_OT_raise_row,
    STRATAMESH_OT_add_property,
    STRATAMESH_OT_browse,
)
