"""Read tetrahedra, pyramids and wedges: VTK's files here, and those of Gmsh, Abaqus and FLAC3D through meshio."""

import re
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ...model.cell_shapes import SECOND_ORDER, SHAPES, SOLIDS, WEDGE
from ...model.cells import Cells
from ...model.errors import InvalidModelError
from ...model.packing import LOOSE_ARRAYS, unpacked
from ...model.volume_mesh import RESERVED, VolumeMesh, padded
from .. import extras
from ..source import Source
from ..table import load
from ..voronoi.reader import read_grid
from ..vtk.cell_types import POLYHEDRON
from ..vtk.document import Document
from ..vtk.legacy import piece_of
from ..vtk.legacy_stream import Dataset, Stream
from ..vtk.pieces import Piece
from .foreign import as_properties, foreign_mesh, named_faces, whole_numbers
from .gmsh_views import with_views
from .middle_nodes import solids_among, with_corners_alone
from .solvers import EXODUS
from .vtu import FIELD_PREFIX

_LIBRARY_FORMATS = {".msh": "gmsh", ".inp": "abaqus", ".f3grid": "flac3d"}
_OTHER_SOLIDS = (11, 12, 15, 16, 25, 29, 31, 32, 33, 42)  # VTK's hexahedra, polyhedra, and cells with nodes in faces
_READ = {shape.name: shape for linear in SOLIDS for shape in (linear, SECOND_ORDER[linear.name])}
_FACES = ("triangle", "quad", "triangle6", "quad8")
_ONLY = "only tetrahedra, pyramids and wedges are read, with nodes at their corners and the middles of their edges"


def read_cells(path: Path) -> Cells | None:
    """The cells of a file, or None if it is a file of surfaces. Raises `ReadError`."""
    source = Source(path)
    try:
        mesh = _reader_for(path.suffix.lower())(source)
    except InvalidModelError as error:
        raise source.error(str(error)) from error
    return None if mesh is None else mesh.replace(report={"files": [str(path)], "assumed": source.assumed})


def _reader_for(suffix: str) -> Callable[[Source], Cells | None]:
    if suffix in (*EXODUS, ".h5"):
        return load("cells.puml_reader:read" if suffix == ".h5" else "cells.exodus_reader:read")
    return {".vtu": _read_vtu, ".vtk": _read_legacy_vtk}.get(suffix, _read_with_meshio)


def _read_vtu(source: Source) -> Cells | None:
    document = Document(source)
    pieces = document.root.findall("UnstructuredGrid/Piece")
    listed = [piece.find("Cells/DataArray[@Name='types']") for piece in pieces]
    types = np.concatenate([np.empty(0), *(document.array(each).ravel() for each in listed if each is not None)])
    if len(pieces) == 1 and (types == POLYHEDRON).any():
        record, kept = _own_record(document)
        if isinstance(record, dict) and record.keys() & {"voronoi", "layered"}:
            return read_grid(document, pieces[0], record, kept)
    if not _has_solids(source, types):
        return None
    if len(pieces) > 1:
        raise source.error(f"it has {len(pieces)} pieces. Merge them into one first")
    piece = pieces[0]
    points = document.array(piece.find("Points/DataArray"), document.count(piece, "NumberOfPoints"))
    corners = whole_numbers(source, document.array(piece.find("Cells/DataArray[@Name='connectivity']")))
    ends = whole_numbers(source, document.array(piece.find("Cells/DataArray[@Name='offsets']"), len(types)))
    on_cells = document.arrays(piece.find("CellData"), len(types))
    on_points = document.arrays(piece.find("PointData"), len(points))
    arrays, values, on_nodes = _solids(
        source, Piece(points, corners, np.diff(ends, prepend=0), types, on_points, on_cells)
    )
    record, kept = _own_record(document)
    if record is None or "region" not in values:
        return foreign_mesh(source, arrays | {"node_properties": as_properties(on_nodes)}, values, {})
    properties = [own for name, own in values.items() if name not in RESERVED]
    arrays |= kept | {f"property_{k}": own for k, own in enumerate(properties)}
    arrays |= {f"node_property_{k}": own for k, own in enumerate(on_nodes.values())}
    return unpacked(record, arrays | {"region": whole_numbers(source, values["region"])})


def _read_legacy_vtk(source: Source) -> VolumeMesh | None:
    if not re.search(r"(?i)DATASET\s+UNSTRUCTURED_GRID", source.head()):
        return None
    piece = piece_of(Dataset(Stream(source)))
    if not _has_solids(source, piece.types):
        return None
    arrays, values, on_nodes = _solids(source, piece._replace(corners=whole_numbers(source, piece.corners)))
    return foreign_mesh(source, arrays | {"node_properties": as_properties(on_nodes)}, values, {})


def _has_solids(source: Source, types: np.ndarray) -> bool:
    if np.isin(types, _OTHER_SOLIDS).any():
        raise source.error(f"it has cells of VTK type {types[np.isin(types, _OTHER_SOLIDS)][0]:g}; {_ONLY}")
    return bool(np.isin(types, [shape.vtk for shape in _READ.values()]).any())


