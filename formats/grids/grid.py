"""From the nodes of a grid to a surface."""

import math
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.model import MAX_COORDINATE, Model, ZPositive
from ..found import Found, surface_of
from ..georeference import seem_degrees, system_beside, within_degrees
from ..source import Source

NO_HEIGHT = 1e20  # programs mark undefined nodes with 1e30, 1e33, 1.7e38 or 3.4e38, of either sign
USUAL_SECONDS = (1 / 9, 1 / 3, 1, 2, 3, 7.5, 15, 30, 60, 120, 300)  # of arc: the spacings of public elevation models

Pair = tuple[float, float]


class Lattice(NamedTuple):
    """Node (column, row) is at origin + column * across + row * up."""

    origin: Pair
    across: Pair
    up: Pair

    @classmethod
    def turned(cls, origin: Pair, steps: Pair, degrees: float = 0.0) -> "Lattice":
        """Turned anticlockwise about the origin."""
        angle = math.radians(degrees) if math.isfinite(degrees) else math.nan
        cos, sin = math.cos(angle), math.sin(angle)
        return cls(origin, (steps[0] * cos, steps[0] * sin), (-steps[1] * sin, steps[1] * cos))

    @classmethod
    def between(cls, first: Pair, last: Pair, columns: int, rows: int) -> "Lattice":
        return cls.turned(first, ((last[0] - first[0]) / (columns - 1), (last[1] - first[1]) / (rows - 1)))


def grid_size(source: Source, columns: float, rows: float, offset: int | None = None) -> tuple[int, int]:
    """The counts that a header gives, refused if they are absurd."""
    if not all(count >= 2 and float(count).is_integer() for count in (columns, rows)):
        raise source.error(f"a grid needs at least 2 by 2 nodes, and the header gives {columns:g} by {rows:g}", offset)
    source.require_count(int(columns) * int(rows), "nodes", offset)
    return int(columns), int(rows)


def binary_values(source: Source, dtype: str, count: int, offset: int) -> np.ndarray:
    if offset + count * np.dtype(dtype).itemsize > len(source.data):
        raise source.error(f"the file is cut short: {count:,} values should follow byte {offset:,}")
    return np.frombuffer(source.data, dtype, count, offset)


def grid_surface(
    source: Source,
    heights: np.ndarray,
    lattice: Lattice,
    undefined: float = math.nan,
    *,
    unit: str = "",
    z_unit: str = "",
    z: ZPositive | None = None,
    crs: str = "",
    name: str = "",
) -> list[Found]:
    """A surface through the defined nodes of `heights`, which is (rows, columns).

    Every cell is cut along the same diagonal, so that grids on one lattice cross only if their nodes do.
    """
    (ax, ay), (ux, uy) = lattice.across, lattice.up
    if not (np.abs(np.array(lattice)) <= MAX_COORDINATE).all() or ax * uy == ay * ux:
        raise source.error("the header's origin, spacing or rotation is zero, NaN or out of range")
    with np.errstate(invalid="ignore", over="ignore"):  # a signalling NaN is no data like any other
        heights = heights.astype(np.float64)
        # The mark is often printed with other digits than the values, so compare in single precision.
        blank = heights.astype(np.float32) == np.float32(undefined)
        defined = (np.abs(heights) < NO_HEIGHT) & ~blank
    triangles = _triangles(defined)
    if not len(triangles):
        raise source.error("the grid has no three defined nodes side by side")
    used = np.zeros(defined.size, bool)
    used[triangles] = True
    if lone := int(defined.sum() - used.sum()):
        source.assume(f"defined nodes that are too isolated to form a triangle were left out: {lone}")
    row, column = np.divmod(np.flatnonzero(used), heights.shape[1])
    x, y = lattice.origin
    points: Floats = np.c_[x + column * ax + row * ux, y + column * ay + row * uy, heights.ravel()[used]]
    triangles = (np.cumsum(used) - 1)[triangles if ax * uy > ay * ux else triangles[:, ::-1]]
    surface = surface_of(name or source.path.stem, None)
    owner = np.zeros(len(triangles), np.int64)
    model = Model(points, triangles, owner, (surface,), surface.name, unit)
    degrees = seem_degrees(points) or (within_degrees(points) and ay == 0 and _in_seconds_of_arc(ax))
    return [Found(model, z, z_unit, crs=crs or system_beside(source), seems_degrees=degrees)]


def _in_seconds_of_arc(step: float) -> bool:
    """Such as 0.000833333 for three seconds. Nobody lays out lengths so, however flat the land."""
    return any(math.isclose(abs(step) * 3600, seconds, rel_tol=1e-4) for seconds in USUAL_SECONDS)


def _triangles(defined: np.ndarray) -> np.ndarray:
    """Two for each full cell, and one for each cell with three defined corners, row by row."""
    width = defined.shape[1]
    a, b, c, d = defined[:-1, :-1], defined[:-1, 1:], defined[1:, 1:], defined[1:, :-1]
    shapes = np.array([[0, 1, width + 1], [0, width + 1, width], [0, 1, width], [1, width + 1, width]])
    row, column, shape = np.nonzero(np.stack([a & b & c, a & c & d, a & b & d & ~c, b & c & d & ~a], axis=-1))
    return (row * width + column)[:, None] + shapes[shape]
