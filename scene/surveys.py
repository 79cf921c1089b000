"""A survey as objects with no faces under a model's empty, and back.

Sticks, well paths, map lines and the normals of dips are edges. Any mesh of loose vertices counts as a point set too.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ..kernels.graphs.chains import find_chains
from ..model.arrays import Floats, Ints
from ..model.errors import InvalidModelError
from ..model.kinds import GUESSED, guess_kind
from ..model.model import Property
from ..model.survey import MapLine, PointSet, Survey, Well
from . import attributes, members, placement, records
from .names import fitted, given_name, unused
from .parts import mesh_of, mesh_record
from .positions import read_positions, write_positions
from .properties import Triangulation, read_properties, write_properties
from .reading import NOTHING_SELECTED, model_fields, read_source
from .survey_shapes import as_arrows, as_edges, from_arrows, from_edges, geology_from, geology_record
from .tasks.mixture import Mixture
from .writing import add_root, all_or_nothing

MEASURED_DEPTH = "measured_depth"
MAX_LINE_OBJECTS = 200  # lines of more names than this share one object: Blender slows down with thousands


def add_survey(context: Context, survey: Survey) -> Object:
    """Add a survey as new objects, select them, and return their empty."""
    where = placement.for_import(context, *survey.bounds.tolist())
    objects = []
    with all_or_nothing():
        sort = "picks" if survey.point_sets else "wells" if survey.wells else "dips" if survey.orientations else "lines"
        root = add_root(context, survey, where, "" if sort in survey.name.lower() else sort)
        for picks in survey.point_sets:
            objects.append(_add_object(root, picks.name, picks.points, picks.lines, picks.properties, where))
            records.amend(objects[-1], records.SURFACE, kind=picks.kind, age=picks.age, notes=dict(picks.notes))
        for well in survey.wells:
            depths = {MEASURED_DEPTH: Property(well.measured_depth[:, None], survey.unit)}
            objects.append(_add_object(root, well.name, well.points, [np.arange(len(well.points))], depths, where))
            records.store(objects[-1], records.VIEW, {"well": True, "markers": dict(well.markers)})
            if well.intervals or well.logs:
                records.store(objects[-1], records.SURVEY, geology_record(well))
            objects[-1].show_name = True
        for shape, record in _drawn(survey):
            objects.append(_add_object(root, shape.name, shape.points, shape.lines, shape.properties, where))
            records.store(objects[-1], records.VIEW, {})
            records.store(objects[-1], records.SURVEY, record)
        for order, obj in enumerate(objects):
            records.amend(obj, records.SURFACE, order=order)
    members.select_only(context, [*objects, root])
    return root


def _drawn(survey: Survey) -> list[tuple[PointSet, dict[str, Any]]]:
    """The mesh and the record of each set of dips, and of the map lines of each name."""
    by_name: dict[str, dict[int, MapLine]] = {}
    for number, line in enumerate(survey.map_lines):
        by_name.setdefault(line.name, {})[number] = line
    if len(by_name) > MAX_LINE_OBJECTS:
        by_name = {"lines": dict(enumerate(survey.map_lines))}
    dips = [
        (as_arrows(each, survey.diagonal), {"surface": each.name, "kind": each.kind}) for each in survey.orientations
    ]
    return dips + [as_edges(name, lines) for name, lines in by_name.items()]


def is_survey(heads: Sequence[Object]) -> bool:
    """Whether these hold points or wells, and no face."""
    objects = _members(heads)
    return any(len(obj.data.vertices) for obj in objects) and not any(len(obj.data.polygons) for obj in objects)


def read_survey(
    context: Context, heads: Sequence[Object] | None = None, frame: Object | None = None
) -> tuple[Survey, placement.Placement]:
    """The vertices of the selected objects, or of these heads, and where a result is to appear."""
    heads = members.selected_heads(context) if heads is None else heads
    if not (objects := _members(heads)):
        raise InvalidModelError(NOTHING_SELECTED)
    for obj in objects:
        if obj.mode == "EDIT":
            obj.update_from_editmode()
    frame = next(filter(members.is_root, heads), frame)
    point_sets: dict[str, PointSet] = {}
    wells, orientations = [], []
    lines: list[tuple[int, MapLine]] = []
    for obj in objects:
        picks = _read_points(context, obj, members.root_of(obj) or frame, point_sets)
        view, record = records.load(obj, records.VIEW), records.load(obj, records.SURVEY)
        if "lines" in record:
            lines += from_edges(picks, record)
        elif "surface" in record:
            orientations.append(from_arrows(picks, record))
        elif view.get("well"):
            depths = picks.properties.get(MEASURED_DEPTH, Property(np.empty((0, 1)))).values[:, 0]
            order = picks.lines[0] if len(picks.lines) == 1 and len(depths) else np.arange(len(picks.points))
            order = order[np.argsort(depths[order], kind="stable")] if len(depths) else order
            depths = depths[order] if len(depths) else depths
            wells.append(Well(picks.name, picks.points[order], depths, view["markers"], **geology_from(record)))
        else:
            point_sets[picks.name] = picks
    map_lines = tuple(line for _, line in sorted(lines, key=lambda each: each[0]))
    fields = {"orientations": tuple(orientations), "map_lines": map_lines, **model_fields(heads)}
    survey = Survey(tuple(point_sets.values()), tuple(wells), **fields)
    return survey, placement.placement_of(frame) if frame else placement.in_place(*survey.bounds.tolist())


def read_mixture(context: Context, heads: Sequence[Object]) -> tuple[Any, placement.Placement]:
    """The surfaces as one model, and each import of points on its own: picks may share a grid's name."""
    frame = next(filter(members.is_root, heads), None)
    pointed = [head for head in heads if members.only_points(head)]
    meshed = [head for head in heads if head not in pointed]
    read: list[Any] = [read_source(context, meshed, frame=frame)] if meshed or not pointed else []
    read += [read_survey(context, [head], frame) for head in pointed]
    return Mixture(each[0] for each in read), read[0][1]


