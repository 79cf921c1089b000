"""Corner-point grids against xtgeo, and regular grids against SciPy."""

import numpy as np
import pyproj
import pytest
import resfo
from format_helpers import HEIGHTS, ORIGIN, STEP, ZMAP, saved
from map_helpers import GRDECL, ROFF, X, Y, write_netcdf
from scipy.interpolate import RegularGridInterpolator
from scipy.io import netcdf_file

import stratamesh as sm


def corners_of(theirs):
    table = np.stack([each.values.data for each in theirs.get_xyz_corners()], axis=-1)
    return table.reshape(*theirs.dimensions, 8, 3) * (1, 1, -1)


def test_a_faulted_grid_on_leaning_pillars(tmp_path):
    grid = sm.read(saved(tmp_path, "a.grdecl", GRDECL))
    assert grid.corners[1, 0, 0, [0, 7]].ravel().tolist() == pytest.approx(
        [X + 50.55, Y, -1005.5, X + 101.55, Y + 20, -1015.5], abs=1e-9
    )
    assert grid.volumes.ravel().tolist() == pytest.approx([10_000, 10_000])
    assert (grid.unit, grid.z_positive, grid.report["assumed"]) == ("m", "depth", [])
    places = np.array([[50.7, 10, -1008], [50.9, 10, -1008], [75, 10, -1002], [0, 0, -1000]]) + (X, Y, 0)
    np.testing.assert_array_equal(grid.sample(places), [0.25, 0.125, np.nan, 0.25])


def test_a_split_node_in_roff(tmp_path):
    grid = sm.read(saved(tmp_path, "a.roff", ROFF))
    assert grid.corners[0, 0, 0, :, 2].tolist() == [-1000] * 4 + [-1010] * 4
    assert (grid.volumes.item(), grid.properties["PORO"].item()) == (pytest.approx(10_100), 0.25)


def test_a_deck_with_includes_and_edits(tmp_path):
    saved(tmp_path, "grid.inc", GRDECL.replace("GRIDUNIT\n METRES /\n", ""))
    deck = """RUNSPEC
TITLE
 PORO 2
FIELD
GRID
INCLUDE
 'grid.inc' / the cells
FAULTS
 F1 1 1 1 1 1 1 X /
/
EQUALS
 'PERMX' 100 /
 PERMX 7 2 2 4* /
 ACTNUM 0 /
/
COPY
 PERMX PERMZ /
/
BOX
 1 1 1 1 1 1 /
MULTIPLY
 PERMZ 0.5 /
/
PORO
 0.5 /
ENDBOX
PROPS
INCLUDE
 'fluids.inc' /
"""
    grid = sm.read(saved(tmp_path, "A.DATA", deck))
    values = {name: own.ravel().tolist() for name, own in grid.properties.items()}
    assert values == {"PORO": [0.5, 0.125], "PERMX": [100, 7], "PERMZ": [50, 7]}
    assert grid.active.ravel().tolist() == [True, False]
    assert grid.volumes.sum() == pytest.approx(10_000 * 0.3048**3) and grid.bounds[0, 0] == X
    assert "A.DATA: these keywords were not applied: FAULTS" in grid.report["assumed"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.25 0.125 /", "0.25 /", "line 17: PORO has 1 values, but the grid needs 2"),
        ("0.25 0.125 /", "0.25 0.125", "no closing slash"),
        ("2*1010 2*1015.5\n/", "2*1010 2*1015.5", "line 16: 'PORO' in ZCORN is not a number"),
        ("2*1000", "999999999999*1000", "but the grid needs 16"),
        ("2 1 1 1 F", "1000 1000 125 1 F", "claims 1,000,000,000 corners"),
        ("2 1 1 1 F", "2 1 1 1 T", "radial"),
        ("PORO", "INCLUDE\n 'a.grdecl' /\nPORO", "passes the limit"),
        ("PORO", "INCLUDE\n 'gone.inc' /\nPORO", "'gone.inc', which is missing"),
    ],
)
def test_a_bad_deck(tmp_path, old, new, cause):
    with pytest.raises(sm.ReadError, match=cause):
        sm.read(saved(tmp_path, "a.grdecl", GRDECL.replace(old, new)))


@pytest.mark.parametrize("form", ["roff", "roff_ascii", "grdecl", "egrid", "fegrid"])
def test_grids_that_xtgeo_writes(tmp_path, form):
    import xtgeo

    theirs, rng = (
        xtgeo.create_box_grid((3, 4, 2), (X, Y, 1000), increment=(50, 40, 10), rotation=30),
        np.random.default_rng(0),
    )
    theirs._zcornsv += rng.uniform(-3, 3, (4, 5, 1, 4)).astype("f4")  # a fault between all columns
    theirs._actnumsv[1, 2, 0] = 0
    porosity = xtgeo.GridProperty(theirs, name="PORO", values=rng.uniform(0, 0.3, (3, 4, 2)))
    theirs.to_file(tmp_path / "grid", form)
    if "egrid" in form:
        head = np.r_[np.zeros(8), 3, 4, 2].astype("i4")
        resfo.write(tmp_path / "poro", [("INTEHEAD", head), ("PORO    ", porosity.values.T.compressed())])
    else:
        porosity.to_file(tmp_path / "poro", form)
    grid = sm.read(tmp_path / "poro", tmp_path / "grid")
    np.testing.assert_array_equal(grid.active, theirs.actnum_array)
    np.testing.assert_allclose(
        grid.corners, corners_of(theirs), rtol=0, atol=1e-3 if form == "grdecl" else 0.5
    )  # float32
    np.testing.assert_allclose(grid.sample(grid.centres[grid.active]), porosity.values.compressed(), rtol=1e-5)
    with pytest.raises(sm.ReadError, match="together with its grid"):
        sm.read(tmp_path / "poro")
    with pytest.raises(sm.ReadError, match="a 3D grid, not surfaces"):
        sm.read_model(tmp_path / "grid")


