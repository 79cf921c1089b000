"""What ties a section in the scene to what it cuts and to its *handle*, the object that it follows."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, PointerProperty
from bpy.types import Context, Object

from . import members, records, volumes

SECTION, HANDLE = "section", "section_handle"  # what their VIEW records show


def is_section(obj: Object) -> bool:
    return records.VIEW in obj and records.peek(obj, records.VIEW).get("shows") == SECTION and obj.type == "MESH"


def is_own_handle(obj: Object | None) -> bool:
    """Whether Add Section made it."""
    return obj is not None and records.peek(obj, records.VIEW).get("shows") == HANDLE


def handle_of(section: Any) -> Object | None:
    """None if it was deleted: the link alone keeps it in the file."""
    handle = section.stratamesh_slice.follows
    return handle if handle and handle.users_collection else None


def sources_of(section: Any) -> list[Object]:
    """One object of cells, or the heads of surfaces."""
    return [own.target for own in section.stratamesh_slice.sources if own.target and own.target.users_collection]


def cells_of(section: Object) -> Object | None:
    return next((own for own in sources_of(section) if volumes.CELLS in own), None)


def covering(section: Object) -> list[Object]:
    """The objects that hide a section while they are shown."""
    return [cells] if (cells := cells_of(section)) else members.surfaces_of(*sources_of(section))


def at_hand(context: Context) -> Object | None:
    """The section that is selected, or whose handle is; or else the newest visible one of the selected model."""
    active, heads = context.view_layer.objects.active, members.selected_heads(context)

    def nearness(section: Object) -> tuple[bool, ...]:
        pair = [own for own in (section, handle_of(section)) if own and own.select_get()]
        beside = members.root_of(section) in heads or any(own in heads for own in sources_of(section))
        return active in pair, bool(pair), beside and section.visible_get()

    sections = [obj for obj in context.view_layer.objects if obj and is_section(obj) and any(nearness(obj))]
    return max(sections, key=lambda obj: (nearness(obj), obj.name), default=None)


def cells_seen(context: Context) -> Object | None:
    """The cells that the user looks at: cut open, or through a section."""
    return volumes.shown(context) or ((section := at_hand(context)) and cells_of(section)) or None


def _coordinate(axis: int) -> Any:
    def get(self: Any) -> float:
        origin = records.peek(self.id_data, records.VIEW).get("origin", (0, 0, 0))
        return float(self.follows.location[axis] + origin[axis] * bool(self.follows.parent)) if self.follows else 0.0

    def put(self: Any, value: float) -> None:
        if self.follows:
            self.follows.location[axis] += value - get(self)

    about = "Of a point in the plane, in the model's coordinates"
    return FloatProperty(name="XYZ"[axis], description=about, step=1000, precision=1, get=get, set=put)


def _attitude(handle: Object | None) -> tuple[float, float]:
    """The strike and the dip, in degrees, by the right-hand rule."""
    if handle is None:
        return 0.0, 0.0
    right, _, normal = handle.matrix_basis.to_quaternion().to_matrix().col
    normal = normal if normal.z > -1e-6 else -normal
    way = (-normal.y, normal.x) if normal.xy.length > 1e-6 else right.xy
    return round(math.degrees(math.atan2(*way)), 4) % 360, round(
        math.degrees(math.atan2(normal.xy.length, normal.z)), 4
    )


def _angle(which: int, name: str, about: str, most: float) -> Any:
    def put(self: Any, value: float) -> None:
        if self.follows:
            strike, dip = (value if k == which else own for k, own in enumerate(_attitude(self.follows)))
            self.follows.rotation_euler = (math.radians(dip), 0.0, math.radians(90 - strike))

    access: Any = {"get": lambda self: _attitude(self.follows)[which], "set": put}
    return FloatProperty(name=name, description=about, min=0, max=most, step=100, precision=1, **access)


def _follow(self: Any, context: Context) -> None:
    from .following import follow

    follow(self.id_data, context.evaluated_depsgraph_get())


class StratameshSectionSource(bpy.types.PropertyGroup):
    target: PointerProperty(type=Object)


class StratameshSectionLinks(bpy.types.PropertyGroup):
    attach_to = (Object, "stratamesh_slice")

    sources: CollectionProperty(type=StratameshSectionSource)
    follows: PointerProperty(
        name="Follows",
        description="An empty or a flat mesh, in whose plane the section lies, or a curve, under which it is a fence",
        type=Object,
        poll=lambda self, obj: obj.type in ("EMPTY", "MESH", "CURVE") and not is_section(obj),
        update=_follow,
    )
    show_source: BoolProperty(
        name="Show What Is Cut",
        description="Show the cells or the surfaces too, which hide the section within them",
        get=lambda self: any(obj.visible_get() for obj in covering(self.id_data)),
        set=lambda self, value: members.set_hidden(bpy.context, covering(self.id_data), not value),
    )
    x: _coordinate(0)
    y: _coordinate(1)
    z: _coordinate(2)
    strike: _angle(0, "Strike", "Degrees clockwise from north. The plane dips to the right of it", 360)
    dip: _angle(1, "Dip", "In degrees: 90 gives an upright section, and 0 a map", 90)


CLASSES = (StratameshSectionSource, StratameshSectionLinks)
