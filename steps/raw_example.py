"""Generated raw surfaces: a graben with a thin shale, as an interpreter would hand it over.

Each surface is meshed on its own, in long thin triangles. Each horizon has a piece in every fault block,
which falls short of its neighbours in some places and passes through them in others.
"""

from collections.abc import Callable

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.model import Model, Surface

Mesh = tuple[Floats, Ints]

_CORNER = (512_000.0, 6_780_000.0, 0.0)  # map coordinates, too large for float32
_WIDTH, _LENGTH, _DEPTH = 6000.0, 4000.0, 2400.0  # metres
_HORIZONS = (("Top Basement", 1550.0), ("Top Sandstone", 900.0), ("Top Shale", 820.0))  # with depths, oldest first
_THROW = 260.0
_MISS = 15.0  # how far a horizon's border is off, either way
_OVERSHOOT = 25.0  # of the faults and the walls


def raw_example() -> Model:
    """Three horizons, two faults and six sides that do not meet. `seal` makes 12 regions of them."""
    horizons = [
        (Surface(name, "horizon", age=len(_HORIZONS) - k), *_stacked([_horizon(depth, block) for block in range(3)]))
        for k, (name, depth) in enumerate(_HORIZONS)
    ]
    faults = [(Surface(f"{name} fault", "fault"), *_upright(side)) for name, side in (("West", 1), ("East", 2))]
    sides = [(Surface(name, "boundary"), *mesh) for name, mesh in _sides().items()]
    parts = [(surface, np.round(points + _CORNER, 3), rows) for surface, points, rows in horizons + faults + sides]
    return Model.from_surfaces(parts, name="Graben", unit="m")


def _fold(x: Floats, y: Floats) -> Floats:
    return 130 * np.sin(x / 800 + y / 1800 + 0.4) + 70 * np.cos(y / 800 + x / 2500)


def _ground(x: Floats, y: Floats) -> Floats:
    return 0.3 * _fold(x, y)


def _divide(side: int, y: Floats, z: Floats) -> Floats:
    """The x of the west wall, the two faults, which dip towards each other, and the east wall."""
    west, east = 1650 + 180 * np.sin(y / 1150) - 0.36 * z, 4400 + 160 * np.cos(y / 1000) + 0.36 * z
    return (0 * y, west, east, 0 * y + _WIDTH)[side]


def _horizon(depth: float, block: int) -> Mesh:
    def height(x: Floats, y: Floats) -> Floats:
        return _fold(x, y) - depth - (block == 1) * _THROW * (1 - 0.25 * y / _LENGTH)

    def border(side: int, y: Floats) -> Floats:
        x = np.full_like(y, _WIDTH / 2)
        for _ in range(8):  # converges, since the horizon is gentle and the fault steep
            x = _divide(side, y, height(x, y))
        return x + _MISS * np.sin(y / 700 + side + depth)

    def place(u: Floats, v: Floats) -> tuple[Floats, ...]:
        y = v * _LENGTH + _MISS * (2 * v - 1) * np.sin(3 * u + block + depth)
        x = (1 - u) * border(block, y) + u * border(block + 1, y)
        return x, y, height(x, y)

    return _grid(place, 20, 12)


def _upright(side: int) -> Mesh:
    """A fault, or the west or east wall."""

    def place(u: Floats, v: Floats) -> tuple[Floats, ...]:
        y = _beyond(u, _LENGTH)
        z = _upwards(v, _divide(side, y, 0 * y), y)
        return _divide(side, y, z), y, z

    return _grid(place, 24, 5)


def _sides() -> dict[str, Mesh]:
    def across(y: float) -> Mesh:
        def place(u: Floats, v: Floats) -> tuple[Floats, ...]:
            x, ys = _beyond(u, _WIDTH), 0 * u + y
            return x, ys, _upwards(v, x, ys)

        return _grid(place, 24, 4)

    def lid(height: Callable[[Floats, Floats], Floats], columns: int) -> Mesh:
        def place(u: Floats, v: Floats) -> tuple[Floats, ...]:
            x, y = _beyond(u, _WIDTH), _beyond(v, _LENGTH)
            return x, y, height(x, y)

        return _grid(place, columns, 11)

    return {
        "West": _upright(0),
        "East": _upright(3),
        "South": across(0.0),
        "North": across(_LENGTH),
        "Bottom": lid(lambda x, y: 0 * x - _DEPTH, 7),
        "Top": lid(_ground, 40),
    }


def _beyond(share: Floats, length: float) -> Floats:
    return share * (length + 2 * _OVERSHOOT) - _OVERSHOOT


def _upwards(share: Floats, x: Floats, y: Floats) -> Floats:
    """From just under the bottom to just over the ground."""
    return share * (_ground(x, y) + _DEPTH + 2 * _OVERSHOOT) - _DEPTH - _OVERSHOOT


def _grid(place: Callable[[Floats, Floats], tuple[Floats, ...]], columns: int, rows: int) -> Mesh:
    """A grid over u and v, which both run from 0 to 1."""
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1), indexing="ij")
    low = (np.arange(columns)[:, None] * (rows + 1) + np.arange(rows)).ravel()
    quads = np.column_stack([low, low + rows + 1, low + rows + 2, low + 1])
    return np.stack(place(u, v), axis=-1).reshape(-1, 3), quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def _stacked(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(points) for points, _ in meshes)])
    rows = [triangles + start for (_, triangles), start in zip(meshes, starts, strict=False)]
    return np.concatenate([points for points, _ in meshes]), np.concatenate(rows)
