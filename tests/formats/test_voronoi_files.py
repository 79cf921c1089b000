"""Files of Voronoi cells, read by other programs, and two-point flow on their connections."""

import json

import generated as g
import meshio
import numpy as np
import pytest
from generated import faulted_thin_layer
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import spsolve

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.formats.cells.links import links_of
from stratamesh.model.volume_mesh import OUTER_SIDES

LEVELS = np.array([-500.0, -330.0, -250.0, -245.0, -120.0, 0.0])
CONDUCTIVITY = np.array([3.0, 50.0, 0.02, 1.0, 8.0])


def voronoi(model, **options):
    return sm.mesh_volume(model, cells="voronoi", **options)


@pytest.fixture(scope="module")
def series():
    model = g.layer_cake(lambda u, v: LEVELS[1:-1], cells=3)
    return voronoi(model, sites=1200)


def assert_layers_in_series(grid, z, pairs, conductance_for):
    """Fix the exact heads in the cells on the top and the bottom; the rest, and the flux, must follow."""
    resistance = np.r_[0, np.cumsum(np.diff(LEVELS) / CONDUCTIVITY)]
    exact = np.interp(z, LEVELS, resistance / resistance[-1])
    conductance = conductance_for(CONDUCTIVITY[np.searchsorted(LEVELS, z) - 1][pairs])
    matrix = coo_matrix((np.tile(-conductance, 2), (pairs.T.ravel(), pairs.T[::-1].ravel()))).tocsr()
    matrix = (matrix - coo_matrix((np.ravel(matrix.sum(axis=1)), (np.arange(len(z)),) * 2))).tocsr()
    top, bottom = (grid.boundary.cell[grid.boundary.side == OUTER_SIDES.index(side)] for side in ("top", "bottom"))
    free = ~np.isin(np.arange(len(z)), np.r_[top, bottom])
    head = exact.copy()
    head[free] = spsolve(matrix[free][:, free].tocsc(), -matrix[free][:, ~free] @ exact[~free])
    assert np.abs(head - exact).max() < 0.001
    assert (matrix @ head)[top].sum() == pytest.approx(g.WIDTH * g.LENGTH / resistance[-1], rel=0.001)


@pytest.mark.parametrize(
    "options",
    [
        {"size": 130, "region_sizes": {"h3": 80}},
        {"size": 110, "region_sizes": {"h0": 60, "above_h3": 85}},
        {"size": 130, "region_sites": {"h0": 600}},
        {"size": 130, "region_sites": {"h2": 200}},
    ],
    ids=str,
)
def test_finer_regions_keep_layers_in_series(options):
    grid = voronoi(g.layer_cake(lambda u, v: LEVELS[1:-1], cells=3), **options)
    links = grid.two_point
    assert_layers_in_series(grid, grid.sites[:, 2], links.cells, lambda k: links.area / (links.distances / k).sum(1))
    for layer, count in options.get("region_sites", {}).items():
        assert grid.report["region_sites"][f"{layer}_1"] == pytest.approx(count, rel=0.1)


def test_vtu_holds_closed_polyhedra(tmp_path):
    grid = voronoi(g.onlap(cells=6), sites=100, properties={"volume": 2.0})
    sm.write(grid, tmp_path / "grid.vtu")
    read = meshio.read(tmp_path / "grid.vtu")
    cells = [cell for block in read.cells for cell in block.data]
    data = {name: np.concatenate(blocks) for name, blocks in read.cell_data.items()}
    volumes = [
        sum(np.cross(p, np.roll(p, -1, axis=0)).sum(axis=0) @ p[0] for p in (read.points[face] for face in cell)) / 6
        for cell in cells
    ]
    assert volumes == pytest.approx(grid.volumes[data["cell"]], rel=1e-6)
    assert np.array_equal(data["region"], grid.region[data["cell"]]) and (data["volume_2"] == 2).all()


