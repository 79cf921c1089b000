"""MODFLOW 6 and OPM Flow run written grids, and give the flows that are known."""

import generated as g
import numpy as np
import pytest
from flow_runs import Modflow, block, budget, opm_flow, table
from solver_runs import ogs_heads, run

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.model.volume_mesh import OUTER_SIDES

LEVELS, K = [0, -20, -23, -60, -100], {"L0": 5.0, "L1": 0.01, "L2": 20.0, "L3": 1.0}
THICKNESS, AREA = -np.diff(LEVELS), 1000 * 400
GRIDS = [("layered", ".disv"), ("layered", ".disu"), ("corner_point", ".disv"), ("corner_point", ".disu")]
DARCY = 0.00852702  # cubic metres a day, for a millidarcy, a metre, a bar and a centipoise


def anisotropic(ratio):
    return {"k": K, "k33": {name: value / ratio for name, value in K.items()}}


def inflow(flows, name="ghb_in"):
    assert abs(flows["discrepancy_pct"]) < 0.01
    return flows[name]


@pytest.mark.parametrize("ratio", [1, 100])
@pytest.mark.parametrize(("cells", "suffix"), GRIDS)
def test_layers_in_series_and_in_parallel(cells, suffix, ratio, tmp_path):
    graded = {"wells": {"w": [[310, 170, 0], [310, 170, -100]]}, "lines": {"r": [[0, 50], [600, 300], [1000, 330]]}}
    grid = sm.mesh_volume(block(LEVELS), cells=cells, size=130, sublayers=2, properties=anisotropic(ratio), **graded)
    model, k = Modflow(grid, tmp_path, suffix), np.array([*K.values()])
    _, flows = model.solve("k33", ghb_in=model.held("top", 1, "k33"), ghb_out=model.held("bottom", 0, "k33"))
    assert inflow(flows) == pytest.approx(AREA / (THICKNESS * ratio / k).sum(), rel=1e-3)
    _, flows = model.solve("k33", ghb_in=model.held("west", 1), ghb_out=model.held("east", 0))
    assert inflow(flows) == pytest.approx(400 * THICKNESS @ k / 1000, rel=1e-3)


def turned_block(cells, degrees, **options):
    """Its long side and the first axis of its tensor point the same way. `along` and `across` are for its ends."""
    model, (cos, sin) = block([0, -20, -50]), (np.cos(np.radians(degrees)), np.sin(np.radians(degrees)))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    model = model.replace(points=model.points @ turn.T, labels=model.regions.labels())
    table = {"k": turn @ np.diag([8.0, 2, 0.1]) @ turn.T, "along": 8, "across": 2}
    return sm.mesh_volume(model, cells=cells, size=100, properties=table, **options)


@pytest.mark.parametrize("suffix", [".disv", ".disu"])
@pytest.mark.parametrize("degrees", [0, 30])
def test_modflow_takes_a_tensor_along_a_turned_grid(degrees, suffix, tmp_path):
    flow = Modflow(grid := turned_block("corner_point", degrees), tmp_path, suffix)
    assert len(sm.write(grid, tmp_path / f"m{suffix}", solver="modflow")["changes"]) == 1
    for inlet, outlet, name, wanted in (
        ("west", "east", "along", 8 * 400 * 50 / 1000),
        ("south", "north", "across", 2 * 1000 * 50 / 400),
        ("top", "bottom", "k_zz", 0.1 * AREA / 50),
    ):
        flows = flow.solve(as_written=True, ghb_in=flow.held(inlet, 1, name), ghb_out=flow.held(outlet, 0, name))[1]
        assert inflow(flows) == pytest.approx(wanted, rel=1e-3)


def test_modflow_is_said_to_be_inexact_through_faces_askew_to_a_tensor(tmp_path):
    changes = sm.write(turned_block("layered", 30), tmp_path / "m.disv", solver="modflow")["changes"]
    assert len(changes) == 2 and "lie askew to their axes" in changes[1]


