"""Features: Blender objects that know what they are to a model, such as a well or a tunnel.

A feature is a child of its model's empty, so it shares the origin and the exaggeration, but it is none of its surfaces.
One that belongs to no model serves the plain meshes of the scene.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import bpy
from bpy.types import Context, Object

from . import members, records


class Role(NamedTuple):
    title: str
    about: str
    icon: Any
    color: tuple[float, float, float, float]  # what would hide much of the model is translucent


ROLES = {
    "well": Role("Well", "A path that the cells follow", "EMPTY_SINGLE_ARROW", (0.9, 0.1, 0.1, 1)),
    "body": Role("Body", "Salt, ore or a cavern, as a region", "MESH_ICOSPHERE", (0.8, 0.3, 0.7, 1)),
    "tunnel": Role("Tunnel", "A body that is drawn as a path with a radius", "MESH_CYLINDER", (1, 0.7, 0.1, 1)),
    "fault": Role("Fault", "A surface that cuts the layers", "MESH_PLANE", (0.9, 0.2, 0.1, 0.5)),
    "refinement": Role("Refinement Zone", "A volume in which cells are finer", "MESH_GRID", (0.1, 0.6, 1, 0.35)),
    "domain": Role("Domain Box", "The volume to seal and to mesh", "MESH_CUBE", (0.2, 0.8, 0.3, 1)),
}
SOLIDS = ("body", "tunnel", "fault")  # these become surfaces of the model
SIZED = ("well", *SOLIDS, "refinement")  # these can ask for a size of cell

_BOX_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))
_FAULT_CELLS = 6  # along each side: enough vertices to bend it by
_TUNNEL_ROUNDING = 2  # Blender's bevel resolution for eight sides: more would only force smaller cells
_BODY_SUBDIVISIONS = 3  # 320 triangles: round to the eye, and coarser than the cells


def size_of(obj: Object) -> float:
    """The length of an edge that a feature asks for, or 0."""
    return float(records.peek(obj, records.FEATURE).get("size", 0.0))


def give_role(obj: Object, role: str, root: Object | None) -> None:
    """Make an object a feature of a model. It stays where it appears."""
    if root and not (obj.parent and members.root_of(obj.parent) == root):
        shown = obj.matrix_world.copy()
        obj.parent = root
        obj.matrix_parent_inverse, obj.matrix_basis = root.matrix_world.inverted_safe(), shown
    records.amend(obj, records.FEATURE, role=role)
    records.store(obj, records.VIEW, {"shows": "feature"})
    obj.show_in_front = True


def take_role(obj: Object) -> None:
    """Make a feature an ordinary object again. Under a model's empty, a mesh would count as a surface."""
    shown = obj.matrix_world.copy()
    for key in (records.FEATURE, records.VIEW):
        obj.pop(key, None)
    obj.parent, obj.matrix_world = None, shown
    for collection in [own for own in obj.users_collection if records.MODEL in own]:
        if obj.name not in bpy.context.scene.collection.objects:
            bpy.context.scene.collection.objects.link(obj)
        collection.objects.unlink(obj)


def show_only(context: Context, shown: Sequence[Object]) -> None:
    """Hide the other features: they are drawn in front, and would seem to belong to any model."""
    for obj in context.view_layer.objects:
        if obj and members.role_of(obj):
            obj.hide_set(obj not in shown)


def add_feature(context: Context, role: str, name: str, root: Object | None, extents: Sequence[float]) -> Object:
    """Add one at the model's origin. `extents` are along its own axes, of which y is that of a well or a tunnel."""
    if role in ("well", "tunnel"):
        obj = bpy.data.objects.new(name, _pipe(name, extents[1], extents[0] / 2, from_origin=role == "well"))
    else:
        obj = bpy.data.objects.new(name, {"body": _ball, "fault": _sheet}.get(role, _box)(name))
        obj.scale = extents
    obj.parent, obj.color = root, ROLES[role].color
    obj.display_type = "WIRE" if role == "domain" else "SOLID"  # its faces would take every click
    obj.show_all_edges = True
    obj.hide_render = True  # a figure shows it as a part of the cells
    (root.users_collection[0] if root else context.scene.collection).objects.link(obj)
    records.store(obj, records.FEATURE, {"added": True})
    give_role(obj, role, root)
    return obj


def _pipe(name: str, length: float, radius: float, *, from_origin: bool) -> Any:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.use_fill_caps = "3D", True
    curve.bevel_depth, curve.bevel_resolution = radius, _TUNNEL_ROUNDING
    spline, start = curve.splines.new("POLY"), 0.0 if from_origin else -length / 2
    spline.points.add(1)
    spline.points[0].co, spline.points[1].co = (0, start, 0, 1), (0, start + length, 0, 1)
    spline.use_smooth = False
    return curve


def _box(name: str) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata([(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (-0.5, 0.5)], [], _BOX_FACES)
    return mesh


def _sheet(name: str) -> Any:
    return _primitive(name, "create_grid", x_segments=_FAULT_CELLS, y_segments=_FAULT_CELLS, size=0.5)


def _ball(name: str) -> Any:
    return _primitive(name, "create_icosphere", subdivisions=_BODY_SUBDIVISIONS, radius=0.5)


def _primitive(name: str, maker: str, **options: float) -> Any:
    import bmesh

    shape, mesh = bmesh.new(), bpy.data.meshes.new(name)
    getattr(bmesh.ops, maker)(shape, **options)
    shape.to_mesh(mesh)
    shape.free()
    return mesh
