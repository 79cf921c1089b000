"""Intersection curves as a mesh of edges."""

from typing import Any

import bpy
from bpy.types import Object

from . import records
from .positions import write_positions


def add_curves(root: Object, curves: Any) -> Object:
    """Add the result of `intersection_curves` under its model's empty. It is a picture, and no surface."""
    name = f"{root.name} curves"
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata((curves.points - records.load(root, records.MODEL)["origin"]).tolist(), curves.edges.tolist(), [])
    write_positions(mesh, curves.points)
    obj = bpy.data.objects.new(name, mesh)
    obj.parent, obj.show_in_front = root, True
    records.store(obj, records.VIEW, {"shows": "intersection_curves"})
    root.users_collection[0].objects.link(obj)
    return obj
