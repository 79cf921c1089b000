"""What the formats of corner-point grids share: cells from pillars and depths, and Eclipse's frame."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.corner_point import CornerPointGrid
from ...model.units import METRES, unit_named
from ..found import Found
from ..source import Source

Shape = tuple[int, int, int]


def grid_shape(source: Source, counts: Sequence[float]) -> Shape:
    """The numbers of cells that a header gives, refused if they are absurd."""
    if len(counts) < 3 or not all(count >= 1 and float(count).is_integer() for count in counts[:3]):
        raise source.error("the numbers of cells along i, j and k are missing, or are not three counts")
    ni, nj, nk = map(int, counts[:3])
    source.require_count(8 * ni * nj * nk, "corners of cells")
    return ni, nj, nk


def require_size(source: Source, name: str, values: np.ndarray, count: int) -> None:
    if np.size(values) != count:
        raise source.error(f"{name} has {np.size(values):,} values, but the grid needs {count:,}. Is it cut short?")


def corners_on(pillars: Floats, depths: Floats) -> Floats:
    """Cells whose (ni, nj, nk, 8) corners lie at these z on (ni + 1, nj + 1, 2, 3) straight pillars."""
    ni, nj = depths.shape[:2]
    corners = np.empty((*depths.shape, 3))
    corners[..., 2] = depths
    with np.errstate(all="ignore"):  # the grid refuses what is not finite
        for corner in range(8):
            a, b = corner & 1, corner >> 1 & 1
            top, bottom = (pillars[a : a + ni, b : b + nj, None, end] for end in (0, 1))
            height = bottom[..., 2] - top[..., 2]
            share = np.where(height == 0, 0, (depths[..., corner] - top[..., 2]) / height)
            corners[..., corner, :2] = top[..., :2] + share[..., None] * (bottom - top)[..., :2]
    return corners


def by_cell(values: np.ndarray, shape: Sequence[int]) -> np.ndarray:
    """From Eclipse's order, in which i runs fastest."""
    return values.reshape(tuple(shape)[::-1]).T


def eclipse_grid(
    source: Source, shape: Shape, arrays: Mapping[str, np.ndarray], words: Mapping[str, Sequence[str]], active: Bools
) -> Found:
    """From COORD, ZCORN and MAPAXES among `arrays`, and GRIDUNIT, MAPUNITS and GDORIENT among `words`."""
    ni, nj, nk = shape
    for name, count in (("COORD", 6 * (ni + 1) * (nj + 1)), ("ZCORN", 8 * math.prod(shape))):
        if name not in arrays:
            raise source.error(f"it has no {name}. It is cut short, or is no corner-point grid")
        require_size(source, name, arrays[name], count)
    with np.errstate(invalid="ignore"):
        pillars = arrays["COORD"].astype(np.float64).reshape(nj + 1, ni + 1, 2, 3).swapaxes(0, 1)
        depths = arrays["ZCORN"].astype(np.float64).reshape(nk, 2, nj, 2, ni, 2).transpose(4, 2, 0, 1, 3, 5)
    unit, relative = [*words.get("GRIDUNIT", ()), "", ""][:2]
    unit = across = unit_named(unit)
    if "MAPAXES" in arrays and relative.upper() != "MAP":
        across = unit_named("".join(words.get("MAPUNITS", ())[:1])) or unit
        scale = METRES[unit] / METRES[across] if {unit, across} <= METRES.keys() else 1.0
        pillars[..., :2] = _on_map(source, pillars[..., :2] * scale, arrays["MAPAXES"])
    orientation = [word.upper() for word in words.get("GDORIENT", ())]
    if "DEC" in orientation[:3]:
        raise source.error("its GDORIENT lists cells in falling order, which is not read. Export it with INC INC INC")
    grid = CornerPointGrid(corners_on(pillars, depths.reshape(*shape, 8)), active, name=source.path.stem, unit=across)
    return Found(grid, "elevation" if orientation[3:4] == ["UP"] else "depth", unit)


def _on_map(source: Source, places: Floats, axes: np.ndarray) -> Floats:
    """MAPAXES gives a point on the grid's y axis, its origin, and a point on its x axis."""
    require_size(source, "MAPAXES", axes, 6)
    with np.errstate(all="ignore"):
        on_y, origin, on_x = axes.astype(np.float64).reshape(3, 2)
        directions = np.array([on_x - origin, on_y - origin])
        if not directions.any():  # some programs write zeros for no map
            return places
        directions /= np.hypot(*directions.T)[:, None]
        if not np.isfinite(directions).all() or not np.linalg.det(directions):
            raise source.error("the two axes of its MAPAXES are not two directions")
        on_map: Floats = origin + places @ directions
    return on_map
