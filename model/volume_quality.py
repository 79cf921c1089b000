"""The shape of cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.cells.extents import areas_and_shortest_edges
from ..kernels.cells.shapes import dihedral_range, inverted
from .arrays import Floats, Ints
from .cell_shapes import SOLIDS
from .errors import place_text
from .volume_mesh import CELL_TYPES, VolumeMesh

_REGULAR = np.array([shape.regular_dihedral for shape in SOLIDS])
SLIVER_ANGLE = 10.0  # degrees; the usual mark below which a tetrahedron harms a solver


@dataclass(frozen=True, eq=False)
class CellQuality:
    quality: Floats  # the smallest dihedral angle over that of the regular cell: 1 is best, 0 is flat or inverted
    min_dihedral: Floats  # in degrees
    max_dihedral: Floats
    cell_type: Ints
    insphere: Floats  # its radius: thrice the volume over the area, also for a cell that has no such sphere
    shortest_edge: Floats

    def as_dict(self) -> dict[str, Any]:
        """The figures of each type of cell. At the top, the smallest angles are those of the tetrahedra."""
        by_type = {}
        for index, name in enumerate(CELL_TYPES):
            if (own := self.cell_type == index).any():
                smallest = self.min_dihedral[own]
                by_type[name] = {
                    "cells": len(smallest),
                    "q_mean": float(self.quality[own].mean()),
                    "min_dihedral": float(smallest.min()),
                    "mean_min_dihedral": float(smallest.mean()),
                    "max_dihedral": float(self.max_dihedral[own].max()),
                    "min_insphere": float(self.insphere[own].min()),
                    "shortest_edge": float(self.shortest_edge[own].min()),
                    "under_10_pct": float(100 * (smallest < SLIVER_ANGLE).mean()),
                }
        figures: dict[str, Any] = {"cells": len(self.quality), "q_mean": float(self.quality.mean())}
        figures |= {"max_dihedral": float(self.max_dihedral.max()), "min_insphere": float(self.insphere.min())}
        figures["shortest_edge"] = float(self.shortest_edge.min())
        if tetra := by_type.get("tetra"):
            figures |= {key: tetra[key] for key in ("min_dihedral", "mean_min_dihedral")}
            figures["tets_under_10_pct"] = tetra["under_10_pct"]
        return figures | {"by_type": by_type}


def cell_quality(mesh: VolumeMesh) -> CellQuality:
    smallest, largest = dihedral_range(mesh.points, mesh.nodes, mesh.cell_type).T
    shape = np.minimum(smallest / _REGULAR[mesh.cell_type], 1.0) * ~inverted(mesh.points, mesh.nodes, mesh.cell_type)
    areas, shortest = areas_and_shortest_edges(mesh.points, mesh.nodes, mesh.cell_type)
    insphere = np.divide(3 * mesh.volumes, areas, out=np.zeros(len(mesh)), where=areas > 0)
    return CellQuality(shape, smallest, largest, mesh.cell_type, insphere, shortest)


def worst_cell(mesh: VolumeMesh, shape: CellQuality) -> dict[str, Any]:
    """The cell with the smallest dihedral angle, in JSON types."""
    cell = int(shape.min_dihedral.argmin())
    angle, region = float(shape.min_dihedral[cell]), mesh.regions[mesh.region[cell]].name
    place = mesh.points[mesh.nodes[cell, : SOLIDS[mesh.cell_type[cell]].corners]].mean(axis=0).tolist()
    return {
        "message": f"Worst cell: {angle:.3g}° in {region!r} at {place_text(place)}",
        "cell": cell,
        "type": CELL_TYPES[mesh.cell_type[cell]],
        "min_dihedral": angle,
        "region": region,
        "place": place,
    }
