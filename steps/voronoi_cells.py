"""`voronoi_cells`: the centroidal restricted Voronoi diagram that a remesh is built from."""

from typing import NamedTuple

import numpy as np

from ..kernels.spatial.nearest import index_shapes, nearest
from ..meshing.options import Density, Options
from ..meshing.original import prepare
from ..meshing.progress import Progress, reporting, silent, within
from ..meshing.sites import centroidal_cells
from ..meshing.sizing import find_sizing, nominal_size
from ..model.arguments import require_model
from ..model.arrays import Floats, Ints
from ..model.model import Model


class VoronoiCells(NamedTuple):
    """Convex polygons that tile the model. Polygon i is points[starts[i]:starts[i + 1]]."""

    points: Floats
    starts: Ints
    site: Ints  # the cell of each polygon
    piece: Ints  # the connected component of its cell, numbered over all cells
    triangle: Ints  # the model's triangle under it
    sites: Floats


def voronoi_cells(
    model: Model,
    *,
    sites: int | None = None,
    size: float | None = None,
    density: Density | None = None,
    contrast: float = 4.0,
    crease_angle: float = 45.0,
    seed: int = 0,
    progress: Progress = silent,
) -> VoronoiCells:
    """The cells that `remesh` would use with the same options, and raises as it does."""
    require_model(model, "voronoi_cells")
    options = Options(sites, size, None, density, contrast, 0.0, crease_angle, seed)
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        original = prepare(model, options, nominal_size(model, options))
        sizing = find_sizing(original, options)
        cells = centroidal_cells(sizing, np.random.default_rng(int(seed)), within(tell, 0.15, 1.0))
        diagram, triangle = cells.diagram, cells.diagram.triangle
        if sizing.domain is not original.features or original.repairs:
            middles = np.add.reduceat(diagram.vertices, diagram.starts[:-1]) / np.diff(diagram.starts)[:, None]
            surface = original.sheet_surface[sizing.domain.sheet[triangle]]
            shapes = index_shapes(model.points, model.triangles, model.surface, len(model.surfaces))
            triangle = nearest(shapes, middles, surface).triangle
        tell(1.0, "Done")
    return VoronoiCells(diagram.vertices, diagram.starts, diagram.site, cells.piece, triangle, cells.sites)
