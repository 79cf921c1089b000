"""Move a 3D grid to other units, or to another map."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.corner_point import CornerPointGrid
from ...model.regular_grid import RegularGrid
from ..systems import DEGREE

Grid3d = RegularGrid | CornerPointGrid


def scaled_grid(grid: Grid3d, factors: Sequence[float], **fields: Any) -> Grid3d:
    if isinstance(grid, CornerPointGrid):
        return grid.replace(corners=grid.corners * factors + 0.0, **fields)
    axes = {name: getattr(grid, name) * factor + 0.0 for name, factor in zip("xyz", factors, strict=True)}
    return grid.replace(**axes, **fields)


def mapped_grid(grid: Grid3d, move: Callable[..., Floats]) -> Grid3d:
    """A regular grid would no longer be one, so it is sampled anew: on as many nodes, over a box around all of it."""
    if isinstance(grid, CornerPointGrid):
        corners = grid.corners.copy()
        sound = np.isfinite(corners).all(axis=(3, 4)) & grid.active
        corners[sound] = move(corners[sound].reshape(-1, 3)).reshape(-1, 8, 3)
        corners[~sound] = np.nan
        return grid.replace(corners=corners)
    placed = move(_map_nodes(grid.x, grid.y))
    x, y = (np.linspace(placed[:, axis].min(), placed[:, axis].max(), grid.shape[axis]) for axis in (0, 1))
    origins = move(_map_nodes(x, y), back=True)
    if grid.unit == DEGREE and grid.x[-1] > 180:  # longitudes may run to 360, and come back within 180 of 0
        origins[:, 0] += 360 * ((origins[:, 0] < 0) & (origins[:, 0] + 360 - grid.x[-1] < grid.x[0] - origins[:, 0]))
    properties = {
        name: np.stack([grid.sample(origins + (0, 0, z), name).reshape(len(x), len(y)) for z in grid.z], axis=-1)
        for name in grid.properties
    }
    return grid.replace(x=x, y=y, properties=properties)


def _map_nodes(x: Floats, y: Floats) -> Floats:
    return np.stack(np.meshgrid(x, y, [0.0], indexing="ij"), axis=-1).reshape(-1, 3)
