"""From the options of `mesh_volume` to a size field, and what that field will cost."""

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.locate import regions_at
from ...meshing.size_field import CELL_AREA, SizeAt, SizeField, Source, equilateral_side, size_for_sites
from ...model.arrays import Floats, lengths
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.quality import quality
from .lines import lay_lines
from .options import Options, by_region
from .sites import CUBE

_DEFAULT_SITES = (2_000, 12_000)  # without options, as many as the model has points, within these
_REMESHED_QUALITY = 0.85  # remeshing gives more than this mean, and a grid of right triangles gives 0.72
_SLACK = 1.4  # cells may be this many times larger or smaller than the triangles beside them
_STEEPEST = 0.5  # the least grade from there, so that a few odd triangles reach no further than two edges
_CELLS_A_CUBE = 12  # tetrahedra in a cube of the lattice


def find_sizes(model: Model, options: Options) -> SizeField:
    base = _base_size(model, options)
    given = by_region(model, options.region_sizes, "region_sizes")
    in_region = np.minimum([base if size is None else float(size) for size in given], model.diagonal)
    sources = []
    for size in np.unique(in_region)[:-1]:
        walls = np.r_[in_region == size, False][model.regions.sides].any(axis=1)
        sources.append(Source.of(model.points, model.triangles[walls], size))
    if options.fault_size is not None:
        if not model.of_kind("fault").any():
            raise OptionError(f"fault_size is given, but {model.name!r} has no fault")
        sources.append(Source.of(model.points, model.triangles[model.of_kind("fault")], options.fault_size))
    for path in options.wells.values() if options.well_size is not None else ():
        sources.append(Source.of(path, np.arange(len(path) - 1)[:, None] + [0, 1, 1], options.well_size or 0.0))
    if options.line_size is not None:
        paths = [line.points for line in lay_lines(model, options.lines, options.line_size, base)]
        ends = np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in paths]).reshape(-1, 3)
        sources.append(Source.of(ends, np.arange(0, len(ends), 2)[:, None] + [0, 1, 1], options.line_size))
    if options.point_size is not None:
        _require_near(model, options.refine_at, base)
        points = options.fine_points
        sources.append(Source.of(points, np.arange(len(points))[:, None] + [0, 0, 0], options.point_size))
    sources = [source for source in sources if source.size < in_region.max()]
    return SizeField(model, in_region, sources, float(options.grade))


def _require_near(model: Model, places: Floats, size: float) -> None:
    distance = nearest(index_shapes(model.points, model.triangles), places).distance
    far = (distance > size) & (regions_at(model, places) < 0)
    if far.any():
        place, gap = place_text(places[far][0]), distance[far][0]
        raise OptionError(f"refine_at has the point {place}, which is {gap:.6g} outside the model. z points up")


def remeshes(model: Model, options: Options) -> bool:
    """Unless told, surfaces are kept only if no size is asked for and they have been remeshed already."""
    if options.keep_surfaces is not None:
        return not options.keep_surfaces
    if options.sites is not None or options.size is not None or options.graded or options.simplify:
        return True
    shape = quality(model).quality  # by area too, or fine horizons would hide a box of a few huge triangles
    return bool(min(shape.mean(), np.average(shape, weights=model.areas)) <= _REMESHED_QUALITY)


def _base_size(model: Model, options: Options) -> float:
    if options.size is not None:
        return float(options.size)
    if options.sites is None and not options.remeshes:
        return float(equilateral_side(np.array(np.average(model.areas, weights=model.areas))))
    sites = np.clip(len(model.points), *_DEFAULT_SITES) if options.sites is None else options.sites
    return size_for_sites(model.areas.sum(), sites)


def beside_walls(sizes: SizeField, walls: Model) -> SizeAt:
    """The sizes, but near the walls close to the size of their own triangles."""
    corners = walls.triangles.ravel()
    own = equilateral_side(np.bincount(corners, np.repeat(walls.areas, 3)) / np.bincount(corners))
    tree = cKDTree(walls.points, balanced_tree=False)

    def size_at(places: Floats) -> Floats:
        distance, node = tree.query(places, distance_upper_bound=max(sizes.size, own.max()) / _STEEPEST)
        rise, node = max(sizes.grade, _STEEPEST) * distance, node % len(own)
        return np.clip(sizes.at(places), own[node] / _SLACK - rise, own[node] * _SLACK + rise)

    return size_at


def estimate(sizes: SizeField, options: Options) -> tuple[float, float]:
    """About how many tetrahedra and how many triangles there will be."""
    model, grade = sizes.model, sizes.grade
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        cubes = (model.regions.volumes / sizes.in_region**3).sum()
        squares = model.areas.sum() / np.float64(sizes.size) ** 2
        for (points, triangles, _), size in sizes.sources:
            a, b, c = points[triangles].transpose(1, 0, 2)
            area, fine = lengths(np.cross(b - a, c - a)).sum() / 2, np.float64(size)
            length, dots = lengths(b - a)[(b == c).all(axis=1)].sum(), (a == b).all(axis=1).sum()
            # The integrals of (size + grade * distance)^-3 around a surface, a line and a point.
            around = area / grade / fine**2 + np.pi * length / grade**2 / fine
            around += dots * 4 * np.pi / grade**3 * max(np.log(sizes.size / fine) - 1.5, 0.1)
            cubes += min(around, model.regions.volumes.sum() / fine**3)
            squares += area / fine**2
    triangles_ = float(2 * squares / CELL_AREA) if options.remeshes else len(model.triangles)
    return float(_CELLS_A_CUBE * cubes / CUBE**3 + triangles_), triangles_
