"""Files of the second order, as Gmsh, VTK, CalculiX and OpenGeoSys read them."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from body_shapes import cylinder
from generated import thin_layers
from raw_shapes import join
from solver_runs import ccx_stresses, ogs_heads, run
from tunnels import curved_layer, curved_tunnel

import stratamesh as sm


def cell_nodes(mesh):
    return np.concatenate([mesh.element_points[nodes].reshape(-1, 3) for _, nodes, _ in mesh.elements()])


@pytest.mark.parametrize("suffix", [".vtu", ".msh", ".exo", ".inp"])
@pytest.mark.parametrize("made", [curved_layer, curved_tunnel])
def test_files_read_back(made, suffix, tmp_path):
    mesh = sm.as_tetrahedra(made()) if suffix == ".inp" else made()
    sm.write(mesh, tmp_path / f"m{suffix}")
    read = sm.read(tmp_path / f"m{suffix}")
    assert (read.order, len(read.points)) == (2, len(mesh.points))
    assert np.abs(cell_nodes(read) - cell_nodes(mesh)).max() < 1e-9
    assert sm.check(read).counts["inverted"] == 0
    assert suffix == ".inp" or sm.check(read).ok


def test_cells_stored_in_version_2_open_whole():
    mesh = sm.read(Path(__file__).parent / "stored" / "cells-2.vtu")
    assert (mesh.order, mesh.openings, list(mesh.wells)) == (1, (), ["W"])
    assert [own.name for own in mesh.face_groups][-2:] == ["F1_front", "F1_back"]
    assert mesh.properties["k"] @ mesh.volumes == pytest.approx(2e9)
    assert sm.check(mesh).ok


def test_gmsh_finds_each_cell_positive_and_of_our_volume(tmp_path):
    pytest.importorskip("gmsh", exc_type=ImportError)
    sm.write(mesh := curved_layer(), tmp_path / "m.msh")
    script = (
        "import gmsh, json; gmsh.initialize(); gmsh.open('m.msh'); m = gmsh.model.mesh\n"
        "types, tags, _ = m.getElements(3); found = {}\n"
        "for sort, own in zip(types, tags):\n"
        "    places, weights = m.getIntegrationPoints(sort, 'Gauss8')\n"
        "    values = m.getJacobians(sort, places)[1].reshape(len(own), -1)\n"
        "    found |= dict(zip(own.tolist(), zip(values.min(axis=1), values @ weights)))\n"
        "print(json.dumps([found[tag] for tag in sorted(found)]))"
    )
    least, volumes = np.transpose(json.loads(run(sys.executable, "-c", script, folder=tmp_path).splitlines()[-1]))
    assert least.min() > 0
    assert volumes == pytest.approx(mesh.volumes, rel=1e-6)


def test_vtk_finds_each_middle_node_on_its_own_edge(tmp_path):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    sm.write(mesh := curved_layer(), tmp_path / "m.vtu")
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(tmp_path / "m.vtu"))
    reader.Update()
    for shape, _, rows in mesh.elements():
        cell = reader.GetOutput().GetCell(rows.start)
        assert (cell.GetNumberOfPoints(), cell.GetNumberOfEdges()) == (shape.size, len(shape.edges))
        edges = np.array([[cell.GetEdge(k).GetPointId(end) for end in range(3)] for k in range(len(shape.edges))])
        assert (mesh.edges[edges[:, 2] - len(mesh.points)] == np.sort(edges[:, :2])).all()


def test_opengeosys_gives_a_linear_head_on_curved_cells_of_all_three_shapes(tmp_path):
    sm.write(mesh := curved_layer(), tmp_path / "m.vtu", solver="ogs")
    heads, z = ogs_heads(tmp_path / "m.vtu", [1.0] * len(mesh.regions), order=2), mesh.element_points[:, 2]
    assert heads == pytest.approx((z - z.min()) / np.ptp(z), abs=1e-3)


ROLLERS = "*BOUNDARY\nwest, 1\neast, 1\nsouth, 2\nbottom, 3\n"


def test_calculix_gives_an_even_stress_in_curved_prisms(tmp_path):
    mesh = sm.mesh_volume(thin_layers(cells=8), cells="mixed", sites=100, order=2)
    assert not sm.write(mesh, tmp_path / "m.inp", solver="calculix")["changes"]
    assert len(mesh.wedges)
    stresses = ccx_stresses(tmp_path / "m.inp", "*BOUNDARY\nwest, 1\nsouth, 2\nbottom, 3\n*DSLOAD\ntop, P, 1.")
    assert np.abs(stresses - (0, 0, -1, 0, 0, 0)).max() < 0.02


def test_calculix_gives_kirschs_stress_on_the_wall_of_an_empty_tunnel(tmp_path):
    """A slice of rock 60 radii wide, in plane strain, under a vertical pressure of 1 and a horizontal one of 0.75."""
    model = sm.seal(join(cylinder("drive", (0, 0, 0), 1, 4, sides=360)), box=(-0.25, 0.25, -30, 30, -30, 30))
    mesh = sm.mesh_volume(model, size=4, surface_sizes={"drive": 0.15}, order=2, omit="drive")
    sm.write(mesh, tmp_path / "m.inp", solver="calculix")
    ccx_stresses(tmp_path / "m.inp", ROLLERS + "*DSLOAD\ntop, P, 1.\nnorth, P, 0.75\n*EL FILE, NSET=drive_wall\nS")
    rows = (tmp_path / "job.frd").read_text().partition(" -4  STRESS")[2].partition("\n -3")[0].splitlines()
    table = np.array([[row[3:13], *(row[k : k + 12] for k in range(13, 85, 12))] for row in rows if row[:3] == " -1"])
    node, _, yy, zz, _, yz, _ = table.astype(float).T
    _, cosine, sine = mesh.element_points[node.astype(int) - 1].T
    assert len(node) > 500
    assert np.hypot(cosine, sine) == pytest.approx(1, abs=1e-3)
    hoop = yy * sine**2 + zz * cosine**2 - 2 * yz * sine * cosine
    assert -hoop == pytest.approx(1.75 + 0.5 * (cosine**2 - sine**2), rel=0.03)


@pytest.mark.parametrize(
    ("name", "solver"),
    [
        *((f"m{suffix}", None) for suffix in (".f3grid", ".ugi", ".uge", ".tough", ".inp")),
        *(("m.vtu", "geos"), ("m.msh", "seissol"), ("m.exo", "pylith"), ("m.uge", "pflotran"), ("m.tough", "tough")),
    ],
)
def test_what_cannot_hold_them_refuses(name, solver, tmp_path):
    with pytest.raises(sm.WriteError, match="order"):
        sm.write(curved_layer(), tmp_path / name, solver=solver)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "solver"), [("m.inp", "abaqus"), ("m.inp", "calculix"), ("m.msh", "moose")])
def test_solvers_without_such_pyramids_get_tetrahedra(name, solver, tmp_path):
    assert "pyramids of the second order" in sm.write(curved_layer(), tmp_path / name, solver=solver)["changes"][0]
    assert [shape.name for shape, _, _ in sm.read(tmp_path / name).elements()] == ["tetra10"]


def test_cells_that_do_not_share_a_middle_node_are_refused(tmp_path):
    nodes = "".join(f"{k + 1}, {k}, {k * k}, {k % 3}\n" for k in range(16))
    cells = "1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10\n2, 1, 3, 2, 11, 7, 6, 15, 12, 13, 14\n"
    (tmp_path / "m.inp").write_text(f"*NODE\n{nodes}*ELEMENT, TYPE=C3D10\n{cells}")
    with pytest.raises(sm.ReadError, match="share an edge but not its middle node"):
        sm.read(tmp_path / "m.inp")
