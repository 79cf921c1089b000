"""Generated sides, and the invariants that every overlay must keep."""

import numpy as np
import shapely
from scipy.spatial import ConvexHull, Delaunay
from scipy.spatial.transform import Rotation

import stratamesh as sm


def surface(points, triangles, name="side"):
    return sm.Model.single(sm.Surface(name, "fault"), points, triangles)


def grid(columns, rows=None):
    """Points on the unit square, and quadrilaterals."""
    rows = rows or columns
    x, y = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1), indexing="ij")
    n = np.arange(x.size).reshape(x.shape)
    quads = np.stack([n[:-1, :-1], n[1:, :-1], n[1:, 1:], n[:-1, 1:]], axis=-1).reshape(-1, 4)
    return np.column_stack([x.ravel(), y.ravel()]), quads


def halves(quads):
    return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def sheet(shape, cells, seed=None, noise=0.0, scatter=False):
    """`shape(u, v)` gives z, or (x, y, z). A seed jitters the inner points; `scatter` makes slivers."""
    flat, quads = grid(cells)
    triangles, random = halves(quads), np.random.default_rng(seed)
    if seed is not None:
        inner = ((flat > 0) & (flat < 1)).all(axis=1)
        jittered = flat[inner] + random.uniform(-0.3, 0.3, (inner.sum(), 2)) / cells
        flat[inner] = random.uniform(0, 1, jittered.shape) if scatter else jittered
        triangles = Delaunay(flat).simplices
    placed = shape(*flat.T)
    points = np.column_stack(placed if isinstance(placed, tuple) else (*flat.T, placed + 0 * flat[:, 0]))
    points[:, 2] += noise * random.standard_normal(len(points))
    return surface(points, triangles)


def wave(height, waves, lift=0.0, phase=0.0):
    return lambda u, v: lift + height * np.sin(2 * np.pi * waves * u + phase) * np.cos(np.pi * waves * v)


def moved(model, by):
    return model.replace(points=model.points + by)


def on_the_map(model, size=1.0):
    """Dipping, turned, and at UTM coordinates."""
    turn = Rotation.from_euler("xz", [60, 31], degrees=True)
    return model.replace(points=turn.apply(model.points * size) + (512345.6, 6712345.7, -2500))


def assert_sound(overlay, a, b, samples=1500):
    """No flipped or overlapping piece, exact sums, a map that inverts and is continuous, conserved amounts."""
    random = np.random.default_rng(0)
    assert (overlay.area_a > 0).all() and (overlay.area_b > 0).all()
    for name, model, other, there, back in (
        ("a", a, "b", overlay.to_b, overlay.to_a),
        ("b", b, "a", overlay.to_a, overlay.to_b),
    ):
        face, area, rest = (getattr(overlay, f"{field}_{name}") for field in ("face", "area", "unmatched"))
        np.testing.assert_allclose(np.bincount(face, area, len(rest)) + rest, model.areas, rtol=1e-9)
        assert_tiles(overlay.refined(name), name, model, random)
        amounts = random.uniform(0, 1, len(rest))
        total = overlay.transfer(amounts, to=other).sum() + overlay.left_behind(amounts, to=other).sum()
        assert abs(total - amounts.sum()) <= 1e-12 * amounts.sum()

        rows = random.integers(len(rest), size=samples)
        weights = random.dirichlet(np.ones(3), samples)
        weights[::3, 0], weights[::9, 1] = 0, 0  # on edges and on points
        weights /= weights.sum(axis=1, keepdims=True)
        points = np.einsum("ij,ijk->ik", weights, model.points[model.triangles[rows]])
        partners = there(points)
        found = ~np.isnan(partners[:, 0])
        assert found[(rest[rows] == 0) & (weights.max(axis=1) < 1)].all()  # a corner may stick out, with no area
        assert np.abs(back(partners[found]) - points[found]).max(initial=0) <= 1e-8 * model.diagonal
    assert_continuous(overlay, a.diagonal)


