"""Simulators and their own readers take the files, and get the right answers."""

import json
import sys
from dataclasses import replace

import meshio
import numpy as np
import pytest
from generated import DEPTH, dying_fault, layer_cake
from solver_runs import ccx_stresses, ogs_heads, run

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.formats.cells.solvers import SOLVERS
from stratamesh.formats.cells.tough import _field
from stratamesh.model.model import RegionName

LEVELS = [-DEPTH, -290.0, -130.0, 0.0]


@pytest.fixture(scope="module")
def layers():
    model = layer_cake(lambda u, v: LEVELS[1:3], cells=4)
    low, high = model.bounds
    wells = {"well 1": [[*(0.6 * low + 0.4 * high)[:2], 50], [*(0.4 * low + 0.6 * high)[:2], -350]]}
    receivers = {"gauge": 0.3 * low + 0.7 * high}
    return sm.mesh_volume(model, sites=400, wells=wells, receivers=receivers, properties={"k": (1, 0, 0, 0.001)})


@pytest.fixture(scope="module")
def faulted():
    return sm.mesh_volume(dying_fault(cells=12), sites=400)


@pytest.fixture
def three_shapes():
    """A wedge, a pyramid on one of its quadrilaterals, and a tetrahedron on its top."""
    points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1], [0.5, -1, 0.5], [0, 0, 2]]
    cells = {"tetrahedra": [[3, 4, 5, 7]], "pyramids": [[0, 1, 4, 3, 6]], "wedges": [[0, 1, 2, 3, 4, 5]]}
    return sm.VolumeMesh(points=points, region=[0, 0, 1], regions=(RegionName("a"), RegionName("b")), **cells)


def test_opengeosys_matches_layers_in_series(layers, tmp_path):
    rank = np.argsort(np.argsort([layers.centres[layers.region == k, 2].mean() for k in range(3)]))
    upwards = np.array([1.0, 0.01, 5.0])
    sm.write(layers, tmp_path / "m.vtu", solver="ogs")
    resistance = np.r_[0, np.cumsum(np.diff(LEVELS) / upwards)]
    exact = np.interp(layers.points[:, 2], LEVELS, resistance / resistance[-1])
    assert np.abs(ogs_heads(tmp_path / "m.vtu", upwards[rank]) - exact).max() < 1e-8


def test_opengeosys_finds_the_same_bulk_ids(layers, tmp_path):
    sm.write(layers, tmp_path / "m.vtu", solver="ogs")
    run("identifySubdomains", "-f", "-m", "m.vtu", "-s", "1e-6", "-o", "new_", "--", "m_north.vtu", folder=tmp_path)
    ours, theirs = (meshio.read(tmp_path / name) for name in ("m_north.vtu", "new_m_north.vtu"))
    assert np.array_equal(ours.point_data["bulk_node_ids"].ravel(), theirs.point_data["bulk_node_ids"].ravel())
    assert np.array_equal(*(own.cell_data["bulk_element_ids"][0].ravel() for own in (ours, theirs)))


def test_calculix_passes_a_patch_test(layers, tmp_path):
    sm.write(layers, tmp_path / "m.inp", solver="calculix")
    steps = "*BOUNDARY\nbottom, 3, 3\nwest, 1, 1\nsouth, 2, 2\n*DSLOAD\ntop, P, 5.\neast, P, 2.\nnorth, P, 3."
    stresses = ccx_stresses(tmp_path / "m.inp", steps)
    assert len(stresses) == len(layers)
    assert np.abs(stresses - [-2, -3, -5, 0, 0, 0]).max() < 1e-5


@pytest.mark.parametrize("solver", [None, "moose", "golem"])
def test_gmsh_reads_every_group_by_name(layers, tmp_path, solver):
    pytest.importorskip("gmsh", exc_type=ImportError)
    sm.write(layers, tmp_path / "m.msh", solver=solver)
    script = (
        "import gmsh, json; gmsh.initialize(); gmsh.open('m.msh'); m = gmsh.model\n"
        "count = lambda d, t: sum(len(m.mesh.getElements(d, e)[1][0]) for e in m.getEntitiesForPhysicalGroup(d, t))\n"
        "print(json.dumps({m.getPhysicalName(d, t): [d, count(d, t)] for d, t in m.getPhysicalGroups()}))"
    )
    wanted = {own.name: [3, int((layers.region == k).sum())] for k, own in enumerate(layers.regions)}
    wanted |= {own.name: [2, len(own.rows)] for own in layers.face_groups}
    wanted |= {"well_1": [1, len(layers.wells["well 1"]) - 1], "gauge": [0, 1]}
    assert json.loads(run(sys.executable, "-c", script, folder=tmp_path).splitlines()[-1]) == wanted


