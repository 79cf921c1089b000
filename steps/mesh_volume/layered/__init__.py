"""Layered and corner-point cells. docs/layered-grids.md gives the method and its limits."""

from functools import partial
from typing import Any, TypeVar

import numpy as np

from ....kernels.planar.regions import rectangle_around
from ....kernels.spatial.nearest import nearest
from ....meshing.domain import turning
from ....meshing.filling.memory import require_room
from ....meshing.locate import regions_at
from ....meshing.progress import Progress
from ....meshing.size_field import CELL_AREA
from ....model.arrays import Floats, Ints, area_vectors, lengths
from ....model.errors import OptionError, place_text
from ....model.layered.columns import Plan
from ....model.layered.layered_grid import LayeredGrid, PillarGrid
from ....model.model import Model
from ....model.report import Attempt
from ..cell_lists import listed
from ..lines import lay_lines
from ..options import Line, Options, by_region
from ..report import Log
from .cutting import cut_into_cells
from .draping import draped
from .heaves import with_true_volumes
from .pillars import is_steep, lattice_plan
from .report import checked_report
from .sizes import map_sizes
from .soundings import Strata
from .traces import fault_traces, roof
from .voronoi_plan import voronoi_plan

Stacked = TypeVar("Stacked", bound=LayeredGrid)

_DEFAULT_COLUMNS = 2500  # about 50 a side, which any solver runs in seconds
_FEWEST_ACROSS = 2  # columns along the shorter side of the map, however large a size is asked for
_BYTES_A_CELL, _BYTES_A_COLUMN = 1100, 1500  # the measured peaks, rounded up; most of it is connections
_STEPS = 8  # in each cell, at which wells and lines are followed
_ON_SURFACE = 0.005  # of the size: a receiver this far outside is meant to be on the surface


def layered_grid(model: Model, options: Options, log: Log, progress: Progress) -> LayeredGrid:
    strata = Strata(model)
    strata.require_no_overturn(leaning=False)
    area, frame = _footprint(strata, None)
    size, sublayers = _size(options, area / CELL_AREA, frame), _sublayers(strata, options)
    _require_room(area / CELL_AREA / size / size, sublayers)
    lines = lay_lines(model, options.lines, (options.line_size or size) / _STEPS, size)
    sizes = map_sizes(strata, options, size, lines)
    _require_room(sizes.columns(area), sublayers)
    progress(0.05, "Drawing the map")
    plan = voronoi_plan(strata, sizes, frame)
    log.facts["size"] = size
    return _filled(LayeredGrid, strata, plan, options, lines, log, progress)


def corner_point_grid(model: Model, options: Options, log: Log, progress: Progress) -> PillarGrid:
    strata, leaning = Strata(model), options.pillars == "leaning"
    strata.require_no_overturn(leaning)
    area, frame = _footprint(strata, options.rotation)
    size, sides = _size(options, area, frame), lengths(frame[[1, 3]] - frame[0])
    _require_room(sides[0] / size * sides[1] / size, _sublayers(strata, options))
    ni, nj = np.rint(sides / size).astype(int).tolist()
    lines = lay_lines(model, options.lines, size / _STEPS, size)
    progress(0.05, "Setting the pillars")
    traces = fault_traces(strata) if leaning else []
    if flat := dict.fromkeys(repr(model.names[trace.fault]) for trace in traces if not is_steep(trace)):
        why = f"the dip of {', '.join(flat)} is under 45°"
        log.attempts.append(Attempt("pillars that lean with every fault", why, "those are taken in steps"))
    plan, cramped = lattice_plan(strata, frame, (ni, nj), list(filter(is_steep, traces)))
    if cramped:
        why = f"they would cross beside {', '.join(repr(model.names[fault]) for fault in cramped)}"
        log.attempts.append(Attempt("pillars that lean with every fault", why, "they lean less there, with steps"))
    log.facts |= {"size": size, "rotation": float(np.degrees(np.arctan2(*(frame[1] - frame[0])[::-1])))}
    return _filled(PillarGrid, strata, plan, options, lines, log, progress, lattice=(ni, nj))


