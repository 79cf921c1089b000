"""From the options of `mesh_volume` to a size field, and what that field will cost."""

import numpy as np
from scipy.spatial import cKDTree

from ...kernels.spatial.nearest import index_shapes, nearest
from ...meshing.filling.sites import CUBE
from ...meshing.locate import regions_at
from ...meshing.size_field import CELL_AREA, SizeAt, SizeField, Source, equilateral_side, size_for_sites
from ...model.arrays import Floats, lengths
from ...model.errors import OptionError, place_text
from ...model.model import Model
from ...model.quality import quality
from .lines import lay_lines
from .options import Options, by_region
from .size_options import painted_sources

_DEFAULT_SITES = (2_000, 12_000)  # without options, as many as the model has points, within these
_REMESHED_QUALITY = 0.85  # remeshing gives more than this mean, and a grid of right triangles gives 0.72
_SLACK = 1.4  # cells may be this many times larger or smaller than the triangles beside them
_STEEPEST = 0.5  # the least grade from there, so that a few odd triangles reach no further than two edges
_SAMPLES = 4000  # places at which a function is asked for its longest edge and its cost
_FINEST = 1e-7  # of the diagonal: a function that falls to zero would be refined without end
_CELLS_A_CUBE = 12  # tetrahedra in a cube of the lattice


def find_sizes(model: Model, options: Options) -> SizeField:
    functions = tuple(_checked(name, function, model) for name, function in options.size_functions.items())
    base = _base_size(model, options, functions)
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
    sources += [Source.along([options.wells[name]], size) for name, size in options.well_sizes.items()]
    if options.line_size is not None:
        paths = [line.points for line in lay_lines(model, options.lines, options.line_size, base)]
        sources.append(Source.along(paths, options.line_size))
    if options.point_size is not None:
        _require_near(model, options.refine_at, base)
        sources.append(Source.around(options.fine_points, options.point_size))
    for name, size in options.surface_sizes.items():
        sources.append(Source.of(model.points, model.triangles[model.rows(model.index(name))], size))
    sources += [Source.of(zone.points, zone.triangles, size, zone) for zone, size in options.zones]
    if options.density is not None:
        sources += painted_sources(model, options.density, options.contrast, min(base, model.diagonal))
    sources = [source for source in sources if source.size < in_region.max()]
    return SizeField(model, in_region, sources, float(options.grade), functions)


def _samples(model: Model) -> tuple[Floats, Floats]:
    """Random places in a model, and on its surfaces."""
    rng, (low, high) = np.random.default_rng(0), model.bounds
    places = low + (high - low) * rng.random((_SAMPLES, 3))
    corners = model.points[model.triangles[rng.choice(len(model.areas), _SAMPLES, p=model.areas / model.areas.sum())]]
    on_surfaces = np.einsum("ij,ijk->ik", rng.dirichlet(np.ones(3), _SAMPLES), corners)
    inside = places[regions_at(model, places) >= 0]
    return inside if len(inside) else on_surfaces, on_surfaces


def _checked(name: str, function: SizeAt, model: Model) -> SizeAt:
    """NaN asks for nothing. Outside the model, where the lattices also look, neither does a length under zero."""

    def size_at(places: Floats) -> Floats:
        given = function(places := np.clip(places, *model.bounds))
        try:
            size = np.broadcast_to(np.asarray(given, np.float64), len(places))
        except (TypeError, ValueError):
            raise OptionError(f"{name} must give a length for each of (n, 3) places, not {given!r:.60}") from None
        wrong = np.flatnonzero(size < _FINEST * model.diagonal)
        if len(wrong := wrong[regions_at(model, places[wrong]) >= 0]):
            where = f"{name} is {size[wrong[0]]:g} at {place_text(places[wrong[0]])}"
            raise OptionError(f"{where}; it must be a length of at least {_FINEST * model.diagonal:.2g}")
        return np.where(size < _FINEST * model.diagonal, np.nan, size)

    if not np.isfinite(size_at(np.concatenate(_samples(model)))).any():
        raise OptionError(f"{name} has no finite value within {model.name!r}")
    return size_at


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
    if options.tolerance or (options.min_angle and options.tolerance is None):
        return True
    shape = quality(model).quality  # by area too, or fine horizons would hide a box of a few huge triangles
    return bool(min(shape.mean(), np.average(shape, weights=model.areas)) <= _REMESHED_QUALITY)


def _base_size(model: Model, options: Options, functions: tuple[SizeAt, ...]) -> float:
    if options.size is not None:
        return float(options.size)
    if options.sites is None and functions:
        places = np.concatenate([*_samples(model), model.points])
        size = np.fmin.reduce([function(places) for function in functions])
        return float(size[np.isfinite(size)].max())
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
        for (points, triangles, _), size, solid in sizes.sources:
            a, b, c = points[triangles].transpose(1, 0, 2)
            area, fine = lengths(np.cross(b - a, c - a)).sum() / 2, np.float64(size)
            length, dots = lengths(b - a)[(b == c).all(axis=1)].sum(), (a == b).all(axis=1).sum()
            # The integrals of (size + grade * distance)^-3 around a surface, a line and a point.
            around = area / grade / fine**2 + np.pi * length / grade**2 / fine
            around += dots * 4 * np.pi / grade**3 * max(np.log(sizes.size / fine) - 1.5, 0.1)
            around += solid.regions.volumes.sum() / fine**3 if solid else 0.0
            cubes += min(around, model.regions.volumes.sum() / fine**3)
            squares += area / fine**2
        if sizes.functions:
            inside, on_surfaces = (sizes.at(places) for places in _samples(model))
            cubes = max(cubes, model.regions.volumes.sum() * np.mean(inside**-3.0))
            squares = max(squares, model.areas.sum() * np.mean(on_surfaces**-2.0))
    triangles_ = float(2 * squares / CELL_AREA) if options.remeshes else len(model.triangles)
    return float(_CELLS_A_CUBE * cubes / CUBE**3 + triangles_), triangles_
