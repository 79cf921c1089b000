"""Write an overlay or a juxtaposition: its polygons as VTK XML, or its connections as CSV."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, BinaryIO

import numpy as np

from ..model.arrays import ranks_within
from ..model.juxtaposition import Connection, Juxtaposition
from ..model.overlay import Overlay
from ..model.refinement import Refinement
from .output import put, put_csv
from .tables.writer import guarded
from .vtk.cell_types import POLYGON, TRIANGLE
from .vtk.writer import put_arrays, put_opening


def write_vtu(overlay: Overlay, stream: BinaryIO) -> None:
    """Both refined sides, each with its unmatched rest."""
    sides = [overlay.refined("a"), overlay.refined("b")]
    side = np.repeat([0, 1], [len(own.piece) for own in sides])
    _put_polygons(stream, sides, {"side": side})


def write_allan(result: Juxtaposition, stream: BinaryIO) -> None:
    """The footwall. `connection` is the row of the table, from 0."""
    polygons, connection = result.diagram()
    _put_polygons(stream, [polygons], {"connection": connection})


def write_csv(overlay: Overlay, stream: BinaryIO) -> None:
    titles = ("face_a", "face_b", "area_a", "area_b", "gap")
    put_csv(stream, chain([titles], zip(*(getattr(overlay, title).tolist() for title in titles), strict=True)))


def write_connections(result: Juxtaposition, stream: BinaryIO) -> None:
    put_connections(result.report, stream)


def put_connections(report: Mapping[str, Any], stream: BinaryIO) -> None:
    """From the report of a juxtaposition, which is all that a saved scene keeps."""
    *names, area = Connection._fields
    rows = (
        [guarded(report["fault"]), *(guarded(row[name]) for name in names), row[area]] for row in report["connections"]
    )
    put_csv(stream, [("fault", *Connection._fields), *rows])


def _put_polygons(stream: BinaryIO, meshes: Sequence[Refinement], more: Mapping[str, np.ndarray]) -> None:
    """Sorted by their numbers of corners: some readers start a new block wherever that changes."""
    shifts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    corners = np.concatenate([mesh.corners + shift for mesh, shift in zip(meshes, shifts, strict=False)])
    sizes = np.concatenate([np.diff(mesh.starts) for mesh in meshes])
    order = np.argsort(sizes, kind="stable")
    polygon, rank = ranks_within(sizes[order])
    cells = {
        "connectivity": corners[(np.cumsum(sizes) - sizes)[order][polygon] + rank],
        "offsets": np.cumsum(sizes[order]),
        "types": np.where(sizes[order] == 3, TRIANGLE, POLYGON).astype(np.uint8),
    }
    data = {
        name: np.concatenate([getattr(mesh, name) for mesh in meshes]) for name in ("piece", "face_a", "face_b", "gap")
    }
    put_opening(stream, "UnstructuredGrid")
    put(stream, f'<Piece NumberOfPoints="{shifts[-1]}" NumberOfCells="{len(sizes)}">')
    put_arrays(stream, "Points", {"Points": np.concatenate([mesh.points for mesh in meshes])})
    put_arrays(stream, "Cells", cells)
    put_arrays(stream, "CellData", {name: values[order] for name, values in {**data, **more}.items()})
    put(stream, "</Piece>", "</UnstructuredGrid>", "</VTKFile>")
