"""Three values along a cell's own axes, for simulators that take no tensor."""

import numpy as np

from ...meshing.properties.outline import level_planes
from ...model.arrays import Floats, unit_vectors
from ...model.grid import Grid
from ...model.layered.layered_grid import LayeredGrid

ASKEW = 0.1  # of the value along an axis: a larger term off the diagonal turns the flow by more than 5 degrees
_ROUNDING = 1e-9  # of the same: a smaller term would give an angle of its own to rock that has no direction


def along_axes(grid: Grid, values: Floats, heading: Floats | None = None) -> Floats:
    """(c, 3). A number is the same along all three, and a vector's are as they are.

    In columns the third axis is across the cell's layer, and the first lies in it under `heading`, or under x.
    """
    values = np.asarray(values, np.float64)
    if values.ndim < 3:
        return values if values.ndim == 2 else np.repeat(values[:, None], 3, axis=1)
    return np.diagonal(_turned(grid, values, heading), axis1=1, axis2=2).copy()


def main_heading(grid: Grid, values: Floats) -> Floats:
    """(c, 3): on the map, the principal axis of a tensor's part within the layer that is nearest to x."""
    if np.ndim(values) < 3:
        return np.tile([1.0, 0, 0], (len(grid), 1))
    axes = _axes(grid, None)
    turned = axes @ values @ axes.swapaxes(1, 2)
    excess, twist = turned[:, 0, 0] - turned[:, 1, 1], turned[:, 0, 1]
    twist = np.where(np.abs(twist) > _ROUNDING * np.abs(turned[:, 0, 0]), twist, 0.0)
    angle = np.arctan2(2 * twist * np.where(excess < 0, -1, 1), np.abs(excess))[:, None] / 2
    return unit_vectors((np.cos(angle) * axes[:, 0] + np.sin(angle) * axes[:, 1]) * (1, 1, 0))


def lost_terms(grid: Grid, name: str, values: Floats, heading: Floats | None = None) -> list[str]:
    """A remark, if a tensor's axes are not those of the cells."""
    if np.ndim(values) < 3:
        return []
    turned = _turned(grid, np.asarray(values), heading)
    along = np.abs(np.diagonal(turned, axis1=1, axis2=2))
    askew = np.abs(turned * (1 - np.eye(3))) > ASKEW * np.sqrt(along[:, :, None] * along[:, None])
    count = int(askew.any(axis=(1, 2)).sum())
    return [f"The axes of {name} are not those of {count:,} cells, which keep only its values along their own"] * bool(
        count
    )


def _turned(grid: Grid, tensors: Floats, heading: Floats | None) -> Floats:
    axes = _axes(grid, heading)
    return axes @ tensors @ axes.swapaxes(1, 2)


def _axes(grid: Grid, heading: Floats | None) -> Floats:
    """(c, 3, 3), in rows."""
    normal = np.tile([0.0, 0, 1], (len(grid), 1))
    if isinstance(grid, LayeredGrid):
        top, base = (level_planes(grid, grid.column, grid.sublayer + k)[:, :3] for k in (0, 1))
        normal = unit_vectors(top + base)
    level = np.array([1.0, 0, 0]) if heading is None else heading
    first = unit_vectors(np.cross(np.cross((0, 0, 1), level), normal))
    return np.stack([first, np.cross(normal, first), normal], axis=1)