@pytest.mark.parametrize("levels", [LEVELS, [0, -120, -125, -250, -500]], ids=["thin", "thick"])
def test_isotropic_layers_in_series_on_voronoi_cells(levels, tmp_path):
    model = Modflow(sm.mesh_volume(block(levels), cells="voronoi", sites=500, properties={"k": K}), tmp_path, ".disu")
    _, flows = model.solve(ghb_in=model.held("top", 1), ghb_out=model.held("bottom", 0))
    assert inflow(flows) == pytest.approx(AREA / (-np.diff(levels) / [*K.values()]).sum(), rel=1e-3)


@pytest.mark.parametrize(("cells", "suffix"), [*GRIDS, ("voronoi", ".disu")])
def test_recharge_is_the_rate_times_the_area(cells, suffix, tmp_path):
    """On hills, and where the first layer pinches out."""
    model = g.onlap(cells=6)
    hills = 30 * np.sin(model.points[:, :1] / 150) * (1 + model.points[:, 2:] / 500) * [0, 0, 1]
    grid = sm.mesh_volume(model.replace(points=model.points + hills), cells=cells, sites=150, properties={"k": 1})
    flow = Modflow(grid, tmp_path, suffix)
    rain = {"rcha": 0.01} if suffix == ".disv" else {"rch": [f"{cell} 0.01" for cell in flow.table("top")["id"]]}
    _, flows = flow.solve(ghb_out=flow.held("bottom", 0), **rain)
    assert inflow(flows, "rch") == pytest.approx(0.01 * g.WIDTH * g.LENGTH, rel=1e-4)


@pytest.mark.parametrize(("cells", "suffix"), GRIDS)
def test_flow_passes_through_a_layer_that_has_pinched_out(cells, suffix, tmp_path):
    grid = sm.mesh_volume(g.onlap(cells=6), cells=cells, sites=150, properties={"k": 1, "kh": 1e-9})
    flow = Modflow(grid.replace(properties={"k": grid.properties["kh"], "k33": grid.properties["k"]}), tmp_path, suffix)
    _, flows = flow.solve("k33", ghb_in=flow.held("top", 1, "k33"), ghb_out=flow.held("bottom", 0, "k33"))
    assert grid.report["pinched_out"] > 30 and inflow(flows) == pytest.approx(g.WIDTH * g.LENGTH / 500, rel=1e-3)


@pytest.mark.parametrize(("cells", "suffix"), GRIDS)
def test_a_dupuit_water_table(cells, suffix, tmp_path):
    grid = sm.mesh_volume(block([40, 0]), cells=cells, size=50, properties={"k": 2.0})
    flow, x = Modflow(grid, tmp_path, suffix), grid.centres[:, 0]
    exact = np.sqrt(20**2 - (20**2 - 10**2) * x / 1000 + 0.002 / 2 * x * (1000 - x))
    ends = np.unique(np.r_[flow.table("west")["node"], flow.table("east")["node"]])
    ids = flow.properties["id"]
    rain = [f"{cell} 0.002" for cell in flow.table("top")["id"]]
    heads, _ = flow.solve(water_table=True, start=20, rch=rain, chd=[f"{ids[k]} {exact[k]}" for k in ends])
    assert exact.max() > 22 and heads == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize(("cells", "suffix", "size"), [("layered", ".disv", 80), ("corner_point", ".disu", 1000 / 41)])
def test_a_thiem_well(cells, suffix, size, tmp_path):
    model, well = block([0, -10], length=1000.0), {"w": [[500, 500, 0], [500, 500, -10]]}
    grid = sm.mesh_volume(model, cells=cells, size=size, wells=well, properties={"k": 3.0})
    flow, radius = Modflow(grid, tmp_path, suffix), np.hypot(*(grid.centres[:, :2] - 500).T)
    drawdown = 100 / (2 * np.pi * 30) * np.log(1000 / np.maximum(radius, 1e-3))
    rim = [f"{flow.properties['id'][k]} {-drawdown[k]}" for k in np.unique(grid.boundary.cell[grid.boundary.side > 1])]
    heads, _ = flow.solve(chd=rim, wel=[f"{flow.table('wells')['id'][0]} -100"])
    assert radius[grid.wells["w"]] == pytest.approx(0, abs=1e-6)
    assert -heads[radius > 1] == pytest.approx(drawdown[radius > 1], rel=0.02)


# Two sands, L1 and L3, in shale. The fault drops the upper one until three quarters of it face the lower one.
WEST, EAST, APART = [0, -20, -40, -70, -90, -150], [0, -75, -95, -125, -145, -150], [0, -45, -65, -95, -115, -150]
SANDS = {"L1": 1.0, "L3": 3.0, "*": 1e-7}


