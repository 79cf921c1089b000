"""Models to edit, random moves, and independent measures of them."""

from functools import cache

import igl
import numpy as np
from raw_shapes import box, join, level, upright
from references import crossing_pairs

import stratamesh as sm


@cache
def block():
    """A cube of 1000 with the horizons low and high, at 300 and 600, which a fault at x = 700 does not offset."""
    return sm.remesh(
        sm.seal(join(box(), level("low", 300.0), level("high", 600.0), upright("fault", 700.0))), sites=900
    )


@cache
def faulted():
    """A curved, dipping fault that lifts the horizon h from 400 to 500."""

    def major(y, z):
        return 350 + 0.3 * z + 30 * np.sin(y / 250)

    (surface, west, triangles), (_, east, _) = level("h", 400.0, (-20, 520)), level("h", 500.0, (450, 1020))
    both = surface, np.r_[west, east], np.r_[triangles, triangles + len(west)]
    return sm.remesh(sm.seal(join(box(), upright("major", major), both), gap=90), sites=1200)


def distances(points, model, name):
    own = model.triangles[model.surface == model.index(name)]
    return igl.point_mesh_squared_distance(np.atleast_2d(points).astype(float), model.points, own)[0] ** 0.5


def samples(model, name):
    corners = model.points[model.triangles[model.surface == model.index(name)]]
    return np.concatenate([corners, (corners + corners[:, [1, 2, 0]]) / 2, corners.mean(1)[:, None]], 1).reshape(-1, 3)


def drift(before, after, name):
    """How far a surface has gone from where it was, either way, in diagonals."""
    ways = distances(samples(after, name), before, name), distances(samples(before, name), after, name)
    return max(way.max() for way in ways) / before.diagonal


def assert_sealed_like(found, wanted, exactly=True):
    assert sm.check(found).ok and found.names == wanted.names
    assert found.regions.names == wanted.regions.names and (found.regions.volumes > 0).all()
    assert found.regions.layer == wanted.regions.layer
    assert not exactly or not crossing_pairs(found.points, found.triangles)


def random_move(model, random):
    """The options of a move at a random place of a horizon or a fault. One in seven is far too large."""
    surface = random.choice([each for each in model.surfaces if each.kind != "boundary"])
    rows = model.rows(model.index(surface.name))
    corners = model.points[model.triangles[random.choice(rows, p=model.areas[rows] / model.areas[rows].sum())]]
    normal = np.cross(*np.diff(corners, axis=0))
    way = (normal / np.linalg.norm(normal) if surface.kind == "fault" else (0, 0, 1)) + random.normal(0, 0.15, 3)
    size = random.uniform(0.1, 1.0) if random.random() < 1 / 7 else random.uniform(0.0005, 0.005)
    return {
        "surface": surface.name,
        "at": random.dirichlet(np.ones(3)) @ corners,
        "by": random.choice([-1, 1]) * size * model.diagonal * way / np.linalg.norm(way),
        "radius": random.uniform(0.04, 0.15) * model.diagonal,
    }


def crosses_another(model, surface, at, by, radius):
    """Whether the way leads through another surface, on which this one must then end."""
    hits = igl.ray_mesh_intersect(at, by, model.points, model.triangles[model.surface != model.index(surface)], True)
    return any(hit[1] < 1 for hit in hits)


def moved_at_random(model, count, seed):
    """Yields each model of a run of moves, after testing what its report claims."""
    random, start = np.random.default_rng(seed), model
    for done in range(1, count + 1):
        options = random_move(model, random)
        before, model = model, sm.move(model, **options)
        assert_sealed_like(model, start, exactly=done % 30 == 0 or done == count)
        if model.report["arrived"]:
            miss = distances(options["at"] + options["by"], model, options["surface"])[0]
            assert miss <= 0.01 * np.linalg.norm(options["by"]) or crosses_another(before, **options)
        else:
            assert model.report["stopped_by"]["surface"] in model.names
        yield model
