"""ESRI shapefiles, through pyshp: the .shp, with its .dbf, .cpg and .prj where they are there."""

import codecs
import io
import struct
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapefile

from ...model.arrays import Floats
from ..archives import beside
from ..found import Found
from ..georeference import system_beside
from ..source import Source
from .features import Feature, found_in

HEADER_BYTES = 100
NULL, POINT, LINE, POLYGON, MULTIPOINT, MULTIPATCH = 0, 1, 3, 5, 8, 31  # types of shape; 10 more with z, 20 with m
_MARK = struct.pack(">i", 9994)


def read(source: Source) -> list[Found]:
    if not source.data.startswith(_MARK):
        raise source.error("this is not a shapefile")
    _require_whole_records(source)
    with source.library_errors("shapefile", "shapefile"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shapes = list(shapefile.Reader(shp=io.BytesIO(source.data)).iterShapes())
    features: list[Feature] = []
    for shape, attributes in zip(shapes, _records(source, len(shapes)), strict=True):
        if attributes is None:
            source.assume("shapes that are marked as deleted were left out")
        else:
            features += _features(source, shape, attributes)
    return found_in(source, features, system_beside(source))


def _require_whole_records(source: Source) -> None:
    """pyshp trusts the counts within a record, and would build what they claim."""
    data, at = source.data, HEADER_BYTES
    if len(data) < max(HEADER_BYTES, length := 2 * int.from_bytes(data[24:28])):
        raise source.error("the file is cut short")
    if 0 < len(data) - length < 8:  # too little for a shape
        data = source.data = data[:length]
    while at < len(data):
        size, sort = 2 * int.from_bytes(data[at + 4 : at + 8]), int.from_bytes(data[at + 8 : at + 12], "little")
        counts = 1 if sort % 10 == MULTIPOINT else 2 if sort % 10 in (LINE, POLYGON) or sort == MULTIPATCH else 0
        claimed = [int.from_bytes(data[at + 44 + 4 * k : at + 48 + 4 * k], "little") for k in range(counts)]
        source.require_count(max(claimed, default=0), "points")
        if size < 4 or at + 8 + size > len(data) or 4 * sum(claimed) > size:
            raise source.error(f"the shape at byte {at:,} is damaged or cut short")
        at += 8 + size


def _records(source: Source, count: int) -> list[Mapping[str, Any] | None]:
    """The attributes of each shape, or None for one that was deleted."""
    table = beside(source, source.path.stem + ".dbf")
    if table is None:
        source.assume("it has no .dbf beside it, so its shapes have no names")
        return [{}] * count
    if (rows := int.from_bytes(table.data[4:8], "little")) != count:
        raise table.error(f"it has {rows:,} records, but {source.path.name} has {count:,} shapes")
    if chosen := _encoding(source):
        return _decoded(table, count, chosen)
    records = _decoded(table, count, "utf-8")
    if "\ufffd" in str(records):
        source.assume("its .dbf is not UTF-8, so Windows-1252 was assumed; if names look wrong, give the encoding")
        return _decoded(table, count, "cp1252")
    return records


def _decoded(table: Source, count: int, encoding: str) -> list[Mapping[str, Any] | None]:
    with table.library_errors("shapefile", "table of attributes"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reader = shapefile.Reader(dbf=io.BytesIO(table.data), encoding=encoding, encodingErrors="replace")
        records = {record.oid: record.as_dict() for record in reader.iterRecords()}
    return [records.get(row) for row in range(count)]


def _encoding(source: Source) -> str:
    """The one that the .cpg names, as "UTF-8", "1252", "ANSI 1251" or "88591"; or else the user's."""
    page = beside(source, source.path.stem + ".cpg")
    word = "".join(page.head().split()[-1:]) if page else ""
    try:
        return codecs.lookup(f"iso8859-{word[4:]}" if word.startswith("8859") else word).name
    except (LookupError, ValueError):
        return source.choices.encoding or ""


def _features(source: Source, shape: Any, attributes: Mapping[str, Any]) -> Iterator[Feature]:
    if shape.shapeType in (NULL, MULTIPATCH) or not len(shape.points):
        source.assume(f"{'multipatch solids' if shape.shapeType == MULTIPATCH else 'empty shapes'} were left out")
        return
    points = np.array(shape.points, np.float64)[:, :2]
    if shape.shapeType // 10 == 1:
        points = np.c_[points, np.array(shape.z, np.float64)]
    if shape.shapeType % 10 in (POINT, MULTIPOINT):
        yield Feature("point", points, attributes)
        return
    parts = [part for part in np.split(points, np.array(shape.parts[1:], np.int64)) if len(part)]
    if shape.shapeType % 10 == LINE:
        yield from (Feature("line", part, attributes) for part in parts)
    else:
        yield from (Feature("polygon", outer, attributes, holes) for outer, holes in _nested(parts))


def _nested(rings: list[Floats]) -> list[tuple[Floats, tuple[Floats, ...]]]:
    """Each outer ring with its holes. They are told by which lies within which: programs get the winding wrong."""
    boxes = np.array([[*ring[:, :2].min(axis=0), *-ring[:, :2].max(axis=0)] for ring in rings])
    around = [
        [j for j in np.flatnonzero((boxes <= boxes[k]).all(axis=1)) if j != k and _lies_within(ring, rings[j])]
        for k, ring in enumerate(rings)
    ]
    holes: dict[int, list[Floats]] = {k: [] for k, own in enumerate(around) if len(own) % 2 == 0}
    for k, own in enumerate(around):
        parents = [j for j in own if len(around[j]) % 2 == 0]
        if len(own) % 2 and parents:
            holes[max(parents, key=lambda j: len(around[j]))].append(rings[k])
        else:
            holes.setdefault(k, [])
    return [(rings[k], tuple(own)) for k, own in holes.items()]


def _lies_within(inner: Floats, outer: Floats) -> bool:
    """By most of a few corners, since rings may touch at some."""
    x, y = inner[:: max(len(inner) // 9, 1), :2].T[:, :, None]
    (ax, ay), (bx, by) = outer[:, :2].T, np.roll(outer[:, :2], 1, axis=0).T
    with np.errstate(all="ignore"):
        crossed = ((ay > y) != (by > y)) & (x < ax + (y - ay) * (bx - ax) / (by - ay))
    shared = ((x == ax) & (y == ay)).any(axis=1)
    return 2 * int((crossed.sum(axis=1) % 2)[~shared].sum()) > int((~shared).sum())
