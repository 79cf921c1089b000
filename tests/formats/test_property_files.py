"""Values in written files: read back, seen by other readers, and used by simulators."""

import csv
import json
from pathlib import Path

import meshio
import numpy as np
import pytest
from property_cells import KINDS, NORMAL, assert_same_values, faulted, faulted_model, in_layer, tilted, with_all_sorts
from solver_runs import OGS_PROJECT, run

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.formats.cells.solvers import GRIDS, SOLVERS


def table(path):
    with open(path) as stream:
        rows = list(csv.DictReader(stream))
    return {name: [row[name] for row in rows] for name in rows[0]}


def coarse(kind="tet"):
    return faulted(kind, 300)


def second_order():
    return sm.mesh_volume(faulted_model(), size=300, order=2, split_faults=True)


@pytest.mark.parametrize("kind", [*KINDS, "second order"])
def test_a_vtu_gives_back_cells_of_every_kind_with_all_values(kind, tmp_path):
    cells = with_all_sorts(coarse(kind) if kind in KINDS else second_order())
    assert not sm.write(cells, tmp_path / "a.vtu")["changes"]
    read = sm.read(tmp_path / "a.vtu")
    assert type(read) is type(cells) and read.regions == cells.regions
    assert np.array_equal(read.volumes, cells.volumes) and np.array_equal(read.row_surface, cells.row_surface)
    assert_same_values(read, cells)
    assert_same_values(with_all_sorts(read), cells)


@pytest.mark.parametrize("kind", ["mixed", "second order"])
def test_a_gmsh_file_gives_back_all_values(kind, tmp_path):
    cells = with_all_sorts(coarse(kind) if kind in KINDS else second_order())
    sm.write(cells, tmp_path / "a.msh")
    read = sm.read(tmp_path / "a.msh")
    assert_same_values(read, cells, ("properties", "node_properties"))
    on_fault = ~np.isnan(aperture := read.fault_properties["aperture"])
    assert on_fault.sum() == np.isfinite(cells.fault_properties["aperture"]).sum()
    z = [read.points[face[face >= 0], 2].mean() for face in read.faces[on_fault]]
    assert aperture[on_fault] * 1e5 == pytest.approx(z)


def test_meshio_sees_vectors_tensors_and_values_on_nodes(tmp_path):
    sm.write(cells := with_all_sorts(coarse()), tmp_path / "a.vtu")
    read = meshio.read(tmp_path / "a.vtu")
    assert np.array_equal(read.cell_data["k"][0].reshape(-1, 3, 3), cells.properties["k"])
    assert np.array_equal(read.point_data["head"], read.points[:, 1] + read.points[:, 2])
    sm.write(cells, tmp_path / "b.vtu", solver="ogs")
    assert_same_values(sm.read(tmp_path / "b.vtu"), cells, ("properties", "node_properties"))


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_preset_carries_every_value(solver, tmp_path):
    preset = SOLVERS[solver]
    cells = with_all_sorts(
        coarse("tet" if "tetra" in preset.takes else next(own for own in GRIDS if own in preset.takes))
    )
    files = sm.write(cells, tmp_path / f"a{preset.suffixes[0]}", solver=solver)["written"]
    held = b"".join(Path(path).read_bytes() for path in files).lower()
    assert all(name in held for name in (b"poro", b"flow", b"head", b"shift", b"aperture"))
    on_faults = table(tmp_path / "a_fault_properties.csv")
    assert np.array(on_faults["aperture"], float) * 1e5 == pytest.approx(np.array(on_faults["z"], float))
    assert set(on_faults["fault"]) == {"F"} and "kf_xz" in on_faults
    if (tmp_path / "a_properties.csv").exists():
        assert np.array_equal(
            np.array(table(tmp_path / "a_properties.csv")["k_yz"], float), cells.properties["k"][:, 1, 2]
        )
    if (tmp_path / "a_node_properties.csv").exists():
        assert np.array_equal(np.array(table(tmp_path / "a_node_properties.csv")["shift_x"], float), cells.points[:, 1])


def test_a_plain_format_says_what_it_leaves_out(tmp_path):
    (said,) = sm.write(with_all_sorts(coarse()), tmp_path / "a.inp")["changes"]
    assert "no values on cells or nodes or faults" in said and "poro, flow, k, head" in said
    (said,) = sm.write(with_all_sorts(coarse("corner_point")), tmp_path / "a.grdecl")["changes"]
    assert "lacks head, shift, aperture, kf" in said and "K_XY" in sm.read(tmp_path / "a.grdecl").properties


