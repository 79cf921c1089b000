"""The header of a PLY file, and the columns of its elements, from text or binary."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import extras
from ..source import Source
from ..text import all_numbers, lines, shown, whole

_NAMES = "char int8|uchar uint8|short int16|ushort uint16|int int32|uint uint32|float float32|double float64"
_DTYPES = {name: pair.split()[1] for pair in _NAMES.split("|") for name in pair.split()} | {
    "int64": "i8",
    "uint64": "u8",
}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


class Field(NamedTuple):
    name: str
    dtype: str
    count_dtype: str = ""  # set if the field is a list


class Element(NamedTuple):
    name: str
    rows: int
    fields: list[Field]


class Column(NamedTuple):
    values: np.ndarray  # those of a list stand end to end
    sizes: np.ndarray | None


def read_elements(source: Source) -> tuple[dict[str, dict[str, Column]], list[dict[str, Any]]]:
    """The columns of each element, and the fields of the comments that were written here."""
    data = source.data
    if re.search(r"(?im)^format\s+binary", source.head()) and (end := re.search(rb"end_header\r?\n", data)):
        source.data, data = data[: end.end()], data[end.end() :]
    order, elements, comments, body = _header(source)
    if not order:  # text is read as if it were a binary file of float64
        data = all_numbers(source, body, len(source.text)).tobytes()
    columns, at = {}, 0

    def dtype(name: str) -> np.dtype:
        return np.dtype(order + np.dtype(name).str[1:] if order else "f8")

    for element in elements:
        try:
            columns[element.name], at = _columns(data, at, element, dtype)
        except (ValueError, OverflowError) as error:
            cause = f"the file is cut short or damaged: it should hold {element.rows:,} of {shown(element.name)}"
            raise source.error(cause, None if order else len(source.text) - 1) from error
    if not order and at < len(data):
        raise source.error("there are more numbers than the header announces", len(source.text) - 1)
    return columns, comments


def _header(source: Source) -> tuple[str, list[Element], list[dict[str, Any]], int]:
    order: str | None = None
    comments: list[dict[str, Any]] = []
    elements: list[Element] = []
    for offset, line in lines(source):
        keyword, *rest = line.split()
        lower = [word.lower() for word in rest]
        match keyword.lower(), lower:
            case "format", [name, *_] if name in _ORDERS:
                order = _ORDERS[name]
            case "comment", _:
                comments += filter(None, [extras.decode(source, line[len(keyword) :], offset)])
            case "element", [name, count]:
                source.require_count(whole(source, count, offset), f"of {shown(name)}", offset)
                elements.append(Element(name, whole(source, count, offset), []))
            case "property", ["list", count, sort, name] if elements and count in _DTYPES and sort in _DTYPES:
                elements[-1].fields.append(Field(name, _DTYPES[sort], _DTYPES[count]))
            case "property", [sort, _, *_] if elements and sort in _DTYPES:
                elements[-1].fields.append(Field(" ".join(rest[1:]), _DTYPES[sort]))
            case "end_header", _ if order is not None:
                return order, elements, comments, offset + len(line)
            case "format" | "element" | "property" | "end_header", _:
                raise source.error(f"{shown(line)} is not a line of a PLY header, or is out of place", offset)
    raise source.error("this is not a PLY file, or it is cut short: it has no end_header")


def _columns(data: bytes, at: int, element: Element, dtype: Callable[[str], np.dtype]) -> tuple[dict[str, Column], int]:
    """Rows are taken in runs of equal layout, which is one run if all faces are triangles."""
    values: list[list[np.ndarray]] = [[np.empty(0)] for _ in element.fields]
    sizes: list[list[np.ndarray]] = [[np.empty(0, np.int64)] for _ in element.fields]
    left = tried = element.rows if element.fields else 0
    while left:
        layout, lengths = _layout(data, at, element, dtype)
        rows = np.frombuffer(data, layout, max(1, min(left, tried, (len(data) - at) // layout.itemsize)), at)
        for k, length in lengths.items():
            rows = rows[: np.argmin(np.r_[rows[f"n{k}"] == length, False])]
        for k, own in enumerate(values):
            with np.errstate(invalid="ignore"):
                own.append(rows[f"v{k}"].astype(np.float64).ravel())
            if k in lengths:
                sizes[k].append(np.full(len(rows), lengths[k]))
        at, left, tried = at + rows.nbytes, left - len(rows), 4 * len(rows) + 16
    return {
        field.name: Column(np.concatenate(values[k]), np.concatenate(sizes[k]) if field.count_dtype else None)
        for k, field in enumerate(element.fields)
    }, at


def _layout(
    data: bytes, at: int, element: Element, dtype: Callable[[str], np.dtype]
) -> tuple[np.dtype, dict[int, int]]:
    """The type of the row at this offset, and the lengths of its lists."""
    parts: list[tuple[Any, ...]] = []
    lengths = {}
    for k, field in enumerate(element.fields):
        if field.count_dtype:
            length = np.frombuffer(data, dtype(field.count_dtype), 1, at).item()
            if not 0 <= length <= len(data) or length % 1:
                raise ValueError(length)
            lengths[k] = int(length)
            parts.append((f"n{k}", dtype(field.count_dtype)))
            at += parts[-1][1].itemsize
        parts.append((f"v{k}", dtype(field.dtype), (lengths.get(k, 1),)))
        at += parts[-1][1].itemsize * lengths.get(k, 1)
    return np.dtype(parts), lengths
