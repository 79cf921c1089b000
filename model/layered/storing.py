"""A `LayeredGrid`'s own arrays, flat: the part of `packing` that differs from other cells."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..polygons import Polygons
from .columns import Columns, Plan
from .layered_grid import LayeredGrid, PillarGrid


def layered_parts(grid: LayeredGrid) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Its entry in the record, and its arrays."""
    plan, columns = grid.columns.plan, grid.columns
    entry = {"zones": list(grid.zones), "lattice": list(grid.lattice) if isinstance(grid, PillarGrid) else None}
    arrays = {"pillars": plan.pillars, "sites": plan.sites, "heights": columns.heights, "levels": columns.levels}
    arrays |= {name: getattr(grid, name) for name in ("region", "level_surfaces", "wall_faults")}
    return entry, arrays | plan.polygons._asdict()


def layered_fields(entry: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> tuple[type, dict[str, Any]]:
    """The class and its own fields. An array that is missing is empty."""

    def table(name: str, kind: type, *row: int) -> Any:
        return np.asarray(arrays.get(name, ()), kind).reshape(-1, *row)

    levels, polygons = len(entry["zones"]) + 1, Polygons(table("starts", np.int64), table("nodes", np.int64))
    plan = Plan(table("pillars", float, 4), polygons, table("sites", float, 4))
    fields = {
        "columns": Columns(plan, table("heights", float, levels), table("levels", float, levels)),
        "region": table("region", np.int64),
        "zones": tuple(map(str, entry["zones"])),
        "level_surfaces": table("level_surfaces", np.int64, levels),
        "wall_faults": table("wall_faults", np.int64, 3),
    }
    return (PillarGrid, fields | {"lattice": tuple(entry["lattice"])}) if entry["lattice"] else (LayeredGrid, fields)