def test_a_tensor_gives_the_three_permeabilities_of_a_turned_lattice(tmp_path):
    cells = sm.mesh_volume(tilted().surface_model(), cells="corner_point", size=200, rotation=90)
    cells = sm.set_properties(cells, {"perm": {"Sand": {"tensor": [30, 20, 1], "axes": "bedding"}, "*": 5}})
    said = sm.write(cells, tmp_path / "a.grdecl", solver="opm")["changes"]
    read, sand = sm.read(tmp_path / "a.grdecl"), tuple(cells.indices[in_layer(cells, "Sand")].T)
    for keyword, wanted in (("PERMX", 30), ("PERMY", 20), ("PERMZ", 1)):  # the strike runs along y, as i does
        assert read.properties[keyword][sand] == pytest.approx(wanted, rel=1e-3)
    assert not any("axes" in own for own in said)


def test_modflow_gets_the_conductivity_along_and_across_its_layers(tmp_path):
    cells = sm.set_properties(tilted("layered"), {"k": {"Sand": {"along": 8, "across": 0.5}, "*": 1}})
    assert not any("axes" in own for own in sm.write(cells, tmp_path / "a.disu", solver="modflow")["changes"])
    words = (tmp_path / "a_run.npf").read_text().split()
    for name, wanted in (("K", 8), ("K33", 0.5)):
        start = next(k for k in range(words.index(name), len(words)) if "." in words[k])
        assert np.array(words[start : start + len(cells)], float)[in_layer(cells, "Sand")] == pytest.approx(
            wanted, rel=1e-3
        )
    askew = sm.set_properties(tilted("voronoi"), {"k": {"along": 8, "across": 0.5}})
    assert "axes of k are not those" in sm.write(askew, tmp_path / "b.disu", solver="modflow")["changes"][-1]


def test_opengeosys_gives_the_analytic_flow_through_tilted_anisotropic_layers(tmp_path):
    """The head is linear in each layer: its slope along the beds is shared, and so is the flux across them."""
    along, across = {"Basement": 2, "Sand": 50, "Cover": 7}, {"Basement": 1, "Sand": 0.1, "Cover": 3}
    tops = np.array([-1000, 250, 450, 2000]) * NORMAL[2]
    rises = np.r_[0, np.cumsum(np.diff(tops) / list(across.values()))]

    def head(points):
        return (np.interp(points @ NORMAL, tops, rises) + points @ np.cross(NORMAL, (1, 2, 0))) / 1000

    k = {name: {"along": along[name], "across": across[name]} for name in along}
    cells = sm.set_properties(tilted(), {"k": k, "exact": {"on": "nodes", "value": head}})
    sm.write(cells, tmp_path / "m.vtu", solver="ogs")
    sides = ("top", "bottom", "north", "south", "east", "west")
    medium = """<medium id="0,1,2"><phases/><properties>
    <property><name>diffusion</name><type>Parameter</type><parameter_name>k</parameter_name></property>
    <property><name>reference_temperature</name><type>Constant</type><value>293</value></property></properties></medium>"""
    fields = "<parameter><name>k</name><type>MeshElement</type><field_name>k</field_name></parameter>"
    fields += "".join(
        f"<parameter><name>{side}</name><type>MeshNode</type><mesh>m_{side}</mesh><field_name>exact</field_name></parameter>"
        for side in sides
    )
    held = "<boundary_condition><mesh>m_{0}</mesh><type>Dirichlet</type><parameter>{0}</parameter></boundary_condition>"
    start, _, rest = OGS_PROJECT.format(stem="m", media=medium).partition("<boundary_conditions>")
    start = start.replace("</meshes>", "".join(f"<mesh>m_{side}.vtu</mesh>" for side in sides[2:]) + "</meshes>")
    start = start.replace("</parameters>", fields + "</parameters>")
    rest = "".join(map(held.format, sides)) + rest[rest.index("</boundary_conditions>") :]
    (tmp_path / "flow.prj").write_text(f"{start}<boundary_conditions>{rest}")
    run("ogs", "flow.prj", folder=tmp_path)
    found = meshio.read(tmp_path / "result_1.vtu").point_data["head"].ravel()
    assert np.abs(found - head(cells.points)).max() < 1e-4 * np.ptp(found)


