"""Tables of the public test data, against known answers and against xtgeo."""

import numpy as np
import pytest

import stratamesh as sm

X, Z = 0, 2


@pytest.fixture
def read(data):
    return lambda name, **options: sm.read(data / "cases" / "tables" / name, **options)


@pytest.mark.parametrize(
    ("name", "axis", "low", "high", "count"),
    [
        ("petrel_points_depth_in_feet.txt", Z, -1524, -1524, 9),
        ("petrel_well_tops_undefined_999.txt", Z, -2412, -2400, 8),
        ("petrel_well_trace.dev", Z, -952.46, 25, 3),
        ("survey_md_in_feet_xyz_in_m.csv", Z, -304.8, 0, 2),
        ("tops_tvd_with_kb.csv", Z, -1000, -1000, 3),
        ("well_picks_md_tvd_tvdss.csv", Z, -1003, -800, 8),
        ("collars_datamine_titles.csv", X, 1000.5, 1100.5, 9),
        ("tops_with_a_numeric_title.csv", X, 300000, 301000, 9),
        ("earthvision_fields_wellid_first.dat", X, 300000, 301000, 9),
        ("opendtect_numbered_header.dat", Z, 1200.5, 1212.5, 9),
        ("surpac_string.txt", X, 2400, 2500, 9),
        ("xyz_local_grid_with_value_column.xyz", X, 0, 119, 240),
        ("openworks_horizon_with_remark.dat", Z, -1604, -1600, 9),
    ],
)
def test_ranges(read, name, axis, low, high, count):
    survey = read(name)
    assert [*survey.bounds[:, axis], len(survey.points)] == pytest.approx([low, high, count])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("kingdom_xy_line_trace_z.xyz", "may be seismic lines.*columns="),
        ("opendtect_inline_crossline_only.dat", "no x or y.*columns="),
        ("picks_lon_lat_as_x_y.csv", "longitude and latitude.*EPSG:32632"),
        ("picks_spreadsheet_error_first_cell.csv", "line 3"),
    ],
)
def test_questions(read, name, message):
    with pytest.raises(sm.ReadError, match=message):
        read(name)


def test_answers(read):
    assert read("kingdom_xy_line_trace_z.xyz", columns="x,y,line,trace,z").bounds[:, Z].tolist() == [1200.5, 1212.5]
    assert read("opendtect_inline_crossline_only.dat", columns="surface,x,y,z").point_sets[0].kind == "horizon"


def test_holes(read):
    assert read("survey_vertical_minus_90.csv").wells[0].points[-1] == pytest.approx([1000, 2000, 200])
    assert read("survey_depth_dip_azimuth.csv").wells[0].points[-1] == pytest.approx([1050, 2000, 213.4], abs=0.01)
    layers = [[each.name for each in well.intervals] for well in read("picks_top_and_base_columns.csv").wells]
    assert layers == [["Clay", "Sand"]] * 9
    first = read("boreholes_collar_z_and_base_depth.csv").wells[0]
    assert [(each.name, first.at(each.base)[Z]) for each in first.intervals] == [("clay", 80), ("sand", 45)]
    assert [len(well.points) for well in read("resinsight_wellpath_export.txt").wells] == [3, 2]


def test_names(read):
    assert read("well_picks_md_tvd_tvdss.csv").names == ["Top Sand", "Base Sand"]
    assert read("loopstructural_feature_name.csv").names == ["upper", "lower"]
    assert [each.kind for each in read("fractures_thousands_spaces.csv").surfaces].count("fault") == 3


def test_an_rms_well_agrees_with_xtgeo(data):
    xtgeo = pytest.importorskip("xtgeo")
    theirs = xtgeo.well_from_file(data / "reek" / "OP_1.w", zonelogname="Zonelog")
    (well,), frame = sm.read(data / "reek" / "OP_1.w").wells, theirs.get_dataframe()
    np.testing.assert_array_equal(well.points * (1, 1, -1), frame.iloc[:, :3])
    assert [well.name, *well.logs] == [theirs.name, *frame.columns[3:]]
    for name, log in well.logs.items():
        np.testing.assert_array_equal(log.values, frame[name])
    assert well.logs["Facies"].codes == theirs.get_logrecord("Facies")
    tops = theirs.get_zonation_points()
    np.testing.assert_allclose(well.at(list(well.markers.values())) * (1, 1, -1), tops.iloc[:, :3])


def test_points_agree_with_xtgeo(data):
    xtgeo = pytest.importorskip("xtgeo")
    for name, reader, form in (
        ("formats/emerald_1000_random.poi", xtgeo.points_from_file, "xyz"),
        ("formats/poi_attr.csv", xtgeo.points_from_file, "csv"),
        ("reek/top_upper_reek_faultpoly.pol", xtgeo.polygons_from_file, "xyz"),
    ):
        frame = reader(data / name, fformat=form).get_dataframe()
        ours = sm.read(data / name, z="depth").points * (1, 1, -1)
        np.testing.assert_allclose(ours, frame[["X_UTME", "Y_UTMN", "Z_TVDSS"]], rtol=1e-14)
    nodes = xtgeo.surface_from_file(data / "formats" / "ijxyz1.dat", fformat="ijxyz").values.compressed()
    np.testing.assert_allclose(np.sort(-sm.read(data / "formats" / "ijxyz1.dat").points[:, Z]), np.sort(nodes))


def test_gempy_s_dips_follow_its_points(data):
    folder = data / "gempy_examples"
    survey = sm.read(folder / "model5_surface_points.csv", folder / "model5_orientations.csv")
    fault = next(each for each in survey.orientations if each.kind == "fault")
    offsets = survey.point_sets[survey.names.index("fault")].points - fault.points[0]
    assert np.abs(offsets @ fault.normals[0]).max() < 0.1 * np.linalg.norm(offsets, axis=1).max()