@pytest.mark.parametrize("name", ["reek/REEK.EGRID", "reek/reek_sim_grid.roff", "formats/b.grdecl"])
def test_public_corner_point_grids_agree_with_xtgeo(data, name):
    import xtgeo

    theirs, grid = xtgeo.grid_from_file(data / name), sm.read(data / name)
    np.testing.assert_array_equal(grid.active, theirs.actnum_array)
    np.testing.assert_allclose(grid.corners[grid.active], corners_of(theirs)[grid.active], rtol=0, atol=1e-3)
    assert grid.volumes.sum() == pytest.approx(theirs.get_bulk_volume().values.sum(), rel=1e-4)


def test_the_pores_of_reek(data):
    grid = sm.read(data / "reek" / "reek_sim_grid.roff", data / "reek" / "reek_sim_poro.roff")
    assert np.nansum(grid.volumes * grid.properties["PORO"]) == pytest.approx(4.851e8, rel=1e-4)


def test_a_regular_grid_is_sampled_as_scipy_does():
    rng = np.random.default_rng(1)
    axes, values = [np.sort(rng.uniform(0, 10, count)) for count in (4, 5, 3)], rng.normal(size=(4, 5, 3))
    grid = sm.RegularGrid(axes[0], axes[1], axes[2][::-1], {"v": values[..., ::-1], "w": values})
    places = rng.uniform(0, 10, (200, 3))
    theirs = RegularGridInterpolator(axes, values, bounds_error=False)
    np.testing.assert_allclose(grid.sample(places, "v", np.nan), theirs(places))
    np.testing.assert_allclose(grid.only("v")(places), theirs(np.clip(places, *grid.bounds)))
    with pytest.raises(sm.OptionError, match="The grid has: v, w"):
        grid(places)


