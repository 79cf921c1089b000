"""Cells as a JSON record and flat arrays: the form in which .blend and .vtu files keep them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .cell_shapes import SOLIDS
from .cell_values import value_fields, value_parts
from .cells import Cells
from .errors import InvalidModelError
from .grid import Grid
from .layered.layered_grid import LayeredGrid
from .layered.storing import layered_fields, layered_parts
from .model import RegionName, Surface
from .volume_mesh import VolumeMesh
from .voronoi_grid import VoronoiGrid
from .voronoi_packing import grid_arrays, grid_fields

VERSION = 3  # raise it when a release stores what an earlier one would misread
# Those that are on neither nodes nor cells.
LOOSE_ARRAYS = ("faces", "face_surface", "face_side", "face_openings", "well_nodes")
_WIDTHS = {"points": 3, **{shape.table: shape.corners for shape in SOLIDS}, "faces": 4}
_WIDTHS |= {"face_openings": 2, "curved_edges": 2, "bows": 3}  # since version 3
_COLUMNS = ("region", "face_surface", "face_side")
_TEXTS = ("name", "unit", "z_positive")


def packed(mesh: Cells) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    record = {
        "version": VERSION,
        **{name: getattr(mesh, name) for name in _TEXTS},
        "notes": dict(mesh.notes),
        "regions": [list(region) for region in mesh.regions],
        "surfaces": [[own.name, own.kind, own.age and int(own.age), dict(own.notes)] for own in mesh.surfaces],
        "wells": [[name, len(path)] for name, path in mesh.wells.items()],
        "lines": [[name, list(own.shape)] for name, own in mesh.lines.items()],
        "receivers": [[name, int(node)] for name, node in mesh.receivers.items()],
    }
    if isinstance(mesh, VoronoiGrid):
        record["voronoi"], arrays = True, grid_arrays(mesh)
    elif isinstance(mesh, LayeredGrid):
        record["layered"], arrays = layered_parts(mesh)
    else:
        arrays = {name: getattr(mesh, name) for name in (*_WIDTHS, *_COLUMNS)}
    if isinstance(mesh, VolumeMesh):
        record["order"] = int(mesh.order)
        arrays["face_openings"] = mesh.face_openings if mesh.openings else mesh.face_openings[:0]
    if isinstance(mesh, Grid | VolumeMesh):
        record["openings"] = list(mesh.openings)
    if isinstance(mesh, Grid):
        lengths = {"well_lengths": mesh.well_lengths, "line_lengths": mesh.line_lengths}
        record |= {name: {key: own.tolist() for key, own in table.items()} for name, table in lengths.items()}
    paths = [*mesh.wells.values(), *(own.ravel() for own in mesh.lines.values())]
    arrays["well_nodes"] = np.concatenate([np.empty(0, np.int64), *paths])
    names, values = value_parts(mesh)
    return record | names, arrays | values


def unpacked(record: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Any:
    """A `VolumeMesh` or a `Grid`. An array that is missing is empty. Raises `InvalidModelError`."""
    try:
        newer = record["version"] > VERSION
        mesh = None if newer else _unpacked(record, arrays)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InvalidModelError(f"The stored cells are damaged: {error}") from error
    if mesh is None:
        raise InvalidModelError(f"A newer Stratamesh stored these cells (format {record['version']}). Update it")
    return mesh


def _unpacked(record: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Cells:
    kind, fields = _own_fields(record, arrays)
    for name in record.keys() & {"well_lengths", "line_lengths"}:
        fields[name] = {str(key): np.array(own, np.float64) for key, own in record[name].items()}
    fields |= {name: str(record[name]) for name in _TEXTS}
    fields["openings"] = tuple(map(str, record.get("openings", ())))
    fields |= value_fields(record, arrays)
    wells, lines = record["wells"], record.get("lines", [])  # version 1 has no lines
    stops = np.cumsum([np.prod(shape) for _, shape in (*wells, *lines)], dtype=np.int64)
    paths = np.split(np.ravel(arrays.get("well_nodes", ())).astype(np.int64), stops)
    return kind(
        regions=tuple(RegionName(*map(str, row)) for row in record["regions"]),
        surfaces=tuple(Surface(str(name), own, age, notes=notes) for name, own, age, notes in record["surfaces"]),
        wells={str(name): path for (name, _), path in zip(wells, paths, strict=False)},
        lines={str(name): own.reshape(shape) for (name, shape), own in zip(lines, paths[len(wells) :], strict=False)},
        receivers={str(name): int(node) for name, node in record["receivers"]},
        notes=dict(record["notes"]),
        **fields,
    )


def _own_fields(record: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> tuple[type[Cells], dict[str, Any]]:
    if "layered" in record:
        return layered_fields(record["layered"], arrays)
    if record.get("voronoi"):
        return VoronoiGrid, grid_fields(arrays)
    return VolumeMesh, _mesh_fields(arrays) | {"order": record.get("order", 1)}


def _mesh_fields(arrays: Mapping[str, np.ndarray]) -> dict[str, Any]:
    tables = {name: np.reshape(arrays.get(name, ()), (-1, width)) for name, width in _WIDTHS.items()}
    return tables | {name: np.ravel(arrays.get(name, ())) for name in _COLUMNS}
