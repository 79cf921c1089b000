"""A generated sealed model: four folded layers, and a graben between two curved normal faults.

It is a block of cells, (i, j, k) along x, y and z, bent into shape. Each cell belongs to a layer and
a fault block, and the faces between cells that differ are the surfaces, so it is sealed by construction.
Each horizon has two levels of k: the lower one inside the graben, the upper one outside.
"""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.model import Model, RegionLabels, RegionName, Surface

LAYERS = ("Basement", "Sandstone", "Shale", "Cover")  # from the bottom up
BLOCKS = ("West", "Graben", "East")

_CORNER = (512_000.0, 6_780_000.0, 0.0)  # map coordinates, too large for float32
_WIDTH, _LENGTH, _DEPTH = 6000.0, 4000.0, 2400.0  # metres
_HORIZON_DEPTHS = (1600.0, 1050.0, 520.0)
_THROWS = (270.0, 230.0, 170.0)  # the older a horizon, the further the faults have moved it
_COLUMNS, _ROWS = 20, 12  # cells across each block and along y: long and thin, like a careless export

_HORIZONS = tuple(Surface(f"Top {layer}", "horizon", age=3 - k) for k, layer in enumerate(LAYERS[:3]))
_FAULTS = (Surface("West fault", "fault"), Surface("East fault", "fault"))
_SIDES = tuple(Surface(name, "boundary") for name in ("West", "East", "South", "North", "Bottom", "Top"))


def example_model() -> Model:
    """A valid model of 11 surfaces and 12 named regions, in deliberately poor triangles."""
    points = _grid_points()
    cells = np.pad(_cell_regions(), 1, constant_values=-1)
    numbers = np.arange(points.size // 3).reshape(points.shape[:3])
    quads, sides, owner = (np.concatenate(part) for part in zip(*_faces(numbers, cells), strict=True))
    order = np.argsort(owner, kind="stable")
    names = tuple(RegionName(f"{layer} {block.lower()}", layer, block) for block in BLOCKS for layer in LAYERS)
    return Model(
        points.reshape(-1, 3) + _CORNER,
        quads[order][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3),
        np.repeat(owner[order], 2),
        (*_HORIZONS, *_FAULTS, *_SIDES),
        name="Graben",
        unit="m",
        labels=RegionLabels(names, np.repeat(sides[order], 2, axis=0)),
    ).welded()


def _grid_points() -> Floats:
    """(i, j, k, 3): u runs from 0 to 3 over the blocks, and v from 0 to 1 along y."""
    u = np.linspace(0, 3, 3 * _COLUMNS + 1)
    v = np.linspace(0, 1, _ROWS + 1)
    u, v = np.meshgrid(u + 0.1 * np.sin(2 * np.pi * u), v + 0.03 * np.sin(4 * np.pi * v), indexing="ij")
    fold = 170 * np.sin(2.9 * u + 2.2 * v + 0.4) + 90 * np.cos(5.0 * v + 0.8 * u)
    levels = [np.full_like(u, -_DEPTH)]
    for depth, throw, share in zip(_HORIZON_DEPTHS, _THROWS, (1.1, 1.0, 0.75), strict=True):
        upper = share * fold - depth
        levels += [upper - throw * (1 - 0.3 * v), upper]
    levels.append(0.3 * fold + 35 * np.sin(6 * u - 4 * v))
    z = np.stack(levels, axis=-1)
    u, v = u[..., None], v[..., None]
    west = 1650 + 180 * np.sin(3.5 * v) - 0.36 * z  # the faults dip towards each other at about 70 degrees
    east = 4400 + 160 * np.cos(4.0 * v) + 0.36 * z
    x = np.select([u < 1, u < 2], [u * west, west + (u - 1) * (east - west)], _WIDTH - (3 - u) * (_WIDTH - east))
    return np.round(np.stack([x, np.broadcast_to(v * _LENGTH, z.shape), z], axis=-1), 3)


def _cell_regions() -> Ints:
    """(i, j, k): 4 * block + layer."""
    block, _, k = np.meshgrid(np.arange(3 * _COLUMNS) // _COLUMNS, np.arange(_ROWS), np.arange(7), indexing="ij")
    return len(LAYERS) * block + (k + (block == 1)) // 2


def _faces(numbers: Ints, cells: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
    """For each axis: the quadrilaterals between different regions, their (front, back), and their surface."""
    for axis in range(3):
        turn = (axis, (axis + 1) % 3, (axis + 2) % 3)
        grid, regions = numbers.transpose(turn), cells.transpose(turn)[:, 1:-1, 1:-1]
        differ = regions[1:] != regions[:-1]
        front, back = regions[1:][differ], regions[:-1][differ]
        quads = np.stack([grid[:, :-1, :-1], grid[:, 1:, :-1], grid[:, 1:, 1:], grid[:, :-1, 1:]], axis=-1)[differ]
        inner = len(_HORIZONS) + back // len(LAYERS) if axis == 0 else back % len(LAYERS)
        low_side = len(_HORIZONS) + len(_FAULTS) + 2 * axis
        owner = np.select([back < 0, front < 0], [low_side, low_side + 1], inner)
        sides = np.column_stack([front, back])
        inward = back < 0  # turn these to face out
        quads[inward], sides[inward] = quads[inward, ::-1], sides[inward, ::-1]
        yield quads, sides, owner
