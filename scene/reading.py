"""Objects to a `Model`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Context, Object

from ..model.arrays import Ints
from ..model.errors import InvalidModelError
from ..model.kinds import GUESSED, guess_kind
from ..model.model import MAX_COORDINATE, Model, Property, RegionLabels, RegionName, Surface
from . import members, placement, recent, records
from .names import given_name, unused
from .parts import Part, mesh_record, read_part
from .positions import welded_points

NOTHING_SELECTED = "Select a model, or any mesh objects"


class Source(NamedTuple):
    """A model, and where in the scene it came from. It holds no Blender data, so a job can keep it."""

    model: Model
    placement: placement.Placement  # for a result that is to appear at the same place
    heads: list[int]  # handles for `members.still_there`
    objects: list[int]  # likewise, one a surface
    faces: list[Ints]  # for each surface, the polygon behind each of its triangles


def read_model(context: Context, heads: Sequence[Object] | None = None) -> Model:
    """The selected objects, or these heads, as one model."""
    return read_source(context, heads).model


def read_source(
    context: Context,
    heads: Sequence[Object] | None = None,
    *,
    group: str = "",
    evaluated: bool = True,
    frame: Object | None = None,
) -> Source:
    """As `read_model`. The vertex group `group` becomes a property. Plain meshes count as shown beside `frame`."""
    heads = members.selected_heads(context) if heads is None else heads
    if not heads:
        raise InvalidModelError(NOTHING_SELECTED)
    for obj in members.surfaces_of(*heads):
        if obj.mode == "EDIT":
            obj.update_from_editmode()
            obj.data.update_tag()
    depsgraph = context.evaluated_depsgraph_get()  # also brings matrices up to date
    frame = next(filter(members.is_root, heads), frame)
    objects, parts, names = [], [], list[RegionName]()
    for head in heads:
        root = head if members.is_root(head) else frame
        own = members.surfaces_of(head)
        if len(heads) > 1 and members.only_points(head):
            raise InvalidModelError(f"{head.name!r} has only points. Deselect it, or fit surfaces to it alone first")
        if not own:
            raise InvalidModelError(f"Model {head.name!r} is empty: it has no surface")
        table = [RegionName(*row) for row in records.load(head, records.MODEL).get("region_names", ())]
        for obj in own:
            part = read_part(obj, root, depsgraph if evaluated else None, group)
            named = (part.labels >= 0) & (part.labels < len(table))
            parts.append(part._replace(labels=np.where(named, part.labels + len(names), -1)))
        objects += own
        names += table
    model = _assemble(_surfaces(objects, parts, group), parts, tuple(names), model_fields(heads), len(heads) == 1)
    recent.remember(model)
    where = placement.placement_of(frame) if frame else _beside(objects[0], model)
    faces = [part.cut.faces for part in parts]
    return Source(model, where, members.identities(heads), members.identities(objects), faces)


def _surfaces(objects: Sequence[Object], parts: Sequence[Part], group: str) -> list[Surface]:
    surfaces: dict[str, Surface] = {}
    grouped = any(group in obj.vertex_groups for obj in objects)
    for obj, part in zip(objects, parts, strict=True):
        record = records.load(obj, records.SURFACE)
        name = given_name(obj, record)
        name = unused(obj.name if name in surfaces else name, surfaces)
        surface = Surface(name, age=record.get("age"), properties=part.properties, notes=dict(record.get("notes", {})))
        if grouped and group not in part.properties:
            part.properties[group] = Property(np.zeros((len(part.cut.faces), 3, 1)))
        if "kind" in record:
            surfaces[name] = replace(surface, kind=record["kind"])
        else:
            kind = guess_kind(name, _is_closed(part))
            surfaces[name] = replace(surface, kind=kind, notes={**surface.notes, GUESSED: "yes"})
    return list(surfaces.values())


def _is_closed(part: Part) -> bool:
    _, place = np.unique(part.positions.shown + 0.0, axis=0, return_inverse=True)
    triangles = place.ravel()[part.cut.points]
    ends = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=-1))
    return bool(np.unique(ends[..., 0] * len(place) + ends[..., 1], return_counts=True)[1].min() > 1)


def model_fields(heads: Sequence[Object]) -> dict[str, Any]:
    """The name, unit, z direction and notes: the first model's, when several are read as one."""
    stored = {head.name: records.load(head, records.MODEL) for head in heads if members.is_root(head)}
    units = {record["unit"]: name for name, record in stored.items() if record["unit"]}
    if len(units) > 1:
        listed = " and ".join(f"{name!r} is in {unit}" for unit, name in units.items())
        raise InvalidModelError(f"The selected models have different units: {listed}")
    systems = {record["notes"]["crs"]: name for name, record in stored.items() if "crs" in record.get("notes", ())}
    if len(systems) > 1:
        listed = " and ".join(f"{name!r} is in {crs:.60}" for crs, name in systems.items())
        raise InvalidModelError(f"The selected models have different systems: {listed}. Import them with one CRS")
    first: Mapping[str, Any] = next(iter(stored.values()), {})
    return {
        "name": members.model_name(heads[0]),
        "unit": next(iter(units), ""),
        "z_positive": first.get("z_positive", "elevation"),
        "notes": dict(first.get("notes", {})) | ({"crs": next(iter(systems))} if systems else {}),
    }


def _assemble(
    surfaces: list[Surface], parts: list[Part], names: tuple[RegionName, ...], fields: dict[str, Any], ranked: bool
) -> Model:
    """Weld the parts. If `ranked`, points and triangles regain their stored order, on which results depend."""
    own_points = welded_points([part.positions for part in parts])
    for surface, points, part in zip(surfaces, own_points, parts, strict=True):
        if not (np.abs(points) <= MAX_COORDINATE).all():
            Model.single(surface, points, part.cut.points)  # its error gives the vertex's number in its own mesh
    starts = np.cumsum([0, *map(len, own_points)])
    points = np.concatenate(own_points)
    triangles = np.concatenate([part.cut.points + start for part, start in zip(parts, starts, strict=False)])
    owner = np.repeat(np.arange(len(parts)), [len(part.cut.faces) for part in parts])
    sides = np.concatenate([part.labels for part in parts])
    if ranked:
        order = np.argsort(np.concatenate([part.point_rank for part in parts]), kind="stable")
        points, place = points.take(order, axis=0), np.empty_like(order)
        # The copies of a contact's point now follow each other, so an unedited model needs no search to weld it.
        opens = np.r_[True, np.logical_or.reduce([axis[1:] != axis[:-1] for axis in points.T])]
        place[order] = np.cumsum(opens) - 1
        points, triangles = points.compress(opens, axis=0), place[triangles]
        # The running maximum keeps each surface's own order, which is that of its property rows.
        order = np.argsort(np.concatenate([np.maximum.accumulate(part.face_rank) for part in parts]), kind="stable")
        triangles, owner, sides = (column.take(order, axis=0) for column in (triangles, owner, sides))
    labels = RegionLabels(names, sides) if names else None
    model = Model(points, triangles, owner, tuple(surfaces), labels=labels, **fields)
    recent.recall(model)
    return model.welded()


def _beside(obj: Object, model: Model) -> placement.Placement:
    origin = mesh_record(obj).get("origin")
    return placement.Placement(tuple(origin)) if origin else placement.in_place(*model.bounds.tolist())