def _filled(
    kind: type[Stacked],
    strata: Strata,
    plan: Plan,
    options: Options,
    lines: list[Line],
    log: Log,
    progress: Progress,
    **fields: Any,
) -> Stacked:
    progress(0.4, "Following the horizons")
    layers = draped(strata, plan)
    columns = with_true_volumes(strata, layers.columns, layers.cut, log)
    progress(0.7, "Cutting the layers")
    grid = kind.in_model(
        strata.model, **cut_into_cells(strata, layers._replace(columns=columns), _sublayers(strata, options)), **fields
    )
    grid = _with_lists(grid, strata, options, lines, log.facts["size"])
    progress(0.85, "Connecting the cells")
    return grid.replace(report=checked_report(grid, strata.model, log))


def _footprint(strata: Strata, rotation: float | None) -> tuple[float, Floats]:
    """The area on the map, and a rectangle around it. Its corners run anticlockwise, the first side nearest east."""
    triangles = roof(strata)
    places = strata.model.points[np.unique(triangles), :2]
    if rotation is None:
        x, y = np.diff(rectangle_around(places - places[0], 0.99)[:2], axis=0)[0]
        rotation = 45 - (45 - np.degrees(np.arctan2(y, x))) % 90
    axes = turning(rotation)
    turned = (places - places[0]) @ axes.T
    (left, low), (right, high) = turned.min(axis=0), turned.max(axis=0)
    frame = places[0] + np.array([[left, low], [right, low], [right, high], [left, high]]) @ axes
    return float(area_vectors(strata.model.points[triangles])[:, 2].sum()), frame


def _size(options: Options, squares: float, frame: Floats) -> float:
    if options.size_functions or options.surface_sizes or options.zones or options.density is not None:
        raise OptionError(
            "A column has one width at all depths, so it takes no function or grid of sizes, surface_sizes, "
            "refine_in, refine_box or density. Give size as a number"
        )
    size = options.size or np.sqrt(squares / (options.sites or _DEFAULT_COLUMNS))
    return float(min(size, lengths(frame[[1, 3]] - frame[0]).min() / _FEWEST_ACROSS))


def _sublayers(strata: Strata, options: Options) -> Ints:
    """For each layer, the most that any of its regions asks for."""
    given = {"*": options.sublayers} if isinstance(options.sublayers, int | np.integer) else options.sublayers
    counts = np.ones(len(strata.names), np.int64)
    np.maximum.at(counts, strata.layer, [count or 1 for count in by_region(strata.model, given, "sublayers")])
    return counts


def _require_room(columns: float, sublayers: Ints) -> None:
    require_room(columns * sublayers.sum(), 0, _BYTES_A_CELL + _BYTES_A_COLUMN / sublayers.sum())


def _with_lists(grid: Stacked, strata: Strata, options: Options, lines: list[Line], size: float) -> Stacked:
    if not (options.wells or lines or options.receivers):
        return grid
    columns, nearest_cells = grid.columns, partial(grid.columns.locate, clamp=True)
    step = np.sqrt(np.percentile(columns.areas[:, 0], 5)) / _STEPS
    thickness = float(np.median(grid.top - grid.bottom)) * len(grid.zones)
    steps = min(step, thickness / 2), step  # no well steps over the pile
    _require_inside(strata, options, size)
    return grid.replace(
        **listed(options.wells, lines, steps, columns.locate, nearest_cells),
        receivers=dict(zip(options.receivers, nearest_cells(options.receiver_places).tolist(), strict=True)),
    )


def _require_inside(strata: Strata, options: Options, size: float) -> None:
    places = options.receiver_places
    if not len(places):
        return
    distance = nearest(strata.shapes, places).distance
    for row in np.flatnonzero((regions_at(strata.model, places) < 0) & (distance > _ON_SURFACE * size)):
        name, place = list(options.receivers)[row], place_text(places[row])
        raise OptionError(f"Receiver {name!r} at {place} is {distance[row]:.6g} outside the model. z points up")