def _solids(source: Source, piece: Piece) -> tuple[dict[str, Any], dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The points with a table for each shape, and the arrays on those cells and on their corners."""
    arrays, rows, ends = {"points": piece.points}, [], np.cumsum(piece.sizes)
    for shape in solids_among(source, [shape for shape in _READ.values() if (piece.types == shape.vtk).any()]):
        rows.append(np.flatnonzero(piece.types == shape.vtk))
        if ends[-1] != len(piece.corners) or (piece.sizes < 0).any() or (piece.sizes[rows[-1]] != shape.size).any():
            raise source.error("the offsets of the cells do not fit their connectivity")
        arrays[shape.table] = piece.corners[ends[rows[-1], None] - shape.size + shape.vtk_order]
    arrays, nodes = with_corners_alone(source, arrays)
    on_cells = {name: own[np.concatenate(rows)] for name, own in piece.on_cells.items()}
    return arrays, on_cells, {name: own[nodes] for name, own in piece.on_points.items()}


def _own_record(document: Document) -> tuple[Any, dict[str, np.ndarray]]:
    """What a plain .vtu of ours says of its cells, or None; and its arrays that lie on neither nodes nor cells."""
    fields = {each.get("Name", ""): each for each in document.root.findall("*/FieldData/DataArray")}
    if extras.MARK not in fields:
        return None, {}
    kept = {}
    for name, element in fields.items():
        if name.startswith(FIELD_PREFIX):
            name, values = name.removeprefix(FIELD_PREFIX), document.array(element).ravel()
            is_whole = name in LOOSE_ARRAYS or "Int" in element.get("type", "")
            kept[name] = whole_numbers(document.source, values) if is_whole else values
    codes = np.clip(np.nan_to_num(document.array(fields[extras.MARK])), 0, 127).astype(np.uint8)
    return (extras.decode(document.source, codes.tobytes().decode()) or {}).get("cells"), kept


def _read_with_meshio(source: Source) -> VolumeMesh:
    import meshio

    for name, element in (("C3D5", "pyramid"), ("CPS6", "triangle6"), ("CPS8", "quad8")):  # meshio 5.3 lacks these
        meshio.abaqus._abaqus.abaqus_to_meshio_type.setdefault(name, element)
    for solid in _READ:
        meshio._mesh.topological_dimension.setdefault(solid, 3)
    name = _LIBRARY_FORMATS[source.path.suffix.lower()]
    if name == "gmsh":
        _require_last_section(source)
    with source.library_errors("meshio", "mesh"):
        try:
            read = import_module(f"{meshio.__name__}.{name}").read(str(source.path))
        except (LookupError, ValueError, AssertionError, StopIteration) as error:
            raise source.error(f"it is cut short or damaged: its nodes and cells do not fit ({error!r})") from error
    if others := [block.type for block in read.cells if block.dim == 3 and block.type not in _READ]:
        raise source.error(f"it has {others[0]} cells; {_ONLY}")
    solids = [k for name in _READ for k, block in enumerate(read.cells) if block.type == name]
    if not solids:
        raise source.error("it holds no volume cells")
    arrays = {"points": read.points}
    for shape in solids_among(source, [_READ[read.cells[k].type] for k in solids]):
        blocks = [own.data for own in read.cells if own.type == shape.name]
        arrays[shape.table] = np.vstack([np.empty((0, shape.size), int), *blocks])
    if source.path.suffix.lower() == ".f3grid":  # meshio leaves these wedges in VTK's order
        arrays["wedges"] = arrays["wedges"][:, WEDGE.vtk_order]
    values = {name: np.concatenate([own[k] for k in solids]) for name, own in read.cell_data.items()}
    names = {(int(own[1]), int(own[0])): name for name, own in read.field_data.items() if np.shape(own) == (2,)}
    if "gmsh:physical" in values:
        arrays |= _physical_faces(read, names)
    elif source.path.suffix.lower() == ".inp":
        values["region"], names = _first_sets(read, solids)
    arrays, nodes = with_corners_alone(source, arrays)
    on_nodes = as_properties({label: own[nodes] for label, own in read.point_data.items()})
    mesh = foreign_mesh(source, arrays | {"node_properties": on_nodes}, values, names)
    return with_views(source, mesh) if name == "gmsh" else mesh


def _require_last_section(source: Source) -> None:
    """meshio reads a file that stops within a section as far as it goes."""
    opened = [*re.finditer(rb"^\$(?!End)([A-Z][A-Za-z]{3,})\r?$", source.data, re.M)]
    if opened and source.data.find(b"$End" + opened[-1][1], opened[-1].end()) < 0:
        raise source.error(f"it is cut short: its section ${opened[-1][1].decode()} has no end")


def _first_sets(read: Any, solids: list[int]) -> tuple[np.ndarray, dict[tuple[int, int], str]]:
    """The first set of elements that each cell is in."""
    labels = {k: np.full(len(read.cells[k]), -1) for k in solids}
    for number, blocks in reversed(list(enumerate(read.cell_sets.values()))):
        for k in (k for k in solids if k < len(blocks)):
            labels[k][np.asarray(blocks[k], np.int64)] = number
    return np.concatenate(list(labels.values())), {(3, k): name for k, name in enumerate(read.cell_sets)}


def _physical_faces(read: Any, names: Mapping[tuple[int, int], str]) -> dict[str, Any]:
    blocks = zip(read.cells, read.cell_data["gmsh:physical"], strict=True)
    found = [(padded(own.data[:, : SHAPES[own.type].corners], 4), tags) for own, tags in blocks if own.type in _FACES]
    if not found:
        return {}
    faces, tags = (np.concatenate(own) for own in zip(*found, strict=True))
    return named_faces({names.get((2, tag), f"surface_{tag}"): faces[tags == tag] for tag in np.unique(tags).tolist()})