def test_toughio_reads_volumes_and_connections(layers, tmp_path):
    import toughio

    sm.write(layers, tmp_path / "MESH", solver="tough")
    read = toughio.read_input(tmp_path / "MESH", file_format="tough")
    cells, links = read["elements"], read["connections"]
    assert np.allclose([cell["volume"] for cell in cells.values()], layers.volumes, rtol=1e-6)
    assert len({cell["material"] for cell in cells.values()}) == 3
    assert 2 * len(links) == 4 * len(layers) - (layers.face_side >= 0).sum()
    cones = dict.fromkeys(cells, 0.0)
    for label, link in links.items():
        way = np.subtract(cells[label[5:]]["center"], cells[label[:5]]["center"])
        assert link["gravity_cosine_angle"] * sum(link["nodal_distances"]) == pytest.approx(-way[2], abs=1e-3)
        for cell, distance in zip((label[:5], label[5:]), link["nodal_distances"], strict=True):
            cones[cell] += distance * link["interface_area"] / 3
    inner = (layers.adjacency.across >= 0).all(axis=1)
    assert np.allclose(np.array(list(cones.values()))[inner], layers.volumes[inner], rtol=1e-5)


@pytest.mark.parametrize("value", [0.0, -0.0, 1.0, -9.9999999999, 99999.99999, 6780123.456, -8e7, 3e11, -1e-7, 0.002])
def test_tough_numbers_fill_ten_columns(value):
    text = _field(value)
    assert len(text) == 10 and "." in text and float(text) == pytest.approx(value, rel=5e-4)


def test_seissol_tags(faulted, tmp_path):
    sm.write(faulted, tmp_path / "m.msh", solver="seissol")
    tags = meshio.read(tmp_path / "m.msh", "gmsh").cell_data_dict["gmsh:physical"]
    count = {group.name: len(group.rows) for group in faulted.face_groups}
    fault = next(len(group.rows) for group in faulted.face_groups if group.kind == "fault")
    absorbing = sum(count[side] for side in ("bottom", "north", "south", "east", "west"))
    assert dict(zip(*np.unique(tags["triangle"], return_counts=True), strict=True)) == {
        101: count["top"],
        103: fault,
        105: absorbing,
    }
    split = sm.mesh_volume(dying_fault(cells=12), sites=300, split_faults=True)
    with pytest.raises(sm.WriteError, match="split_faults"):
        sm.write(split, tmp_path / "m.msh", solver="seissol")
    sm.write(split, tmp_path / "split.msh")
    assert sm.check(sm.read(tmp_path / "split.msh")).ok


def test_geos_and_pflotran(layers, tmp_path):
    sm.write(layers, tmp_path / "g.vtu", solver="geos")
    tags = meshio.read(tmp_path / "g.vtu").cell_data_dict["attribute"]
    top = json.loads((tmp_path / "g_ids.json").read_text())["groups"]["top"]
    assert (tags["triangle"] == top).sum() == (layers.face_side == 0).sum() and set(tags["tetra"]) == {1, 2, 3}
    for name in ("p.ugi", "p.uge"):
        sm.write(layers, tmp_path / name, solver="pflotran")
    nodes = np.loadtxt(tmp_path / "p.ugi", skiprows=1, max_rows=len(layers), usecols=(1, 2, 3, 4))
    assert np.array_equal(nodes - 1, layers.tetrahedra)
    assert np.array_equal(np.loadtxt(tmp_path / "p.uge", skiprows=1, max_rows=len(layers))[:, 4], layers.volumes)
    assert np.loadtxt(tmp_path / "p_top.ex", skiprows=1)[:, 4].sum() == pytest.approx(layers.volumes.sum() / DEPTH)


