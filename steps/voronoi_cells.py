"""`voronoi_cells`: the centroidal restricted Voronoi diagram that a remesh is built from."""

from typing import NamedTuple

import numpy as np

from ..kernels.spatial.nearest import index_shapes, nearest
from ..meshing.options import Density, Options
from ..meshing.original import prepare
from ..meshing.progress import Progress, reporting, silent, within
from ..meshing.sites import centroidal_diagram
from ..meshing.sizing import find_sizing, nominal_size
from ..model.arguments import require_model
from ..model.arrays import Floats, Ints
from ..model.model import Model
from ..model.report import Report, step_report


class _Polygons(NamedTuple):
    points: Floats
    starts: Ints
    site: Ints  # the cell of each polygon
    piece: Ints  # the connected component of its cell, numbered over all cells
    triangle: Ints  # the model's triangle under it
    sites: Floats


class VoronoiCells(_Polygons):
    """Convex polygons that tile the model. Polygon i is points[starts[i]:starts[i + 1]]."""

    report: Report  # no member of the tuple, which callers unpack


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
        cells = centroidal_diagram(sizing, np.random.default_rng(int(seed)), within(tell, 0.15, 1.0))
        diagram, triangle = cells.diagram, cells.diagram.triangle
        if sizing.domain is not original.features or original.repairs:
            middles = np.add.reduceat(diagram.vertices, diagram.starts[:-1]) / np.diff(diagram.starts)[:, None]
            surface = original.sheet_surface[sizing.domain.sheet[triangle]]
            shapes = index_shapes(model.points, model.triangles, model.surface, len(model.surfaces))
            triangle = nearest(shapes, middles, surface).triangle
        tell(1.0, "Done")
    result = VoronoiCells(diagram.vertices, diagram.starts, diagram.site, cells.piece, triangle, cells.sites)
    summary = f"Cut the surfaces into {len(cells.sites):,} cells, in {cells.pieces:,} connected components"
    facts = {"sites": len(cells.sites), "pieces": int(cells.pieces)}
    result.report = step_report("voronoi_cells", summary, facts, attempts=original.repairs)
    return result