@pytest.fixture(scope="module")
def ogs_flux(tmp_path_factory):
    """Through the faulted block, which stands on end so that its west side is the top."""
    model = block(WEST, EAST, width=400.0, length=20.0, lean=-0.15, cells=1)
    model = model.replace(points=model.points[:, [2, 1, 0]] * [1, 1, -1], labels=model.regions.labels())
    mesh = sm.mesh_volume(model, size=12, fault_size=3)
    sm.write(mesh, path := tmp_path_factory.mktemp("ogs") / "m.vtu", solver="ogs")
    k = np.array([SANDS.get(region.layer, SANDS["*"]) for region in mesh.regions])
    heads, corners = ogs_heads(path, k)[mesh.tetrahedra], mesh.points[mesh.tetrahedra]
    gradients = np.linalg.solve(corners[:, 1:] - corners[:, :1], (heads[:, 1:] - heads[:, :1])[..., None])[..., 0]
    return (k[mesh.region] * mesh.volumes) @ (gradients**2).sum(axis=1) / 20  # with a drop of 1, for a metre of width


def faulted(east, cells, properties, **options):
    model = block(WEST, east, width=400.0, length=40.0, lean=-0.15, cells=1)
    return sm.mesh_volume(model, cells=cells, sublayers={"L1": 4, "L3": 4}, properties=properties, **options)


@pytest.mark.parametrize(
    ("cells", "options"),
    [("layered", {"size": 20}), ("corner_point", {"size": 10}), ("corner_point", {"size": 10, "pillars": "vertical"})],
    ids=str,
)
def test_modflow_across_a_fault(cells, options, ogs_flux, tmp_path):
    for east, expected in ((EAST, pytest.approx(ogs_flux, rel=0.05)), (APART, pytest.approx(0, abs=1e-4 * ogs_flux))):
        flow = Modflow(faulted(east, cells, {"k": SANDS}, **options), tmp_path, ".disu")
        flux = flow.solve(ghb_in=flow.held("west", 1), ghb_out=flow.held("east", 0))[1]["ghb_in"] / 40
        assert flux == expected


def opm_between(grid, folder, inlet, outlet, at_wells=None):
    """The steady flow for a drop of one bar, without gravity, between two wells that are open on two sides."""
    sm.write(grid, folder / "m.grdecl", solver="opm")
    deck, outer = (folder / "m_run.DATA").read_text(), grid.boundary
    permeability = np.full(len(grid), at_wells) if at_wells else grid.properties["permz" if inlet == "top" else "permx"]
    wells = "WELSPECS\nIN G 1 1 1* WATER /\nOUT G 1 1 1* WATER /\n/\nCOMPDAT\n"
    for name, side in (("IN", inlet), ("OUT", outlet)):
        for row in np.flatnonzero(outer.side == OUTER_SIDES.index(side)):
            (i, j, k), factor = grid.indices[outer.cell[row]] + 1, outer.area[row] / outer.distance[row]
            wells += f"{name} {i} {j} {k} {k} OPEN 1* {DARCY * permeability[outer.cell[row]] * factor} 0.2 /\n"
    wells += "/\nWCONINJE\nIN WATER OPEN BHP 2* 12 /\n/\nWCONPROD\nOUT OPEN BHP 5* 11 /\n/\nTSTEP\n1000 /\n"
    deck = deck[: deck.index("TSTEP")].replace("WELLDIMS\n1 1 1 1", "WELLDIMS\n2 999 1 2") + wells
    deck = deck.replace("800 1000 1", "1e-6 1e-6 1e-6").replace("4.5e-5", "1e-9").replace("5e-5", "1e-9")
    (folder / "T.DATA").write_text(deck)
    return opm_flow(folder / "T.DATA")[0]["FWIR"] / DARCY