@pytest.mark.parametrize("classic", [False, True])
def test_netcdf_in_degrees_and_kilometres_of_depth(tmp_path, classic):
    depth, latitude, longitude = np.array([0.0, 5, 20]), np.linspace(-1, -2, 11), np.linspace(122, 124, 21)
    speed = 3 + 0.1 * depth[:, None, None] + latitude[:, None] + 0.5 * (longitude - 122)
    axes = {
        "depth": (depth, {"units": "km"}),
        "latitude": (latitude, {"units": "degrees_north"}),
        "longitude": (longitude, {"units": "degrees_east"}),
    }
    packed = np.round(speed * 1000).astype("i2")
    packed[2, 0, 0] = -1
    attributes = {"units": "km/s", "scale_factor": 0.001, "_FillValue": np.int16(-1)}
    path = write_netcdf(tmp_path / "a.nc", axes, {"vs": (tuple(axes), packed, attributes)}, classic)
    with pytest.raises(sm.ReadError, match="EPSG:32751"):
        sm.read(path)
    grid = sm.read(path, crs="EPSG:32751")
    assert (grid.z.tolist(), grid.unit, grid.units) == ([-20000, -5000, 0], "m", {"vs": "km/s"})
    x, y = pyproj.Transformer.from_crs(4326, 32751, always_xy=True).transform([123.3, 122], [-1.4, -1])
    assert grid(np.c_[x, y, [-10000, -20000]]).tolist() == pytest.approx([3.25, np.nan], abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("classic", [False, True])
def test_netcdf_of_heights_is_a_surface(tmp_path, classic):
    axes = {"y": (ORIGIN[1] + STEP * np.arange(3)[::-1], {}), "x": (ORIGIN[0] + STEP * np.arange(4), {})}
    path = write_netcdf(tmp_path / "a.grd", axes, {"z": (("y", "x"), HEIGHTS[::-1], {})}, classic)
    ours, plain = sm.read(path), sm.read(saved(tmp_path, "a.zmap", ZMAP))
    np.testing.assert_array_equal(ours.points[ours.triangles], plain.points[plain.triangles])


def cube(tmp_path, x, z_name, z_attributes, values, attributes):
    axes = {z_name: ([0.0, 100], z_attributes), "y": ([0.0, 1000], {"units": "m"}), "x": (x, {"units": "m"})}
    return write_netcdf(
        tmp_path / "a.nc", axes, {"v": (tuple(axes), np.broadcast_to(values, (2, 2, len(x))), attributes)}
    )


def test_netcdf_depth_below_topography_is_a_depth(tmp_path):
    path = cube(tmp_path, [0.0, 1000], "depth", {"long_name": "depth below topography"}, [1.0, 2.0], {})
    assert sm.read(path).z.tolist() == [-100, 0]


def test_netcdf_limits_in_real_units_blank_no_packed_value_within_them(tmp_path):
    attributes = {"scale_factor": 0.001, "valid_range": np.array([0.0, 5.0])}
    path = cube(tmp_path, [0.0, 1000], "depth", {}, np.array([3000, 6000], "i2"), attributes)
    np.testing.assert_allclose(sm.read(path).properties["v"][:, 0, 0], [3, np.nan])


def test_a_projected_grid_is_not_wrapped_like_longitudes(tmp_path):
    x = np.linspace(-50_000, 50_000, 11)
    mercator = "+proj=tmerc +lon_0=9 +datum=WGS84 +x_0={}".format
    grid = sm.read(cube(tmp_path, x, "depth", {}, x, {}), source_crs=mercator(0), crs=mercator(500_000))
    np.testing.assert_allclose(grid.properties["v"][:, 0, 0], grid.x - 500_000, atol=0.01)
    assert any("sampled anew" in note for note in grid.report["assumed"])


def test_netcdf_heights_beside_their_longitudes_and_a_false_origin_in_kilometres(tmp_path):
    axes = {"y": ([5000.0, 5001], {"units": "km"}), "x": ([500.0, 501], {"units": "km"})}
    mapping = {"grid_mapping_name": "transverse_mercator", "longitude_of_central_meridian": 9.0, "false_easting": 500.0}
    mapping |= {"latitude_of_projection_origin": 0.0, "scale_factor_at_central_meridian": 0.9996}
    variables = {
        "z": (("y", "x"), np.full((2, 2), 70.0), {"units": "m", "grid_mapping": "map"}),
        "lat": (("y", "x"), np.full((2, 2), 45.0), {"units": "degrees_north"}),
        "map": (("x",), np.zeros(2), mapping),
    }
    model = sm.read(write_netcdf(tmp_path / "a.nc", axes, variables), crs="EPSG:32632")
    np.testing.assert_allclose(model.bounds, [[500_000, 5_000_000, 70], [501_000, 5_001_000, 70]], atol=1)


def test_the_grids_of_gmt_3(tmp_path):
    with netcdf_file(tmp_path / "a.grd", "w") as file:
        file.createDimension("side", 2), file.createDimension("xysize", 12)
        ranges = {"x_range": [X - 12.5, X + 87.5], "y_range": [Y - 12.5, Y + 62.5], "dimension": [4, 3]}
        for name, values in {**ranges, "z": HEIGHTS[::-1].ravel()}.items():
            file.createVariable(name, "d", ["xysize" if name == "z" else "side"])[:] = values
        file.variables["z"].node_offset = 1
    np.testing.assert_array_equal(sm.read(tmp_path / "a.grd").points, sm.read(saved(tmp_path, "a.zmap", ZMAP)).points)


def test_a_vast_netcdf_variable_is_refused_unread(tmp_path):
    import h5py

    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.create_dataset("vs", (1000, 1000, 1000), "f4", chunks=(10, 10, 10))
    with pytest.raises(sm.ReadError, match="claims 1,000,000,000 values of vs"):
        sm.read(tmp_path / "a.nc")


def test_a_damaged_heap_is_refused_before_hdf5_circles_in_it(tmp_path):
    axes = {"y": ([0.0, 900, 1800], {}), "x": ([0.0, 900, 1800, 2700], {})}
    data = write_netcdf(tmp_path / "a.nc", axes, {"z": (("y", "x"), HEIGHTS, {})}).read_bytes()
    first = data.index(b"GCOL") + 16
    with pytest.raises(sm.ReadError, match="damaged at byte"):
        sm.read(saved(tmp_path, "a.nc", data[:first] + bytes(16) + data[first + 16 :]))


def test_the_velocities_of_sulawesi(data):
    import h5py

    path = data / "velocity" / "3dvel_Sulawesi.nc"
    grid = sm.read(path)
    with h5py.File(path) as file:
        place, wanted = [file[axis][k] for axis, k in zip("xyz", (40, 7, 22), strict=True)], file["data"][22, 7, 40]
    assert [grid.sample(place, name).item() for name in ("rho", "mu", "lambda")] == list(wanted)


def test_regular_grids_in_legacy_vtk(tmp_path):
    head = "# vtk DataFile Version 2.0\nbox\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 3 3\nORIGIN 10 20 -30\n"
    head += "SPACING 2 4 6\n"
    for owner, count, place in (("POINT_DATA", 27, (14, 20, -24)), ("CELL_DATA", 8, (13, 22, -21))):
        text = f"{head}{owner} {count}\nSCALARS n int\nLOOKUP_TABLE default\n{' '.join(map(str, range(count)))}\n"
        assert sm.read(saved(tmp_path, "a.vtk", text))(place).item() == (11 if count == 27 else 5)
