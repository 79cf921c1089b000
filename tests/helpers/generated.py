"""Generated models with known answers. The block models fill 1000 by 800 by 500."""

import numpy as np
from scipy.spatial import ConvexHull

from stratamesh import Model, Surface

WIDTH, LENGTH, DEPTH = 1000.0, 800.0, 500.0


def grid_soup(grid):
    """(m, 3, 3) corners of the triangles of an (a, b, 3) grid of points."""
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)


def from_soups(parts, **fields):
    """A model from (name, kind, soups). Collapsed triangles are dropped; of coincident ones the first stays."""
    seen, surfaces = set(), []
    for name, kind, soups in parts:
        kept = []
        for corners in np.concatenate(soups):
            key = frozenset(map(tuple, corners))
            if len(key) == 3 and key not in seen:
                seen.add(key)
                kept.append(corners)
        points = np.reshape(kept, (-1, 3))
        surfaces.append((Surface(name, kind), points, np.arange(len(points)).reshape(-1, 3)))
    return Model.from_surfaces(surfaces, **fields)


def _plan(cells, slivers, seed):
    """Grid lines in 0..1; with `slivers`, some are ten thousand times closer than others."""
    rng = np.random.default_rng(seed)
    steps = [10 ** rng.uniform(-4, 0, cells) if slivers else np.ones(cells) for _ in range(2)]
    return np.meshgrid(*(np.r_[0, np.cumsum(step)] / np.cumsum(step)[-1] for step in steps), indexing="ij")


def _block(u, v, heights):
    z = np.stack([np.broadcast_to(height, u.shape) for height in (-DEPTH, *heights, 0.0)], axis=-1)
    return np.stack([np.broadcast_to(w[..., None], z.shape) for w in (WIDTH * u, LENGTH * v)] + [z], axis=-1)


def _walls(grid):
    sides = grid[0], grid[-1], grid[:, 0], grid[:, -1], grid[:, :, 0], grid[:, :, -1]
    names = "west", "east", "south", "north", "bottom", "top"
    return [(name, "boundary", [grid_soup(side)]) for name, side in zip(names, sides, strict=True)]


def fold(u, v, seed=0):
    phase = np.random.default_rng(seed).uniform(0, 6, 2)
    return 60 * np.sin(6 * u + phase[0]) * np.cos(4 * v + phase[1])


def layer_cake(heights, cells=24, slivers=False, seed=0):
    """Horizons h0, h1... from the bottom up, at heights(u, v), in a box."""
    u, v = _plan(cells, slivers, seed)
    grid = _block(u, v, heights(u, v))
    horizons = [(f"h{k - 1}", "horizon", [grid_soup(grid[:, :, k])]) for k in range(1, grid.shape[2] - 1)]
    return from_soups(horizons + _walls(grid), name="cake")


def thin_layers(seed=0, thickness=2.0, **options):
    return layer_cake(lambda u, v: [fold(u, v, seed) - 250 + k * thickness for k in range(3)], seed=seed, **options)


def onlap(seed=0, **options):
    """Two nearly flat horizons that run into a folded one, at angles down to nothing."""

    def heights(u, v):
        base = fold(u, v, seed) - 250
        return [base, np.maximum(base, -255 + 10 * u), np.maximum(base, -235 + 10 * v)]

    return layer_cake(heights, seed=seed, **options)


def sliver_layers(seed=0):
    return layer_cake(lambda u, v: [fold(u, v, seed) - 320, fold(u, v, seed + 1) - 170], 40, True, seed)


def dying_fault(seed=0, cells=24, throw=30.0):
    """A horizon whose throw dies out inside the box, on a fault that ends there too."""
    u, v = _plan(cells, False, seed)
    middle, tip = cells // 2, cells * 3 // 4
    level, drop = fold(u, v, seed) - 250, throw * np.maximum(1 - v / v[0, tip - 2], 0) ** 2
    grid = _block(u, v, [-420.0, level - drop, level, -80.0])
    lean = 0.3 * (grid[..., 2] + 250) + 30 * np.sin(5 * v)[..., None]
    grid[..., 0] += np.sin(np.pi * u)[..., None].round(12) * lean
    horizon = [grid_soup(grid[: middle + 1, :, 2]), grid_soup(grid[middle:, :, 3])]
    fault = [grid_soup(grid[middle, : tip + 1, 1:5])]
    return from_soups([("horizon", "horizon", horizon), ("fault", "fault", fault), *_walls(grid)], name="dying")


def sphere_soup(radius, count=600, seed=0, centre=(0, 0, 0)):
    """Wound outwards."""
    points = np.random.default_rng(seed).normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    soup = points[ConvexHull(points).simplices]
    inward = np.linalg.det(soup) < 0
    soup[inward] = soup[inward, ::-1]
    return soup * radius + centre


def nested_spheres(seed=0, radii=(100.0, 96.0, 50.0)):
    return from_soups(
        (f"sphere{k}", "horizon" if k else "boundary", [sphere_soup(radius, 1500, seed + k)])
        for k, radius in enumerate(radii)
    )


def cube_soup(low=(0, 0, 0), high=(1, 1, 1)):
    grid = np.stack(np.meshgrid(*np.array([low, high], float).T, indexing="ij"), axis=-1)
    return np.concatenate([soup for _, _, (soup,) in _walls(grid)])


def cube():
    return from_soups([("cube", "boundary", [cube_soup()])])


def terrain(seed=0, cells=40, noise=0.0):
    u, v = _plan(cells, False, seed)
    z = fold(u, v, seed) + noise * np.random.default_rng(seed).normal(size=u.shape)
    return from_soups([("terrain", "horizon", [grid_soup(np.stack([WIDTH * u, LENGTH * v, z], axis=-1))])])


def shuffled(model, seed=0, shift=(0, 0, 0)):
    """The same model with its triangles in another order and wound at random."""
    rng = np.random.default_rng(seed)
    order, turn = rng.permutation(len(model.triangles)), rng.random(len(model.triangles)) < 0.5
    triangles = np.where(turn[:, None], model.triangles[:, ::-1], model.triangles)[order]
    return Model(model.points + shift, triangles, model.surface[order], model.surfaces)


HARD = {
    "thin layers": thin_layers,
    "onlap": onlap,
    "nested spheres": nested_spheres,
    "dying fault": dying_fault,
    "slivers": sliver_layers,
}


def faulted_thin_layer(throw=40.0, lean=0.4):
    """A layer 12 thick, cut through by a leaning fault."""
    u, v = np.meshgrid(np.linspace(0, 1, 13), np.linspace(0, 1, 13), indexing="ij")
    level = fold(u, v) / 3 - 250
    z = np.stack([-500 + 0 * u, level - throw, level - throw + 12, level, level + 12, 0 * u], axis=-1)
    x = WIDTH * u[..., None] + np.sin(np.pi * u)[..., None].round(12) * lean * (z + 250)
    grid = np.stack([x, np.broadcast_to(LENGTH * v[..., None], z.shape), z], axis=-1)
    horizons = [
        (name, "horizon", [grid_soup(grid[:7, :, 3 + k]), grid_soup(grid[6:, :, 1 + k])])
        for k, name in enumerate(("base", "roof"))
    ]
    return from_soups([*horizons, ("fault", "fault", [grid_soup(grid[6])]), *_walls(grid)])
