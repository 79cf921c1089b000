"""Check a Voronoi grid against its model, and say how close and how orthogonal it is."""

from typing import Any

import numpy as np

from ....kernels.spatial.nearest import index_shapes, nearest
from ....kernels.threads import together
from ....model.arrays import Floats
from ....model.errors import InvalidModelError, place_text
from ....model.model import Model
from ....model.report import Report
from ....model.voronoi_grid import VoronoiGrid
from ....model.voronoi_measure import check_grid, describe_grid, spread
from ..report import Log

_FILL = 1e-9  # of the model's volume
_SKEWED = 15.0  # degrees: a flux then takes up a quarter of the gradient along the face
_AREA_ERROR = 0.25  # well beyond what the steps at a resolved fault's tip add


def checked_report(grid: VoronoiGrid, model: Model, log: Log) -> Report:
    findings, described = together(lambda: check_grid(grid).findings, lambda: describe_grid(grid))
    if findings:
        raise InvalidModelError(f"The cells failed their own check: {findings[0].message}")
    volumes, given, links = grid.region_volumes, model.regions.volumes, grid.connections
    if (error := np.abs(volumes - given)).sum() > _FILL * given.sum():
        name, place = grid.regions[error.argmax()].name, place_text(grid.sites[grid.region == error.argmax()][0])
        raise InvalidModelError(f"The cells failed their own check: they do not fill {name!r}, near {place}")
    figures: dict[str, Any] = described | {
        "fill_error": float(abs(volumes.sum() / given.sum() - 1)),
        "region_volume_error_pct": float(100 * (error / given).max()),
        "face_distance": spread(_distances(grid, model), links.area[links.surface >= 0]),
    }
    worst = int((quality := grid.quality).argmin())
    summary = (
        f"Worst cell: {np.degrees(np.arccos(quality[worst])):.2g}° from orthogonal in "
        f"{grid.regions[grid.region[worst]].name!r} at {place_text(grid.sites[worst])}. "
        f"Filled {len(given)} region{'s' * (len(given) > 1)} with {len(grid):,} Voronoi cells; on average their faces "
        f"are {figures['quality']['skew']['mean']:.2g}° from orthogonal and "
        f"{figures['face_distance']['mean']:.2g} from the surfaces. "
        "They suit isotropic rock only: for other rock, use layered cells"
    )
    surfaces = _by_surface(grid, model)
    log.facts |= figures | {"surface_table": surfaces}
    log.warnings += _warnings(surfaces)
    return log.report(summary)


def _by_surface(grid: VoronoiGrid, model: Model) -> list[dict[str, Any]]:
    """For each inner surface: the mean skew of its connections, and their area over its own."""
    links, skew, inner = grid.connections, grid.skew, (model.regions.sides >= 0).all(axis=1)
    areas, rows = np.bincount(model.surface, model.areas * inner), []
    for index in np.flatnonzero(areas):
        own = links.surface == index
        mean, ratio = spread(skew[own], links.area[own])["mean"], float(links.area[own].sum() / areas[index])
        rows.append({"name": model.names[index], "skew": mean, "area_ratio": ratio})
    return rows


def _warnings(surfaces: list[dict[str, Any]]) -> list[str]:
    """A mean over all faces hides a fault whose own are poor."""
    found = []
    if skewed := [row for row in surfaces if row["skew"] > _SKEWED]:
        worst = max(skewed, key=lambda row: row["skew"])
        found.append(
            f"Connections across {len(skewed)} of the surfaces are skewed, by {worst['skew']:.0f}° on average across "
            f"{worst['name']!r}, so two-point fluxes through them are approximate. Choose a smaller size or fault_size"
        )
    if rough := [row for row in surfaces if abs(row["area_ratio"] - 1) > _AREA_ERROR]:
        worst = max(rough, key=lambda row: abs(row["area_ratio"] - 1))
        found.append(
            f"The cells are too large to follow {len(rough)} of the surfaces: the faces named {worst['name']!r} have "
            f"{worst['area_ratio']:.2g} times its area. Choose a smaller size or fault_size"
        )
    return found


def _distances(grid: VoronoiGrid, model: Model) -> Floats:
    """From the connections on surfaces to those surfaces. Between two regions the faces are the surface itself."""
    links = grid.connections
    rows = np.flatnonzero(links.surface >= 0)
    distance, inner = np.zeros(len(rows)), np.equal(*grid.region[links.cells[rows]].T)
    if inner.any():
        shapes = index_shapes(model.points, model.triangles, model.surface, len(model.surfaces))
        distance[inner] = nearest(shapes, links.centre[rows[inner]], links.surface[rows[inner]]).distance
    return distance
