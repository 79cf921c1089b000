"""Exodus II and PUML: VTK's reader finds what we wrote, and so does ours."""

import json
from dataclasses import replace

import h5py
import numpy as np
import pytest
from preset_meshes import face_set, faulted, group_rows, mixed
from scipy.io import netcdf_file
from vtk_reading import read_with_vtk

import stratamesh as sm
from stratamesh.model.packing import packed
from stratamesh.model.volume_mesh import face_area_vectors


def assert_same(mesh, back):
    (record, arrays), (again, read) = packed(mesh), packed(back)
    assert record == again
    for name, values in arrays.items():
        assert np.array_equal(values, read[name], equal_nan=True), name


def nodes_of(part):
    """Our numbers of the nodes of each of its cells."""
    return [(part["on_points"]["GlobalNodeId"][cell] - 1).tolist() for cell in part["cells"]]


@pytest.mark.parametrize("make", [faulted, mixed])
def test_vtk_reads_every_name_cell_side_and_value(make, tmp_path):
    mesh = make()
    sm.write(mesh, path := tmp_path / "m.exo")
    read, seen = read_with_vtk(path), []
    for name, block in read["Element Blocks"].items():
        cells, values = block["on_cells"]["GlobalElementId"] - 1, block["on_cells"]
        (region,) = {mesh.regions[own].name for own in mesh.region[cells]}
        assert name in (region, f"{region}_pyramid", f"{region}_wedge")
        assert [set(own) for own in nodes_of(block)] == [set(own[own >= 0]) for own in mesh.nodes[cells]]
        assert (values["Volume"] > 0).all() and values["Volume"].sum() == pytest.approx(mesh.volumes[cells].sum(), 0.02)
        assert np.array_equal(values["porosity"], mesh.properties["porosity"][cells])
        assert np.array_equal(values["flow_"], mesh.properties["flow"][cells])
        assert np.array_equal(values["k_yz"], mesh.properties["k"][cells, 1, 2])
        assert np.allclose(block["on_points"]["head"], block["points"][:, 0] / 10)
        seen += cells.tolist()
    assert sorted(seen) == list(range(len(mesh)))
    assert list(read["Side Sets"]) == [group.name for group in mesh.face_groups]
    for name, _, rows in mesh.face_groups:
        assert face_set(nodes_of(read["Side Sets"][name])) == face_set(mesh.faces[rows])
        if not np.isnan(given := mesh.fault_properties["aperture"][rows]).all():
            assert np.array_equal(read["Side Sets"][name]["on_cells"]["aperture"], given)
    wanted = {name: mesh.faces[rows][mesh.faces[rows] >= 0] for name, _, rows in mesh.face_groups}
    wanted |= {name.replace(" ", "_"): own for name, own in (*mesh.wells.items(), *mesh.receivers.items())}
    found = {name: set(np.ravel(nodes_of(own))) for name, own in read["Node Sets"].items()}
    assert found == {name: set(np.ravel(own)) for name, own in wanted.items()}


def test_vtk_reads_faults_and_wells_as_blocks(tmp_path):
    sm.write(mesh := mixed(), path := tmp_path / "m.exo", solver="golem")
    blocks, rows = read_with_vtk(path)["Element Blocks"], group_rows(mesh, "fault")
    fault = [blocks[name]["on_cells"] for name in ("fault", "fault_quad")]
    area = np.linalg.norm(face_area_vectors(mesh.points, mesh.faces[rows]), axis=1)
    assert sum(own["Area"].sum() for own in fault) == pytest.approx(area.sum(), rel=1e-3)
    assert sorted(np.concatenate([own["aperture"] for own in fault])) == sorted(mesh.fault_properties["aperture"][rows])
    assert blocks["well"]["on_cells"]["Length"].sum() == pytest.approx(np.linalg.norm([200, 20, 70]), rel=1e-3)


def test_vtk_finds_each_middle_node_on_its_edge(tmp_path):
    """With the edges of VTK's quadratic tetrahedron, wedge and pyramid."""
    edges = {24: "01 12 20 03 13 23", 26: "01 12 20 34 45 53 03 14 25", 27: "01 12 23 30 04 14 24 34"}
    mesh = mixed(order=2)
    sm.write(mesh.with_bows(0 * mesh.edge_bows), path := tmp_path / "m.exo")
    blocks = read_with_vtk(path)["Element Blocks"].values()
    assert {own["types"][0] for own in blocks} == edges.keys()
    for block in blocks:
        ends, nodes = (
            np.array([[*map(int, own)] for own in edges[block["types"][0]].split()]),
            block["points"][block["cells"]],
        )
        assert np.allclose(nodes[:, -len(ends) :], nodes[:, ends].mean(axis=2), atol=1e-3)


