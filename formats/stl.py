"""STL. It is written as text, since the binary form rounds to float32 and has no names."""

from typing import BinaryIO

import numpy as np

from ..model.arrays import area_vectors, unit_vectors
from ..model.model import Model
from .found import Found
from .output import ROWS_AT_ONCE, put, safe_names
from .polygons import grouped_model
from .source import Source
from .text import Rows, shown, statements

HEADER_BYTES = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_RUNS = {"VERTEX": ("VERTEX",), "FACET": ("ENDLOOP", "ENDFACET", "FACET", "OUTER")}
_FACET_TEXT = "facet normal %.6g %.6g %.6g\n outer loop\n" + "  vertex %r %r %r\n" * 3 + " endloop\nendfacet\n"


def is_binary_stl(data: bytes) -> bool:
    """It has no mark, but its count of facets gives its size."""
    count, size = _claimed(data)
    return count > 0 and len(data) == size


def _claimed(data: bytes) -> tuple[int, int]:
    """The number of facets that a binary header gives, and the bytes that the file then has."""
    count = int.from_bytes(data[HEADER_BYTES - 4 : HEADER_BYTES], "little")
    return count, HEADER_BYTES + count * _FACET.itemsize


def read(source: Source) -> list[Found]:
    count, size = _claimed(source.data)
    # Binary files may begin with "solid" too, but text has no zero bytes.
    if len(source.data) != size and "\0" not in source.head():
        return _text(source)
    source.require_count(count, "triangles")
    if len(source.data) < size:
        raise source.error(f"the file is cut short: {count:,} triangles need {size:,} bytes")
    with np.errstate(invalid="ignore"):
        points = np.frombuffer(source.data, _FACET, count, HEADER_BYTES)["corners"].astype(np.float64).reshape(-1, 3)
    return _found(source, points, np.zeros(count, np.int64), [source.path.stem])


def _text(source: Source) -> list[Found]:
    vertices, groups, runs = Rows(source), dict[str, int](), []
    solid: str | None = None
    for statement in statements(source, _RUNS):
        keyword, start, end, size = statement
        if keyword == "SOLID":
            solid = source.text[start + len(keyword) : end].strip() or source.path.stem
        elif keyword == "VERTEX" and solid:
            vertices.add(statement)
            runs.append((groups.setdefault(solid, len(groups)), size))
        elif keyword in ("FACET", "ENDSOLID"):
            if len(vertices) % 3:
                raise source.error("this facet does not have three vertices", start)
            solid = None if keyword == "ENDSOLID" else solid
        elif solid or keyword == "VERTEX":
            raise source.error(f"{shown(keyword.lower())} has no meaning here. Is the file cut short?", start)
    if solid:
        raise source.error(f"the file is cut short: {solid!r} has no endsolid", len(source.text) - 1)
    points = vertices.floats(1, 3)
    vertices.require_coordinates(points)
    group, counts = np.array(runs, np.int64).reshape(-1, 2).T
    return _found(source, points, np.repeat(group, counts)[::3], list(groups))


def _found(source: Source, points: np.ndarray, group: np.ndarray, names: list[str]) -> list[Found]:
    if not len(points):
        return []
    return [Found(grouped_model(points, np.arange(len(points)).reshape(-1, 3), group, names, name=source.path.stem))]


def write(model: Model, stream: BinaryIO) -> None:
    """A solid for each surface, with z up."""
    for index, name in enumerate(safe_names(model.names).values()):
        corners = model.points[model.triangles[model.rows(index)]]
        table = np.c_[unit_vectors(area_vectors(corners)), corners.reshape(-1, 9)]
        put(stream, f"solid {name}")
        for start in range(0, len(table), ROWS_AT_ONCE):
            stream.write(
                "".join([_FACET_TEXT % tuple(row) for row in table[start : start + ROWS_AT_ONCE].tolist()]).encode()
            )
        put(stream, f"endsolid {name}")
