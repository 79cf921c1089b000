"""A check's findings: kept with the model, and shown on its meshes."""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Mesh
from mathutils import Vector

from ..model.arrays import Floats, Ints
from . import attributes, members, viewport
from .frames import to_scene
from .parts import is_modified
from .reading import Source

_LEAST_VIEW = 0.05  # of the model's diagonal: a single sliver is shown with its surroundings


def show_finding(context: Context, source: Source, finding: Mapping[str, Any]) -> None:
    """Select a finding's faces in edit mode, frame them, and put the 3D cursor at its place."""
    model, triangles = source.model, np.array(finding["triangles"], np.int64)
    objects = members.still_there(source.objects)
    involved = sorted({*model.surface[triangles].tolist(), *map(model.index, finding["surfaces"])})
    members.leave_edit_mode(context)
    members.set_hidden(context, [objects[index] for index in involved], False)
    # Plain meshes are one model only while all of them stay selected.
    plain = [head for head in members.still_there(source.heads) if not members.is_root(head)]
    chosen = list(dict.fromkeys([*(objects[index] for index in involved), *plain])) or objects
    members.select_only(context, [*chosen, *members.still_there(source.heads)])
    for index, obj in enumerate(objects):
        if obj in chosen:  # a modifier's faces are not the mesh's own, and cannot be selected
            faces = source.faces[index][np.isin(model.rows(index), triangles)]
            _select_faces(obj.data, faces[:0] if is_modified(obj) else faces)
    if context.view_layer.objects.active in context.view_layer.objects.selected.values():
        context.tool_settings.mesh_select_mode = (False, False, True)
        bpy.ops.object.mode_set(mode="EDIT")
    _frame(context, source, model.points[model.triangles[triangles].ravel()], finding["place"])


def show_place(context: Context, source: Source, place: Sequence[float]) -> None:
    """Look at a point given in the model's coordinates, and put the 3D cursor there."""
    _frame(context, source, np.empty((0, 3)), place)


def _frame(context: Context, source: Source, points: Floats, place: Sequence[float]) -> None:
    shown = to_scene(source.placement, np.vstack([points, place]))
    low, high = shown.min(axis=0), shown.max(axis=0)
    whole = np.linalg.norm(np.ptp(to_scene(source.placement, source.model.bounds), axis=0))
    viewport.look_at(Vector((low + high) / 2), float(max(np.linalg.norm(high - low), _LEAST_VIEW * whole)))
    viewport.see_through(context)
    context.scene.cursor.location = shown[-1]


def _select_faces(mesh: Mesh, faces: Ints) -> None:
    chosen = np.zeros(len(mesh.polygons), bool)
    chosen[faces] = True
    at_corners = np.repeat(chosen, attributes.face_sizes(mesh))
    mesh.polygons.foreach_set("select", chosen)
    for items, field in ((mesh.vertices, "vertex_index"), (mesh.edges, "edge_index")):
        flags = np.zeros(len(items), bool)
        flags[attributes.indices(mesh.loops, field)[at_corners]] = True
        items.foreach_set("select", flags)