@pytest.mark.parametrize(
    ("mesh", "name", "solver"),
    [
        (faulted, "m.exo", None),
        (faulted, "m.exo", "pylith"),
        (faulted, "m.puml.h5", "seissol"),
        (mixed, "m.e", "golem"),
        (lambda: mixed(order=2), "m.exo", None),
        (lambda: faulted(split_faults=True), "m.exo", "moose"),
    ],
)
def test_our_own_files_lose_nothing(mesh, name, solver, tmp_path):
    sm.write(mesh(), tmp_path / name, solver=solver)
    assert_same(mesh(), sm.read(tmp_path / name))


def copied(path, change=lambda name, values: values):
    """As another program writes it: without our own variables."""
    with netcdf_file(path, mmap=False) as old, netcdf_file(new_path := path.with_stem("copy"), "w") as new:
        for name, length in old.dimensions.items():
            new.createDimension(name, length)
        for name, own in old.variables.items():
            if not name.startswith("stratamesh"):
                variable = new.createVariable(name, own.data.dtype, own.dimensions)
                variable[:] = change(name, own.data.copy())
                variable._attributes.update(own._attributes)
    return new_path


@pytest.mark.parametrize("order", [1, 2])
def test_exodus_from_another_program(order, tmp_path):
    sm.write(mesh := mixed(order=order), path := tmp_path / "m.exo")
    back = sm.read(copied(path))
    assert sm.check(back).ok and np.allclose(np.sort(back.volumes), np.sort(mesh.volumes)) and back.order == order
    assert {own.name for own in mesh.regions} <= {own.name for own in back.regions}
    assert np.allclose(back.properties["porosity"], 0.3 + back.centres[:, 2] / 5000)
    assert np.array_equal(back.node_properties["head"], mesh.node_properties["head"])
    faces = [{name: face_set(own.faces[rows]) for name, _, rows in own.face_groups} for own in (mesh, back)]
    assert faces[0] == faces[1]


@pytest.mark.parametrize(
    ("variable", "value", "cause"),
    [("connect1", 10**6, "is not from 0"), ("side_ss1", 5, "side set 3 names a side"), ("coordx", np.nan, "finite")],
)
def test_damaged_exodus_is_refused(variable, value, cause, tmp_path):
    sm.write(faulted(), path := tmp_path / "m.exo")
    with pytest.raises(sm.ReadError, match=cause):
        sm.read(copied(path, lambda name, values: np.full_like(values, value) if name == variable else values))


@pytest.mark.parametrize(("name", "solver"), [("m.exo", None), ("m.h5", "seissol")])
def test_a_file_is_refused_as_surfaces_and_when_cut_short(name, solver, tmp_path):
    sm.write(faulted(), path := tmp_path / name, solver=solver)
    with pytest.raises(sm.ReadError, match="volume cells, not surfaces"):
        sm.read(path, path)
    whole = path.read_bytes()
    for length in (0, 3, 200, len(whole) // 2, len(whole) - 9):
        path.write_bytes(whole[:length])
        with pytest.raises(sm.ReadError, match=name):
            sm.read(path)


def test_long_names_are_cut_and_the_legend_has_them_whole(tmp_path):
    surfaces = tuple(replace(own, name=f"{'the great boundary fault ' * 2}{own.name}") for own in faulted().surfaces)
    sm.write(faulted().replace(surfaces=surfaces), path := tmp_path / "m.exo", solver="moose")
    names = json.loads((tmp_path / "m_ids.json").read_text())["names"]
    assert names.keys() == read_with_vtk(path)["Node Sets"].keys()
    assert {own.name for own in surfaces if own.kind == "fault"} <= set(names.values())


def test_a_face_that_no_cell_has_is_refused(tmp_path):
    faces = faulted().faces.copy()
    faces[0, 0] = faulted().receivers["gauge"]
    with pytest.raises(sm.WriteError, match="that no cell has"):
        sm.write(faulted().replace(faces=faces), tmp_path / "m.exo")
    assert not list(tmp_path.iterdir())


def test_puml_from_another_program(tmp_path):
    sm.write(mesh := faulted(), path := tmp_path / "m.h5", solver="seissol")
    with h5py.File(path, "a") as file:
        del file["stratamesh"]
    back = sm.read(path)
    assert sm.check(back).ok and np.array_equal(back.tetrahedra, mesh.tetrahedra)
    assert np.array_equal(back.region, mesh.region)
    for theirs, ours in (("free_surface", "top"), ("fault_3", "splay"), ("fault_65", "main")):
        assert face_set(back.faces[group_rows(back, theirs)]) == face_set(mesh.faces[group_rows(mesh, ours)])
    sm.write(back, again := tmp_path / "again.h5", solver="seissol")
    with h5py.File(path) as one, h5py.File(again) as other:
        assert np.array_equal(one["boundary"], other["boundary"])
