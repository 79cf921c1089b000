"""RMS's ROFF grids and properties, in text or, through roffio, binary. In arrays, k runs fastest, upwards."""

import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import roffio

from ...model.arrays import Floats
from ...model.corner_point import CornerPointGrid
from ..found import CellValues, Found
from ..source import Source
from ..text import all_numbers, leading_numbers
from .pillars import Shape, corners_on, grid_shape, require_size

UNDEFINED, UNDEFINED_BYTE = -999, 255
# A node has 1, 2, 4 or 8 values of z for the 8 cells around it: below before above, south before north, west before
# east. By that number, the value that each cell takes.
_SHARING = np.zeros((9, 8), np.int64)
_SHARING[[2, 4, 8]] = np.arange(8) // 4, np.arange(8) % 4, np.arange(8)
_TYPES = {"byte": np.uint8, "int": np.int64, "float": np.float32}  # of text, so that it reads as binary does
_STATEMENT = re.compile(  # or a string or a comment, which may hold any word
    r'(?i)"[^"]*"|#[^#]*#|\btag\s+(?P<tag>\w+)|\b(?P<end>endtag)\b'
    r"|\b(?P<array>array\s+)?(?P<type>int|float|double|char|bool|byte)\s+(?P<key>\w+)"
)

Tags = dict[str, Any]


