"""Coordinate systems: what files say of them, projection, and their way through steps and files."""

import numpy as np
import pyproj
import pytest
import tifffile
from format_helpers import ESRI, HEIGHTS, OBJ, ORIGIN, STEP, TS, ZMAP, saved
from map_helpers import CPS_GRID

import stratamesh as sm
from stratamesh import cli


def geotiff(path, keys, corner=(500000, 6000000), step=100.0, numbers=(), mask=None):
    """`keys` maps a key to its code; those of `numbers` are held as doubles."""
    rows = [(key, 0, 1, code) for key, code in keys.items()] + [(key, 34736, 1, k) for k, key in enumerate(numbers)]
    directory = np.ravel([(1, 1, 0, len(rows)), *sorted(rows)]).tolist()
    tags = [(33550, "d", 3, (step, step, 0)), (33922, "d", 6, (0, 0, 0, *corner, 0))]
    tags += [(34735, "H", len(directory), directory), (34736, "d", len(numbers) + 1, [*dict(numbers).values(), 0])]
    with tifffile.TiffWriter(path) as file:
        file.write(np.arange(1000.0, 1012).reshape(3, 4), extratags=tags)
        if mask is not None:
            file.write(mask, subfiletype=4, photometric="mask")
    return path


def extent(data):
    return data.bounds.T.ravel().tolist()


ANY = None
CASES = {  # the options; the ranges of x, y and z; and the number of nodes
    "grids/xy_metres_z_feet.tif": ({}, [500050, 502950, ANY, ANY, 304.8, 396.1], 600),
    "grids/xy_metres_z_feet.asc": ({}, [500050, 502950, ANY, ANY, 304.8, 396.1], 600),
    "grids/depth_crs.tif": ({}, [ANY, ANY, ANY, ANY, -1299.5, -1000], 600),
    "grids/internal_mask.tif": ({}, [ANY, ANY, ANY, ANY, 1003.5, 1299.5], 565),
    "grids/written_by_gdal.zmap": ({}, [500050, 502950, 6000050, 6001950, ANY, ANY], 565),
    "grids/dem_lon_lat.tif": ({"crs": "EPSG:32611"}, [354322, 363607.7, 3798357.9, 3809493.2, 343, 1057], 14400),
    "tables/cps3_grid.dat": ({}, [500000, 500200, 6100000, 6100150, -1523, -1500], 20),
    "tables/surface_legacy_vtk.vtk": ({}, [0, 1000, 0, 1000, ANY, ANY], 298),
    "tables/esri_gdal_float32_nodata.asc": ({}, [ANY, ANY, ANY, ANY, 10, 12], 8),
}


@pytest.mark.parametrize("name", CASES)
def test_files_that_other_programs_wrote(data, name):
    options, ranges, count = CASES[name]
    model = sm.read(data / "cases" / name, **options)
    assert len(model.points) == count and ("vtk" not in name or len(model.triangles) == 532)
    assert all(wanted is ANY or abs(own - wanted) < 0.05 for own, wanted in zip(extent(model), ranges, strict=True))


def test_the_unit_of_a_drawing_can_be_overridden(data):
    paths = [data / "cases" / "tables" / name for name in ("horizon_in_metres.ts", "dxf_template_unit_inches.dxf")]
    assert "give unit, with override" in sm.read(*paths).report["assumed"][0]
    x = sm.read(*paths, unit="m", override=True).part(1)[0][:, 0]
    assert (x.min(), x.max()) == (500000, 501000)


def test_any_unit_and_the_sense_of_z_can_be_overridden(tmp_path):
    surface, grid = saved(tmp_path, "a.ts", TS), saved(tmp_path, "a.asc", ESRI)
    assert "overrules the choice of ft" in sm.read(surface, unit="ft").report["assumed"][0]
    feet = sm.read(surface, unit="ft", override=True)
    assert (feet.unit, feet.points[0].tolist()) == ("ft", [0.5, 0, -150])
    assert sm.read(surface, z_unit="ft", z="elevation", override=True).points[0].tolist() == [0.5, 0, 150 * 0.3048]
    assert sm.read(grid, unit="m", z_unit="ft").points[0].tolist() == [*ORIGIN, 10.5 * 0.3048]
    with pytest.raises(sm.ReadError, match="nothing gives the unit of x and y"):
        sm.read(grid, z_unit="ft")