@pytest.mark.parametrize("kind", ["tet", "voronoi"])
def test_the_command_and_a_recipe_change_values_in_our_own_files(kind, tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "data").mkdir()
    monkeypatch.chdir(tmp_path)
    cells = sm.set_properties(tilted(kind), {"n": 0.1})
    sm.write(cells, "cells.vtu")
    (folder / "m.asc").write_text("ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1000\n0 1\n0 1\n")
    np.savetxt(folder / "a.csv", cells.centres, delimiter=",", header="x,y,z", comments="")
    (folder / "p.json").write_text(json.dumps({"v": {"Sand": {"map": "m.asc"}}, "a": {"array": "a.csv"}, "w": "n * v"}))
    assert main(["properties", "cells.vtu", "--properties", "data/p.json", "-o", "cells.vtu"]) == 2
    assert "has no value in layer" in capsys.readouterr().err
    assert main(["properties", "cells.vtu", "--properties", "data/p.json", "--default", "-2", "-o", "out.vtu"]) == 0
    read = sm.read("out.vtu")
    assert read.properties["w"] == pytest.approx(np.where(in_layer(cells, "Sand"), cells.centres[:, 0] / 1e4, -0.2))
    assert np.array_equal(read.properties["a"], cells.centres)
    (folder / "r.toml").write_text(
        'format = 1\n[[step]]\ndo = "read"\nfiles = "../cells.vtu"\n[[step]]\ndo = "set_properties"\ndefault = -2\n'
        '[step.properties]\nv.Sand.map = "m.asc"\na.array = "a.csv"\nw = "n * v"\n'
        '[[step]]\ndo = "write"\nfile = "again.vtu"\n'
    )
    sm.run_recipe(folder / "r.toml")
    assert_same_values(sm.read(folder / "again.vtu"), read)


@pytest.mark.parametrize(
    ("head", "line", "wanted"),
    [
        ("\ufeffk\r\n", "0.5\r\n", 0.5),
        ("\n# made by hand\nk\n", '"0,5"\n', 0.5),
        ("a;b;c\n", "0,5;1,5;-2e1;\n", [0.5, 1.5, -20]),
        ("", "0,5\t1\t2\n", [0.5, 1, 2]),
        ("", '"0,5","1","2"\n', [0.5, 1, 2]),
        ("", " 0.5, 1, 2\n\n", [0.5, 1, 2]),
        ("", "0.5  1 2\n", [0.5, 1, 2]),
    ],
)
def test_an_array_reads_alike_however_it_was_saved(head, line, wanted, tmp_path):
    (path := tmp_path / "k.csv").write_bytes((head + line * len(coarse())).encode())
    assert (sm.set_properties(coarse(), {"k": {"array": path}}).properties["k"] == wanted).all()
    path.write_bytes(path.read_bytes() + b"n/a\n")
    with pytest.raises(sm.ReadError, match=r"k.csv, line \d+"):
        sm.set_properties(coarse(), {"k": {"array": path}})


@pytest.mark.parametrize("kind", ["tet", "layered"])
def test_names_like_the_files_own_come_back(kind, tmp_path):
    cells = sm.set_properties(coarse(kind), {"quality ": 1, "volume": 2, "a<b": 3, "a>b": [4, 5, 6]})
    sm.write(cells, tmp_path / "a.vtu")
    assert_same_values(sm.read(tmp_path / "a.vtu"), cells)


@pytest.mark.parametrize("row", ["1.5,#N/A,3.5", ",2.5,3.5", "1.5 2.5 3x"])
def test_a_damaged_first_row_of_an_array_is_not_taken_for_titles(row, tmp_path):
    (path := tmp_path / "k.csv").write_text(f"k1,k2,k3\n{row}\n1,2,3\n")
    with pytest.raises(sm.ReadError, match="line 2: it must have 3 numbers"):
        sm.set_properties(tilted(), {"k": {"array": path}})


def test_a_layer_that_stands_twice_in_json_is_refused(tmp_path, capsys):
    table = '{"k": {"Sand": 1, "*": 0, "Sand": 2}}'
    sm.write(tilted(), path := tmp_path / "cells.vtu")
    assert main(["properties", str(path), "--properties", table, "-o", str(path)]) == 2
    assert "'Sand' stands twice" in capsys.readouterr().err
