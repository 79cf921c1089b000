"""`fractions`, against volumes that are known."""

import csv

import meshio
import numpy as np
import pytest
from body_shapes import ON_THE_MAP, body, plane, sealed_in_cube
from generated import thin_layers

import stratamesh as sm
from stratamesh.cli import main

ORE = np.array([(610, 800), (300, 733), (200, 400)])


@pytest.fixture(scope="module")
def model():
    parts = plane("Top", 0, (500, 500, 600)), plane("F1", 60, (200, 500, 500), kind="fault")
    return sealed_in_cube(*parts, body("ore", ORE.ravel()))


def regular(*axes, **fields):
    return sm.RegularGrid(*axes, {"any": np.zeros(tuple(map(len, axes)))}, **fields)


def overlaps(axes, box):
    """The share of each cell of a regular grid that lies in a box."""
    x, y, z = (np.diff(np.clip(axis, *ends)) / np.diff(axis) for axis, ends in zip(axes, box, strict=True))
    return np.einsum("i,j,k->ijk", x, y, z).ravel()


@pytest.mark.parametrize("shift", [np.zeros(3), ON_THE_MAP])
@pytest.mark.parametrize("seed", range(3))
def test_each_cell_gets_its_exact_share_also_where_nodes_lie_on_surfaces(model, seed, shift):
    rng = np.random.default_rng(seed)
    axes = [np.unique(np.r_[-50, 0, rng.uniform(0, 1000, 3), rng.choice([200, 400, 600, 800], 2), 1000]) for _ in "xyz"]
    grid = regular(*(axis + offset for axis, offset in zip(axes, shift, strict=True)))
    shares = sm.fractions(model.replace(points=model.points + shift), grid)
    assert shares[:, model.regions.names.index("ore")] == pytest.approx(overlaps(axes, ORE), abs=1e-8)
    assert shares.sum(axis=1) == pytest.approx(overlaps(axes, [(0, 1000)] * 3), abs=1e-8)
    assert shares.region_volumes == pytest.approx(model.regions.volumes)
    assert ((shares.main < 0) == (overlaps(axes, [(0, 1000)] * 3) == 0)).all()


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 2, 2), (5, 5, 5), (7, 3, 40)])
def test_thin_layers_keep_their_volume_on_any_grid(shape):
    model = thin_layers(cells=8)
    assert sm.fractions(model, shape=shape).region_volumes == pytest.approx(model.regions.volumes, rel=1e-8)


@pytest.mark.parametrize("shape", [(1, 1, 1), (4, 3, 2), (30, 30, 20)])
def test_cloudspin(data, shape):
    model = sm.read(data / "sealed" / "CloudSpin.ml")
    shares = sm.fractions(model, shape=shape)
    size = np.ptp(model.bounds, axis=0).prod() / np.prod(shape)
    assert size * shares.sum(axis=0) == pytest.approx(model.regions.volumes, rel=1e-6)


@pytest.mark.parametrize("cells", ["tet", "mixed", "voronoi", "layered", "corner_point"])
def test_cells_of_every_kind_that_were_made_for_another_model(model, cells):
    grid = sm.mesh_volume(sealed_in_cube(plane("H", 20)), cells=cells, size=330, prisms=cells == "mixed" or None)
    shares = sm.fractions(model, grid)
    assert shares.sum(axis=1) == pytest.approx(1)
    assert grid.volumes @ shares == pytest.approx(model.regions.volumes)


def twisted_grid():
    """It is left-handed, has faces that are not flat, and has an inactive cell outside the model."""
    axes = [np.linspace(-300, 1300, 5)] * 2 + [np.r_[1900, np.linspace(1300, -300, 4)]]
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=3) + np.random.default_rng(0).uniform(
        -90, 90, (5, 5, 5, 3)
    )
    corners = np.stack([nodes[a : a + 4, b : b + 4, c : c + 4] for c, b, a in np.ndindex(2, 2, 2)], axis=3)
    return sm.CornerPointGrid(corners, np.arange(64).reshape(4, 4, 4) > 0)


def test_a_corner_point_grid(model, tmp_path):
    shares = sm.fractions(model, grid := twisted_grid())
    assert shares.volumes == pytest.approx(grid.volumes.ravel())
    assert grid.volumes.ravel() @ shares == pytest.approx(model.regions.volumes)
    sm.write(shares, tmp_path / "shares.vtu")
    read = meshio.read(tmp_path / "shares.vtu")
    corners = read.points[read.cells_dict["hexahedron"]]
    assert (np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]) > 0).all()
    assert (read.cell_data["share_ore"][0].ravel() == shares[1:, model.regions.names.index("ore")]).all()
    assert (read.cell_data["main_region"][0].ravel() == shares.main[1:]).all()


def test_a_grid_in_another_unit_is_converted(model):
    shares = sm.fractions(model.replace(unit="m"), regular(*[np.linspace(0, 1, 3)] * 3, unit="km"))
    assert shares.region_volumes == pytest.approx(model.regions.volumes)


def test_the_commands_files(model, tmp_path):
    sm.write(model, source := tmp_path / "model.ml")
    sm.write(cells := sm.mesh_volume(sealed_in_cube(plane("H", 20)), size=500), tmp_path / "cells.msh")
    assert main(["fractions", str(source), "--grid", str(tmp_path / "cells.msh"), "-o", str(tmp_path / "a.vtu")]) == 0
    assert sm.read(tmp_path / "a.vtu").properties["share_ore"] @ cells.volumes == pytest.approx(np.diff(ORE).prod())
    for name in ("b.csv", "b.grdecl"):
        assert main(["fractions", str(source), "--shape", "2", "1", "5", "-o", str(tmp_path / name)]) == 0
    rows = list(csv.DictReader((tmp_path / "b.csv").read_text().splitlines()))
    assert [(row["i"], row["k"]) for row in rows if float(row["share_ore"])] == [("2", "2")]
    keyword = f"FRAC{model.regions.names.index('ore') + 1}\n"
    values = np.array((tmp_path / "b.grdecl").read_text().partition(keyword)[2].partition("/")[0].split(), float)
    assert np.flatnonzero(values).tolist() == [7]  # i runs first, and k from the top


def test_a_recipe(model, tmp_path):
    sm.write(model, tmp_path / "model.ml")
    steps = 'do = "read"\nfiles = "model.ml"', 'do = "fractions"\nshape = [2, 2, 2]', 'do = "write"\nfile = "a.csv"'
    (tmp_path / "run.toml").write_text("format = 1\n" + "".join(f"[[step]]\n{step}\n" for step in steps))
    sm.run_recipe(tmp_path / "run.toml")
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shape": (2, 2.5, 2)}, "three whole numbers"),
        ({"shape": (10**5,) * 3}, "in parts"),
        ({"box": (0, 1, 0, 1, 1, 0)}, "rising"),
        ({"grid": "a.grdecl"}, "Read the file first"),
        ({"grid": twisted_grid(), "shape": (2, 2, 2)}, "not both"),
    ],
)
def test_wrong_options_are_refused(model, options, cause):
    with pytest.raises(sm.OptionError, match=cause):
        sm.fractions(model, **options)
