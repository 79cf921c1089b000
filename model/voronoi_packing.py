"""A `VoronoiGrid`'s own arrays, flat: the part of `packing` that differs from a `VolumeMesh`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .polygons import Polygons
from .voronoi_grid import Boundary, Connections, VoronoiGrid

# The type of each array, and the shape of one of its rows.
_LAYOUT: dict[str, tuple[type, tuple[int, ...]]] = {
    "sites": (float, (3,)),
    "region": (np.int64, ()),
    "points": (float, (3,)),
    "face_cells": (np.int64, (2,)),
    "faces_starts": (np.int64, ()),
    "faces_nodes": (np.int64, ()),
    "connections_cells": (np.int64, (2,)),
    "connections_area": (float, ()),
    "connections_centre": (float, (3,)),
    "connections_normal": (float, (3,)),
    "connections_distances": (float, (2,)),
    "connections_surface": (np.int64, ()),
    "boundary_cell": (np.int64, ()),
    "boundary_side": (np.int64, ()),
    "boundary_area": (float, ()),
    "boundary_centre": (float, (3,)),
    "boundary_normal": (float, (3,)),
    "boundary_distance": (float, ()),
}
_PLAIN = ("sites", "region", "points", "face_cells")
_TABLES: dict[str, Any] = {"faces": Polygons, "connections": Connections, "boundary": Boundary}


def grid_arrays(grid: VoronoiGrid) -> dict[str, np.ndarray]:
    tables = {f"{table}_{name}": own for table in _TABLES for name, own in getattr(grid, table)._asdict().items()}
    return {name: getattr(grid, name) for name in _PLAIN} | tables


def grid_fields(arrays: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """An array that is missing is empty."""
    own: dict[str, Any] = {
        name: np.asarray(arrays.get(name, ()), kind).reshape(-1, *row) for name, (kind, row) in _LAYOUT.items()
    }
    tables = {table: kind(*(own[f"{table}_{name}"] for name in kind._fields)) for table, kind in _TABLES.items()}
    return {name: own[name] for name in _PLAIN} | tables
