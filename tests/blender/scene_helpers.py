"""What the Blender tests share."""

from contextlib import contextmanager

import bmesh
import bpy
import numpy as np

from stratamesh.scene import members, records
from stratamesh.scene.reading import read_model
from stratamesh.scene.writing import add_model

ops = bpy.ops.stratamesh


def add(model):
    return add_model(bpy.context, model)


def selected_model():
    return read_model(bpy.context)


def head():
    (only,) = members.selected_heads(bpy.context)
    return only


def record(key):
    return records.load(head(), key)


def select(*objects):
    members.select_only(bpy.context, objects)


def surface(name):
    return next(obj for obj in members.surfaces_of(head()) if records.load(obj, records.SURFACE)["name"] == name)


def values(obj, name):
    return np.array([item.value for item in obj.data.attributes[name].data])


@contextmanager
def editing(obj):
    select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(obj.data)
    mesh.verts.ensure_lookup_table()
    yield mesh
    bmesh.update_edit_mesh(obj.data)
    bpy.ops.object.mode_set(mode="OBJECT")


def scene_state():
    """All that a failed operator must leave alone."""
    data = bpy.data
    return (
        [sorted(kind.keys()) for kind in (data.objects, data.meshes, data.collections, data.materials)],
        [
            (obj.name, obj.select_get(), obj.hide_get(), obj.mode, sorted(obj.keys()))
            for obj in bpy.context.scene.objects
        ],
        [sorted(mesh.attributes.keys()) for mesh in data.meshes],
        bpy.context.view_layer.objects.active,
    )


def assert_same(found, wanted):
    """Equal to the last bit, in the same order."""
    assert found.points.tobytes() == wanted.points.tobytes()
    np.testing.assert_array_equal(found.triangles, wanted.triangles)
    np.testing.assert_array_equal(found.surface, wanted.surface)
    for field in ("name", "unit", "z_positive", "notes"):
        assert getattr(found, field) == getattr(wanted, field)
    for ours, theirs in zip(found.surfaces, wanted.surfaces, strict=True):
        assert (ours.name, ours.kind, ours.age, ours.notes) == (theirs.name, theirs.kind, theirs.age, theirs.notes)
        assert list(ours.properties) == list(theirs.properties)
        for name, held in theirs.properties.items():
            assert ours.properties[name].unit == held.unit
            np.testing.assert_array_equal(ours.properties[name].values, held.values)
    assert (found.labels is None) == (wanted.labels is None)
    if wanted.labels:
        assert found.labels.names == wanted.labels.names
        np.testing.assert_array_equal(found.labels.sides, wanted.labels.sides)
