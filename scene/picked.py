"""Any object as the data that an option wants: surfaces, wells, lines or points, where it appears beside a model."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object

from ..model.arrays import Floats, lengths
from ..model.errors import OptionError
from ..model.model import Model, Surface
from ..model.survey import Survey, Well
from ..verbs.declaration import Option, imported
from . import members, records
from .parts import Part, mesh_record, read_part
from .positions import welded_points
from .reading import read_source
from .shapes import sort_of
from .surveys import read_survey

_SLENDER = 3.0  # widths: the least length of a mesh that is taken for a rod
_STRAIGHT = 1.25  # a rod's farthest vertex from its axis, over the median: a square bar gives 1, a bent pipe more


def read_picked(context: Context, option: Option, obj: Object, frame: Object | None) -> Model | Survey:
    """The value of an option that takes `Files`."""
    if obj.type not in (*members.SHAPED, "EMPTY"):
        raise OptionError(f"{option.title}: {obj.name!r} is {sort_of(obj)}. Choose a mesh, a curve or an empty")
    reader = vars(option.value)["reader"]
    if option.name == "domain":
        return read_domain(context, obj, frame)
    if reader.endswith("read_model") or (reader == "formats:read" and not members.only_points(obj)):
        return read_source(context, [obj], frame=frame).model
    if option.name == "wells" and not _is_imported(obj):
        return read_feature(context, obj, "well", frame)
    if option.name == "lines" and obj.type == "EMPTY" and not members.is_root(obj):
        raise OptionError(f"{option.title}: {obj.name!r} is an empty, which is only a point. Choose a curve")
    return read_survey(context, [obj], frame)[0]


def read_file(option: Option, *names: str, **choices: Any) -> Any:
    """The value of an option that takes `Files`, where it names no object."""
    paths = [Path(bpy.path.abspath(name)).absolute() for name in names]
    if missing := [name for name, path in zip(names, paths, strict=True) if not path.is_file()]:
        raise OptionError(f"{option.title}: there is no object {missing[0]!r}, and no such file")
    return imported(vars(option.value)["reader"])(*paths, **choices)


def in_numbers(option: str, survey: Survey, unit: str) -> Any:
    """An object's wells, lines, points or outline, as a recipe holds them. What is none of those stays as it is."""
    from ..meshing.outline import polygon_of
    from ..meshing.paths import well_paths
    from ..steps.mesh_volume.options import map_lines, named_points

    if option == "domain":
        return loops[0] if len(loops := polygon_of(survey)) == 1 else survey
    if option != "lines":
        return well_paths(survey, unit) if option == "wells" else named_points(survey, unit, option)
    lines: dict[str, list[Any]] = {}
    for line in map_lines(survey, unit):
        lines.setdefault(line.name, []).append(line.points[:, : 2 + line.has_z].tolist())
    return lines


def read_feature(context: Context, obj: Object, role: str, frame: Object | None) -> Model | Survey:
    """An object in a role."""
    if role == "well":
        return Survey(wells=read_wells(context, obj, frame), name=obj.name)
    if role == "domain":
        return read_domain(context, obj, frame)
    return read_shape(context, obj, frame, "fault" if role == "fault" else "body")


def read_domain(context: Context, obj: Object, frame: Object | None) -> Model | Survey:
    """Walls, or an outline on the map."""
    if members.only_points(obj) or is_outline(obj):
        return read_survey(context, [obj], frame)[0]
    if members.is_root(obj):
        return read_source(context, [obj], frame=frame).model
    return read_shape(context, obj, frame, "boundary")


def read_shape(context: Context, obj: Object, frame: Object | None, kind: Any) -> Model:
    """An object's faces alone, as one surface of this kind."""
    part, name = _part(context, obj, frame), members.model_name(obj)
    surface = Surface(name, kind, age=records.peek(obj, records.SURFACE).get("age"))
    return Model.from_surfaces([(surface, welded_points([part.positions])[0], part.cut.points)], name=name)


def read_wells(context: Context, obj: Object, frame: Object | None) -> tuple[Well, ...]:
    """A well for each spline of a curve or chain of edges, from the top down. A rod gives its axis."""
    if obj.type == "EMPTY":
        raise OptionError(f"{obj.name!r} is an empty, which is only a point. For a well, choose a curve or use Add")
    (picks,) = read_survey(context, [obj], frame)[0].point_sets
    if picks.lines:
        paths = [picks.points[line] for line in picks.lines]
        paths = [path if path[0, 2] >= path[-1, 2] else path[::-1] for path in paths]
    else:
        paths = [picks.points if members.only_points(obj) else _axis(context, obj, frame)]
    numbers = [""] if len(paths) == 1 else [f"_{number}" for number in range(1, len(paths) + 1)]
    return tuple(Well(picks.name + number, path) for number, path in zip(numbers, paths, strict=True))


def _axis(context: Context, obj: Object, frame: Object | None) -> Floats:
    """Of a straight rod, such as a cylinder. It is found before the exaggeration is taken out, which flattens one."""
    points = _part(context, obj, frame).positions.points
    root = members.root_of(obj) or frame
    stretch = np.array([1.0, 1.0, root.matrix_world.to_scale().z / root.matrix_world.to_scale().x if root else 1.0])
    offsets = (points - points.mean(axis=0)) * stretch
    direction = np.linalg.eigh(offsets.T @ offsets)[1][:, -1]
    direction *= -np.sign(direction[2]) or 1.0
    along = offsets @ direction
    away = lengths(offsets - np.outer(along, direction))
    if np.ptp(along) <= _SLENDER * 2 * away.max() or away.max() > _STRAIGHT * np.median(away):
        raise OptionError(f"{obj.name!r} is no well path: choose a curve, a line of edges, or a straight rod")
    return points.mean(axis=0) + np.outer([along.min(), along.max()], direction) / stretch


def _part(context: Context, obj: Object, frame: Object | None) -> Part:
    if obj.mode == "EDIT":
        obj.update_from_editmode()
    return read_part(obj, members.root_of(obj) or frame, context.evaluated_depsgraph_get())


def _is_imported(obj: Object) -> bool:
    return members.is_root(obj) or ("origin" in mesh_record(obj) and members.only_points(obj))


def is_outline(obj: Object) -> bool:
    """A closed curve is one even if it is bevelled or filled to be seen. Filled and extruded, it is a solid."""
    if obj.type != "CURVE":
        return False
    curve = obj.data
    solid = curve.extrude and curve.dimensions == "2D" and curve.fill_mode == "BOTH"
    return not solid and any(spline.use_cyclic_u for spline in curve.splines)
