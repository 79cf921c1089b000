"""Closed and nearly closed surfaces, and the ways in which users' copies of one model differ."""

from dataclasses import replace

import numpy as np
import pytest
from raw_shapes import box, join, sheet

import stratamesh as sm

CUBE = (0, 1000, 0, 1000, 0, 1000)
ON_THE_MAP = np.array([462000.0, 5932000.0, -1700.0])
PLACINGS = [pytest.param(0.0, np.zeros(3), id="as given"), pytest.param(37.0, ON_THE_MAP, id="turned, on the map")]


def body(name, bounds, age=None):
    surface, points, triangles = box(name, bounds, "body")
    return replace(surface, age=age), points, np.array(triangles)


def cylinder(name, centre, radius, length, kind="body", sides=24):
    """Closed, along x. Its ends are the last 2 * sides triangles."""
    angle, here = np.arange(sides) * 2 * np.pi / sides, np.arange(sides)
    ring, half, there = (
        radius * np.c_[0 * angle, np.cos(angle), np.sin(angle)],
        np.array([length / 2, 0, 0]),
        np.roll(here, -1),
    )
    points = np.r_[ring - half, ring + half, [-half, half]] + centre
    tube = np.r_[np.c_[here, there, there + sides], np.c_[here, there + sides, here + sides]]
    ends = np.r_[np.c_[0 * here + 2 * sides, there, here], np.c_[0 * here + 2 * sides + 1, here + sides, there + sides]]
    return sm.Surface(name, kind), points, np.r_[tube, ends]


def polygon_area(radius, sides=24):
    return sides / 2 * radius**2 * np.sin(2 * np.pi / sides)


def pit(name, bounds, kind="body"):
    """A box with no lid."""
    surface, points, triangles = box(name, bounds, kind)
    return surface, points, np.array(triangles)[:-2]


def plane(name, dip, centre=(500, 500, 500), size=1200, **options):
    """A square that strikes north."""
    x, y, z = centre
    across, up = np.cos(np.radians(dip)), np.sin(np.radians(dip))
    span = (-size / 2, size / 2)
    return sheet(name, lambda u, v: (x + across * u, y + v, z + up * u), span, span, **options)


def placed(model, degrees, shift, bounds=CUBE):
    """The model and its box, turned about the box's centre and shifted. The box comes as options of `seal`."""
    bounds = np.reshape(bounds, (3, 2))
    cosine, sine, centre = np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), bounds.mean(axis=1)
    turned = centre + (model.points - centre) @ np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])
    model = model.replace(points=(turned if degrees else model.points) + shift).welded()
    return model, {"box": (bounds + shift[:, None]).ravel().tolist(), "rotation": degrees}


def read_back(folder, *parts):
    """The parts as they come from a file that gives no kinds."""
    lines, count = [], 1
    for surface, points, triangles in parts:
        lines += [f"o {surface.name}", *("v {!r} {!r} {!r}".format(*point) for point in np.asarray(points).tolist())]
        lines += ["f {} {} {}".format(*triangle) for triangle in (np.asarray(triangles) + count).tolist()]
        count += len(points)
    (folder / "raw.obj").write_text("\n".join(lines) + "\n")
    return sm.read(folder / "raw.obj")


def sealed_in_cube(*parts, placing=(0.0, (0, 0, 0)), **options):
    model, where = placed(join(*parts), placing[0], np.asarray(placing[1], float))
    return sm.seal(model, **where, **options)


def by_name(model):
    return dict(zip(model.regions.names, model.regions.volumes, strict=True))


def area_of(model, name):
    return model.areas[model.rows(model.index(name))].sum()


def assert_meshes(model, rel=0.03, **options):
    """Its cells are valid, and fill each layer."""
    mesh = sm.mesh_volume(model, **{"sites": 600} | options)
    assert sm.check(mesh).ok
    assert [own.name for own in mesh.regions] == model.regions.names
    filled = np.bincount(mesh.region, mesh.volumes)
    found = {layer: filled[own].sum() for layer, own in model.regions.layers.items()}
    assert found == pytest.approx(model.regions.layer_volumes, rel=rel)
    return mesh
