"""`fractions`: each region's share of each cell of the user's own grid. kernels/cells/shares.py has the method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..kernels.cells.shares import Polyhedra, measure_shares, place_apexes
from ..kernels.spatial.nearest import index_shapes
from ..kernels.threads import in_chunks
from ..meshing.locate import labels_at, with_regions
from ..meshing.paths import unit_factor
from ..meshing.progress import Progress, reporting, silent, within
from ..model.arguments import require_model, wrong_sort
from ..model.arrays import Floats, as_ints
from ..model.cells import Cells, heading
from ..model.corner_point import CornerPointGrid
from ..model.errors import OptionError
from ..model.located import Fractions
from ..model.model import MAX_COORDINATE, Model
from ..model.polyhedra import active_cells, cell_count, lattice_of, polyhedra
from ..model.regular_grid import RegularGrid
from ..model.report import step_report
from ..model.wording import counted

MAX_SHARES = 250_000_000  # cells times regions: 2 GB
_TRACE = 1e-9  # of a cell, or of a region that is smaller: less is the rounding of shadows that cancel
_DEFAULT_SHAPE = (50, 50, 50)


def fractions(
    model: Model,
    grid: Cells | RegularGrid | CornerPointGrid | None = None,
    *,
    shape: Sequence[int] | None = None,
    box: Sequence[float] | None = None,
    progress: Progress = silent,
) -> Fractions:
    """An array of cells by regions, in the order of `model.regions.names`. The shares are exact, whatever the cells.

    grid: cells of any kind, a `CornerPointGrid`, or a `RegularGrid`, whose cells lie between its nodes. The rows of
    the last two run through k first, as `ravel` does. Without a grid, `box` is cut into `shape` equal cells; by default
    the box around the model, into 50 by 50 by 50. The result also has `main`, `volumes` and `report`, and `write` makes
    a table or a grid of it.

    Raises `InvalidModelError` for a model that is not sealed.
    """
    require_model(model, "fractions")
    if not isinstance(grid, Cells | RegularGrid | CornerPointGrid | None):
        raise wrong_sort(grid, "grid must be cells, a RegularGrid or a CornerPointGrid")
    with reporting(progress) as tell:
        tell(0.0, "Checking the input")
        model = with_regions(model, "its regions are measured")
        grid = _even_grid(model, shape, box) if grid is None else grid
        _require_room(cell_count(grid), model)
        shares, volumes = _shares(model, grid, within(tell, 0.1, 1.0))
        described = {"grid": grid, "lattice": lattice_of(grid), "volumes": volumes, "centres": _centres(grid)}
        result = Fractions.of(shares, regions=model.regions.labels().names, unit=model.unit, **described)
        result.report = _report(model, result)
        tell(1.0, "Done")
    return result


def _even_grid(model: Model, shape: Sequence[int] | None, box: Sequence[float] | None) -> RegularGrid:
    counts = np.ravel(_DEFAULT_SHAPE if shape is None else shape)
    if len(counts) != 3 or not (np.isfinite(counts) & (counts >= 1) & (counts == np.floor(counts))).all():
        raise OptionError(f"shape is {counts.tolist()}; it must be three whole numbers: the cells along x, y and z")
    ends = model.bounds.T.ravel() if box is None else np.ravel(box).astype(float)
    if len(ends) != 6 or not ((np.abs(ends) <= MAX_COORDINATE).all() and (ends[::2] < ends[1::2]).all()):
        raise OptionError(f"box is {ends.tolist()}; it must be x0, x1, y0, y1, z0, z1, each pair rising, with z up")
    _require_room(counts.astype(float).prod(), model)
    x, y, z = (np.linspace(ends[2 * axis], ends[2 * axis + 1], int(counts[axis]) + 1) for axis in range(3))
    return RegularGrid(x, y, z, {"elevation": np.broadcast_to(z, (len(x), len(y), len(z)))}, **heading(model))


def _require_room(cells: float, model: Model) -> None:
    if cells * (len(model.regions) + 4) > MAX_SHARES:  # a cell's volume and centre take as much as four regions
        most = MAX_SHARES // (len(model.regions) + 4)
        regions = counted(len(model.regions), "region")
        raise OptionError(f"The grid has {cells:,.0f} cells, and with {regions} it may have {most:,}. Take it in parts")


def _shares(model: Model, grid: Any, progress: Progress) -> tuple[Floats, Floats]:
    """The shares, and the cells' volumes."""
    walls = np.flatnonzero(model.regions.front != model.regions.back)
    shapes, sides = index_shapes(model.points, model.triangles[walls]), model.regions.sides[walls]
    shares, volumes = np.zeros((cell_count(grid), len(model.regions))), np.zeros(cell_count(grid))
    for rows, points, counts, (starts, nodes) in polyhedra(grid):
        progress(rows[0] / len(volumes), "Cutting the cells")
        places = np.ascontiguousarray(points * unit_factor(grid, model.unit))
        cells = Polyhedra(places, as_ints(np.r_[0, np.cumsum(counts)]), as_ints(starts), as_ints(nodes))
        apexes, parts = np.empty((len(rows), 3)), np.zeros((len(rows), len(model.regions) + 1))
        in_chunks(place_apexes, len(rows), cells, apexes)
        label = labels_at(model.points, shapes.triangles, sides, apexes) + 1
        in_chunks(measure_shares, len(rows), cells, apexes, label, shapes, sides + 1, parts, grain=16)
        whole = parts.sum(axis=1, keepdims=True)
        parts *= np.sign(whole)
        parts[parts < _TRACE * np.minimum(np.abs(whole), np.r_[np.inf, model.regions.volumes])] = 0.0
        shares[rows] = parts[:, 1:] / np.maximum(parts.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        volumes[rows] = np.abs(whole[:, 0])
    return shares, volumes


def _centres(grid: Any) -> Floats:
    if not isinstance(grid, RegularGrid):
        return np.reshape(grid.centres, (-1, 3))
    middles = ((axis[1:] + axis[:-1]) / 2 for axis in (grid.x, grid.y, grid.z))
    return np.stack(np.meshgrid(*middles, indexing="ij"), axis=3).reshape(-1, 3)


def _report(model: Model, shares: Fractions) -> dict[str, Any]:
    covered, filled = shares.region_volumes, np.count_nonzero(np.asarray(shares), axis=1)
    facts: dict[str, Any] = {
        "cells": len(active_cells(shares.grid)),
        "mixed_cells": int((filled > 1).sum()),
        "cells_outside": int(((filled == 0) & (shares.volumes > 0)).sum()),
        "covered_pct": dict(zip(model.regions.names, (100 * covered / model.regions.volumes).tolist(), strict=True)),
    }
    summary = (
        f"Shared {counted(facts['cells'], 'cell')} among {counted(np.count_nonzero(covered), 'region')}; "
        f"{facts['mixed_cells']:,} hold more than one. The grid covers "
        f"{100 * covered.sum() / model.regions.volumes.sum():.4g}% of the model"
    )
    missed = ["No cell is in the model. z points up: is the grid's a depth, or is it in another coordinate system?"]
    return step_report("fractions", summary, facts, warnings=missed * (not covered.any()))