def test_the_vertical_part_of_a_system_is_used(tmp_path):
    feet = sm.read(geotiff(tmp_path / "a.tif", {3072: 26910, 4096: 6360}))
    assert (feet.unit, feet.notes["crs"], feet.points[0, 2]) == ("m", "EPSG:26910", pytest.approx(304.8006))
    assert sm.read(geotiff(tmp_path / "b.tif", {3072: 32631, 4096: 5715})).points[0, 2] == -1000
    saved(tmp_path, "c.prj", pyproj.CRS("EPSG:26910+6360").to_wkt("WKT1_ESRI"))
    assert sm.read(saved(tmp_path, "c.asc", ESRI)).points[0, 2] == pytest.approx(10.5 * 0.3048006)
    saved(tmp_path, "c.prj", "Projection UTM\nZone 10\nDatum NAD83\nZunits FEET\nUnits METERS\nParameters\n")
    old = sm.read(tmp_path / "c.asc")
    assert (old.notes["crs"], old.points[0, 2]) == ("EPSG:26910", pytest.approx(10.5 * 0.3048006))
    saved(tmp_path, "c.prj", '<?xml version="1.0"?><OpenGeoSysProject/>')
    assert "crs" not in sm.read(tmp_path / "c.asc").notes


def test_masks_and_marks_of_no_data(tmp_path):
    mask = np.arange(12).reshape(3, 4) > 0
    assert extent(sm.read(geotiff(tmp_path / "a.tif", {3072: 32631}, mask=mask)))[4:] == [1001, 1011]
    rounded = ESRI.replace("value -1", "value -9999.9").replace(" -1\n", " -9999.900390625\n")
    assert extent(sm.read(saved(tmp_path, "a.asc", rounded)))[4:] == [10.5, 32.5]


def test_cps3_and_the_zmap_of_gdal(tmp_path):
    plain = sm.read(saved(tmp_path, "a.zmap", ZMAP))
    np.testing.assert_array_equal(sm.read(saved(tmp_path, "a.dat", CPS_GRID)).points, plain.points)
    edges = ZMAP.replace("a grid", "Created by GDAL.").replace(
        "459000.0, 459075.0, 5924000.0, 5924050.0", "458987.5, 459087.5, 5923987.5, 5924062.5"
    )
    np.testing.assert_array_equal(sm.read(saved(tmp_path, "b.zmap", edges)).points, plain.points)
    with pytest.raises(sm.ReadError, match="line 5: the spacing is 20"):
        sm.read(saved(tmp_path, "b.dat", CPS_GRID.replace(f"FSXINC {STEP}", "FSXINC 20")))


def test_degrees_are_refused_with_their_zone_or_projected(tmp_path):
    heights = np.full((1201, 1201), -32768, ">i2")
    heights[-3:, :4] = np.nan_to_num(HEIGHTS[::-1], nan=-32768)
    tile = saved(tmp_path, "S34W069.hgt", heights.tobytes())
    with pytest.raises(sm.ReadError, match=r'crs="EPSG:32719" .* UTM zone 19S'):
        sm.read(tile)
    model = sm.read(tile, crs="EPSG:32719")
    # The corner is on the zone's meridian, at the scale of 0.9996 times the arc of 3,763,661.4 m from the equator.
    assert model.points[0].tolist() == pytest.approx([500000, 1e7 - 0.9996 * 3763661.4, 10], abs=0.1)
    assert (len(model.points), model.unit, model.notes["crs"]) == (11, "m", "EPSG:32719")
    with pytest.raises(sm.ReadError, match="far outside .* EPSG:32719"):
        sm.read(tile, crs="EPSG:32619")
    for name, data, cause in (("tile.hgt", heights.tobytes(), "its name"), (tile.name, bytes(1000), "cut short")):
        with pytest.raises(sm.ReadError, match=cause):
            sm.read(saved(tmp_path, name, data), crs="EPSG:32719")


