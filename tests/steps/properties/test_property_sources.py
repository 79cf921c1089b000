"""Values from 3D grids, corner-point grids, maps and well logs."""

import numpy as np
import pytest
from property_cells import KINDS, THICKNESS, down_the_sand, faulted, in_layer, sand_top, tilted
from raw_shapes import box, join, level
from scipy.interpolate import RegularGridInterpolator

import stratamesh as sm


def values(cells, given, **options):
    return sm.set_properties(cells, {"v": given}, **options).properties["v"]


def random_grid(top=1000.0, **more):
    axes = np.linspace(0, 1000, 4), np.array([0, 100, 1000.0]), np.linspace(0, top, 6)
    return sm.RegularGrid(*axes, {"v": np.random.default_rng(0).integers(1, 5, (4, 3, 6))}, **more)


def by_scipy(grid, name, points, method="linear"):
    return RegularGridInterpolator((grid.x, grid.y, grid.z), grid.properties[name], method)(points)


def test_a_grid_is_linear_between_its_nodes_in_its_own_unit():
    cells, grid = tilted().replace(unit="m"), random_grid()
    in_km = grid.replace(x=grid.x / 1000, y=grid.y / 1000, z=grid.z / 1000, unit="km")
    assert values(cells, in_km) == pytest.approx(by_scipy(grid, "v", cells.centres))
    on_nodes = sm.set_properties(cells, {"v": {"grid": grid, "on": "nodes"}}).node_properties["v"]
    assert on_nodes == pytest.approx(by_scipy(grid, "v", cells.points.clip(0, 1000)))
    classes = values(cells, grid, mean="most_frequent", samples=16)
    assert set(classes) == {1, 2, 3, 4} and (classes == by_scipy(grid, "v", cells.centres, "nearest")).mean() > 0.9


def test_beyond_a_grid_there_is_no_value():
    with pytest.raises(sm.OptionError, match=r"no value in layer .* reaches from \(0, 0, 0\) to \(1000, 1000, 900\)"):
        values(tilted(), random_grid(900))
    assert np.array_equal(values(tilted(), random_grid(900), default=-1) == -1, tilted().centres[:, 2] > 900)


def test_data_in_another_coordinate_system_are_refused():
    with pytest.raises(sm.OptionError, match="same crs"):
        values(tilted().replace(notes={"crs": "EPSG:32631"}), random_grid(notes={"crs": "EPSG:32611"}))