def test_flow_on_the_uge_file(series, tmp_path):
    sm.write(series, tmp_path / "grid.uge")
    lines = (tmp_path / "grid.uge").read_text().splitlines()
    count = int(lines[0].removeprefix("CELLS"))
    cells, links = np.loadtxt(lines[1 : count + 1]), np.loadtxt(lines[count + 2 :])
    assert lines[count + 1] == f"CONNECTIONS {len(links)}" and cells[:, 4].sum() == pytest.approx(4e8, rel=1e-9)
    pairs = links[:, :2].astype(int) - 1
    chord = cells[pairs[:, 1], 1:4] - cells[pairs[:, 0], 1:4]
    length = np.linalg.norm(chord, axis=1)
    first = np.einsum("ij,ij->i", links[:, 2:5] - cells[pairs[:, 0], 1:4], chord) / length
    assert_layers_in_series(
        series, cells[:, 3], pairs, lambda k: links[:, 5] / (first / k[:, 0] + (length - first) / k[:, 1])
    )


@pytest.mark.parametrize("cells", ["voronoi", "mixed"])
def test_the_points_of_a_uge_file_give_the_true_distances(cells, tmp_path):
    mesh = sm.mesh_volume(faulted_thin_layer(), cells=cells, sites=200)
    sm.write(mesh, tmp_path / "grid.uge", solver="pflotran")
    rows, wanted = np.loadtxt(tmp_path / "grid.uge", skiprows=len(mesh) + 2), links_of(mesh).distances
    ends = mesh.centres[rows[:, :2].astype(int) - 1]
    distances = np.linalg.norm(ends - rows[:, None, 2:5], axis=2)
    assert distances.sum(axis=1) == pytest.approx(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))
    assert distances[:, 0] / distances.sum(axis=1) == pytest.approx(wanted[:, 0] / wanted.sum(axis=1))
    if cells == "voronoi":
        west = np.loadtxt(tmp_path / "grid_west.ex", skiprows=1)
        sites = mesh.sites[west[:, 0].astype(int) - 1]
        assert west[:, 1:4] == pytest.approx(sites * [0, 1, 1] + [mesh.points[:, 0].min(), 0, 0], abs=1e-6)


def test_flow_on_the_tough_file(series, tmp_path):
    import toughio

    sm.write(series, tmp_path / "MESH", solver="tough")
    read = toughio.read_input(str(tmp_path / "MESH"), file_format="tough")
    number = {label: row for row, label in enumerate(read["elements"])}
    z = np.array([cell["center"][2] for cell in read["elements"].values()])
    pairs = np.array([(number[label[:5]], number[label[5:]]) for label in read["connections"]])
    area, distances = (
        np.array([own[key] for own in read["connections"].values()]) for key in ("interface_area", "nodal_distances")
    )
    assert len(z) == len(series)
    assert_layers_in_series(series, z, pairs, lambda k: area / (distances / k).sum(axis=1))


def test_water_at_rest_does_not_flow_on_skewed_tough_connections(tmp_path):
    import toughio

    grid = voronoi(g.dying_fault(cells=8), sites=200)
    sm.write(grid, tmp_path / "MESH", solver="tough")
    read = toughio.read_input(str(tmp_path / "MESH"), file_format="tough")
    head = {label: -cell["center"][2] for label, cell in read["elements"].items()}
    gradients = [
        (head[label[5:]] - head[label[:5]]) / sum(link["nodal_distances"]) - link["gravity_cosine_angle"]
        for label, link in read["connections"].items()
    ]
    assert grid.skew.max() > 30 and np.abs(gradients).max() < 1e-5


@pytest.mark.parametrize("make", [g.onlap, faulted_thin_layer])
def test_skewed_connections_make_no_short_cut_between_wide_cells(make):
    """The faces' own areas and distances would give these even blocks far too much flux along the layers."""
    model = make()
    model = model.replace(points=model.points * [50, 50, 1])
    grid, extent = voronoi(model, sites=600), np.ptp(model.bounds, axis=0)
    links, outer, count = links_of(grid), grid.boundary, len(grid)
    conductance = np.tile(links.area / links.distances.sum(axis=1), 2)
    between = coo_matrix((conductance, (links.cells.T.ravel(), links.cells.T[::-1].ravel())), (count, count))
    for axis, sides in enumerate([("west", "east"), ("south", "north"), ("bottom", "top")]):
        inlet, outlet = (
            np.bincount(outer.cell, (outer.side == OUTER_SIDES.index(side)) * outer.area / outer.distance, count)
            for side in sides
        )
        head = spsolve((diags(np.ravel(between.sum(axis=1)) + inlet + outlet) - between).tocsc(), inlet)
        assert outlet @ head == pytest.approx(extent.prod() / extent[axis] ** 2, rel=0.05)