def test_flat_land_in_degrees_shows_by_its_spacing(tmp_path):
    text = "ncols 2\nnrows 2\nxllcorner 5\nyllcorner 52\ncellsize 0.000833333333\n1 1 1 1\n"
    with pytest.raises(sm.ReadError, match="EPSG:32631"):
        sm.read(saved(tmp_path, "a.asc", text))
    assert sm.read(tmp_path / "a.asc", crs=32631).crs == sm.read(tmp_path / "a.asc", crs=pyproj.CRS(32631)).crs


def test_z_in_metres_follows_x_and_y_into_feet(tmp_path):
    degrees = geotiff(tmp_path / "a.tif", {1024: 2, 2048: 4269}, (-118.5, 34.4), 0.001)
    model = sm.read(degrees, crs="EPSG:2229")
    assert (model.unit, model.points[0, 2]) == ("ftUS", pytest.approx(1000 / 0.3048006))
    swapped = saved(tmp_path, "a.obj", "v 50.7 6 0\nv 50.8 6 0\nv 50.7 6.1 0\nf 1 2 3\n")
    with pytest.raises(sm.ReadError, match="exchanged"):
        sm.read(swapped, source_crs="EPSG:4326", crs="EPSG:25832")


def test_files_of_different_systems_are_joined_only_by_choice(tmp_path):
    wgs, ed50, etrs = (geotiff(tmp_path / f"{code}.tif", {3072: code}) for code in (32631, 23031, 25831))
    with pytest.raises(sm.ReadError, match="23031.tif: it is in EPSG:23031 .* Give crs, such as EPSG:32631"):
        sm.read(wgs, ed50)
    both = sm.read(wgs, ed50, crs="EPSG:32631")
    # In the North Sea, coordinates on ED50 are about 90 m east and 210 m north of those on WGS 84.
    assert (both.part(1)[0] - both.part(0)[0]).mean(axis=0).tolist() == pytest.approx([-90, -210, 0], abs=5)
    assert any("change of datum is good to" in note for note in both.report["assumed"])
    assert len(sm.read(wgs, etrs).points) == 12
    silent = sm.read(wgs, saved(tmp_path, "a.asc", ESRI))
    assert any("a.asc: it names no coordinate system, so EPSG:32631" in note for note in silent.report["assumed"])


def test_a_system_follows_a_change_of_unit(tmp_path):
    feet = saved(tmp_path, "a.ts", TS.replace('"m" "m" "m"', "ft ft ft"))
    model = sm.read(feet, geotiff(tmp_path / "b.tif", {3072: 32631}), z="depth")
    back = pyproj.Transformer.from_crs(model.notes["crs"], "EPSG:32631").transform(*model.part(1)[0][0, :2].tolist())
    assert model.unit == "ft" and back == pytest.approx((500050, 5999950))


def test_a_projection_that_a_geotiff_spells_out(tmp_path):
    keys, numbers = {1024: 1, 2048: 4326, 3072: 32767, 3076: 9001}, {3080: 3.0, 3082: 500000.0, 3092: 0.9996}
    as_utm = sm.read(geotiff(tmp_path / "a.tif", keys | {3075: 1}, numbers=numbers), crs="EPSG:32631")
    assert as_utm.points[0].tolist() == pytest.approx([500050, 5999950, 1000])
    odd = geotiff(tmp_path / "b.tif", keys | {3075: 24}, numbers=numbers)
    assert "is not known" in sm.read(odd).report["assumed"][0]
    with pytest.raises(sm.ReadError, match="Give source_crs"):
        sm.read(odd, crs="EPSG:32631")


