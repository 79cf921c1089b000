"""GeoJSON. Its x and y are longitude and latitude, unless it names a system, as it could before RFC 7946."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ..found import Found
from ..georeference import system_beside
from ..source import Source
from ..text import shown
from .features import Feature, found_in

_SORTS = ("point", "linestring", "polygon")  # each also with "multi" before it


def read(source: Source) -> list[Found]:
    start = max(source.text.find("{"), 0)
    try:
        root, end = json.JSONDecoder(parse_int=_whole).raw_decode(source.text, start)
        objects = [root, *(json.loads(line.lstrip("\x1e")) for line in source.text[end:].split("\n") if "{" in line)]
        features = [feature for each in objects for feature in _features(source, each, {})]
    except json.JSONDecodeError as error:
        offset = source.text.find(error.doc) + error.pos  # the document may be one line of the file
        raise source.error(f"the JSON is damaged or cut short: {error.msg}", offset) from error
    except (RecursionError, ValueError) as error:
        raise source.error(f"the JSON is damaged: {error}") from error
    return found_in(source, features, _system(root) or system_beside(source))


def _whole(digits: str) -> int | float:
    return int(digits) if len(digits) < 19 else float(digits)


def _member(item: Any, key: str) -> Any:
    """In any letter case, and None if there is none."""
    if not isinstance(item, dict):
        return None
    return item[key] if key in item else next((value for own, value in item.items() if own.lower() == key), None)


def _system(root: Any) -> str:
    said = _member(_member(root, "crs"), "properties")
    code = _member(said, "code")
    return str(_member(said, "name") or (f"EPSG:{code}" if code else _member(said, "href")) or "")


def _features(source: Source, item: Any, attributes: Mapping[str, Any]) -> Iterator[Feature]:
    sort = str(_member(item, "type")).lower()
    if sort in ("featurecollection", "geometrycollection"):
        for each in _list(source, _member(item, "features" if sort == "featurecollection" else "geometries")):
            yield from _features(source, each, attributes)
    elif sort == "feature" and _member(item, "geometry") is None:
        source.assume("features with no geometry were left out")
    elif sort == "feature":
        own = _member(item, "properties")
        yield from _features(source, _member(item, "geometry"), own if isinstance(own, dict) else {})
    elif sort.removeprefix("multi") in _SORTS:
        given = _list(source, _member(item, "coordinates"))
        for part in given if sort.startswith("multi") else [given]:
            if _list(source, part):
                yield _shape(source, sort.removeprefix("multi"), part, attributes)
    else:
        raise source.error(f"this is not GeoJSON: it has an object of type {shown(str(_member(item, 'type')))}")


def _shape(source: Source, sort: str, given: list[Any], attributes: Mapping[str, Any]) -> Feature:
    if sort == "polygon":
        outer, *holes = (_positions(source, ring) for ring in given)
        return Feature("polygon", outer, attributes, tuple(holes))
    if sort == "point":
        return Feature("point", _positions(source, [given]), attributes)
    return Feature("line", _positions(source, given), attributes)


def _list(source: Source, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise source.error(f"a list of features or coordinates was expected, not {shown(str(value))}")
    return value


def _positions(source: Source, rows: Any) -> Floats:
    """With z only if all have one. A fourth number is a measure."""
    for row in _list(source, rows) or [rows]:
        if not isinstance(row, list) or len(row) < 2 or not all(type(value) in (int, float) for value in row[:3]):
            raise source.error(f"{shown(str(row))} is no position: it needs two or three numbers")
    width = min(3, *map(len, rows))
    return np.array([row[:width] for row in rows], np.float64)
