"""Give a model's objects the meshes of an edited model, so that many small edits leave one model."""

import bpy
import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix

from ..model.model import Model
from . import colors, freshness, members, placement, records
from .measures import store_measures
from .names import given_name
from .reading import Source, read_model
from .tasks.measuring import Measures, fingerprint
from .writing import add_surface, all_or_nothing, surface_mesh


def replaceable_root(context: Context, source: Source, model: Model) -> Object | None:
    """The source's empty, if it is still as it was read, and new meshes would lose nothing of the user's."""
    heads, objects = members.still_there(source.heads), members.still_there(source.objects)
    if len(heads) != 1 or not members.is_root(heads[0]) or objects != members.surfaces_of(*heads):
        return None
    if model.names != source.model.names or not all(is_plain(obj, heads[0]) for obj in objects):
        return None
    return heads[0] if fingerprint(read_model(context, heads)) == fingerprint(source.model) else None


def replace_model(context: Context, root: Object, model: Model, measures: Measures) -> None:
    """As `replace_surfaces`, for a model that may have other surfaces. What was done to the objects by hand is lost."""
    members.leave_edit_mode(context)
    objects = members.surfaces_of(root)
    hidden = not any(obj.visible_get() for obj in objects)
    kept = {given_name(obj, records.peek(obj, records.SURFACE)): obj for obj in objects if is_plain(obj, root)}
    kept = {name: obj for name, obj in kept.items() if name in model.names}
    outdated = [obj for obj in objects if obj not in kept.values()]
    bpy.data.batch_remove([*outdated, *(obj.data for obj in outdated if obj.data.users == 1)])
    for index, surface in enumerate(model.surfaces):
        if obj := kept.get(surface.name):
            geology = {"kind": surface.kind, "age": surface.age, "notes": dict(surface.notes)}
            records.amend(obj, records.SURFACE, order=index, **geology)
        else:
            obj = add_surface(root, model, index, placement.placement_of(root))
            context.view_layer.update()
            members.set_hidden(context, [obj], hidden)
    replace_surfaces(context, root, model, measures)


def replace_surfaces(context: Context, root: Object, model: Model, measures: Measures) -> None:
    """The objects keep their names, materials, selection and visibility."""
    members.leave_edit_mode(context)
    objects, origin = members.surfaces_of(root), placement.placement_of(root).origin
    with all_or_nothing():
        meshes = [surface_mesh(model, index, np.array(origin)) for index in range(len(objects))]
    for obj, mesh in zip(objects, meshes, strict=True):
        old, name = obj.data, obj.data.name
        for material in old.materials:
            mesh.materials.append(material)
        obj.data = mesh
        if not old.users:
            bpy.data.meshes.remove(old)
            mesh.name = name
    mode = records.peek(root, records.LEGEND).get("mode", "SURFACE")
    for outdated in (records.CHECK, records.QUALITY):
        root.pop(outdated, None)
    records.amend(root, records.MODEL, region_names=model.labels.names if model.labels else ())
    records.store(root, records.REPORT, {"report": dict(model.report)})
    store_measures(root, objects, model, measures)
    colors.paint(root, objects, "SURFACE" if mode == "DEVIATION" and measures.deviation is None else mode)
    freshness.forget()


def is_plain(obj: Object, root: Object) -> bool:
    """Whether a surface's object holds nothing of the user's besides its mesh."""
    mesh = obj.data
    own = obj.modifiers or obj.vertex_groups or mesh.shape_keys or mesh.uv_layers or len(mesh.materials) > 1
    return not own and records.MESH in mesh and placement.relative_matrix(obj, root) == Matrix.Identity(4)
