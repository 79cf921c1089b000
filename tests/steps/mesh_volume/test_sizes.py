"""Sizes from a function, a grid, a surface, a closed mesh, a box and painted weights."""

from dataclasses import replace

import numpy as np
import pytest
from raw_shapes import box, join, level

import stratamesh as sm
from stratamesh.cli import main

ZONE = (100, 400, 100, 400, 600, 900)


@pytest.fixture(scope="module")
def model():
    return sm.seal(join(box(), level("h", 300.0, cells=16)))


def edge(mesh, near, within=90):
    """The side of the regular tetrahedron with the mean volume of the cells near a place."""
    return np.cbrt(6 * 2**0.5 * mesh.volumes[np.linalg.norm(mesh.centres - near, axis=1) < within].mean())


def by_height(places):
    return 60 + 0.15 * places[:, 2]


def grid(**properties):
    return sm.RegularGrid([0, 1000], [0, 1000], [0, 1000], {k: np.tile(v, (2, 2, 1)) for k, v in properties.items()})


@pytest.mark.parametrize(
    "options",
    [
        {"size": by_height},
        {"size": grid(size=[60, 210])},
        {"size_grid": grid(vs=[600, 2100], vp=[1, 1]), "grid_property": "vs", "grid_factor": 0.1},
        {"size": by_height, "cells": "mixed"},
    ],
)
def test_a_function_or_a_grid_gives_the_size(model, options):
    mesh = sm.mesh_volume(model, **options)
    assert edge(mesh, (500, 500, 130)) == pytest.approx(80, rel=0.25)
    assert edge(mesh, (500, 500, 750), 200) == pytest.approx(172, rel=0.25)


@pytest.mark.parametrize("zone", [{"refine_box": ZONE}, {"refine_in": join(box("ore", ZONE))}])
def test_sizes_combine(model, zone):
    mesh = sm.mesh_volume(model, size=lambda places: 250, inside_size=40, surface_sizes={"h": 70}, grade=0.5, **zone)
    assert edge(mesh, (250, 250, 750)) == pytest.approx(40, rel=0.2)
    faces = mesh.points[mesh.faces[mesh.face_surface == model.index("h"), :2]]
    assert np.median(np.linalg.norm(faces[:, 0] - faces[:, 1], axis=1)) == pytest.approx(70, rel=0.15)
    assert edge(mesh, (850, 850, 850), 200) > 150
    assert mesh.region_volumes == pytest.approx(model.regions.volumes)


def test_bodies_to_refine_in_may_overlap(model):
    bodies = join(box("drive", ZONE), box("crosscut", (300, 700, 200, 450, 550, 800)))
    mesh = sm.mesh_volume(model, size=250, refine_in=bodies, inside_size=50, grade=0.5)
    for place in (200, 200, 800), (350, 300, 700), (580, 320, 680):
        assert edge(mesh, place) == pytest.approx(50, rel=0.2)


def test_painted_weights_refine_the_cells_around_them(model):
    index = model.index("h")
    weights = 1.0 * (model.points[model.triangles[model.rows(index)]][..., :1] < 300)
    surfaces = list(model.surfaces)
    surfaces[index] = replace(surfaces[index], properties={"paint": sm.Property(weights)})
    mesh = sm.mesh_volume(model.replace(surfaces=surfaces), size=200, density="paint", contrast=4, grade=0.5)
    assert edge(mesh, (130, 500, 300), 50) == pytest.approx(55, rel=0.25)
    assert edge(mesh, (850, 500, 300), 150) > 130


def test_the_command_takes_a_closed_mesh_with_a_size_by_name(model, tmp_path):
    sm.write(model, tmp_path / "model.ml")
    sm.write(join(box("ore", ZONE), box("pit", (600, 900, 600, 900, 600, 900))), tmp_path / "zones.obj")
    zones = ["--refine-in", str(tmp_path / "zones.obj"), "--inside-size", "ore=45", "--inside-size", "90"]
    assert main(["volume", str(tmp_path / "model.ml"), "--size", "250", *zones, "-o", str(tmp_path / "out.vtu")]) == 0
    mesh = sm.read(tmp_path / "out.vtu")
    assert (edge(mesh, (250, 250, 750)), edge(mesh, (750, 750, 750))) == pytest.approx((45, 90), rel=0.2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": lambda places: places[:, 2] - 500}, r"size is -\d.* at \("),
        ({"size": lambda places: places}, "a length for each"),
        ({"size": lambda places: np.nan}, "no finite value"),
        ({"size": lambda places: 0.5}, "would take about"),
        ({"size_grid": grid(a=[1, 2]).replace(z=[-9, -5])}, "misses the model"),
        ({"size_grid": grid(a=[90, 90], b=[90, 90])}, "'a'|a, b"),
        ({"size": grid(a=[90, 90], b=[90, 90])}, "a, b. Give it as size_grid"),
        ({"size_grid": grid(mu=[3e10, 7e10])}, r"3e\+10.*grid_factor"),
        ({"surface_sizes": {"g": 50}}, "'g'"),
        ({"refine_box": ZONE}, "inside_size"),
        ({"refine_box": ZONE, "inside_size": {"ore": 5}}, "for each of box"),
        ({"refine_box": (0, 1, 0, 1, -9, -5), "inside_size": 5}, "outside the model"),
        ({"refine_in": join(level("open", 500.0)), "inside_size": 50}, "must be closed"),
        ({"density": "paint"}, "no surface has"),
    ],
)
def test_wrong_sizes_are_named(model, options, message):
    with pytest.raises(sm.StratameshError, match=message):
        sm.mesh_volume(model, **options)
