"""`check` and `quality` for a Voronoi grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Floats, lengths, sums
from .errors import place_text
from .findings import Verdict
from .volume_validity import CellFinding
from .voronoi_grid import VoronoiGrid

_SKEWED = 10.0  # degrees
_ROUNDING = 100 * np.finfo(float).eps  # of the largest coordinate


@dataclass(frozen=True, eq=False)
class GridQuality:
    quality: Floats  # for each cell, the mean cosine of its connections' skew: 1 is orthogonal
    skew: Floats  # for each connection, in degrees
    area: Floats
    on_surface: np.ndarray

    @property
    def cell_skew(self) -> Floats:
        """The angle in degrees whose cosine is each cell's quality."""
        return np.degrees(np.arccos(self.quality))

    def as_dict(self) -> dict[str, Any]:
        figures = {"cells": len(self.quality), "q_mean": float(self.quality.mean())}
        skews = {"skew": self._spread(slice(None)), "skew_on_surfaces": self._spread(self.on_surface)}
        return figures | skews | {"by_type": {"polyhedron": figures}}

    def _spread(self, rows: slice | np.ndarray) -> dict[str, float]:
        skew, area = self.skew[rows], self.area[rows]
        return spread(skew, area) | {"over_10_pct": spread(100.0 * (skew > _SKEWED), area)["mean"]}


@dataclass(frozen=True, eq=False, repr=False)
class GridReport(Verdict):
    mesh: VoronoiGrid
    findings: tuple[CellFinding, ...]

    def summary(self) -> str:
        return f"{self._verdict()}: {len(self.mesh):,} Voronoi cells"

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **describe_grid(self.mesh), "findings": [each.as_dict() for each in self.findings]}


def grid_quality(grid: VoronoiGrid) -> GridQuality:
    return GridQuality(grid.quality, grid.skew, grid.connections.area, grid.connections.surface >= 0)


def check_grid(grid: VoronoiGrid) -> GridReport:
    """Every cell must be closed, and have a volume."""
    area, cells = grid.faces.area_vectors(grid.points), grid.face_cells.T.ravel() + 1
    gap = lengths(sums(cells, np.concatenate([area, -area]), len(grid) + 1)[1:])
    ring = grid.points[grid.faces.nodes]
    rim = np.bincount(grid.faces.polygon, lengths(ring[grid.faces.following] - ring))
    noise = _ROUNDING * np.abs(grid.points).max() * np.bincount(cells, np.tile(rim, 2), len(grid) + 1)[1:]
    findings = []
    for kind, what, wrong in (
        ("crack", "not closed", gap > noise),
        ("inverted", "without volume", ~(grid.volumes > 0)),
    ):
        if len(own := np.flatnonzero(wrong)):
            name, place = grid.regions[grid.region[own[0]]].name, tuple(grid.sites[own[0]].tolist())
            message = f"{len(own):,} of the cells are {what}, one of them in {name!r} at {place_text(place)}"
            findings.append(CellFinding(kind, message, own, place))
    return GridReport(grid, tuple(findings))


def describe_grid(grid: VoronoiGrid) -> dict[str, Any]:
    """What a grid consists of and how orthogonal it is, in JSON types."""
    return {
        "cells": len(grid),
        "connections": len(grid.connections.area),
        "regions": len(grid.regions),
        "region_table": grid.region_table(),
        "quality": grid_quality(grid).as_dict(),
    }


def spread(values: Floats, area: Floats) -> dict[str, float]:
    """The mean by area, and the largest."""
    return {"mean": float(np.average(values, weights=area)) if len(area) else 0.0, "max": float(values.max(initial=0))}
