"""`check` and `quality` for a grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Bools, Floats, lengths, sums
from .errors import place_text
from .findings import Verdict
from .grid import Grid
from .layered.columns import Columns, cross, on_lines
from .layered.layered_grid import LayeredGrid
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
    mesh: Grid
    findings: tuple[CellFinding, ...]

    def summary(self) -> str:
        return f"{self._verdict()}: {len(self.mesh):,} {self.mesh.noun}"

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **describe_grid(self.mesh), "findings": [each.as_dict() for each in self.findings]}


def grid_quality(grid: Grid) -> GridQuality:
    return GridQuality(grid.quality, grid.skew, grid.connections.area, grid.connections.surface >= 0)


def check_grid(grid: Grid) -> GridReport:
    """Every cell must be closed, and have a volume."""
    findings = []
    tests = [("inverted", "without volume", ~(grid.volumes > 0))]
    if isinstance(grid, VoronoiGrid):
        tests.insert(0, ("crack", "not closed", _is_open(grid)))
    if isinstance(grid, LayeredGrid):
        tests.append(("inverted", "turned inside out at a corner", _is_folded(grid.columns)))
    for kind, what, wrong in tests:
        if len(own := np.flatnonzero(wrong)):
            name, place = grid.regions[grid.region[own[0]]].name, tuple(grid.centres[own[0]].tolist())
            message = f"{len(own):,} of the cells are {what}, one of them in {name!r} at {place_text(place)}"
            findings.append(CellFinding(kind, message, own, place))
    return GridReport(grid, tuple(findings))


def _is_open(grid: VoronoiGrid) -> Bools:
    area, cells = grid.faces.area_vectors(grid.points), grid.face_cells.T.ravel() + 1
    gap = lengths(sums(cells, np.concatenate([area, -area]), len(grid) + 1)[1:])
    ring = grid.points[grid.faces.nodes]
    rim = np.bincount(grid.faces.polygon, lengths(ring[grid.faces.following] - ring))
    return gap > _ROUNDING * np.abs(grid.points).max() * np.bincount(cells, np.tile(rim, 2), len(grid) + 1)[1:]


def _is_folded(columns: Columns) -> Bools:
    """A base over its top, or a wall that looks into its own column. Columns are closed by their making."""
    plan, heights = columns.plan, columns.heights
    wrong = ~(heights[:, :-1] >= heights[:, 1:])
    for z in heights[:, [0, -1]].T:
        site = on_lines(plan.sites[plan.column], z)
        wrong |= (cross(plan.corners_at(slice(None), z) - site, plan.corners_at(plan.following, z) - site) <= 0)[
            :, None
        ]
    flat = ~(np.diff(columns.levels) < 0)
    return (np.logical_or.reduceat(wrong, plan.polygons.starts[:-1]) | flat)[columns.places]


def describe_grid(grid: Grid) -> dict[str, Any]:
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