def assert_tiles(refined, name, model, random):
    """The polygons lie in their faces, wound like them, and cover each once, by shapely's measure."""
    face, sizes = getattr(refined, f"face_{name}"), np.diff(refined.starts)
    polygon = np.repeat(np.arange(len(face)), sizes)
    first, second, third = model.points[model.triangles[face[polygon]]].transpose(1, 0, 2)
    up = np.cross(second - first, third - first)
    spoke, square = refined.points[refined.corners] - first, (up * up).sum(axis=1)
    flat = np.column_stack(
        [(np.cross(spoke, third - first) * up).sum(1), (np.cross(second - first, spoke) * up).sum(1)]
    )
    flat /= square[:, None]
    longest = np.linalg.norm(model.points[model.triangles] - model.points[np.roll(model.triangles, 1, 1)], axis=2).max(
        1
    )
    slack = 1e-9 + 20 * np.spacing(np.abs(model.points).max()) * longest / model.areas  # of map coordinates
    rings = shapely.linearrings(flat, indices=polygon)
    shapes = shapely.polygons(rings)
    shares = 2 * shapely.area(shapes)
    onward = flat[np.where(np.diff(polygon, append=-1) == 0, np.arange(len(flat)) + 1, refined.starts[polygon])]
    assert (np.bincount(polygon, flat[:, 0] * onward[:, 1] - flat[:, 1] * onward[:, 0]) > -slack[face]).all()
    assert (np.abs(np.bincount(face, shares, len(slack)) - 1) < slack).all()
    for row in set(random.integers(len(slack), size=25)):
        union = shapely.union_all(
            shapely.make_valid(shapes[(face == row) & (shares > 1e-9)], method="structure", keep_collapsed=False),
            grid_size=1e-9,
        )
        assert abs(2 * union.area - 1) < 1e-6 + slack[row]


def assert_continuous(overlay, diagonal):
    """Points just either side of an edge between two pieces have partners that are close together."""
    for name, there in (("a", overlay.to_b), ("b", overlay.to_a)):
        refined = overlay.refined(name)
        starts = refined.starts[: (refined.piece >= 0).sum() + 1]
        if len(starts) == 1:
            return
        rows = np.random.default_rng(1).integers(len(starts) - 1, size=1000)
        ring = refined.points[refined.corners]
        hub = (np.add.reduceat(ring[: starts[-1]], starts[:-1]) / np.diff(starts)[:, None])[rows]
        edge = 0.37 * ring[starts[rows]] + 0.63 * ring[starts[rows] + 1]
        inside, across = there(edge + 1e-7 * (hub - edge)), there(edge - 1e-7 * (hub - edge))
        assert not np.isnan(inside).any()
        assert np.nanmax(np.abs(inside - across), initial=0) < 1e-5 * diagonal


def double_saddle(cells=8):
    """Two saddles, one close above the other, joined along one side: filling the lower would pierce the upper."""

    def shape(u, v):
        x, y = 4 * np.abs(u - 0.5) - 1, 2 * v - 1
        return x, y, 0.6 * (x * x - y * y) + 0.08 * np.sign(u - 0.5)

    flat, quads = grid(2 * cells, cells)
    return surface(np.column_stack(shape(*flat.T)), halves(quads)[:, ::-1])


def joined(*models):
    return sm.Model.from_surfaces(
        (sm.Surface(f"part {k}", "fault"), m.points, m.triangles) for k, m in enumerate(models)
    )


def ball(count, radius, seed, roughness=0.0):
    """A closed surface, wound at random."""
    random = np.random.default_rng(seed)
    points = random.normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return surface(points * radius * random.uniform(1 - roughness, 1, (count, 1)), ConvexHull(points).simplices)


def random_pair(seed):
    """Any mix of waves, noise, gaps, slivers, holes, windings, shared points, turns and map coordinates."""
    random = np.random.default_rng(seed)
    height, waves, noise = (
        random.choice([0, 0.02, 0.1, 0.2]),
        random.uniform(0.5, 4),
        random.choice([0, 0, 0.002, 0.02]),
    )
    gap = random.choice([0, 1e-9, 0.003, 0.03, 0.2, 0.6]) * random.choice([-1, 1])
    cells = random.integers(2, 30, 2)[[0, int(random.random() < 0.7)]]
    turn = Rotation.random(random_state=seed).as_matrix() if random.random() < 0.6 else np.eye(3)
    size, corner = ((1, 0), (3000, (5e5, 6.7e6, -2e3)))[random.integers(2)]
    shapes = wave(height, waves), wave(height, waves, gap, random.choice([0, 0, 1.0]))
    shifts = 0, np.r_[random.choice([0, 0, 1 / cells[0], 0.237], 2), 0]
    for shape, count, shift in zip(shapes, cells, shifts, strict=True):
        jitter = int(random.integers(99)) if noise or random.random() < 0.6 else None
        side = sheet(shape, count, jitter, noise, scatter=random.random() < 0.3)
        triangles = side.triangles[random.random(len(side.triangles)) >= random.choice([0, 0, 0.1])]
        turned = random.random((len(triangles), 1)) < random.choice([0, 0.5, 1])
        yield surface((side.points + shift) @ turn.T * size + corner, np.where(turned, triangles[:, ::-1], triangles))