def test_sulawesi_agrees_with_scipy(data):
    path = data / "velocity" / "3dvel_Sulawesi.nc"
    grid, cells = sm.read(path), tilted()
    cells = cells.replace(points=cells.points * (300, 300, 100) - (150e3, 150e3, 100e3))
    table = {name: {"grid": path} for name in ("rho", "mu", "lambda")} | {"vp": "sqrt((lambda + 2 * mu) / rho)"}
    rho, mu, lame = (by_scipy(grid, name, cells.centres) for name in ("rho", "mu", "lambda"))
    assert sm.set_properties(cells, table).properties["vp"] == pytest.approx(np.sqrt((lame + 2 * mu) / rho), rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_a_corner_point_grid_keeps_its_pores(kind):
    source = faulted("corner_point")
    porosity = np.random.default_rng(0).uniform(0, 0.1, len(source)) + 0.2 * in_layer(source, "Sand")
    grid = source.replace(properties={"PORO": porosity}).corner_point
    found = values(faulted(kind), {"grid": grid, "property": "poro"}, samples=16)
    assert found @ faulted(kind).volumes == pytest.approx(porosity @ source.volumes, rel=0.005)
    assert found[in_layer(faulted(kind), "Sand")].min() > 0.19
    assert set(values(faulted(kind), {"grid": grid, "property": "zone"}, samples=4)) == {1, 2, 3}


@pytest.mark.parametrize("kind", ["layered", pytest.param("tet", marks=pytest.mark.sweep)])
def test_reek_keeps_its_pore_volume(data, kind):
    grid = sm.read(data / "reek" / "reek_sim_grid.roff", data / "reek" / "reek_sim_poro.roff")
    (west, south, low), (east, north, high) = grid.bounds
    bounds = (west, east, south, north, low, high)
    cells = sm.mesh_volume(sm.seal(join(box(bounds=bounds))), cells=kind, sites=500)
    pores = (grid.volumes * grid.properties["PORO"])[grid.active].sum()
    assert values(cells, grid, default=0) @ cells.volumes == pytest.approx(pores, rel=0.02)


def test_a_map_gives_the_numbers_of_its_file(tmp_path):
    rows = "\n".join(" ".join(f"{0.1 + x / 1e4 + y / 1e3:g}" for x in (0, 500, 1000)) for y in (1000, 500, 0))
    (tmp_path / "ntg.asc").write_text(f"ncols 3\nnrows 3\nxllcenter 0\nyllcenter 0\ncellsize 500\n{rows}\n")
    x, y, _ = tilted().centres.T
    for source in (tmp_path / "ntg.asc", sm.read(tmp_path / "ntg.asc", z="depth")):
        found = sm.set_properties(tilted(), {"v": {"map": source}})
        assert found.properties["v"] == pytest.approx(0.1 + x / 1e4 + y / 1e3) and not found.report["assumed"]
    half = join(level("half", 5.0, x=(0, 500), cells=2))
    assert values(tilted(), half, default=0) == pytest.approx(5 * (x <= 500))


def well(name, x, y, in_sand, elsewhere=0.01, codes=None):
    """Upright, with a log that is a function of the way down the sand."""
    depths = np.arange(0.25, 1000, 0.5)
    down = down_the_sand(np.column_stack([0 * depths + x, 0 * depths + y, 1000 - depths]))
    log = sm.Log(depths, np.where((down > 0) & (down < 1), in_sand(down), elsewhere), codes=codes or {})
    return sm.Well(name, [(x, y, 1000), (x, y, 0)], logs={"PHIT": log})


@pytest.mark.parametrize("kind", KINDS)
def test_a_log_follows_its_layer_up_the_dip_and_over_the_fault(kind):
    cells, sand = faulted(kind), in_layer(faulted(kind), "Sand")
    found = sm.set_properties(cells, {"v": {"logs": [well("A", 210, 190, lambda t: 0.1 + 0.2 * t)]}}, samples=16)
    phi = found.properties["v"]
    assert np.abs(phi - 0.1 - 0.2 * down_the_sand(cells.centres))[sand].mean() < (0.01 if kind == "voronoi" else 0.003)
    assert phi[~sand] == pytest.approx(0.01)
    assert not [own for own in found.report["warnings"] if "Sand" in own]


def test_a_log_is_offset_by_a_fault_within_one_region():
    cells, logs = faulted(), {"logs": [well("A", 210, 190, lambda t: t)]}
    joined = cells.replace(region=np.array([cells.region[cells.layer == own][0] for own in range(3)])[cells.layer])
    apart, within = (values(own, logs, samples=4)[in_layer(cells, "Sand")] for own in (cells, joined))
    assert within == pytest.approx(apart, abs=0.01)


def test_between_wells_it_is_ordinary_kriging():
    places, means = np.array([(110, 120), (820, 310), (410, 880.0)]), np.array([0.1, 0.3, 0.2])
    wells = [well(str(k), *place, lambda t, own=means[k]: own + 0 * t) for k, place in enumerate(places)]
    cells = faulted()
    found = sm.set_properties(cells, {"v": {"logs": sm.Survey(wells=wells), "range": 900, "on": "nodes"}})
    inner = np.abs(down_the_sand(cells.points) - 0.5) < 0.4
    inner &= np.abs(cells.points[:, 0] - 500) > 1

    def covariance(points):
        return np.c_[np.exp(-3 * np.linalg.norm(points[:, None] - places, axis=2) / 900), np.ones(len(points))]

    weights = np.linalg.solve(np.r_[covariance(places), [[1, 1, 1, 0]]], covariance(cells.points[inner, :2]).T)
    assert inner.any() and found.node_properties["v"][inner] == pytest.approx(means @ weights[:3], abs=1e-5)


def test_thin_beds_are_upscaled_by_the_mean_that_is_named():
    cells, sand = faulted("layered"), in_layer(faulted("layered"), "Sand")
    logs = {"logs": [well("A", 210, 190, lambda t: np.where(t * 20 % 1 < 0.4, 100, 1), 1)], "samples": 200}
    k = values(cells, {"Sand": {"along": logs, "across": logs | {"mean": "harmonic"}}, "*": 1})[sand]
    assert np.linalg.eigvalsh(k) == pytest.approx(np.tile([1 / 0.604, 40.6, 40.6], (len(k), 1)), rel=0.05)


def test_classes_stay_classes():
    codes = {1: "shale", 5: "sand", 9: "coal"}
    wells = [well("A", 110, 500, lambda t: 1 + 0 * t, 5, codes), well("B", 890, 500, lambda t: 9 + 0 * t, 5, codes)]
    cells = faulted("corner_point")
    wanted = np.where(in_layer(cells, "Sand"), np.where(cells.centres[:, 0] < 500, 1, 9), 5)
    assert np.array_equal(values(cells, {"logs": wells}, samples=8), wanted)


def test_a_layer_that_no_log_reaches_has_no_value():
    top = 1000 - sand_top(np.array([[200, 200]]))[0]
    assays = sm.Log([(top + 1, top + 50), (top + 50, top + THICKNESS / 2)], [1, 2])
    wells = [sm.Well(name, [(x, 200, 1000), (x, 200, 0)], logs={"au": assays}) for name, x in (("A", 200), ("far", -9))]
    with pytest.raises(sm.OptionError, match="no well has the log 'au' within that layer"):
        values(faulted(), {"logs": wells}, samples=4)
    found = sm.set_properties(faulted(), {"au": {"Sand": {"logs": wells}, "*": 0}}, samples=4)
    assert found.properties["au"].max() == 2
    assert ["'far' lies outside" in own or "whole of 'Sand'" in own for own in found.report["warnings"]] == [True] * 2
    assert "about 50% of its thickness" in found.report["warnings"][1]


def test_logs_that_miss_the_cells_say_where_they_are():
    lost = sm.Well("A", [(0, 0, 0), (0, 0, -6000)], logs={"gr": sm.Log([5000, 6000], [1, 2])})
    with pytest.raises(sm.OptionError, match=r"well 'A' runs from \(0, 0, -5000\) to \(0, 0, -6000\) with z up"):
        values(faulted(), {"logs": [lost]}, samples=4)


def test_a_log_that_grazes_a_layer_does_not_fill_it():
    top, cells = 1000 - sand_top(np.array([[200, 200]]))[0], faulted()
    log = sm.Log(np.linspace(top - 2, top + THICKNESS + 2, 400), np.full(400, 0.3))
    logs = {"logs": [sm.Well("A", [(200, 200, 1000), (200, 200, 0)], logs={"phi": log})]}
    with pytest.raises(sm.OptionError, match="only graze the top or the base"):
        values(cells, logs, samples=4)
    assert values(cells, logs, samples=4, default=0) == pytest.approx(0.3 * in_layer(cells, "Sand"))
