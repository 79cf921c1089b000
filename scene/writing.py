"""A `Model` to objects."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ..model.arrays import Floats, Ints
from ..model.model import Model
from ..model.survey import Survey
from . import attributes, colors, members, recent, records, viewport
from .measures import store_measures
from .names import fitted
from .placement import Placement, for_import, place
from .positions import write_positions
from .properties import write_properties
from .tasks.measuring import Measures, measure


def add_model(
    context: Context,
    model: Model,
    placement: Placement | None = None,
    measures: Measures | None = None,
    *,
    suffix: str = "",
    color_by: str = "SURFACE",
) -> Object:
    """Add a model as new objects, select them, and return their empty.

    `measures` takes time, so a job computes it beforehand. `suffix` tells the objects from those of
    the input, in the outliner only: the model keeps its name.
    """
    measures = measures or measure(model)
    placement = placement or for_import(context, *model.bounds.tolist())
    with all_or_nothing():
        root = add_root(context, model, placement, suffix)
        objects = [add_surface(root, model, index, placement) for index in range(len(model.surfaces))]
        store_measures(root, objects, model, measures)
        colors.paint(root, objects, color_by)
    members.select_only(context, [*objects, root])
    viewport.show_colors()
    recent.remember(model)
    return root


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Remove the data that a block added, if it fails."""
    kinds: tuple[Any, ...] = (bpy.data.objects, bpy.data.meshes, bpy.data.collections, bpy.data.materials)
    before = {block.session_uid for kind in kinds for block in kind}
    try:
        yield
    except BaseException:
        bpy.data.batch_remove([block for kind in kinds for block in kind if block.session_uid not in before])
        raise


def add_root(context: Context, model: Model | Survey, placement: Placement, suffix: str) -> Object:
    shown = f"{fitted(model.name, 40)} {suffix}" if suffix else fitted(model.name)
    root = bpy.data.objects.new(shown, None)
    root.empty_display_size = model.diagonal / 50
    collection = bpy.data.collections.new(root.name)
    records.store(collection, records.MODEL, {})
    collection.objects.link(root)
    context.scene.collection.children.link(collection)
    record = {
        "name": model.name,
        "shown": shown,
        "origin": placement.origin,
        "unit": model.unit,
        "z_positive": model.z_positive,
        "notes": dict(model.notes),
        "region_names": model.labels.names if isinstance(model, Model) and model.labels else (),
    }
    records.store(root, records.MODEL, record)
    if model.report:
        records.store(root, records.REPORT, {"report": dict(model.report)})
    place(root, placement)
    return root


def add_surface(root: Object, model: Model, index: int, placement: Placement) -> Object:
    surface = model.surfaces[index]
    shown = fitted(surface.name)
    obj = bpy.data.objects.new(shown, surface_mesh(model, index, np.array(placement.origin)))
    obj.parent, obj.show_all_edges = root, True
    obj.data.materials.append(colors.material())
    root.users_collection[0].objects.link(obj)
    record: Mapping[str, Any] = {"kind": surface.kind, "age": surface.age, "notes": dict(surface.notes)}
    records.store(obj, records.SURFACE, {"name": surface.name, "shown": shown, "order": index, **record})
    return obj


def surface_mesh(model: Model, index: int, origin: Floats) -> Mesh:
    surface, rows = model.surfaces[index], model.rows(index)
    used, triangles = _own_points(model.triangles.take(rows, axis=0))
    points = model.points.take(used, axis=0)
    mesh = attributes.new_mesh(fitted(surface.name), points - origin, triangles.ravel(), 3 * np.arange(len(rows) + 1))
    write_positions(mesh, points)
    attributes.put(mesh, attributes.POINT_RANK, "POINT", "INT", used)
    attributes.put(mesh, attributes.FACE_RANK, "FACE", "INT", rows)
    if model.labels:
        attributes.put(mesh, attributes.LABELS, "FACE", "INT32_2D", model.labels.sides[rows] + 1)
        attributes.put(mesh, attributes.WINDING, "CORNER", "FLOAT", np.tile([0, 1, 2], len(rows)))
    record = {
        "origin": origin.tolist(),
        "reach": np.abs(model.bounds - origin).max(axis=0).tolist(),
        "properties": write_properties(mesh, surface.properties, triangles),
    }
    records.store(mesh, records.MESH, record)
    return mesh


def _own_points(triangles: Ints) -> tuple[Ints, Ints]:
    """The points that these triangles use, and the triangles in terms of them.

    Blender allows no face to use a vertex twice, so a collapsed triangle gets copies. Reading welds them.
    """
    from ..kernels.graphs.keys import find_keys, first_equal  # loads Numba

    corners = triangles.ravel()
    used = np.sort(corners[first_equal(corners) == np.arange(len(corners))])
    own = find_keys(used, corners).reshape(-1, 3)
    repeats = own == np.roll(own, 1, axis=1)
    own[repeats] = len(used) + np.arange(repeats.sum())
    return np.r_[used, triangles[repeats]], own
