"""Cells in the form in which an object stores them."""

import hashlib
from typing import Any

import numpy as np

from ...model.grid import Grid
from ...model.layered.layered_grid import LayeredGrid
from ...model.measure import quality
from ...model.packing import packed
from ...model.volume_mesh import VolumeMesh
from ...model.voronoi_grid import VoronoiGrid

Cells = VolumeMesh | VoronoiGrid | LayeredGrid
_BINS = 7  # of 10 degrees: no tetrahedron's smallest angle is over 70.5


def prepared(mesh: Cells) -> tuple[dict[str, Any], dict[str, Any]]:
    """The record and the arrays to store."""
    record, arrays = packed(mesh)
    # Custom properties hold no int64, no second dimension and nothing empty.
    flat = {name: own.ravel().astype("d" if own.dtype.kind == "f" else "i") for name, own in arrays.items() if own.size}
    digest = hashlib.sha256(ascii(record).encode())
    for values in flat.values():
        digest.update(values.data)
    histograms = _histograms(mesh)
    return {"cells": record, "report": dict(mesh.report), "histograms": histograms, "digest": digest.hexdigest()}, flat


def _histograms(mesh: Cells) -> dict[str, list[int]]:
    """By type of cell: of the smallest dihedral angle, or for polyhedra of their faces' skew."""
    shape = quality(mesh)
    if isinstance(mesh, Grid):
        angles = {"polyhedron": shape.cell_skew}
    else:
        angles = {own.type: shape.min_dihedral[own.rows] for own in mesh.blocks()}
    bins = {name: np.minimum(own // 10, _BINS - 1).astype(np.int64) for name, own in angles.items()}
    return {name: np.bincount(own, minlength=_BINS).tolist() for name, own in bins.items()}