def _members(heads: Sequence[Object]) -> list[Object]:
    meshes = [obj for head in heads for obj in members.meshes_of(head)]
    others = [obj for obj in meshes if records.SURVEY in obj or records.peek(obj, records.VIEW).get("well")]
    others.sort(key=lambda obj: (records.peek(obj, records.SURFACE).get("order", 0), obj.name))
    return [obj for obj in members.surfaces_of(*heads) if obj not in others] + others


def _add_object(
    root: Object,
    name: str,
    points: Floats,
    lines: Sequence[Ints],
    properties: Mapping[str, Property],
    where: placement.Placement,
) -> Object:
    mesh, offsets = bpy.data.meshes.new(fitted(name)), points - where.origin
    edges = np.concatenate([np.empty((0, 2), np.int64), *(np.c_[line[:-1], line[1:]] for line in lines)])
    edges = edges[edges[:, 0] != edges[:, 1]]
    mesh.vertices.add(len(points))
    mesh.edges.add(len(edges))
    attributes.put(mesh, "position", "POINT", "FLOAT_VECTOR", offsets)
    mesh.edges.foreach_set("vertices", edges.astype(np.int32).ravel())
    write_positions(mesh, points)
    corners = _each_point(len(points)).points
    held = {key: Property(each.values[corners], each.unit) for key, each in properties.items()}
    record = {"origin": list(where.origin), "reach": np.abs(offsets).max(axis=0).tolist()}
    records.store(mesh, records.MESH, {**record, "properties": write_properties(mesh, held, corners)})
    mesh.update()
    obj = bpy.data.objects.new(fitted(name), mesh)
    obj.parent = root
    root.users_collection[0].objects.link(obj)
    records.store(obj, records.SURFACE, {"name": name, "shown": fitted(name)})
    return obj


def _each_point(count: int) -> Triangulation:
    """Each point as a triangle of its own, so that its properties are stored as a surface's are."""
    nothing = np.empty(0, np.int64)
    return Triangulation(np.repeat(np.arange(count), 3).reshape(-1, 3), nothing.reshape(0, 3), nothing)


def _read_points(context: Context, obj: Object, root: Object | None, taken: Mapping[str, Any]) -> PointSet:
    stored, record = mesh_record(obj), records.load(obj, records.SURFACE)
    origin = np.array((records.load(root, records.MODEL) if root else stored).get("origin", (0.0, 0.0, 0.0)))
    with mesh_of(obj, context.evaluated_depsgraph_get()) as mesh:
        if not len(mesh.vertices):
            raise InvalidModelError(f"{obj.name!r} is empty: it has no vertex")
        points = read_positions(mesh, stored, np.array(placement.relative_matrix(obj, root), np.float64), origin).points
        found = read_properties(mesh, stored, _each_point(len(points)))
        lines = _lines(mesh)
    name = unused(given_name(obj, record), taken)
    kind, notes = record.get("kind"), dict(record.get("notes", {}))
    if kind is None:
        kind, notes[GUESSED] = guess_kind(name), "yes"
    properties = {key: Property(each.values[:, 0], each.unit) for key, each in found.items() if len(each.values)}
    return PointSet(name, points, kind, record.get("age"), lines, properties, notes)


def _lines(mesh: Mesh) -> tuple[Ints, ...]:
    if len(mesh.polygons) or not len(mesh.edges):
        return ()
    chains = find_chains(attributes.indices(mesh.edges, "vertices", 2), np.zeros(len(mesh.vertices), bool)).split()
    return tuple(sorted((chain if chain[0] <= chain[-1] else chain[::-1] for chain in chains), key=lambda c: c[0]))
