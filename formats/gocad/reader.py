"""Read the objects of a GOCAD file."""

import math
import re
from dataclasses import replace

import numpy as np

from ...model.model import Kind, Model, Property
from ...model.survey import PointSet, Survey, Well
from ..found import Found, scaled, stack, surface_of
from ..source import Source
from ..text import to_number
from .model3d_reader import Model3d
from .objects import GocadObject, objects, split_values
from .survey_reader import point_set, well
from .vocabulary import FRAME_NOTES


def read(source: Source) -> list[Found]:
    found: list[Found] = []
    waiting = list(objects(source))[::-1]
    while waiting:
        item = waiting.pop()
        if item.sort == "model3d":
            found += _sealed_model(Model3d(item), waiting)
        elif item.sort == "tsurf" and len(item.tables["TRGL"]):
            found.append(_found(item, _surface(item)))
        elif item.sort in ("vset", "pline") and len(item.tables["VRTX"]):
            found.append(_found(item, _survey(item, point_sets=(point_set(item),))))
        elif item.sort == "well":
            found.append(_found(item, _survey(item, wells=(well(item),))))
        elif "group" not in item.sort:
            source.assume(f"the {item.sort} {item.written_name!r} was left out: it has no triangle, point or well path")
    return found


def _found(item: GocadObject, data: Model | Survey) -> Found:
    time = _time(item)
    return Found(data, item.z, item.units[1], {} if time is None else dict.fromkeys(data.names, time))


def _time(item: GocadObject) -> float | None:
    if item.kind == "boundary" and "age" not in item.extras:
        return None  # GOCAD dates the sides of the box too, which means nothing
    time = to_number("".join(item.words("STRATIGRAPHIC_POSITION")[-1:]))
    return time if time is not None and math.isfinite(time) else None


def _survey(item: GocadObject, point_sets: tuple[PointSet, ...] = (), wells: tuple[Well, ...] = ()) -> Survey:
    return Survey(point_sets, wells, item.exact(item.written_name), item.units[0], notes=_frame_notes(item))


def _surface(item: GocadObject, listed_kind: Kind | None = None) -> Model:
    ids, table = item.vertices()
    rows = item.tables["TRGL"]
    points, triangles = table[:, :3], item.rows_of(ids, rows.ints(1, 3), rows)
    properties = {
        column.name: Property(values.take(triangles, axis=0), column.unit)
        for column, values in split_values(item.columns(), table[:, 3:])
    }
    if columns := item.columns("TRGL_"):
        width = sum(column.size for column in columns)
        for column, values in split_values(columns, rows.floats(1, 3 + width, optional=width)[:, 3:]):
            name = column.name + "_triangles" if column.name in properties else column.name
            properties[name] = Property(values, column.unit)
    surface = surface_of(item.exact(item.written_name), item.kind or listed_kind, (points, triangles))
    surface = replace(surface, properties=properties, notes={**surface.notes, **item.notes})
    owner = np.zeros(len(triangles), np.int64)
    return Model(points, triangles, owner, (surface,), surface.name, item.units[0], notes=_frame_notes(item))


def _frame_notes(item: GocadObject) -> dict[str, str]:
    said = {note: " ".join(item.words(keyword)) for note, keyword in FRAME_NOTES.items()}
    notes = {note: value for note, value in said.items() if value.lower() not in ("", "unknown", "default")}
    codes = (
        re.search(r"(?i)\bEPSG\W{0,2}(\d{4,5})\b", notes.get(note, "")) for note in ("projection", "coordinate_system")
    )
    if crs := item.extras.get("crs") or next((f"EPSG:{code[1]}" for code in codes if code), ""):
        notes = {note: value for note, value in notes.items() if value != crs} | {"crs": crs}
    return notes


def _sealed_model(header: Model3d, waiting: list[GocadObject]) -> list[Found]:
    """Join the surfaces that follow a Model3d, taking them from the end of `waiting`."""
    item, members = header.item, []
    while waiting and waiting[-1].sort == "tsurf":
        members.append(waiting.pop())
    header.require_surfaces(members)
    members = [member for member in members if len(member.tables["TRGL"])]
    parts = [_surface(member, header.kind_of(member)) for member in members]
    if not parts:
        return []
    z = item.z or next((member.z for member in members if member.z), None)
    units = {each.units for each in (item, *members) if any(each.units)}
    if len(units) > 1:
        raise item.source.error(f"the surfaces of {item.written_name!r} differ in AXIS_UNIT", item.offset)
    unit, z_unit = units.pop() if units else ("", "")
    model = stack([scaled(part, 1, 1 if own.z in (z, None) else -1) for part, own in zip(parts, members, strict=True)])
    times = {name: time for name, time in zip(model.names, map(_time, members), strict=True) if time is not None}
    notes = {**model.notes, **_frame_notes(item), **item.extras.get("notes", {})}
    labels = header.labels(model, members)
    model = model.replace(name=item.exact(item.written_name), unit=unit, labels=labels, notes=notes)
    return [Found(model, z, z_unit, times)]