def read(source: Source) -> Sequence[Found | CellValues]:
    with source.library_errors("roffio", "ROFF file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tags = _tags(source)
        shape = grid_shape(source, [tags.get("dimensions", {}).get(key, 0) for key in ("nx", "ny", "nz")])
        found = [Found(_grid(source, tags, shape), "depth")] if "cornerlines" in tags else []
        properties, codes = _properties(source, tags["parameter"], shape)
    if not found and not properties:
        raise source.error("it holds neither a grid nor a property of one")
    return [*found, CellValues(source, partial(_with_properties, source, shape, properties, codes))]


def _tags(source: Source) -> Tags:
    """By their names in lower case. "parameter" is a list, since it may come again."""
    tags: Tags = {"parameter": []}
    for tag, keys in _binary_tags(source) if source.data.startswith(b"roff-bin") else _text_tags(source):
        own = {key.lower(): value for key, value in keys}
        if tag.lower() == "parameter":
            tags["parameter"].append(own)
        else:
            tags[tag.lower()] = own
    if "eof" not in tags:
        raise source.error("the file is cut short: it has no tag eof")
    return tags


def _binary_tags(source: Source) -> Iterator[tuple[str, Iterable[tuple[str, Any]]]]:
    with roffio.lazy_read(io.BytesIO(source.data)) as listed:
        yield from listed


def _text_tags(source: Source) -> Iterator[tuple[str, Iterable[tuple[str, Any]]]]:
    """roffio takes text a character at a time, which is far too slow for a field's grid."""
    opening = re.search(r"(?i)roff-asc", source.text)
    if not opening:
        raise source.error("this is not a ROFF file: it does not begin with roff-bin or roff-asc")
    statements = [each for each in _STATEMENT.finditer(source.text, opening.end()) if each.lastgroup]
    tag, keys = "", list[tuple[str, Any]]()
    for statement, following in pairwise(statements):
        if statement["key"]:
            keys.append((statement["key"], _text_values(source, statement, following.start())))
        elif statement["tag"]:
            tag, keys = statement["tag"], []
        if following["end"]:
            yield tag, keys


def _text_values(source: Source, statement: re.Match[str], end: int) -> Any:
    sort, start, count = statement["type"].lower(), statement.end(), 1
    if statement["array"]:
        (claimed,), start = leading_numbers(source, start, 1)
        source.require_count(count := int(claimed), f"values of {statement['key']}", start)
    values: Any
    if sort == "char":
        values = re.findall('"([^"]*)"', source.text[start:end])
    elif sort == "bool":  # xtgeo writes them as words
        values = np.array(
            [word in ("1", "true") for word in re.findall(r"\b(?:[01]|true|false)\b", source.text[start:end].lower())]
        )
    else:
        values = all_numbers(source, start, end)
    if len(values) != count:
        raise source.error(f"{statement['key']} has {len(values):,} values, not {count:,}", start)
    if sort in _TYPES:
        values = np.asarray(values).astype(_TYPES[sort])
    return values if statement["array"] else values[0]


def _array(values: Any) -> np.ndarray:
    return np.frombuffer(values, np.uint8) if isinstance(values, bytes) else np.asarray(values)


def _by_cell(source: Source, name: str, values: Any, shape: Shape) -> np.ndarray:
    require_size(source, name, _array(values), math.prod(shape))
    return _array(values).reshape(shape)[..., ::-1]


def _grid(source: Source, tags: Tags, shape: Shape) -> CornerPointGrid:
    offset = np.array([tags.get("translate", {}).get(f"{axis}offset", 0) for axis in "xyz"], np.float64)
    scale = np.array(
        [tags.get("scale", {}).get(f"{axis}scale", own) for axis, own in zip("xyz", (1, 1, -1), strict=True)],
        np.float64,
    )
    lines = _array(tags["cornerlines"]["data"]).astype(np.float64)
    require_size(source, "cornerLines", lines, 6 * (shape[0] + 1) * (shape[1] + 1))
    pillars = (lines.reshape(shape[0] + 1, shape[1] + 1, 2, 3)[:, :, ::-1] + offset) * scale
    depths = (_corner_z(source, tags.get("zvalues", {}), shape) + offset[2]) * scale[2]
    active = _by_cell(source, "active", tags["active"]["data"], shape) if "active" in tags else np.ones(shape)
    return CornerPointGrid(corners_on(pillars, depths), active != 0, name=source.path.stem)


def _corner_z(source: Source, given: Tags, shape: Shape) -> Floats:
    (ni, nj, nk), values = shape, _array(given.get("data", ()))
    nodes = (ni + 1) * (nj + 1) * (nk + 1)
    splits = _array(given["splitenz"]).astype(np.int64) if "splitenz" in given else np.ones(nodes, np.int64)
    require_size(source, "splitEnz", splits, nodes)
    if not np.isin(splits, (1, 2, 4, 8)).all():
        raise source.error("a node is split into another number of values than 1, 2, 4 or 8")
    require_size(source, "zvalues", values, int(splits.sum()))
    firsts, splits = (each.reshape(ni + 1, nj + 1, nk + 1) for each in (np.cumsum(splits) - splits, splits))
    z = np.empty((*shape, 8))
    for corner in range(8):
        a, b, c = corner & 1, corner >> 1 & 1, corner >> 2
        node = np.s_[a : a + ni, b : b + nj, 1 - c : 1 - c + nk]
        z[..., corner] = values[firsts[node] + _SHARING[splits[node], (1 - a) + 2 * (1 - b) + 4 * c]]
    return z[:, :, ::-1]


def _properties(source: Source, listed: list[Tags], shape: Shape) -> tuple[dict[str, Floats], dict[str, Any]]:
    properties, codes = {}, {}
    for each in listed:
        name, values = str(each["name"]), _by_cell(source, str(each["name"]), each["data"], shape)
        blank = values == (UNDEFINED_BYTE if values.dtype == np.uint8 else UNDEFINED)
        properties[name] = np.where(blank, np.nan, values.astype(np.float64))
        if "codenames" in each and "codevalues" in each:
            codes[name] = dict(zip(_array(each["codevalues"]).tolist(), map(str, each["codenames"]), strict=True))
    return properties, codes


def _with_properties(
    source: Source, shape: Shape, properties: dict[str, Floats], codes: dict[str, Any], grid: CornerPointGrid
) -> CornerPointGrid:
    if shape != grid.shape:
        raise source.error(f"it is of a grid of {list(shape)} cells, not {list(grid.shape)}")
    return grid.replace(properties={**grid.properties, **properties}, codes={**grid.codes, **codes})
