"""The features of a model, read for a step."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from bpy.types import Context, Object

from ..meshing.domain import Box
from ..model.errors import InvalidModelError, OptionError
from ..model.model import Model
from . import features, lineage, members, records, section_links
from .picked import is_outline, read_feature
from .shapes import is_bevelled
from .tasks.drawn import Drawn

Roles = Mapping[Object, str]

_ROUNDING = 2e-6  # of a box's reach from the origin: what float32 leaves of its corners, with some to spare
_CELLS_ACROSS = 4  # in a refinement zone that was given no size


def roles_for(heads: Sequence[Object], verb: str) -> dict[Object, str]:
    return {obj: members.role_of(obj) for obj in lineage.features_for(heads, verb)}


def selected_roles(context: Context, verb: str, picked: Sequence[Object] = ()) -> dict[Object, str]:
    """The selected curves that have no role yet, with the one that their shape suggests, if the step takes that."""
    if verb not in lineage.TAKES:
        return {}
    chosen = getattr(context, "selected_objects", context.view_layer.objects.selected)
    curves = [obj for obj in chosen if obj and obj.type in members.SHAPED and obj.type != "MESH"]
    fences = map(section_links.handle_of, filter(section_links.is_section, context.scene.objects))
    taken = {*picked, *fences}
    guessed = {obj: _guess(obj) for obj in curves if records.VIEW not in obj and obj not in taken}
    builds = verb in lineage.BUILDS_IN and verb != "crop"
    return {obj: role for obj, role in guessed.items() if builds or role in lineage.TAKES[verb]}


def _guess(obj: Object) -> str:
    if obj.type != "CURVE":
        return "fault" if obj.type == "SURFACE" and not _is_round(obj) else "body"
    if is_bevelled(obj):
        return "tunnel"
    if any(spline.use_cyclic_u for spline in obj.data.splines):
        return "domain" if is_outline(obj) else "body"
    return "fault" if obj.data.extrude else "well"


def _is_round(surface: Object) -> bool:
    return all(spline.use_cyclic_u or spline.use_cyclic_v for spline in surface.data.splines)


def read_drawn(context: Context, heads: Sequence[Object], verb: str, roles: Roles) -> Drawn:
    """What a step on these heads gets of the features in these roles."""
    taken = {obj: role for obj, role in roles.items() if role in lineage.TAKES.get(verb, ())}
    read: dict[Object, Any] = {
        obj: read_feature(context, obj, role, frame_for(obj, heads)) for obj, role in taken.items()
    }

    def of(*wanted: str) -> list[Object]:
        return [obj for obj in read if roles[obj] in wanted]

    if len(domains := of("domain")) > 1:
        raise OptionError(f"{domains[0].name!r} and {domains[1].name!r} are both the domain. Delete one")
    drawn = Drawn([read[obj] for obj in of(*features.SOLIDS)], _domain(domains[0], read[domains[0]]) if domains else {})
    if verb != "mesh_volume":
        return drawn
    return drawn._replace(
        wells={well.name: well.points for obj in of("well") for well in read[obj].wells},
        well_sizes={
            well.name: size for obj in of("well") if (size := features.size_of(obj)) for well in read[obj].wells
        },
        zones=[(read[obj], features.size_of(obj) or _zone_size(obj, read[obj])) for obj in of("refinement")],
        surface_sizes={members.model_name(obj): features.size_of(obj) for obj in sized_solids(heads)},
        weights=_painted(heads),
    )


def frame_for(obj: Object, heads: Sequence[Object]) -> Object | None:
    """The model in whose frame an object counts. A feature of no model stands with the plain meshes."""
    return members.root_of(obj) or (None if members.role_of(obj) else next(filter(members.is_root, heads), None))


def sized_solids(heads: Sequence[Object]) -> list[Object]:
    return list(filter(features.size_of, lineage.all_features(heads, *features.SOLIDS)))


def _zone_size(obj: Object, zone: Model) -> float:
    if not (least := float(np.ptp(zone.bounds, axis=0).min())):
        raise InvalidModelError(f"{obj.name!r} is flat. A refinement zone must be closed")
    return least / _CELLS_ACROSS


def _painted(heads: Sequence[Object]) -> dict[str, Any]:
    """The weights of the last remeshing that led to the heads."""
    steps = [step.options for making in lineage.ancestry(heads) for step in making.steps if step.verb == "remesh"]
    steps += [step for step in records.peek(heads[0], records.HISTORY).get("steps", ())[::-1] if step["do"] == "remesh"]
    return {name: steps[0][name] for name in ("density", "contrast") if name in steps[0]} if steps else {}


def _domain(obj: Object, shape: Any) -> dict[str, Any]:
    """An upright box is given as one, so that its six walls get their names."""
    if not isinstance(shape, Model) or len(corners := np.unique(shape.points, axis=0)) != 8:
        return {"domain": shape}
    record, root = records.peek(obj, records.FEATURE), members.root_of(obj)
    origin = records.peek(root, records.MODEL)["origin"] if root else 0.0
    first = [Box(tuple(record["box"]), record["rotation"])] if "box" in record else []
    for box in (*first, _box_around(corners)):
        gaps = np.abs(box.corners()[:, None] - corners).max(axis=2)
        if max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) <= _ROUNDING * np.abs(corners - origin).max():
            return {"box": list(box.bounds), "rotation": box.rotation}
    return {"domain": shape}


def _box_around(corners: np.ndarray) -> Box:
    """The box whose floor has the four lowest of eight corners, turned by 45 degrees at most."""
    floor = corners[np.argsort(corners[:, 2])[:4], :2]
    sides = floor[1:] - floor[0]
    side = sides[np.argsort(np.hypot(*sides.T))[1]]  # the longer side: the shorter and the diagonal are the others
    turn = round((np.degrees(np.arctan2(side[1], side[0])) + 45) % 90 - 45, 5) + 0.0
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    halves = np.abs((corners - corners.mean(axis=0)) @ [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]).mean(axis=0)
    return Box(tuple((corners.mean(axis=0)[:, None] + np.outer(halves, [-1, 1])).ravel().tolist()), float(turn))