def test_flac3d_zones_are_ordered_as_meshio_orders_them(three_shapes, tmp_path):
    sm.write(three_shapes, tmp_path / "ours.f3grid", solver="flac3d")
    cells = [(block.type, block.nodes) for block in three_shapes.blocks()]
    meshio.write(tmp_path / "theirs.f3grid", meshio.Mesh(three_shapes.points, cells), binary=False)
    ours, theirs = ((tmp_path / f"{name}.f3grid").read_text().splitlines() for name in ("ours", "theirs"))
    assert [line.split() for line in ours if line[:2] == "Z "] == [line.split() for line in theirs if line[:2] == "Z "]


@pytest.mark.parametrize("suffix", [".vtu", ".msh", ".inp", ".f3grid"])
def test_all_three_shapes_come_back(three_shapes, tmp_path, suffix):
    sm.write(three_shapes, path := tmp_path / f"m{suffix}")
    if suffix in (".vtu", ".msh"):
        assert meshio.read(path, {".msh": "gmsh"}.get(suffix)).cells_dict["wedge"].tolist() == [[0, 1, 2, 3, 4, 5]]
    back = sm.read(path)
    assert sm.check(back).ok and np.allclose(back.volumes, [1 / 6, 1 / 3, 1 / 2])


def test_a_plain_vtu_loses_nothing(layers, tmp_path):
    sm.write(layers, tmp_path / "m.vtu")
    back = sm.read(tmp_path / "m.vtu")
    for name in ("points", "tetrahedra", "region", "faces", "face_surface", "face_side"):
        assert np.array_equal(getattr(back, name), getattr(layers, name))
    assert (back.regions, back.receivers) == (layers.regions, layers.receivers)
    assert np.array_equal(back.wells["well 1"], layers.wells["well 1"])
    assert np.array_equal(back.properties["k"], layers.properties["k"])


@pytest.mark.parametrize("solver", [name for name in SOLVERS if "tetra" in SOLVERS[name].takes])
def test_names_stay_text(faulted, tmp_path, solver):
    nasty = ['../x"\n*NODE', "$EndElements, Ü", "TOP"]
    surfaces = tuple(replace(own, name=f"{nasty[k % 3]}{' ' * k}") for k, own in enumerate(faulted.surfaces))
    mesh = faulted.replace(surfaces=surfaces, regions=tuple(RegionName(*[name] * 3) for name in nasty[:2]))
    (folder := tmp_path / "out").mkdir()
    done = sm.write(mesh, path := folder / f"m{SOLVERS[solver].suffixes[0]}", solver=solver)
    assert sorted(map(str, tmp_path.rglob("*.*"))) == sorted(done["written"])
    if path.suffix in (".vtu", ".msh", ".inp", ".f3grid"):
        assert len(back := sm.read(path)) == len(mesh) and sm.check(back).ok


def test_a_failed_export_leaves_no_file(faulted, tmp_path):
    with pytest.raises(sm.Cancelled):
        sm.write(faulted, tmp_path / "m.vtu", solver="ogs", progress=lambda done, stage: done < 0.5)
    with pytest.raises(sm.WriteError, match=r"must end in \.msh"):
        sm.write(faulted, tmp_path / "m.vtu", solver="moose")
    assert not list(tmp_path.iterdir())


def test_the_commands(tmp_path, capsys):
    sm.write(dying_fault(cells=12), model := tmp_path / "m.ml")
    out, skin = tmp_path / "m.vtu", tmp_path / "skin.ml"
    options = ["--sites", "300", "--properties", '{"k": 2}', "--split-faults", "--surfaces-out", str(skin), "--json"]
    assert main(["volume", str(model), "--cells", "tet", "-o", str(out), *options]) == 0
    assert json.loads(capsys.readouterr().out)["doubled_nodes"] > 0
    assert main(["check", str(out)]) == main(["check", str(skin)]) == 0
    assert main(["convert", str(out), "--for", "abaqus", "-o", str(tmp_path / "m.inp")]) == 0
    mesh = sm.read(out)
    sm.write(mesh.replace(tetrahedra=mesh.tetrahedra[:, [1, 0, 2, 3]]), out)
    assert main(["check", str(out)]) == 1
    out.write_bytes(out.read_bytes()[:5000])
    assert main(["check", str(out)]) == 2
