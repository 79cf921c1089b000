"""Which objects make a model, and which models are selected.

A *head* stands for one input: the empty of a model, or a mesh object that belongs to none.
"""

from collections.abc import Iterable, Sequence

import bpy
from bpy.types import Context, Object

from . import records
from .names import given_name

SHAPED = ("MESH", "CURVE", "SURFACE", "META", "FONT")  # the types of object that Blender can turn into a mesh


def is_root(obj: Object) -> bool:
    return records.MODEL in obj


def root_of(obj: Object) -> Object | None:
    """The empty of the model that an object is parented to, or whose collection it was put in."""
    ancestor: Object | None = obj
    while ancestor:
        if is_root(ancestor):
            return ancestor
        ancestor = ancestor.parent
    for collection in obj.users_collection:
        if records.MODEL in collection:
            return next(filter(is_root, collection.objects), None)
    return None


def roots(context: Context) -> list[Object]:
    """The empties of all models in the scene."""
    return sorted(filter(is_root, context.scene.objects), key=lambda root: root.name)


def selected_heads(context: Context) -> list[Object]:
    """Models first, then plain meshes, each by name: the order of selecting does not change a result."""
    chosen = getattr(context, "selected_objects", context.view_layer.objects.selected)  # a timer has only the latter
    heads = {root_of(obj) or obj for obj in chosen if obj and (root_of(obj) or _is_plain_mesh(obj))}
    return sorted(heads, key=lambda head: (not is_root(head), head.name))


def meshes_of(head: Object) -> list[Object]:
    """A head's mesh objects, with its pictures and without its features."""
    if not is_root(head):
        return [head]
    return [obj for obj in _belonging_to(head) if _is_plain_mesh(obj)]


def role_of(obj: Object) -> str:
    """What a feature is to its model, such as "well". It is empty for other objects."""
    return str(records.peek(obj, records.FEATURE).get("role", ""))


def with_role(heads: Sequence[Object], *roles: str) -> list[Object]:
    """The heads' own features, by name: those in these roles, or all. Plain meshes have those of no model."""
    near = {obj for head in filter(is_root, heads) for obj in _belonging_to(head)}
    if not any(map(is_root, heads)):
        near = {obj for obj in bpy.context.scene.objects if records.FEATURE in obj and not root_of(obj)}
    found = [obj for obj in near if (role := role_of(obj)) and (role in roles or not roles)]
    return sorted(found, key=lambda obj: obj.name)


def is_sealed(head: Object) -> bool:
    """As it was when last measured."""
    measured = records.peek(head, records.QUALITY)
    return bool(measured.get("regions")) and not measured.get("open")


def _belonging_to(root: Object) -> list[Object]:
    near = set(root.children_recursive)
    for collection in root.users_collection:
        if records.MODEL in collection:
            near.update(collection.objects)
    return [obj for obj in near if obj.users_collection and root_of(obj) == root]


def _is_plain_mesh(obj: Object) -> bool:
    return obj.type == "MESH" and records.FEATURE not in obj


def surfaces_of(*heads: Object) -> list[Object]:
    """The objects that are surfaces, in the order of the model. Hidden ones count."""
    found = []
    for head in heads:
        own = [obj for obj in meshes_of(head) if obj == head or records.VIEW not in obj]
        found += sorted(own, key=lambda obj: (records.peek(obj, records.SURFACE).get("order", float("inf")), obj.name))
    return found


def only_points(*heads: Object) -> bool:
    """Whether these have vertices, and no face or modifier that could make one. Quick enough for drawing."""
    objects = [obj for head in heads for obj in meshes_of(head) if obj.type == "MESH"]
    faceless = not any(len(obj.data.polygons) or obj.modifiers or obj.mode == "EDIT" for obj in objects)
    return faceless and any(len(obj.data.vertices) for obj in objects)


def model_name(head: Object) -> str:
    return given_name(head, records.peek(head, records.MODEL if is_root(head) else records.SURFACE))


def identities(objects: Iterable[Object]) -> list[int]:
    """Handles that stay safe while the user works on: an Object itself dies at the next undo."""
    return [obj.session_uid for obj in objects]


def still_there(handles: Sequence[int]) -> list[Object]:
    alive = {obj.session_uid: obj for obj in bpy.data.objects}
    return [alive[handle] for handle in handles if handle in alive]


def leave_edit_mode(context: Context) -> None:
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")


def select_only(context: Context, objects: Sequence[Object]) -> None:
    """Select these objects, and make the first one active."""
    leave_edit_mode(context)
    layer = context.view_layer
    layer.update()
    for obj in list(layer.objects.selected):
        obj.select_set(False)
    present = [obj for obj in objects if obj.name in layer.objects]
    for obj in present:
        obj.select_set(True)
    layer.objects.active = present[0] if present else None


def select_heads_only(context: Context) -> None:
    """Let the empties stand for the selected models: Blender draws selected meshes in orange, over our colours."""
    select_only(context, selected_heads(context))


def set_hidden(context: Context, objects: Iterable[Object], hidden: bool) -> None:
    for obj in objects:
        if obj.name in context.view_layer.objects:
            obj.hide_set(hidden)
            obj.hide_render = hidden


def root_among(heads: Sequence[int]) -> Object | None:
    """The first model's empty that is still there, of those with these `identities`."""
    return next(filter(is_root, still_there(heads)), None)