@pytest.mark.parametrize("ratio", [1, 100])
def test_opm_through_layers(ratio, tmp_path):
    k, given = np.array([*K.values()]), dict(zip(("permx", "permz"), anisotropic(ratio).values(), strict=True))
    grid = sm.mesh_volume(block(LEVELS), cells="corner_point", size=200, sublayers=2, properties=given)
    assert opm_between(grid, tmp_path, "top", "bottom") == pytest.approx(AREA / (THICKNESS * ratio / k).sum(), rel=0.01)
    assert opm_between(grid, tmp_path, "west", "east") == pytest.approx(400 * THICKNESS @ k / 1000, rel=0.01)


def test_opm_takes_a_tensor_along_a_turned_grid(tmp_path):
    grid = turned_block("corner_point", 30)
    grid = sm.set_properties(grid, {"perm": "k"}, remove="k")
    assert opm_between(grid, tmp_path, "west", "east", 8) == pytest.approx(8 * 400 * 50 / 1000, rel=0.01)
    assert opm_between(grid, tmp_path, "south", "north", 2) == pytest.approx(2 * 1000 * 50 / 400, rel=0.01)
    assert opm_between(grid, tmp_path, "top", "bottom", 0.1) == pytest.approx(0.1 * AREA / 50, rel=0.01)


def test_the_opm_deck_starts_at_rest_above_sea_level(tmp_path):
    grid = sm.mesh_volume(block([300, 100, -100]), cells="corner_point", size=200)
    sm.write(grid, tmp_path / "hill.grdecl", solver="opm")
    pressure = opm_flow(tmp_path / "hill_run.DATA")[1]["PRESSURE"]
    assert pressure - pressure.min() == pytest.approx(0.0981 * (200 - grid.centres[:, 2]), abs=0.05)


def test_opm_across_a_fault(ogs_flux, tmp_path):
    rock = {"permx": {name: 1000 * value for name, value in SANDS.items()}}
    flux, none = (
        opm_between(faulted(east, "corner_point", rock, size=10), tmp_path, "west", "east") / 40 / 1000
        for east in (EAST, APART)
    )
    assert flux == pytest.approx(ogs_flux, rel=0.05) and none < 1e-4 * ogs_flux


def test_the_catchment_goes_from_its_files_to_a_model_that_converges(data, tmp_path):
    own, model = data / "catchment", tmp_path / "catchment.ml"
    inputs = [own / "dem.asc", own / "contacts.csv", "--domain", own / "catchment.pol", "--top", "dem"]
    assert main(["build", *map(str, inputs), "-o", str(model)]) == 0
    cells = ["--cells", "layered", "--size", "4000", "--lines", str(own / "rivers.csv"), "--for", "modflow"]
    assert main(["volume", str(model), *cells, "-o", str(tmp_path / "model.disv")]) == 0
    assert "Normal termination" in run("mf6", folder=tmp_path)
    x, y = sm.read(own / "catchment.pol").outlines[0].points[:, :2].T
    flows, rivers = budget(tmp_path / "model_run.lst"), table(tmp_path / "model_lines.csv")
    assert flows["rch-1"] == pytest.approx(1e-4 * abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2, rel=1e-3)
    assert abs(flows["discrepancy_pct"]) < 0.01 and flows["riv-1"] < 0
    assert set(rivers["line"]) == set(table(own / "rivers.csv")["river"])


def test_drogon_runs_in_opm_flow_and_keeps_its_volumes(data, tmp_path):
    import xtgeo

    own = data / "drogon"
    model = sm.build(sm.read(*sorted(own.glob("*.gri")), z="depth"), sm.read(own / "sticks.csv"), size=100)
    grid = sm.mesh_volume(model, cells="corner_point", size=150, wells=sm.read(own / "wells.csv"))
    sm.write(grid, path := tmp_path / "drogon.grdecl", solver="opm")
    summary, arrays = opm_flow(tmp_path / "drogon_run.DATA")
    assert len(arrays["PRESSURE"]) == len(grid) and len(arrays["TRANNNC"]) > 100
    assert summary["TIME"] == 30 and summary["FWIR"] > 0 and summary["FWPR"] > 0 and len(grid.wells) == 4
    read = xtgeo.grid_from_file(path)
    zone = xtgeo.gridproperty_from_file(path, fformat="grdecl", name="MULTNUM", grid=read).values
    volumes = {name: read.get_bulk_volume().values[zone == k].sum() for k, name in enumerate(grid.zones, 1)}
    assert volumes == pytest.approx(model.regions.layer_volumes, rel=0.01)
