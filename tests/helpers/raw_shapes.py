"""Generated raw surfaces for the tests of intersection and sealing."""

import itertools

import numpy as np
from scipy.spatial.transform import Rotation

import stratamesh as sm

BOX_QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def sheet(name, place, u=(0, 1000), v=(0, 1000), cells=8, kind="horizon", age=None):
    """A part for `Model.from_surfaces`: place(u, v) -> (x, y, z) on a grid."""
    nu, nv = np.broadcast_to(cells, 2)
    us, vs = np.meshgrid(np.linspace(*u, nu + 1), np.linspace(*v, nv + 1), indexing="ij")
    points = np.stack(np.broadcast_arrays(*place(us, vs)), axis=-1).reshape(-1, 3).astype(float)
    low = (np.arange(nu)[:, None] * (nv + 1) + np.arange(nv)).ravel()
    triangles = np.r_[np.c_[low, low + nv + 1, low + nv + 2], np.c_[low, low + nv + 2, low + 1]]
    return sm.Surface(name, kind, age), points, triangles


def level(name, z, x=(-20, 1020), y=(-20, 1020), **options):
    """A horizon at z, which is a number or a function of x and y."""
    return sheet(name, lambda u, v: (u, v, z(u, v) if callable(z) else z), x, y, **options)


def upright(name, x, y=(-20, 1020), z=(-20, 1020), **options):
    """A fault at x, which is a number or a function of y and z."""
    return sheet(name, lambda u, v: (x(u, v) if callable(x) else x, u, v), y, z, **{"kind": "fault"} | options)


def halves(name, west, east, age=None, at=500):
    """A horizon with a sheet on either side of a fault, and a little beyond it."""
    surface, points, triangles = level(name, west, (-20, at + 10), age=age)
    other = level(name, east, (at - 10, 1020))[1]
    return surface, np.r_[points, other], np.r_[triangles, triangles + len(points)]


def box(name="box", bounds=(0, 1000, 0, 1000, 0, 1000), kind="boundary"):
    corners = np.array(list(itertools.product(*np.reshape(bounds, (3, 2)))), float)
    return sm.Surface(name, kind), corners, [half for a, b, c, d in BOX_QUADS for half in ((a, b, c), (a, c, d))]


def join(*parts):
    return sm.Model.from_surfaces(parts)


def moved(model, turn=None, shift=0.0):
    """Turned by Euler angles and shifted, which makes exact contacts into near misses."""
    points = model.points if turn is None else Rotation.from_euler("xyz", turn).apply(model.points)
    return model.replace(points=points + shift).welded()


def lattice_soup(seed, count=12, size=3):
    """Triangles with corners on a small lattice: shared planes, lines and points abound."""
    rng = np.random.default_rng(seed)
    return join(*[(sm.Surface(f"t{k}", "fault"), rng.integers(0, size + 1, (3, 3)), [[0, 1, 2]]) for k in range(count)])


def fracture_network(seed, count=200):
    """Hexagons of random size and attitude about the unit cube."""
    rng, parts = np.random.default_rng(seed), []
    angle = np.arange(6) * np.pi / 3
    ring = np.c_[np.cos(angle), np.sin(angle), 0 * angle]
    for k in range(count):
        corners = Rotation.from_quat(rng.normal(size=4)).apply(ring * rng.uniform(0.05, 0.2)) + rng.random(3)
        parts.append((sm.Surface(f"fracture_{k}", "fault"), corners, [[0, j, j + 1] for j in range(1, 5)]))
    return join(*parts)


def faulted_layers(cells=7):
    """A box, a fault, and a horizon with a throw of 100. Each falls short somewhere and overshoots elsewhere."""
    surface, low, triangles = level("h", 300.0, (12, 508), (-9, 991), cells=cells)
    high = level("h", 400.0, (507, 1011), (6, 1004), cells=cells)[1]
    horizon = surface, np.r_[low, high], np.r_[triangles, triangles + len(low)]
    return box(), upright("f", 500.0, (8, 1010), (-6, 989), cells=cells), horizon


def volumes(model):
    """The regions' volumes, smallest first, as shares of a cube of 1000."""
    return sorted(model.regions.volumes / 1e9)


def shares(model):
    """Likewise for each layer in the report."""
    return {name: volume / 1e9 for name, volume in model.report["layers"].items()}


def on_one_grid(rng):
    """Horizons on shared nodes at a few heights, so that they touch, coincide and cross; faults on the grid's lines."""
    parts = []
    for index in range(rng.integers(1, 4)):
        cells = rng.choice([2, 4, 5])
        heights = rng.integers(2, 6, (cells + 1, cells + 1)) * 125.0
        kind = rng.choice(["horizon", "unconformity"], p=[0.8, 0.2])
        parts.append(level(f"h{index}", lambda x, y, z=heights: z, (0, 1000), (0, 1000), cells=cells, kind=kind))
    for index in range(rng.integers(0, 3)):
        x, lean, end = rng.integers(0, 5) * 250.0, rng.choice([0, 0, 0.5, 1]), rng.choice([500, 1000])
        parts.append(
            upright(f"f{index}", lambda y, z, x=x, lean=lean: x + lean * (z - 500), (0, end), (0, 1000), cells=4)
        )
    return join(box(), *parts)
