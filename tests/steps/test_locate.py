"""`locate`, against libigl's winding numbers."""

import csv
import pickle

import igl
import numpy as np
import pytest
from body_shapes import ON_THE_MAP, body, plane, sealed_in_cube
from generated import cube, terrain

import stratamesh as sm
from stratamesh.cli import main


@pytest.fixture(scope="module")
def model():
    parts = (
        plane("Top", 0, (500, 500, 600)),
        plane("F1", 90, kind="fault"),
        plane("F2", 60, (200, 500, 500), kind="fault"),
    )
    return sealed_in_cube(*parts, body("ore", (600, 800, 300, 700, 200, 400)))


def wound(model, points):
    """The region whose winding number is 1 at each point, or -1."""
    found, (front, back), origin = np.full(len(points), -1), model.regions.sides.T, model.bounds[0]
    for region in range(len(model.regions)):
        shell = np.r_[model.triangles[back == region], model.triangles[front == region, ::-1]]
        found[igl.winding_number(model.points - origin, shell, points - origin) > 0.5] = region
    return found


def on_surfaces(model):
    corners = model.points[model.triangles]
    return np.r_[model.points, (corners[:, 0] + corners[:, 1]) / 2, corners.mean(axis=1)]


def test_points_get_the_region_that_winds_around_them(model):
    points = np.random.default_rng(0).uniform(-100, 1100, (3000, 3))
    found = sm.locate(model, points)
    assert set(found.tolist()) == {-1, *range(len(model.regions))}
    assert (found == wound(model, points)).all()


def test_rays_through_vertices_and_edges_count_once(model):
    points = on_surfaces(model) - (0, 0, 17.3)
    squared = igl.point_mesh_squared_distance(points, model.points, model.triangles)[0]
    assert len(points := points[squared > 1e-6]) > 100
    assert (sm.locate(model, points) == wound(model, points)).all()


def assert_touching(model, points):
    """The region of each point is one that a step in some direction leads into."""
    found, steps = sm.locate(model, points), 1e-7 * model.diagonal * np.random.default_rng(0).normal(size=(400, 3))
    assert found.min() >= 0
    for step in steps:
        apart = found != wound(model, points + step)
        if not len(points := points[apart]):
            return
        found = found[apart]
    raise AssertionError(f"{points[0]} does not touch region {found[0]}")


@pytest.mark.parametrize("shift", [np.zeros(3), ON_THE_MAP])
def test_a_point_on_a_surface_gets_a_region_that_touches_it(model, shift):
    moved = model.replace(points=model.points + shift)
    assert_touching(moved, on_surfaces(moved))


def test_on_a_surface_the_region_above_or_east_is_taken(model):
    points = np.array([(900, 100, 600), (500, 100, 800), (700, 300, 300), (700, 500, 400)], float)
    assert (sm.locate(model, points) == wound(model, points + 0.01)).all()


def test_cloudspin(data):
    model, rng = sm.read(data / "sealed" / "CloudSpin.ml"), np.random.default_rng(0)
    points = np.r_[rng.uniform(*model.bounds, (150, 3)), rng.permutation(model.points)[:150] - (0, 0, 3.7)]
    points = points[igl.point_mesh_squared_distance(points, model.points, model.triangles)[0] > 1e-6]
    assert (sm.locate(model, points) == wound(model, points)).all()
    assert_touching(model, rng.permutation(on_surfaces(model))[:100])


def test_many_points_keep_their_order():
    points = np.random.default_rng(0).uniform(-0.2, 1.2, (300_000, 3))
    assert ((sm.locate(cube(), points) == 0) == (np.abs(points - 0.5) < 0.5).all(axis=1)).all()


def test_the_result_is_an_array_that_keeps_its_names(model):
    found = pickle.loads(pickle.dumps(sm.locate(model, [(700, 500, 300), (0, 0, 5000)])))
    assert found.names == ["ore", ""]
    assert found.report["outside"] == 1
    assert type(found + 1) is type(found[:1]) is np.ndarray


def test_the_command_and_a_recipe_write_each_points_region(model, tmp_path):
    sm.write(model.replace(unit="m"), tmp_path / "model.ml")
    (tmp_path / "at.csv").write_text("surface,x [km],y [km],depth [km]\nS,0.7,0.5,-0.3\nS,0.7,0.5,0.3\n")
    names = [str(tmp_path / name) for name in ("model.ml", "at.csv", "out.csv")]
    assert main(["locate", names[0], "--points", names[1], "-o", names[2]]) == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [(row["name"], float(row["depth [m]"]), row["region"]) for row in rows] == [
        ("S", -300, "ore"),
        ("S", 300, ""),
    ]
    steps = 'do = "read"\nfiles = "model.ml"', 'do = "locate"\npoints = "at.csv"', 'do = "write"\nfile = "again.csv"'
    (tmp_path / "run.toml").write_text("format = 1\n" + "".join(f"[[step]]\n{step}\n" for step in steps))
    sm.run_recipe(tmp_path / "run.toml")
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize(
    ("points", "cause"), [([(1, 2)], "shape is"), ([(0, 0, 0), (1, np.nan, 2)], "Point 2"), ("a.csv", "not a str")]
)
def test_wrong_points_are_refused(model, points, cause):
    with pytest.raises(sm.OptionError, match=cause):
        sm.locate(model, points)


def test_a_model_with_no_inside_is_refused_and_a_miss_is_warned_of(model):
    with pytest.raises(sm.InvalidModelError, match="[Ss]eal"):
        sm.locate(terrain(cells=4), [(0, 0, 0)])
    assert "depth" in sm.locate(model, [(500, 500, -500)]).report["warnings"][0]
