"""Layouts and titles as geologists type them, each against a place worked out by hand."""

import json
import re

import numpy as np
import pytest

import stratamesh as sm

COLLARS = "HoleID,East,North,RL,Depth\nD1,5000,7000,300,100\n"
ROCKS = "HoleID,From,To,Lith\nD1,0,20,Clay\nD1,20,100,Granite\n"
INCLINED_END = [5050, 7000, 300 - 50 * np.sqrt(3)]  # 100 down a hole that dips 60 degrees east


@pytest.fixture
def read(tmp_path):
    def read(*texts, suffix=".csv", **options):
        paths = [tmp_path / f"{name}{suffix}" for name in "abc"[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return sm.read(*paths, **options)

    return read


@pytest.mark.parametrize(
    ("title", "z"),
    [
        ("ElevFt", 30.48),
        ("Elev_ft_NAVD88", 30.48),
        ("DepthFt", -30.48),
        ("Elev (NAVD88)", 100),
        ("Z (ft below sea level)", -30.48),
        ("Z_mbsl", -100),
    ],
)
def test_a_title_gives_the_unit_and_the_sense_of_z(read, title, z):
    survey = read(f"X_m,Y_m,{title}\n5000,7000,100\n5100,7000,110\n")
    np.testing.assert_allclose(survey.points[0], [5000, 7000, z])
    assert survey.unit == "m"


@pytest.mark.parametrize(
    ("titles", "place", "crs"),
    [
        ("X (UTM 32N),Y (UTM 32N)", [500000, 5700000], ""),
        ("X (EPSG:25832),Y (EPSG:25832)", [500000, 5700000], "EPSG:25832"),
        ("X (Northing),Y (Easting)", [5700000, 500000], ""),
    ],
)
def test_a_remark_on_x_and_y_is_no_unit(read, titles, place, crs):
    survey = read(f"{titles},Elev (m)\n500000,5700000,25\n500100,5700000,26\n")
    assert (survey.points[0].tolist(), survey.unit, survey.notes.get("crs", "")) == ([*place, 25], "m", crs)


def test_a_column_of_units_names_no_rock(read):
    rocks = "HoleID,From,To,Unit,Lith\nD1,0,20,ft,Clay\nD1,20,100,ft,Granite\n"
    [well] = read("HoleID,X_m,Y_m,RL_m\nD1,5000,7000,300\n", rocks).wells
    assert well.contacts == [("Granite", pytest.approx(20 * 0.3048))]


def test_depths_below_the_sea_floor_need_its_level(read):
    with pytest.raises(sm.ReadError, match="below a datum"):
        read("X,Y,Depth (mbsf)\n5000,7000,25\n5100,7000,26\n")


@pytest.mark.parametrize("depth", ["Depth", "MD"])
def test_subsea_that_is_the_datum_less_the_depth_is_an_elevation(read, depth):
    table = f"Well,X,Y,KB,Formation,{depth},Subsea\nA,5000,7000,1500,F,1000,{{}}\nB,5100,7000,1510,F,1020,{{}}\n"
    assert read(table.format(500, 490)).points[:, 2].tolist() == [500, 490]
    assert read(table.format(-500, -490)).points[:, 2].tolist() == [500, 490]


def test_subsea_that_is_mostly_negative_is_asked_about(read):
    table = "X,Y,Subsea\n5000,7000,-1000\n5100,7000,120\n5100,7100,-900\n"
    with pytest.raises(sm.ReadError, match='z="elevation"'):
        read(table)
    assert read(table, z="elevation").points[:, 2].tolist() == [-1000, 120, -900]


def test_a_horizontal_well_may_climb(read):
    [well] = read("Well,X,Y,TVDSS,MD\nA,5000,7000,1000,1500\nA,5100,7000,998,1600\n").wells
    assert well.points[:, 2].tolist() == [-1000, -998]


def test_a_kb_far_below_the_ground_is_asked_about(read):
    table = "Well,X,Y,Elevation,KB,Formation,MD\nA,5000,7000,300,5,F,1000\nA,5000,7000,300,5,G,1100\n"
    with pytest.raises(sm.ReadError, match="height above it"):
        read(table)
    assert read(table, columns="KB=").wells[0].points[-1, 2] == -800


@pytest.mark.parametrize("titles", ["Collar_Dip,Collar_Azimuth", "SurvDip,SurvAz", "Plunge,Trend"])
def test_collars_may_aim_their_holes(read, titles):
    [well] = read(f"HoleID,East,North,RL,EOH,{titles}\nD1,5000,7000,300,100,-60,90\n", ROCKS).wells
    np.testing.assert_allclose(well.points[-1], INCLINED_END)


@pytest.mark.parametrize("length", ["Length", "Depth"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_direction_at_the_collar_starts_a_survey(read, length, order):
    collars = f"HoleID,East,North,RL,{length},Dip,Azimuth\nD1,5000,7000,300,100,-90,0\n"
    [well] = read(*[collars, "HoleID,Depth,Dip,Azimuth\nD1,100,-30,90\n", ROCKS][::order]).wells
    radius = 100 / np.radians(60)
    np.testing.assert_allclose(well.points[-1], [5000 + radius / 2, 7000, 300 - radius * np.sqrt(3) / 2])


def test_a_magnetic_azimuth_is_reported(read):
    survey = read(COLLARS, "Hole No,Distance,Dip,Azimuth_Mag\nD1,0,-60,90\n")
    np.testing.assert_allclose(survey.wells[0].points[-1], INCLINED_END)
    assert survey.report["assumed"] == [
        "b.csv: 'Azimuth_Mag' was taken as from grid north; see columns=\"TITLE=azimuth\""
    ]


def test_a_hole_is_not_laid_flat_because_its_survey_starts_below_the_collar(read):
    stations = "Hole,Depth,Azimuth,Inclination\nD1,{},90,60\nD1,{},90,60\n"
    with pytest.raises(sm.ReadError, match="which way is down"):
        read(COLLARS, stations.format(10, 50))
    np.testing.assert_allclose(read(COLLARS, stations.format(10, 50), dip="positive_down").points[-1], INCLINED_END)
    assert read(COLLARS, stations.format(900, 1000)).points[-1, 2] == pytest.approx(-200)


def test_the_option_that_a_refusal_gives_leaves_the_other_files_alone(read):
    tables = COLLARS, "Hole,Depth,Dip,Azimuth\nD1,0,-60,90\n", "Hole,Depth,Dip,Azimuth\nD1,10,-30,120\nD1,50,-35,125\n"
    with pytest.raises(sm.ReadError, match="another table gives the path of 'D1' too") as refusal:
        read(*tables)
    survey = read(*tables, columns=re.search('columns="(.*)"', str(refusal.value))[1])
    np.testing.assert_allclose(survey.wells[0].points[-1], INCLINED_END)


def test_a_collar_may_be_listed_twice_but_not_in_two_places(read):
    collars = COLLARS + "D2,5100,7000,310,50\nD1,5000,7000,{},100\n"
    assert [well.points[0, 2] for well in read(collars.format(300), ROCKS).wells] == [300, 310]
    with pytest.raises(sm.ReadError, match="line 4: hole 'D1' has another collar on line 2"):
        read(collars.format(305), ROCKS)


@pytest.mark.parametrize(
    "titles",
    [
        "Hole No,Depth1,Depth2,Lithology",
        "Bore,Depth to Top,Depth to Base,Lithology",
        "BH,Start Depth,End Depth,Lithology",
        "LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_GEOL",
    ],
)
def test_titles_of_intervals(read, titles):
    [well] = read(COLLARS, f"{titles}\nD01,0,20,Clay\nD01,20,100,Granite\n").wells
    assert (well.name, well.contacts) == ("D1", [("Granite", 20)])


def test_ids_that_start_at_one_depth_name_holes(read):
    survey = read("ID,X,Y,Z\n1,5000,7000,300\n2,5100,7000,310\n", "ID,From,To,Lith\n1,0,20,Clay\n2,0,30,Sand\n")
    assert [well.points[-1, 2] for well in survey.wells] == [280, 280]


def test_the_rock_is_not_the_first_column_of_text(read):
    [well] = read(COLLARS, "Hole,From,To,Weathering,Lith1\nD1,0,20,CW,A\nD1,20,50,CW,B\nD1,50,90,FR,B\n").wells
    assert well.contacts == [("B", 20)]


def test_collars_report_only_what_they_leave_out(read):
    notes = read("HoleID,East,North,RL,Rig\nD1,5000,7000,300,7\n", ROCKS).report["assumed"]
    assert [note for note in notes if "column" in note] == ["a.csv: it was read as collars, without the columns 'Rig'"]


def test_the_depth_among_collars_is_their_length(read):
    survey = read("BHID;XCOLLAR;YCOLLAR;ZCOLLAR;DEPTH\nA;5000;7000;623;3\nB;5100;7000;624;4\n")
    assert survey.points[:, 2].tolist() == [623, 624]


@pytest.mark.parametrize(("share", "title"), [(0, "Rock"), (0.5, "Rock"), (1, "Rock"), (0.5, "Formation")])
def test_intervals_with_places_of_their_own(read, share, title):
    rows = [f"BHID,FROM,TO,X,Y,Z,{title}"]
    for top, base, name in ((0, 10, "Clay"), (10, 40, "Sand"), (40, 45, "Chalk")):
        depth = top + share * (base - top)
        rows.append(f"B,{top},{base},{5000 + 0.6 * depth},7000,{300 - 0.8 * depth},{name}")
    [well] = read("\n".join(rows)).wells
    assert well.contacts == [("Sand", 10), ("Chalk", 40)]
    np.testing.assert_allclose(well.at([0, 10, 45]), [[5000, 7000, 300], [5006, 7000, 292], [5027, 7000, 264]])


def test_tops_in_columns_are_not_passed_over(read):
    table = "Well,X,Y,KB,Top Chalk\nA,5000,7000,30,100\nB,5100,7000,31,110\n"
    assert 'columns="Top Chalk=tvd"' in read(table).report["assumed"][0]
    assert read(table, columns="Top Chalk=tvd").points[:, 2].tolist() == [-70, -79]
    with pytest.raises(sm.ReadError, match="not all among"):
        read("X,Y,Top,Base\n5000,7000,100,50\n5100,7000,110,60\n")


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Strike,Dip", "090,30 N"),
        ("Strike,Dip", "N90W,30°"),
        ("Strike,Dip", "S90°E,30N"),
        ("Strike,Dip,Quadrant", "090,30,N"),
        ("Dip Direction,Dip", "360°,30°"),
    ],
)
def test_angles_from_a_field_book(read, titles, cells):
    [dips] = read(f"X,Y,Z,{titles}\n5000,7000,30,{cells}\n").orientations
    np.testing.assert_allclose(dips.normals, [[0, 0.5, np.sqrt(3) / 2]], atol=1e-12)


@pytest.mark.parametrize(
    "datum", ["KB .M 30.48 :", "EKB . 100 FT :", "LMF. DF :\nDF.F 100 :\nKB.F 101 :", "GL.M 30.48 :"]
)
def test_the_datum_of_a_log(read, datum):
    log = f"~V\nVERS. 2.0 :\n~W\nWELL. A :\nX.M 5000 :\nY.M 7000 :\n{datum}\n~C\nDEPT.M :\nGR.API :\n~A\n10 1\n20 2\n"
    np.testing.assert_allclose(read(log, suffix=".las").wells[0].at([20]), [[5000, 7000, 10.48]])


@pytest.mark.parametrize("option", [{"datum": 25}, {"dip": "positive_down"}, {"sheet": "A"}, {"columns": "Teufe=md"}])
def test_an_option_that_no_table_uses_gives_a_warning(read, option):
    [warning] = read("X,Y,Depth\n5000,7000,30\n5100,7000,31\n", **option).report["warnings"]
    assert f"{next(iter(option))} has no effect" in warning


def test_an_option_that_one_table_uses_gives_none(read):
    tables = "Hole,X,Y,Teufe\nD1,5000,7000,0\nD1,5000,7000,100\n", "X,Y,Z\n0,0,0\n9,0,1\n"
    survey = read(*tables, columns="Teufe=tvd", datum=25, z="elevation")
    assert (survey.wells[0].points[-1, 2], survey.report["warnings"]) == (-75, [])


@pytest.mark.parametrize("suffix", ["", ".prn", ".asc", ".IrapClassicPoints"])
@pytest.mark.parametrize("titles", ["", "X Y Z\n"])
def test_a_table_is_known_by_its_content(read, suffix, titles):
    survey = read(titles + "1000.5 200 -50\n1100 200 -51\n1000 210 -52\n", suffix=suffix)
    assert survey.points.tolist() == [[1000.5, 200, -50], [1100, 200, -51], [1000, 210, -52]]


def test_other_rows_of_numbers_are_no_table(read):
    with pytest.raises(sm.ReadError, match="format is unknown"):
        read("3 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n", suffix=".node")


@pytest.mark.parametrize(
    ("uwi", "tops"), [("", "Well,Surface,MD\nA 1"), ("1001", "Well,Surface,MD\nA 1"), ("1001", "UWI,Surface,MD\n1001")]
)
def test_tops_join_well_heads_by_name_or_by_uwi(read, uwi, tops):
    titles = "Name\nUWI\nSurface X\nSurface Y\nWell datum value\nTD (MD)"
    heads = (
        f'VERSION 1\nBEGIN HEADER\n{titles}\nEND HEADER\n"A 1" "{uwi}" 5000 7000 25 2000\n"A 2" "" 5100 7000 26 900\n'
    )
    assert read(heads, tops + ",Top,1000\n").picks[0].points.tolist() == [[5000, 7000, -975]]


@pytest.mark.parametrize(("titles", "first"), [("Top MD,Base MD", [("F", 50)]), ("From,To", [])])
def test_the_first_top_of_a_formation_is_a_contact(read, titles, first):
    [well] = read(COLLARS, f"Well,Formation,{titles}\nD1,F,50,70\nD1,G,70,90\n").wells
    assert well.contacts == [*first, ("G", 70)]


@pytest.mark.parametrize(("title", "datum"), [("TVD", 0), ("TVDSS", 300)])
def test_a_well_that_leans_is_not_taken_as_vertical(read, title, datum):
    tops = f"Well,Formation,MD,{title}\nD1,F,1200,{{}}\nD1,G,1500,{{}}\n"
    with pytest.raises(sm.ReadError, match="leans, but it has no survey"):
        read(COLLARS, tops.format(1000 - datum, 1100 - datum))
    assert read(COLLARS, tops.format(1200 - datum, 1499 - datum)).wells[0].points[-1, 2] == -1200


def test_a_datum_beside_collars_gives_a_warning(read):
    assert "datum has no effect" in read(COLLARS, ROCKS, datum=5).report["warnings"][0]
    survey = read("Hole,X,Y,From,To,Lith\nD1,5000,7000,0,20,Clay\n", datum=5)
    assert (survey.wells[0].points[-1, 2], survey.report["warnings"]) == (-15, [])


@pytest.mark.parametrize("option", [{"datum": "x"}, {"datum": np.nan}, {"columns": ["x", "y", "z"]}])
def test_an_option_of_the_wrong_type_is_named(read, option):
    with pytest.raises(sm.OptionError, match=f"{next(iter(option))} is "):
        read(COLLARS, ROCKS, **option)


def test_a_plunge_is_no_plane(read):
    survey = read("Hole,X,Y,Z,Plunge,Trend\nA,5000,7000,300,60,90\nB,5100,7000,310,50,90\n")
    assert not survey.orientations and list(survey.point_sets[0].properties) == ["Plunge", "Trend"]


@pytest.mark.parametrize(("title", "metres"), [("ELEV_FT", 0.3048), ("ContourElevation", 1), ("Contour_m", 1)])
def test_the_heights_of_contours_have_the_titles_of_a_table(read, title, metres):
    lines = [{"type": "LineString", "coordinates": [[5e5, 6e6 + z], [5.1e5, 6e6 + z]]} for z in (100, 200)]
    features = [
        {"type": "Feature", "geometry": line, "properties": {title: 100 * k}} for k, line in enumerate(lines, 1)
    ]
    survey = read(json.dumps({"type": "FeatureCollection", "features": features}), suffix=".geojson", unit="m")
    np.testing.assert_allclose(survey.point_sets[0].points[:, 2], np.array([100, 100, 200, 200]) * metres)