def test_a_web_map_is_said_to_stretch(tmp_path):
    assert "1.48 times too long" in sm.read(geotiff(tmp_path / "a.tif", {3072: 3857})).report["assumed"][0]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:1", "UTM", "EPSG:5715"])
def test_crs_must_be_a_projection(tmp_path, crs):
    with pytest.raises(sm.OptionError, match="crs is"):
        sm.read(saved(tmp_path, "a.obj", OBJ), crs=crs)


def test_the_network_is_off_while_points_are_moved(tmp_path, monkeypatch):
    states, moving = [], pyproj.Transformer.transform

    def watched(*arguments):
        states.append(switch["on"])
        return moving(*arguments)

    switch = {"on": True}  # stands in for PROJ's own, so that nothing could be fetched if this test failed
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: switch["on"])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", lambda active: switch.update(on=active))
    monkeypatch.setattr(pyproj.Transformer, "transform", watched)
    sm.read(geotiff(tmp_path / "a.tif", {3072: 26711}, (350000, 3800000)), crs="EPSG:26911")
    assert states and not any(states) and switch["on"]


@pytest.mark.parametrize("suffix", ["ts", "ml", "obj", "vtu", "vtp", "ply", "dxf"])
@pytest.mark.parametrize("crs", ["EPSG:32631", "+proj=tmerc +lon_0=2.5 +x_0=400000 +datum=WGS84"], ids=["code", "wkt"])
def test_the_system_is_written_and_read_back(tmp_path, suffix, crs):
    model = sm.read(saved(tmp_path, "in.asc", ESRI), source_crs=crs)
    sm.write(model, tmp_path / f"out.{suffix}")
    again = sm.read(tmp_path / f"out.{suffix}")
    assert again.notes == model.notes and pyproj.CRS(again.notes["crs"]) == pyproj.CRS(crs)


def test_gocad_names_the_system_in_its_own_keyword(tmp_path):
    model = sm.read(saved(tmp_path, "a.ts", TS.replace("AXIS_UNIT", 'PROJECTION "EPSG:23031"\nAXIS_UNIT')))
    assert model.notes == {"crs": "EPSG:23031"}
    sm.write(model, tmp_path / "b.ts")
    assert "PROJECTION EPSG:23031" in (tmp_path / "b.ts").read_text()


def test_the_system_passes_through_steps_to_cells(tmp_path):
    top = sm.read(geotiff(tmp_path / "top.tif", {3072: 32631}))
    sealed = sm.seal(top, box=(500100, 500300, 5999800, 5999900, 950, 1050))
    cells = sm.mesh_volume(sm.remesh(sealed, sites=100), size=50)
    sm.write(cells, tmp_path / "cells.vtu")
    picks = sm.read_survey(tmp_path / "top.tif")
    sm.write(picks, tmp_path / "picks.csv")
    results = [sealed, cells, sm.read(tmp_path / "cells.vtu"), sm.fit_surface(sm.read(tmp_path / "picks.csv"))]
    assert [each.crs for each in results] == ["EPSG:32631"] * 4
    with pytest.raises(sm.OptionError, match="'other' is in EPSG:23031 .* Read both with the same crs"):
        sm.add_surface(sealed, sm.read(geotiff(tmp_path / "other.tif", {3072: 23031})))


def test_the_options_in_a_command(tmp_path):
    degrees = geotiff(tmp_path / "a.tif", {1024: 2, 2048: 4326}, (2.9995, 0.0005), 0.001)
    flags = ["--crs", "EPSG:32631", "--z-unit", "ft", "--source-crs", "EPSG:4326", "--override"]
    assert cli.main(["convert", str(degrees), *flags, "-o", str(tmp_path / "a.ts")]) == 0
    assert sm.read(tmp_path / "a.ts").points[0].tolist() == pytest.approx([500000, 0, 304.8], abs=1e-6)
