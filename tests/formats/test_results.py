"""A solver's results, as VTK itself writes them: every shape and order, and every sort of value."""

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkFiltersSources import vtkCellTypeSource
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import stratamesh as sm
from stratamesh.formats.vtk.result import read_result
from stratamesh.model.any_cells import FOR_THE_EYE
from stratamesh.model.embedded import faults_in
from stratamesh.model.skin import skin

SIDES = np.array([3, 2, 2])
CORNERS = np.array([(x, y, z) for z in range(2) for y in range(2) for x in range(3)], float)
HEXAHEDRA = [[0, 1, 4, 3, 6, 7, 10, 9], [1, 2, 5, 4, 7, 8, 11, 10]]


def written_by_vtk(path, cell_type):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(*SIDES)
    source.SetCellOrder(2)
    source.Update()
    grid = source.GetOutput()
    head = numpy_to_vtk(vtk_to_numpy(grid.GetPoints().GetData()) @ [1.0, 10.0, 100.0], deep=True)
    head.SetName("head")
    grid.GetPointData().AddArray(head)
    writer = vtkXMLUnstructuredGridWriter() if path.suffix == ".vtu" else vtkUnstructuredGridWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()
    return grid.GetNumberOfCells()


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
@pytest.mark.parametrize("cell_type", [10, 12, 13, 14, 15, 16, 24, 25, 26, 27, 29, 42, 71, 72, 73])
def test_cells_of_every_shape_fill_their_box(tmp_path, cell_type, suffix):
    count = written_by_vtk(path := tmp_path / f"a{suffix}", cell_type)
    cells = read_result(path)
    assert len(cells) == count and (cells.volumes > 0).all()
    np.testing.assert_allclose(cells.node_properties["head"], cells.points @ [1, 10, 100], rtol=1e-6)
    outside = skin(cells, np.ones(count, bool))[0]
    corners = cells.points[outside.fans()[0]]
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(cells.volumes.sum())
    if cell_type not in (15, 16):  # those do not tile the box
        assert cells.volumes.sum() == pytest.approx(SIDES.prod())
        assert np.linalg.norm(outside.area_vectors(cells.points), axis=1).sum() == pytest.approx(32)
    assert (FOR_THE_EYE in cells.notes) == (cell_type not in (10, 13, 14))


def test_values_of_every_sort_keep_their_meaning(tmp_path):
    tensor = np.array([[1.0, 4, 6], [4, 2, 5], [6, 5, 3]])
    on_cells = {
        "MaterialIDs": [7, 3],
        "quality": [np.nan, np.inf],
        "sigma": [[1, 2, 3, 4, 5, 6]] * 2,
        "full": [tensor.ravel()] * 2,
        "gradient": [np.arange(9.0)] * 2,
        "pair": [[1, 2], [3, 4]],
    }
    data = {name: [np.array(own)] for name, own in on_cells.items()}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(CORNERS, [("hexahedron", HEXAHEDRA)], {"u": CORNERS}, data))
    cells = read_result(tmp_path / "a.vtu")
    values = cells.properties
    assert [cells.regions[own].name for own in cells.region] == ["region_7", "region_3"]
    assert np.array_equal(values["sigma"][0], tensor) and np.array_equal(values["full"][1], tensor)
    assert (values["gradient_yx"][0], values["pair_2"][1]) == (3, 4)
    np.testing.assert_array_equal(values["quality_"], [np.nan, np.inf])
    assert np.array_equal(cells.node_properties["u"], cells.points)


@pytest.mark.parametrize("solids", [("hexahedron", HEXAHEDRA), ("pyramid", [[1, 7, 10, 4, 0], [1, 4, 10, 7, 2]])])
def test_a_fracture_between_cells_is_a_fault_and_a_face_on_the_outside_is_none(tmp_path, solids):
    blocks = [("quad", [[1, 4, 10, 7]]), solids, ("triangle", [[0, 1, 4]]), ("line", [[1, 10]])]
    flow = [np.array(own) for own in ([9.0], [1.0, 2.0], [5.0], [7.0])]
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(CORNERS, blocks, cell_data={"flow": flow}))
    cells = read_result(tmp_path / "a.vtu")
    (fault,) = faults_in(cells)
    assert (fault.points[fault.triangles][..., 0] == 1).all() and len(fault.triangles) == 2
    assert (cells.fault_properties["flow"][fault.rows] == 9).all() and cells.properties["flow"].tolist() == [1, 2]
    assert len(cells.regions) == 1 and "left out" in cells.report["assumed"][0]
    assert len(cells.lines) == (solids[0] == "pyramid")


def test_a_file_of_surfaces_is_no_result(tmp_path):
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(CORNERS, [("triangle", [[0, 1, 4]])]))
    assert read_result(tmp_path / "a.vtu") is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("\n11\n10\n", "\n11\n12\n", "out of range"), ("\n12\n12\n", "\n12\n16\n", "too few for its type")],
)
def test_a_damaged_result_is_refused_with_its_cause(tmp_path, old, new, cause):
    meshio.write(path := tmp_path / "a.vtu", meshio.Mesh(CORNERS, [("hexahedron", HEXAHEDRA)]), binary=False)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(sm.ReadError, match=cause):
        read_result(path)


@pytest.mark.parametrize("welded", [False, True])
@pytest.mark.parametrize("inside_out", [False, True])
def test_hexahedra_that_pinch_out_are_cut(tmp_path, welded, inside_out):
    """The middle layer thins to nothing from x = 2 to 1, and its cells further west are flat."""
    x, y, k = np.indices((4, 3, 4)).reshape(3, -1)
    points = np.column_stack([x, y, np.where((k == 2) & (x < 2), 1, k)]).astype(float)
    lattice = np.arange(48).reshape(4, 3, 4)
    nodes = lattice[:-1, :-1, :-1].reshape(-1, 1) + [0, 12, 16, 4, 1, 13, 17, 5]
    layer = k[nodes[:, 0]]
    if welded:
        points, number = np.unique(points, axis=0, return_inverse=True)
        nodes = number.ravel()[nodes]
    blocks = [("hexahedron", np.roll(nodes, 4 * inside_out, axis=1))]
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(points, blocks, cell_data={"region": [layer]}))
    cells = read_result(tmp_path / "a.vtu")
    areas = sm.section(cells, (0, 0.4, 3, 0.4)).layer_areas
    assert areas == pytest.approx({"region_0": 3, "region_1": 1.5, "region_2": 4.5})
    assert sm.section(cells, (0.5, 0, 0.5, 2)).layer_areas == pytest.approx({"region_0": 2, "region_2": 4})
    sm.write(sm.section(cells, normal=(1, 2, 3)), tmp_path / "a.svg")


def test_a_cell_that_lacks_a_face_is_refused_with_its_place(tmp_path):
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(CORNERS + 100, [("hexahedron", HEXAHEDRA)]))
    cells = read_result(tmp_path / "a.vtu")
    kept = np.flatnonzero(cells.points[cells.faces.nodes, 0].reshape(-1, 4).min(axis=1) < 102)
    opened = cells.replace(faces=cells.faces.take(kept), face_cells=cells.face_cells[kept])
    with pytest.raises(sm.InvalidModelError, match=r"do not close at \(102, 100.5, 10[01]\)"):
        sm.section(opened)
