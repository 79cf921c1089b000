"""A solver's result, to be looked at: cells of any shape and order, with all the values on them and their nodes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...model.any_cells import FOR_THE_EYE, face_keys, inner_faces, polyhedral_grid
from ...model.arrays import Floats, Ints
from ...model.cell_shapes import SOLIDS, WEDGE
from ...model.cell_values import tensors
from ...model.errors import InvalidModelError
from ...model.model import RegionName, Surface
from ...model.polygons import concatenate_polygons, unpadded
from ...model.volume_mesh import RESERVED, VolumeMesh, padded
from ...model.wording import counted
from .. import read_cells
from ..reports import with_read_report
from ..source import Source
from ..text import LARGEST_WHOLE
from .cell_types import POLYHEDRON
from .pieces import Piece
from .solids import LINE_FAMILY, SHEET_FAMILIES, SOLID_FAMILIES, corners_of, faces_of
from .whole_grid import WholeGrid, whole_grid

_REGION_ARRAYS = ("region", "MaterialIDs", "attribute", "gmsh:physical", "CellEntityIds", "material_id", "Material_ID")
_MOST_REGIONS = 1000  # an array with more numbers than this labels cells, and not rocks
_OF_OUR_GRIDS = ("cell", "site")  # they say again what the geometry does
_SAME = 1e-6  # of the diagonal: as closely as a solver that writes single precision keeps the nodes of a small model


def read_result(path: Path) -> Any:
    """The cells of any file that holds some, or None. Raises `ReadError`."""
    if path.suffix.lower() not in (".vtu", ".vtk"):
        return read_cells(path)
    source = Source(path)
    if (grid := whole_grid(source)) is None:
        return None
    try:
        cells = _ours(source, grid) if "cells" in grid.fields else _cells(source, grid)
    except InvalidModelError as error:
        raise source.error(str(error)) from error
    return with_read_report(cells.replace(report={"files": [str(path)], "assumed": source.assumed}))


def with_result(mesh: Any, result: Any) -> Any:
    """A mesh, with its names, faults and wells, and the values of a result on the same cells. None if they differ."""
    if (
        not (isinstance(mesh, VolumeMesh) and isinstance(result, VolumeMesh))
        or mesh.points.shape != result.points.shape
    ):
        return None
    slack = _SAME * np.linalg.norm(np.ptp(mesh.points, axis=0)) + np.spacing(np.abs(mesh.points).max(), dtype="f")
    same_cells = np.array_equal(np.sort(mesh.nodes, axis=1), np.sort(result.nodes, axis=1))
    if not same_cells or np.abs(mesh.points - result.points).max() > slack:
        return None
    values = {own: {**getattr(mesh, own), **getattr(result, own)} for own in ("properties", "node_properties")}
    return mesh.replace(name=result.name, report=result.report, **values)


def _ours(source: Source, grid: WholeGrid) -> Any:
    """A solver may have added its values to a file of ours."""
    record, piece = grid.fields["cells"], grid.piece
    try:
        counts = [len(record["properties"]), len(record.get("node_properties", ()))]
        names = {name: record[name] for name in ("name", "unit")} | {
            "regions": [RegionName(*own) for own in record["regions"]]
        }
    except (KeyError, TypeError, AttributeError):
        return read_cells(source.path)  # which says what is wrong with the record
    if len(grid.owner) or [len(piece.on_cells.keys() - RESERVED), len(piece.on_points)] == counts:
        return read_cells(source.path)
    return _cells(source, grid._replace(fields=names))


def _cells(source: Source, grid: WholeGrid) -> Any:
    piece = grid.piece
    found = [corners_of(source, piece, family) for family in SOLID_FAMILIES]
    polyhedra = np.flatnonzero(piece.types == POLYHEDRON)
    rows, tables = np.concatenate([*(own for own, _ in found), polyhedra]), [own for _, own in found]
    used = np.unique(np.concatenate([*(own.ravel() for own in tables), grid.faces.nodes]))
    number = np.full(len(piece.points), -1)
    number[used] = np.arange(len(used))
    tags, on_cells = _tags_and_values(grid)
    fields = {
        **_regions(grid.fields, tags[rows]),
        "name": str(grid.fields.get("name", source.path.stem)),
        "unit": str(grid.fields.get("unit", "")),
        "properties": {name: own[rows] for name, own in on_cells.items()},
        "node_properties": {name: own[used] for name, own in _values(piece.on_points).items()},
    }
    if curved := int((~np.isin(piece.types[rows], [POLYHEDRON, *(own.types[0] for own in SOLID_FAMILIES)])).sum()):
        source.assume(f"{counted(curved, 'cell')} of a higher order are drawn by their corners")
        fields["notes"] = {FOR_THE_EYE: "only the corners of their cells of a higher order were kept"}
    if len(rows) == sum(map(len, tables[: len(SOLIDS)])):
        arrays: Any = {shape.table: number[own[:, shape.vtk_order]] for shape, own in zip(SOLIDS, tables, strict=False)}
        cells: Any = _right_way_out(VolumeMesh(points=piece.points[used], **arrays, **fields))
    else:
        faces, cell = faces_of(tables)
        faces = concatenate_polygons([faces, grid.faces])
        cell = np.r_[cell, len(rows) - len(polyhedra) + np.searchsorted(polyhedra, grid.owner)]
        fields["notes"] = {FOR_THE_EYE: "a file of hexahedra or polyhedra does not say how they connect"}
        cells = polyhedral_grid(piece.points[used], faces._replace(nodes=number[faces.nodes]), cell, **fields)
    cells, sheets = _with_sheets(cells, *_sheets(source, piece, number), tags, on_cells)
    cells, lines = _with_lines(cells, *corners_of(source, piece, LINE_FAMILY), number, tags)
    if others := len(piece.sizes) - len(rows) - sheets - lines:
        source.assume(
            f"left out: {counted(others, 'cell')} of a lower dimension, on the outside or apart from the rest"
        )
    return cells


def _right_way_out(mesh: VolumeMesh) -> VolumeMesh:
    """Version 9.7 of VTK turned the order of a wedge's nodes round, and a file does not say which it has."""
    volumes = mesh.volumes[len(mesh) - len(mesh.wedges) :]
    return mesh.replace(wedges=mesh.wedges[:, WEDGE.vtk_order]) if volumes.sum() < 0 else mesh


