"""What the map of a layered grid follows, and the width that its columns should have at each place."""

from dataclasses import dataclass

import numpy as np

from ....kernels.spatial.nearest import nearest
from ....meshing.locate import regions_at
from ....meshing.size_field import CELL_AREA, Source
from ....model.arrays import Floats, lengths
from ....model.errors import OptionError
from ....model.model import Model
from ..lines import divided
from ..options import Line, Options, by_region
from .soundings import Strata
from .traces import fault_traces, outline

# Of the size, unless they are given. Heads bend most around a well.
_AT_LINES, _AT_WELLS = 0.5, 0.25
_WELL_GRADE = 0.5  # of the grade. The error of a drawdown goes with its square, and is 2% at the usual one
_FINEST = 1 / 8  # of the size at a well: how far it shrinks to fit between the well and a line
_WELL_STEPS = 16  # places in each cell at which a well is followed


@dataclass(frozen=True, eq=False)
class MapSizes:
    size: float
    sources: list[tuple[Source, float]]  # each with its grade
    outline: list[Floats]  # lines of x, y, as are the next two
    faults: list[Floats]
    lines: list[Floats]
    wells: Floats  # (w, 2) the places that must be sites

    def at(self, places: Floats) -> Floats:
        size, flat = np.full(len(places), self.size), _flat(places)
        for source, grade in self.sources if len(places) else ():
            size = np.minimum(size, source.at(flat, grade))
        return size

    def columns(self, area: float) -> float:
        """About how many there will be: the integrals of size^-2 around areas, lines and points."""
        with np.errstate(over="ignore", divide="ignore"):
            squares = area / np.float64(self.size) ** 2
            for source, grade in self.sources:
                a, b, c = source.shapes.points[source.shapes.triangles].transpose(1, 0, 2)
                length, dots = lengths(b - a)[(b == c).all(axis=1)].sum(), (a == b).all(axis=1).sum()
                fine = np.float64(source.size)
                around = lengths(np.cross(b - a, c - a)).sum() / 4 / fine**2 + 2 * length / grade / fine
                squares += min(around + dots * 2 * np.pi / grade**2 * np.log(self.size / fine), area / fine**2)
        return float(squares / CELL_AREA)


def map_sizes(strata: Strata, options: Options, size: float, lines: list[Line]) -> MapSizes:
    model = strata.model
    if options.fault_size is not None and not strata.on_fault.any():
        raise OptionError(f"fault_size is given, but {model.name!r} has no fault")
    rim, faults = outline(strata, size), [trace.points[:, :2] for trace in fault_traces(strata)]
    paths = [line.points[:, :2] for line in lines]
    wells, at_wells = _all_well_sites(model, options, size)
    by_size = [(wells[at_wells == own], float(own)) for own in np.unique(at_wells)]
    near = _along([*rim, *faults, *paths], size)[0]
    sources = [
        *_along(faults, options.fault_size or _AT_LINES * size),
        *_along(paths, options.line_size or _AT_LINES * size),
        *_around(options.fine_points[:, :2], options.point_size or size),
        *(source for places, fine in by_size for source in _between(places, fine, near)),
        *_over_regions(model, options),
    ]
    graded = [(own, options.grade) for own in sources]
    graded += [(own, _WELL_GRADE * options.grade) for places, fine in by_size for own in _around(places, fine)]
    return MapSizes(size, [own for own in graded if own[0].size < size], rim, faults, paths, wells)


def _flat(places: Floats) -> Floats:
    return np.column_stack([places, np.zeros(len(places))])


def _along(paths: list[Floats], size: float) -> list[Source]:
    return [Source.along([_flat(path) for path in paths], size)] if paths else []


def _around(places: Floats, size: float) -> list[Source]:
    return [Source.around(_flat(places), size)] if len(places) else []


def _between(wells: Floats, size: float, lines: Source) -> list[Source]:
    """Finer cells where a well is near a line, so that the well can be a site and the line still a face."""
    room = np.clip(nearest(lines.shapes, _flat(wells)).distance / size, _FINEST, 1)
    share = 2 ** np.floor(np.log2(room))
    return [source for own in np.unique(share[share < 1]) for source in _around(wells[share == own], own * size)]


def _over_regions(model: Model, options: Options) -> list[Source]:
    """A column is as narrow as any region in it asks."""
    given = np.array([size or np.inf for size in by_region(model, options.region_sizes, "region_sizes")] + [np.inf])
    walls = given[model.regions.sides].min(axis=1)
    flat = model.points * [1, 1, 0]
    return [Source.of(flat, model.triangles[walls == size], size) for size in np.unique(given)[:-1]]


def _all_well_sites(model: Model, options: Options, size: float) -> tuple[Floats, Floats]:
    """With the width of the column at each."""
    widths = [min(options.well_sizes.get(name, _AT_WELLS * size), size) for name in options.wells]
    sites = [_well_sites(model, path, width) for path, width in zip(options.wells.values(), widths, strict=True)]
    return np.concatenate([np.empty((0, 2)), *sites]), np.repeat(widths, np.array([*map(len, sites)], int))


def _well_sites(model: Model, path: Floats, size: float) -> Floats:
    """Places about a size apart on the map, along what is in the model. A well that is nearly vertical has one."""
    fine = divided(path, min(size, float(np.ptp(model.bounds[:, 2]))) / _WELL_STEPS**2)
    fine = fine[regions_at(model, fine) >= 0, :2]
    if not len(fine):
        return fine
    along = np.r_[0, np.cumsum(lengths(np.diff(fine, axis=0)))]
    count = max(round(along[-1] / size), 1)
    return fine[
        np.unique(np.minimum(np.searchsorted(along, (np.arange(count) + 0.5) / count * along[-1]), len(fine) - 1))
    ]
