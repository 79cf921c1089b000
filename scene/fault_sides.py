"""The two sides of a fault, found among the selected objects, and values on their faces."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Context, Object

from ..model.arrays import Floats, Ints
from ..model.errors import OptionError
from ..model.model import Model, Property
from ..steps.corefine.sides import surfaces_as_side
from . import members, records
from .names import fitted, unused
from .parts import is_modified
from .properties import property_behind, write_properties
from .reading import Source, read_source

OVERLAY = "overlay"  # what the VIEW record of a refined side shows
_WHAT_TO_SELECT = "Select the two sides of a fault: two meshes, two models, or two surfaces of one model"


class FaultSide(NamedTuple):
    """One or more objects. Their polygons are numbered on, object by object."""

    model: Model
    faces: Ints  # the polygon of each triangle
    surfaces: list[int]  # in the source's model
    objects: list[int]  # handles
    names: list[str]  # of the objects
    starts: Ints  # each object's first polygon, then the total


class FaultSides(NamedTuple):
    source: Source
    a: FaultSide
    b: FaultSide

    def arguments(self) -> dict[str, Any]:
        """For `corefine`."""
        return {"a": self.a.model, "b": self.b.model, "faces_a": self.a.faces, "faces_b": self.b.faces}


def read_sides(context: Context, swap: bool = False) -> FaultSides:
    """Side a is the first by name, unless `swap`. A refined side stands for the two that it was made from."""
    groups = _remembered(context) or _selected(context)
    heads = list(dict.fromkeys(members.root_of(obj) or obj for group in groups for obj in group))
    source = read_source(context, heads)
    a, b = (_side(source, group) for group in (groups[::-1] if swap else groups))
    return FaultSides(source, a, b)


def face_values(sides: FaultSides, side: FaultSide, attribute: str, density: bool) -> Floats | None:
    """An attribute with a row for each polygon, or None unless all the side's objects have it."""
    model, blocks = sides.source.model, []
    for index, obj, count in zip(side.surfaces, members.still_there(side.objects), np.diff(side.starts), strict=True):
        name = property_behind(attribute, records.load(obj.data, records.MESH).get("properties", ())) or attribute
        held = model.surfaces[index].properties.get(name)
        if held is None:
            return None
        if held.on_points and not density:
            raise OptionError(f"{attribute!r} of {obj.name!r} is not on faces, so it can be carried only as a density")
        if not density and is_modified(obj) and len(obj.data.polygons) != count:
            raise OptionError(
                f"{obj.name!r} cannot send {attribute!r} as an amount: its modifiers change its faces, and so the "
                "total. Turn them off, or carry it as a density"
            )
        blocks.append(held.values.mean(axis=1) if held.on_points else held.values)
    if len({block.shape[1] for block in blocks}) > 1:
        raise OptionError(f"{attribute!r} is a number on some of {', '.join(side.names)}, and a vector on others")
    weight = np.maximum(side.model.areas, 1e-300)
    share = weight / np.bincount(side.faces, weight)[side.faces]
    return np.column_stack([np.bincount(side.faces, share * column) for column in np.concatenate(blocks).T])


def receivers(side: FaultSide) -> list[Object]:
    """The side's objects, if their meshes have the faces that were read."""
    objects = members.still_there(side.objects)
    if len(objects) < len(side.objects):
        raise OptionError(f"{', '.join(side.names)} is no longer in the scene")
    for obj, count in zip(objects, np.diff(side.starts), strict=True):
        if len(obj.data.polygons) != count:
            cause = "its modifiers change its faces. Apply them" if is_modified(obj) else "its faces have changed"
            raise OptionError(f"{obj.name!r} cannot take the values: {cause}")
    return objects


def put_face_values(side: FaultSide, name: str, values: Floats) -> str:
    """Add an attribute to the side's objects, overwriting none. Returns its name."""
    objects = receivers(side)
    name = unused(fitted(name, 40), {own.name for obj in objects for own in obj.data.attributes})
    for obj, start, stop in zip(objects, side.starts, side.starts[1:], strict=False):
        (entry,) = write_properties(obj.data, {name: Property(values[start:stop])}, np.empty((0, 3), np.int64))
        obj.data.update()
    return str(entry["attributes"][0])


def _selected(context: Context) -> list[list[Object]]:
    groups = [members.surfaces_of(head) for head in members.selected_heads(context)]
    if len(groups) == 1:
        chosen = groups[0] if len(groups[0]) == 2 else [obj for obj in groups[0] if obj.select_get()]
        groups = [[obj] for obj in chosen]
    if len(groups) != 2 or not all(groups):
        raise OptionError(_WHAT_TO_SELECT)
    return groups


def _remembered(context: Context) -> list[list[Object]]:
    views = [records.load(obj, records.VIEW) for obj in context.view_layer.objects.selected if obj]
    if not views or any(view.get("shows") != OVERLAY or view["sides"] != views[0]["sides"] for view in views):
        return []
    for name in (name for names in views[0]["sides"] for name in names):
        if name not in context.scene.objects:
            raise OptionError(f"This was refined from {name!r}, which is renamed or gone. {_WHAT_TO_SELECT}")
    return [[context.scene.objects[name] for name in names] for names in views[0]["sides"]]


def _side(source: Source, objects: Sequence[Object]) -> FaultSide:
    handles = members.identities(objects)
    surfaces = [source.objects.index(handle) for handle in handles]
    starts = np.cumsum([0, *(source.faces[index].max() + 1 for index in surfaces)])
    faces = np.concatenate([source.faces[index] + start for index, start in zip(surfaces, starts, strict=False)])
    return FaultSide(
        surfaces_as_side(source.model, surfaces), faces, surfaces, handles, [o.name for o in objects], starts
    )
