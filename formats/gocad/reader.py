"""Read the objects of a GOCAD file."""

import math
from dataclasses import replace

import numpy as np

from ...model.model import Kind, Model, Property
from ..found import Found, scaled, stack, surface_of
from ..source import Source
from ..text import to_number
from .model3d_reader import Model3d
from .objects import GocadObject, objects, split_values
from .vocabulary import FRAME_NOTES, SURFACE_NOTES, kind_of


def read(source: Source) -> list[Found]:
    found: list[Found] = []
    waiting = list(objects(source))[::-1]
    while waiting:
        item = waiting.pop()
        if item.sort == "model3d":
            found += _sealed_model(Model3d(item), waiting)
        elif item.sort == "tsurf" and len(item.tables["TRGL"]):
            found.append(_surface(item))
        elif "group" not in item.sort:
            source.assume(f"the {item.sort} {item.written_name!r} was left out: it has no triangle")
    return found


def _surface(item: GocadObject, listed_kind: Kind | None = None) -> Found:
    ids, table = item.vertices()
    rows = item.tables["TRGL"]
    points, triangles = table[:, :3], item.rows_of(ids, rows.ints(1, 3), rows)
    properties = {
        column.name: Property(values[triangles], column.unit)
        for column, values in split_values(item.columns(), table[:, 3:])
    }
    if columns := item.columns("TRGL_"):
        width = sum(column.size for column in columns)
        for column, values in split_values(columns, rows.floats(1, 3 + width, optional=width)[:, 3:]):
            name = column.name + "_triangles" if column.name in properties else column.name
            properties[name] = Property(values, column.unit)
    notes = {key: item.last[key.upper()].rest for key in SURFACE_NOTES if key.upper() in item.last}
    if color := item.header.get("*solid*color") or item.header.get("*color") or item.header.get("color"):
        notes["color"] = color
    kind = kind_of(notes.get("geological_type", "")) or listed_kind
    surface = surface_of(item.exact(item.written_name), kind, points, triangles)
    if item.extras:  # written here: the comment has the notes, and the keywords may only repeat kind and age
        notes = item.extras.get("notes", {})
    surface = replace(surface, properties=properties, notes={**surface.notes, **notes})
    unit, z_unit = item.units
    model = Model(
        points, triangles, np.zeros(len(triangles), np.int64), (surface,), surface.name, unit, notes=_frame_notes(item)
    )
    time = to_number("".join(item.words("STRATIGRAPHIC_POSITION")[-1:]))
    # GOCAD dates the sides of the box too, which means nothing.
    dated = time is not None and math.isfinite(time) and (surface.kind != "boundary" or "age" in item.extras)
    return Found(model, item.z, z_unit, {surface.name: time} if dated and time is not None else {})


def _frame_notes(item: GocadObject) -> dict[str, str]:
    said = {note: " ".join(item.words(keyword)) for note, keyword in FRAME_NOTES.items()}
    return {note: value for note, value in said.items() if value.lower() not in ("", "unknown", "default")}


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
    z = item.z or next((part.z for part in parts if part.z), None)
    units = {each.units for each in (item, *members) if any(each.units)}
    if len(units) > 1:
        raise item.source.error(f"the surfaces of {item.written_name!r} differ in AXIS_UNIT", item.offset)
    unit, z_unit = units.pop() if units else ("", "")
    model = stack([scaled(part.data, 1.0, 1.0 if part.z in (z, None) else -1.0) for part in parts])
    times = {name: time for name, part in zip(model.names, parts, strict=True) for time in part.times.values()}
    notes = {**model.notes, **_frame_notes(item), **item.extras.get("notes", {})}
    labels = header.labels(model, members)
    model = model.replace(name=item.exact(item.written_name), unit=unit, labels=labels, notes=notes)
    return [Found(model, z, z_unit, times)]
