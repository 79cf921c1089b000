"""Values as the views of a Gmsh 2.2 file, written and read."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.volume_mesh import RESERVED, VolumeMesh
from ..output import put, put_rows
from ..source import Source
from .blocks import node_values
from .groups import Group, words

# A view's name, its components, its number of rows, and those rows.
_VIEW = re.compile(rb'^\$ElementNodeData\s+1\s+"(.*)"\s+1\s+\S+\s+3\s+0\s+([139])\s+(\d+)\s([^$]*)', re.M)
_SHAPES = {1: (), 3: (3,), 9: (3, 3)}

Elements = list[tuple[Ints, Ints, int]]  # for each shape: the elements' numbers, their rows of values, and their nodes


def put_views(stream: BinaryIO, mesh: VolumeMesh, groups: Sequence[Group]) -> None:
    """A cell's value is repeated for each of its nodes: meshio 5.3 cannot open a file with plain element data."""
    every = np.arange(len(mesh))
    _put_on_elements(
        stream, mesh.properties, [(every[rows] + 1, every[rows], own.size) for own, _, rows in mesh.elements()]
    )
    if mesh.fault_properties:
        _put_on_elements(stream, mesh.fault_properties, _fault_elements(mesh, groups))
    for word, values in zip(words(mesh.node_properties), node_values(mesh).values(), strict=True):
        _put_head(stream, "NodeData", word, values, len(values))
        put_rows(stream, "", np.arange(1, len(values) + 1), np.reshape(values, (len(values), -1)))
        put(stream, "$EndNodeData")


def with_views(source: Source, mesh: VolumeMesh) -> VolumeMesh:
    """With the views that `put_views` writes on elements, which meshio passes over. Cells come first, then faces."""
    on_cells, on_faults = dict(mesh.properties), {}
    for found in _VIEW.finditer(source.data) if re.match(rb"\s*\$MeshFormat\s+2\.2 0", source.data) else ():
        name, width = found[1].decode(errors="replace"), int(found[2])
        numbers, values = _rows(source, name, found[4], width, int(found[3]))
        rows, repeats = numbers - len(mesh) - 1, values is not None and name not in RESERVED
        if repeats and np.array_equal(numbers, np.arange(1, len(mesh) + 1)):
            on_cells[name] = np.reshape(values, (-1, *_SHAPES[width]))
        elif repeats and ((rows >= 0) & (rows < len(mesh.faces))).all():
            on_faults[name] = np.full((len(mesh.faces), *_SHAPES[width]), np.nan)
            on_faults[name][rows] = np.reshape(values, (-1, *_SHAPES[width]))
        else:
            source.assume(f"its view {name!r} was left out, since it is not one value for each cell")
    return mesh.replace(properties=on_cells, fault_properties=on_faults)


def _rows(source: Source, name: str, text: bytes, width: int, count: int) -> tuple[Ints, Any]:
    """The number of each element and its value; or None for the values, if they differ between its nodes."""
    try:
        rows = [line.split() for line in text.strip().splitlines()]
        table = np.array([row[: 2 + width] for row in rows], np.float64).reshape(count, 2 + width)
    except ValueError:
        raise source.error(f"its view {name!r} is cut short or damaged") from None
    repeats = all(row[2:-width] == row[2 + width :] for row in rows)
    return np.nan_to_num(table[:, 0]).clip(0, 2**62).astype(np.int64), table[:, 2:] if repeats else None


def _fault_elements(mesh: VolumeMesh, groups: Sequence[Group]) -> Elements:
    found, first = [], len(mesh) + 1
    for group, faces in zip(groups, mesh.face_groups, strict=False):  # those of faces come first
        for shape, corners, _ in group.pieces():
            if group.kind == "fault":
                rows = faces.rows[(group.nodes[:, 3] >= 0) == (shape.corners == 4)]
                found.append((first + np.arange(len(rows)), rows, mesh.element(shape, corners)[0].size))
            first += len(corners)
    return found


def _put_on_elements(stream: BinaryIO, table: Mapping[str, Floats], elements: Elements) -> None:
    for word, values in zip(words(table), map(np.asarray, table.values()), strict=True):
        _put_head(stream, "ElementNodeData", word, values, sum(len(numbers) for numbers, _, _ in elements))
        for numbers, rows, nodes in elements:
            put_rows(stream, "", numbers, np.full(len(rows), nodes), *[values[rows].reshape(len(rows), -1)] * nodes)
        put(stream, "$EndElementNodeData")


def _put_head(stream: BinaryIO, section: str, word: str, values: Floats, count: int) -> None:
    put(stream, f"${section}", "1", f'"{word}"', "1", "0.0", "3", "0", str(np.size(values[0])), str(count))