def test_flopy_loads_the_disu_file_with_its_vertices(series, tmp_path):
    import flopy

    sm.write(series, tmp_path / "grid.disu", solver="modflow")
    (tmp_path / "grid.ims").write_text("BEGIN OPTIONS\nEND OPTIONS\n")
    (tmp_path / "grid.nam").write_text("BEGIN PACKAGES\n DISU6 grid.disu\nEND PACKAGES\n")
    (tmp_path / "grid.tdis").write_text(
        "BEGIN DIMENSIONS\n NPER 1\nEND DIMENSIONS\nBEGIN PERIODDATA\n 1 1 1\nEND PERIODDATA\n"
    )
    (tmp_path / "mfsim.nam").write_text(
        "BEGIN TIMING\n TDIS6 grid.tdis\nEND TIMING\nBEGIN MODELS\n GWF6 grid.nam grid\nEND MODELS\n"
        "BEGIN SOLUTIONGROUP 1\n IMS6 grid.ims grid\nEND SOLUTIONGROUP\n"
    )
    disu = flopy.mf6.MFSimulation.load(sim_ws=tmp_path, verbosity_level=0).get_model().disu
    top, bottom, level, width = disu.top.array, disu.bot.array, disu.ihc.array == 0, disu.hwva.array
    ground = np.loadtxt(tmp_path / "grid_top.csv", delimiter=",", skiprows=1)[:, 0].astype(int) - 1
    volumes = (top - bottom) * disu.area.array
    assert np.delete(volumes, ground) == pytest.approx(np.delete(series.volumes, ground))
    assert volumes.sum() == pytest.approx(series.volumes.sum(), rel=0.02)
    assert disu.area.array[ground].sum() == pytest.approx(g.WIDTH * g.LENGTH) and top[ground] == pytest.approx(0)
    ends = np.column_stack([np.repeat(np.arange(len(top)), disu.iac.array), disu.ja.array])
    row = {pair: row for row, pair in enumerate(map(tuple, ends.tolist()))}
    forth = np.flatnonzero(ends[:, 0] < ends[:, 1])
    back = np.array([row[b, a] for a, b in ends[forth].tolist()])
    assert np.array_equal(width[forth], width[back]) and np.array_equal(ends[forth], series.connections.cells)
    overlap = (top[ends[forth, 1]] - bottom[ends[forth, 0]])[level[forth]]
    assert overlap.max() <= disu.vertical_offset_tolerance.get_data()
    corners = np.array(disu.vertices.array.tolist())[:, 1:]
    for cell in disu.cell2d.array.tolist():
        x, y = corners[list(cell[4 : 4 + cell[3]])].T
        assert x @ np.roll(y, -1) < y @ np.roll(x, -1), "MODFLOW wants them clockwise"


def test_the_command_writes_for_modflow(tmp_path, capsys):
    sm.write(g.thin_layers(cells=4), model := tmp_path / "in.ml")
    arguments = ["volume", str(model), "--sites", "200", "--for", "modflow", "-o", str(tmp_path / "m.disu"), "--json"]
    assert main([*arguments, "--cells", "voronoi"]) == 0
    report = json.loads(capsys.readouterr().out)
    regions = np.array((tmp_path / "m_region.txt").read_text().split(), int)
    assert np.bincount(regions - 1).tolist() == [row["cells"] for row in report["region_table"]]
    assert np.loadtxt(tmp_path / "m_top.csv", delimiter=",", skiprows=1)[:, 1].sum() == pytest.approx(
        g.WIDTH * g.LENGTH
    )
    assert main(arguments) and "does not take --cells tet" in "".join(capsys.readouterr())


def test_a_solver_of_elements_refuses_polyhedra(series, tmp_path):
    with pytest.raises(sm.WriteError, match="OpenGeoSys cannot take"):
        sm.write(series, tmp_path / "m.vtu", solver="ogs")
    assert not list(tmp_path.iterdir())
