"""Small cells of every kind, in beds whose lie is known."""

from functools import cache

import numpy as np
from raw_shapes import box, halves, join, level, upright

import stratamesh as sm

KINDS = ("tet", "mixed", "voronoi", "layered", "corner_point")
SLOPE = 0.3
NORMAL = np.array([-SLOPE, 0, 1]) / np.hypot(SLOPE, 1)
THROW, THICKNESS = 120.0, 200.0


def filled(model, kind, size=125):
    more = {"prisms": {"Sand": True}} if kind == "mixed" else {"sublayers": 4} if kind in KINDS[3:] else {}
    return sm.mesh_volume(model, cells=kind, size=size, **more)


def named(model):
    z, layers = model.points[model.triangles, 2], enumerate(model.regions.layer)
    heights = {name: z[(model.regions.sides == region).any(axis=1)].mean() for region, name in layers}
    upwards = sorted(heights, key=heights.get)
    return sm.rename(model, layers=dict(zip(upwards, ("Basement", "Sand", "Cover"), strict=True)))


@cache
def tilted(kind="tet"):
    """Cover, Sand and Basement in a cube of 1000, rising to the east."""
    horizons = [level(name, lambda x, y, z=z: z + SLOPE * x, cells=2) for name, z in (("roof", 450), ("floor", 250))]
    return filled(named(sm.seal(join(box(), *horizons))), kind)


def sand_top(points):
    """Of `faulted`: tilted, and higher east of the fault."""
    return 450 + 0.1 * points[:, 1] + THROW * (points[:, 0] > 500)


def down_the_sand(points):
    return (sand_top(points) - points[:, 2]) / THICKNESS


@cache
def faulted_model():
    horizons = [
        halves(name, lambda x, y, z=z: z + 0.1 * y, lambda x, y, z=z: z + THROW + 0.1 * y)
        for name, z in (("roof", 450), ("floor", 450 - THICKNESS))
    ]
    return named(sm.seal(join(box(), *horizons, upright("F", 500.0, cells=2)), gap=20))


@cache
def faulted(kind="tet", size=125):
    return filled(faulted_model(), kind, size)


def in_layer(cells, name):
    return cells.layer == cells.layers.index(name)


def with_all_sorts(cells):
    """A number, a vector and a tensor on the cells, on the nodes and on the fault."""
    table = {"poro": "0.1 + z / 1e4", "flow": {"vector": ["x", 2, "-z"]}, "k": {"along": "poro * 3", "across": 0.125}}
    table |= {"head": {"on": "nodes", "value": "z + y"}, "shift": {"on": "nodes", "vector": ["y", 0, 1]}}
    table |= {
        "aperture": {"on": "faults", "value": "z / 1e5"},
        "kf": {"on": "faults", "along": 2, "across": "aperture"},
    }
    return sm.set_properties(cells, table)


def assert_same_values(read, cells, holders=("properties", "node_properties", "fault_properties")):
    for holder in holders:
        assert list(getattr(read, holder)) == list(getattr(cells, holder))
        for name, values in getattr(cells, holder).items():
            np.testing.assert_array_equal(getattr(read, holder)[name], values)
