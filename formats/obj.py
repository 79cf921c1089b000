"""Wavefront OBJ. An object or group is a surface; comments keep what OBJ has no word for."""

import re
from typing import Any, BinaryIO

import numpy as np

from ..model.arrays import Ints
from ..model.model import Model
from . import extras
from .found import Found
from .output import one_line, put, put_rows, safe_names
from .polygons import grouped_model, triangulate
from .source import Source
from .text import Rows, statements, whole

_RUNS = {"V": ("V",), "F": ("F",), "VN": ("VN", "VT")}
_AFTER_INDEX = re.compile(r"/\S*|#.*")  # texture and normal indices, and comments


def read(source: Source) -> list[Found]:
    if "\\\n" in source.text:  # join continued lines
        source.text = (
            re.sub(r"(?m)^([vf][ \t](?:.*\\\n)+)", lambda line: line[1].replace("\\\n", " "), source.text) + "\n"
        )
    vertices, faces = Rows(source), Rows(source)
    groups: dict[str, int] = {}
    runs = []  # for each run of faces: its group, the vertices before it, its length
    name, header, surface_extras = source.path.stem, {}, dict[str, Any]()
    for statement in statements(source, _RUNS):
        keyword, start, end, size = statement
        if keyword == "V":
            vertices.add(statement)
        elif keyword == "F":
            faces.add(statement)
            runs.append((groups.setdefault(name, len(groups)), len(vertices), size))
        elif keyword in ("O", "G"):
            given = source.text[start + 1 : end].strip()
            name = name if not given or (keyword == "G" and given in ("default", "off", "(null)")) else given
        elif keyword == "#" and (fields := extras.decode(source, source.text[start + 1 : end], start)):
            if "kind" in fields:
                surface_extras[name] = {**fields, "name": fields.get("names", {}).get(name, name)}
            else:
                header = fields
    if header.get("triangles", 0) and source.text.rstrip().rpartition("\n")[2].lower().split() != ["#", "end"]:
        raise source.error("the file is cut short: its last line should be '# end'", len(source.text) - 1)
    if not runs:
        return []
    points = vertices.floats(1, 3)
    vertices.require_coordinates(points)
    group, known, lengths = np.array(runs).T
    triangles, face = triangulate(points, *_polygons(faces, np.repeat(known, lengths), len(points)))
    model = grouped_model(
        points,
        triangles,
        np.repeat(group, lengths)[face],
        list(groups),
        {index: surface_extras.get(name, {}) for name, index in groups.items()},
        **{"name": source.path.stem, **extras.model_fields(header)},
    )
    return [Found(model, "elevation" if header else None)]


def _polygons(faces: Rows, known: Ints, count: int) -> tuple[Ints, Ints]:
    """The corners, from 0, and the size of each face. A negative index counts back from the `known` vertices."""
    plain = faces.lines()
    lines = _AFTER_INDEX.sub("", "\n".join(plain)).split("\n")
    sizes = np.array([len(line.split()) - 1 for line in lines])
    if sizes.min() < 3:
        raise faces.error(int(np.argmax(sizes < 3)), "a face needs three vertices or more")
    if sizes.min() == sizes.max() and lines == plain:
        given = faces.ints(1, int(sizes[0])).ravel()
    else:
        given = _indices(faces, lines)
    corners = np.where(given < 0, given + np.repeat(known, sizes), given - 1)
    wrong = np.flatnonzero((corners < 0) | (corners >= count))
    if len(wrong):
        row = int(np.searchsorted(np.cumsum(sizes), wrong[0], side="right"))
        raise faces.error(row, f"vertex {given[wrong[0]]} is out of range: there are {count} vertices")
    return corners, sizes


def _indices(faces: Rows, lines: list[str]) -> Ints:
    try:
        return np.array([word for line in lines for word in line.replace("_", "?").split()[1:]], np.int64)
    except (ValueError, OverflowError):
        rows = zip(faces.offsets().tolist(), lines, strict=True)
        return np.array([whole(faces.source, word, offset) for offset, line in rows for word in line.split()[1:]])


def write(model: Model, stream: BinaryIO) -> None:
    """z points up. Surfaces share the vertices of their contacts."""
    put(stream, "# " + extras.encode(**extras.of_model(model), triangles=len(model.triangles)))
    put_rows(stream, "v", model.points)
    names = safe_names(model.names, lambda name: one_line(name, "\\#"))
    for index, surface in enumerate(model.surfaces):
        safe = names[surface.name]
        fields = {
            **extras.of_surface(surface),
            "name": "",
            "names": {} if safe == surface.name else {safe: surface.name},
        }
        put(stream, f"o {safe}", "# " + extras.encode(**fields))
        put_rows(stream, "f", model.triangles[model.rows(index)] + 1)
    put(stream, "# end")
