"""The mesh of any object: a curve as its centre line or as a solid, and an empty as a point or as it is drawn."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import Depsgraph, Mesh, Object
from mathutils import Matrix

from ..model.errors import InvalidModelError
from . import members

_NO_BEVEL = {"bevel_depth": 0.0, "bevel_object": None, "extrude": 0.0, "offset": 0.0, "dimensions": "3D"}
_SPHERE_SUBDIVISIONS = 3  # within 3% of the volume


def sort_of(obj: Object) -> str:
    """For a message: "a curve", "an empty"."""
    name = str(bpy.types.Object.bl_rna.properties["type"].enum_items[obj.type].name).lower()  # type: ignore[attr-defined]
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name}"


def is_bevelled(obj: Object) -> bool:
    """Whether it is a curve that is drawn as a tube."""
    return obj.type == "CURVE" and bool(
        obj.data.bevel_object if obj.data.bevel_mode == "OBJECT" else obj.data.bevel_depth
    )


@contextmanager
def converted(obj: Object, depsgraph: Depsgraph, *, solid: bool) -> Iterator[Mesh]:
    """For an object that is no mesh: its faces if `solid`, and otherwise its lines or points."""
    if obj.type == "EMPTY":
        with _of_empty(obj, solid) as mesh:
            yield mesh
        return
    if obj.type not in members.SHAPED:
        raise InvalidModelError(f"{obj.name!r} is {sort_of(obj)}. Choose a mesh, a curve or an empty")
    source = obj.evaluated_get(depsgraph)
    if obj.modifiers and (obj.hide_viewport or not source.is_evaluated):
        raise InvalidModelError(
            f"{obj.name!r} is disabled in viewports, so Blender does not evaluate its modifiers. Enable it"
        )
    with _changed(source, depsgraph, _changes(obj, solid)) as shape:
        try:
            if (made := shape.to_mesh()) is None:
                raise InvalidModelError(f"{obj.name!r} is empty: it has no vertex")
            yield made
        finally:
            shape.to_mesh_clear()


def _changes(obj: Object, solid: bool) -> dict[str, Any]:
    """What a curve's settings must be to give a closed tube, or a line."""
    if obj.type != "CURVE":
        return {}
    curve = obj.data
    if solid:
        return {"use_fill_caps": True} if is_bevelled(obj) and not curve.use_fill_caps else {}
    return _NO_BEVEL if is_bevelled(obj) or curve.extrude or curve.dimensions == "2D" else {}


@contextmanager
def _changed(source: Object, depsgraph: Depsgraph, changes: dict[str, Any]) -> Iterator[Object]:
    """A curve with other settings, after the modifiers that move its points. The user's own is left alone."""
    if not changes:
        yield source
        return
    curve = source.to_curve(depsgraph, apply_modifiers=source.is_evaluated).copy()
    source.to_curve_clear()
    stand_in = bpy.data.objects.new(source.name, curve)
    try:
        for name, value in changes.items():
            setattr(curve, name, value)
        yield stand_in
    finally:
        bpy.data.batch_remove([stand_in, curve])


@contextmanager
def _of_empty(obj: Object, solid: bool) -> Iterator[Mesh]:
    import bmesh

    if solid and obj.empty_display_type not in ("CUBE", "SPHERE"):
        raise InvalidModelError(f"{obj.name!r} is an empty, which has no faces. Set its Display As to Cube or Sphere")
    shape, size = bmesh.new(), Matrix.Scale(obj.empty_display_size, 4)
    if not solid:
        shape.verts.new((0.0, 0.0, 0.0))
    elif obj.empty_display_type == "CUBE":
        bmesh.ops.create_cube(shape, size=2.0, matrix=size)
    else:
        bmesh.ops.create_icosphere(shape, subdivisions=_SPHERE_SUBDIVISIONS, radius=1.0, matrix=size)
    mesh = bpy.data.meshes.new(obj.name)
    try:
        shape.to_mesh(mesh)
        yield mesh
    finally:
        shape.free()
        bpy.data.meshes.remove(mesh)
