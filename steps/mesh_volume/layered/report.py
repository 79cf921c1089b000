"""Check a grid of columns, and compare it with its model."""

import numpy as np

from ....model.errors import InvalidModelError
from ....model.layered.layered_grid import LayeredGrid, PillarGrid
from ....model.model import Model
from ....model.report import Report
from ....model.voronoi_measure import check_grid, describe_grid
from ....model.wording import counted
from ..report import Log

_VOLUME_ERROR = 1.0  # per cent of a layer. Upright walls give each side of a fault half its heave, which is under this


def checked_report(grid: LayeredGrid, model: Model, log: Log) -> Report:
    if findings := check_grid(grid).findings:
        raise InvalidModelError(f"The cells failed their own check: {findings[0].message}")
    made = dict(zip(grid.layers, np.bincount(grid.layer, grid.volumes, len(grid.layers)).tolist(), strict=True))
    errors = {name: 100 * (made[name] / volume - 1) for name, volume in model.regions.layer_volumes.items()}
    present, links = grid.columns.active.any(axis=1), grid.connections
    log.facts |= describe_grid(grid) | {
        "columns": int(present.sum()),
        "zones": list(grid.zones),
        "pinched_out": int(present.sum() * len(grid.zones) - len(grid)),
        "fault_connections": int(grid.is_fault[links.surface].sum()),
        "layer_volume_error_pct": errors,
    }
    if isinstance(grid, PillarGrid):
        log.facts["shape"] = list(grid.shape)
    for name, error in errors.items():
        if abs(error) > _VOLUME_ERROR:
            log.warnings.append(
                f"The volume of {name!r} is {abs(error):.3g}% off the input's. A smaller size brings it closer"
            )
    worst = max(0.01, *map(abs, errors.values()))
    return log.report(
        f"Filled {counted(len(errors), 'layer')} with {len(grid):,} {grid.noun}, in {counted(present.sum(), 'column')} "
        f"of {counted(len(grid.zones), 'sublayer')}; their volumes are within {worst:.2g}%"
    )