def _tags_and_values(grid: WholeGrid) -> tuple[Ints, dict[str, Floats]]:
    """Each cell's region, by the first array that can be one, and all other arrays on cells."""
    arrays, ours = dict(grid.piece.on_cells), "regions" in grid.fields
    name = next((name for name in _REGION_ARRAYS if name in arrays and _can_label(arrays[name])), None)
    tags = arrays.pop(name)[:, 0].astype(np.int64) if name else np.zeros(len(grid.piece.sizes), np.int64)
    return tags, _values(
        {name: own for name, own in arrays.items() if not (ours and name in (*RESERVED, *_OF_OUR_GRIDS))}
    )


def _can_label(values: np.ndarray) -> bool:
    whole = values.shape[1] == 1 and ((np.abs(values) < LARGEST_WHOLE) & (values == np.floor(values))).all()
    return bool(whole and len(np.unique(values)) <= _MOST_REGIONS)


def _values(arrays: Mapping[str, np.ndarray]) -> dict[str, Floats]:
    """Numbers, vectors and symmetric tensors. Any other array gives a number for each of its components."""
    values = {}
    for given, own in arrays.items():
        name, width = f"{given}_" if given in RESERVED else given, own.shape[1]
        square = own.reshape(-1, 3, 3) if width == 9 else None
        if width in (1, 3, 6):
            values[name] = {1: np.ravel, 3: np.asarray, 6: tensors}[width](own)  # type: ignore[operator]
        elif square is not None and np.allclose(square, square.swapaxes(1, 2), rtol=1e-6, atol=0, equal_nan=True):
            values[name] = square
        else:
            parts = [a + b for a in "xyz" for b in "xyz"] if width == 9 else range(1, width + 1)
            values |= {f"{name}_{part}": column for part, column in zip(parts, own.T, strict=True)}
    return values


def _regions(fields: Mapping[str, Any], tags: Ints) -> dict[str, Any]:
    present, region = np.unique(tags, return_inverse=True)
    known = dict(enumerate(fields.get("regions", ())))
    names = [known.get(tag, (f"region_{tag}", f"region_{tag}", "block_1")) for tag in present.tolist()]
    return {"region": region, "regions": tuple(RegionName(*map(str, own)) for own in names)}


def _sheets(source: Source, piece: Piece, number: Ints) -> tuple[Ints, Ints]:
    """The rows and (k, 4) nodes of the triangles and quadrilaterals whose nodes are those of solids."""
    found = [corners_of(source, piece, family) for family in SHEET_FAMILIES]
    joined = [(number[own] >= 0).all(axis=1) for _, own in found]
    rows = np.concatenate([own[on] for (own, _), on in zip(found, joined, strict=True)])
    return rows, np.concatenate([padded(number[own[on]], 4) for (_, own), on in zip(found, joined, strict=True)])


def _with_sheets(cells: Any, rows: Ints, nodes: Ints, tags: Ints, values: Mapping[str, Floats]) -> tuple[Any, int]:
    """Cells of two dimensions within the rock become faults, with their values. Returns how many did."""
    if not len(rows):
        return cells, 0
    if isinstance(cells, VolumeMesh):
        trial = cells.replace(faces=nodes, face_surface=0 * rows, face_side=rows[:0], surfaces=(Surface("", "fault"),))
        inside = (trial.face_cells >= 0).sum(axis=1) != 1
        rows, changes = rows[inside], {"faces": nodes[inside], "face_side": rows[:0]}
    else:
        sheets = unpadded(nodes)
        known, wanted = (face_keys(own, len(cells.points)) for own in (sheets, inner_faces(cells)))
        order = np.argsort(known)
        match = order[np.minimum(np.searchsorted(known, wanted, sorter=order), len(order) - 1)]
        rows = np.where(known[match] == wanted, rows[match], -1)
    on = rows >= 0
    present = np.unique(tags[rows[on]])
    surface = np.where(on, np.searchsorted(present, tags[rows]), -1)
    if isinstance(cells, VolumeMesh):
        changes["face_surface"] = surface
    else:
        changes = {"connections": cells.connections._replace(surface=surface)}
    held = {name: np.where(on.reshape(-1, *[1] * (own.ndim - 1)), own[rows], np.nan) for name, own in values.items()}
    surfaces = tuple(Surface(f"surface_{tag}", "fault") for tag in present)
    return cells.replace(surfaces=surfaces, fault_properties=held if on.any() else {}, **changes), int(on.sum())


def _with_lines(cells: Any, rows: Ints, nodes: Ints, number: Ints, tags: Ints) -> tuple[Any, int]:
    """Cells of one dimension, such as a well's, become lines. A grid has no place for them."""
    joined = (number[nodes] >= 0).all(axis=1) & isinstance(cells, VolumeMesh)
    tag, ends = tags[rows[joined]], number[nodes[joined]]
    return cells.replace(lines={f"line_{own}": ends[tag == own] for own in np.unique(tag)}), len(tag)
