"""Files of layered and corner-point cells, and the tables of wells, read by other programs."""

import json

import generated as g
import meshio
import numpy as np
import pytest
from flow_runs import block, table

import stratamesh as sm
from stratamesh.cli import main

LISTS = {"wells": {"=A 1": [[210, 130, 9], [210, 130, -90]]}, "receivers": {"R": (700, 300, -40)}}


@pytest.fixture(scope="module")
def faulted():
    return block([0, -20, -50, -100], [0, -30, -60, -100], lean=-0.3)


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_a_grdecl_file_reads_back(unit, faulted, tmp_path):
    import xtgeo

    given = {"porosity": {"L1": 0.25, "*": 0.05}, "wave speed": 3000}
    grid = sm.mesh_volume(faulted.replace(unit=unit), cells="corner_point", size=130, rotation=10, properties=given)
    sm.write(grid, path := tmp_path / "m.grdecl")
    back, own = sm.read(path), grid.corner_point
    assert back.unit == unit and np.array_equal(back.active, own.active) and not own.active.all()
    assert back.corners[own.active] == pytest.approx(own.corners[own.active], abs=1e-6)
    for keyword, name in (("PORO", "porosity"), ("WAVE_SPE", "wave speed"), ("MULTNUM", "zone")):
        assert np.array_equal(back.properties[keyword][own.active], own.properties[name][own.active])
    in_metres = grid.volumes.sum() * {"m": 1, "ft": 0.3048}[unit] ** 3
    assert xtgeo.grid_from_file(path).get_bulk_volume().values.sum() == pytest.approx(in_metres, rel=1e-3)
    assert max(map(len, path.read_text().splitlines())) <= 132


def test_the_opm_preset_lists_faults_and_wells(faulted, tmp_path):
    grid = sm.mesh_volume(faulted, cells="corner_point", size=100, sublayers=2, **LISTS)
    sm.write(grid, tmp_path / "m.grdecl", solver="opm")
    faults = (tmp_path / "m.grdecl").read_text().split("FAULTS\n")[1].splitlines()[:5]
    assert faults == [*(f"'F' 5 5 {j} {j} 1 6 'X' /" for j in range(1, 5)), "/"]
    completed = (tmp_path / "m_wells.inc").read_text().split("COMPDAT\n")[1].splitlines()[:6]
    assert [line.split()[:5] for line in completed] == [["'n_A_1'", "3", "2", str(k), str(k)] for k in range(1, 7)]
    assert json.loads((tmp_path / "m_ids.json").read_text())["groups"]["wells"] == {"=A 1": "n_A_1"}


@pytest.mark.parametrize(
    ("given", "doubted"),
    [
        ({"permeability": {"L1": 1e-13, "*": 1e-18}, "porosity": 25}, ["PERMX", "PORO"]),
        ({"permeability": {"L1": 1e-4, "*": 1e-9}, "permz": 0, "porosity": 1}, []),
    ],
)
def test_the_opm_preset_tells_of_values_in_other_units(given, doubted, faulted, tmp_path):
    grid = sm.mesh_volume(faulted, cells="corner_point", size=200, properties=given)
    changes = sm.write(grid, tmp_path / "m.grdecl", solver="opm")["changes"]
    assert [text.split()[0] for text in changes if "OPM Flow reads" in text] == doubted


@pytest.mark.parametrize("cells", ["layered", "corner_point"])
def test_vtu_holds_the_cells_of_columns(cells, tmp_path):
    grid = sm.mesh_volume(g.onlap(cells=4), cells=cells, sites=40)
    sm.write(grid, tmp_path / "m.vtu")
    read = meshio.read(tmp_path / "m.vtu")
    volumes = [
        sum(np.cross(p, np.roll(p, -1, axis=0)).sum(axis=0) @ p.mean(axis=0) for p in (read.points[k] for k in cell))
        / 6
        for own in read.cells
        for cell in own.data
    ]
    assert volumes == pytest.approx(grid.volumes[np.concatenate(read.cell_data["cell"])], rel=1e-6)


def test_tough_takes_a_rock_a_layer_and_the_permeability_along_steep_layers(faulted, tmp_path):
    import toughio

    steep = faulted.replace(points=faulted.points * [0.01, 0.01, 1], labels=faulted.regions.labels())
    grid = sm.mesh_volume(steep, cells="layered", size=1.5)
    sm.write(grid, tmp_path / "MESH", solver="tough_layers")
    read = toughio.read_input(str(tmp_path / "MESH"), file_format="tough")
    assert [cell["material"] for cell in read["elements"].values()] == [grid.zones[k] for k in grid.sublayer]
    vertical = [link["permeability_direction"] == 3 for link in read["connections"].values()]
    assert vertical == np.equal(*grid.column[grid.connections.cells].T).tolist()


@pytest.mark.parametrize(
    ("cells", "solver", "name"),
    [
        *(("tet", *own) for own in [("geos", "m.vtu"), ("flac3d", "m.f3grid"), ("seissol", "m.msh"), ("tough", "m")]),
        *(("voronoi", *own) for own in [("pflotran", "m.uge"), ("modflow", "m.disu")]),
        *(("layered", *own) for own in [("pflotran", "m.uge"), ("tough", "m"), ("modflow", "m.disu")]),
    ],
)
def test_wells_and_receivers_are_listed(cells, solver, name, tmp_path):
    mesh = sm.mesh_volume(block([0, -50, -100]), cells=cells, size=200, **LISTS)
    sm.write(mesh, tmp_path / name, solver=solver)
    wells, receivers = table(tmp_path / "m_wells.csv"), table(tmp_path / "m_receivers.csv")
    assert set(wells["well"]) == {"'=A 1"} and wells["length"].astype(float).sum() == pytest.approx(90, rel=1e-3)
    assert np.abs(mesh.centres[wells["cell"].astype(int) - 1, :2] - (210, 130)).max() < 200
    assert np.abs(mesh.centres[int(receivers["cell"][0]) - 1, :2] - (700, 300)).max() < 200


def test_a_disv_file_is_refused_where_a_fault_offsets_the_layers(faulted, tmp_path):
    grid = sm.mesh_volume(faulted, cells="layered", size=200)
    with pytest.raises(sm.WriteError, match=r"'F' offsets the layers at \(\d+.*Write a .disu"):
        sm.write(grid, tmp_path / "m.disv", solver="modflow")
    assert not list(tmp_path.iterdir())


def test_a_users_own_simulation_is_left_alone(faulted, tmp_path):
    (tmp_path / "mfsim.nam").write_text("mine")
    done = sm.write(sm.mesh_volume(faulted, cells="layered", size=200), tmp_path / "m.disu", solver="modflow")
    assert (tmp_path / "mfsim.nam").read_text() == "mine" and "m_run_mfsim.nam" in done["changes"][0]


def test_a_recipe_and_the_command_write_the_same_grid(faulted, tmp_path, capsys):
    sm.write(faulted, tmp_path / "in.ml")
    steps = [
        'do = "read"\nfiles = "in.ml"',
        'do = "mesh_volume"\ncells = "corner_point"\nsize = 100\nsublayers = 2\npillars = "vertical"',
        'do = "check"',
        'do = "write"\nfile = "a.grdecl"\nsolver = "opm"',
    ]
    (tmp_path / "r.toml").write_text("format = 1\n" + "".join(f"[[step]]\n{step}\n" for step in steps))
    sm.run_recipe(tmp_path / "r.toml")
    command = ["volume", str(tmp_path / "in.ml"), "--size", "100", "--sublayers", "2", "--for", "opm", "-o"]
    assert main([*command, str(tmp_path / "b.grdecl"), "--cells", "corner_point", "--pillars", "vertical"]) == 0
    assert (tmp_path / "a.grdecl").read_bytes() == (tmp_path / "b.grdecl").read_bytes()
    assert main([*command, str(tmp_path / "c.grdecl"), "--cells", "layered"])
    assert "does not take --cells layered" in "".join(capsys.readouterr())
