"""What a table says about itself is used, and what it leaves open is asked."""

import csv
import re
import zipfile

import numpy as np
import pytest
import table_helpers as tables
from format_helpers import saved
from table_helpers import TABLES, assert_same_survey, rich_survey, survey_content, workbook

import stratamesh as sm
from stratamesh.formats.tables import workbook as limits
from stratamesh.model.kinds import guess_kind

FOOT = 0.3048


def read(tmp_path, text, name="a.csv", **options):
    return sm.read(saved(tmp_path, name, text), **options)


def notes(survey):
    return " ".join(survey.report["assumed"])


@pytest.mark.parametrize(
    ("name", "first", "last", "count"),
    [
        ("tops.txt", [500000.5, 6100000.5, -5000.5 * FOOT], [500000.5, 6100000.5, -5000.5 * FOOT], 3),
        ("a.dev", [1000, 2000, 25 * FOOT], [1039, 2000, -952.5 * FOOT], 3),
        ("paths.txt", [1000.5, 2000.5, -1100], [3010.5, 2000.5, -1200], 4),
        ("a.str", [2400.5, 7000.5, 150], [2450.5, 7050.5, 151], 4),
        ("earthvision.dat", [300000.5, 3900000.5, -1000 * FOOT], [301000.5, 3900000.5, -2000 * FOOT], 2),
        ("opendtect.dat", [500.5, 600.5, 1200.5], [500.5, 600.5, 1200.5], 1),
        ("openworks.dat", [5e5, 6.1e6, -1000 * FOOT], [5.1e5, 6.1e6, -2000 * FOOT], 2),
    ],
)
def test_the_headers_of_programs(tmp_path, name, first, last, count):
    for saved_as in (name, "no_suffix")[: 1 if name == "opendtect.dat" else 2]:
        points = read(tmp_path, TABLES[name], saved_as).points
        assert len(points) == count
        np.testing.assert_allclose(points[[0, -1]], [first, last])


def test_petrel_tops_have_kinds_and_dips(tmp_path):
    survey = read(tmp_path, tables.PETREL_TOPS, z="depth")
    assert [(each.name, each.kind) for each in survey.point_sets] == [("Top Sand", "horizon"), ("Main", "fault")]
    np.testing.assert_allclose(survey.orientations[0].normals, [[0.5, 0, 0.75**0.5]], atol=1e-15)
    assert "rows with no z were left out: 1, the first on line 17" in notes(survey) and survey.points[0, 2] < 0


def test_several_tables_in_one_file(tmp_path):
    second = tables.OPENWORKS.replace("Top_Sand", "Base").replace("feet", "meters")
    survey = read(tmp_path, tables.OPENWORKS + second)
    assert (survey.names, survey.points[:, 2].tolist()) == (["Top_Sand", "Base"], [-304.8, -609.6, -1000, -2000])
    with pytest.raises(sm.ReadError, match="line 19: 'x'"):
        read(tmp_path, tables.OPENWORKS + second.replace("2.0e+03", "x"))


def with_separator(text, mark):
    if "," in text.splitlines()[-1]:
        return text.replace(",", mark)
    return re.sub(r"(?m)^[-\d].*$", lambda row: re.sub(r'[ \t](?=(?:[^"]*"[^"]*")*[^"]*$)', mark, row[0]), text)


@pytest.mark.parametrize("name", TABLES)
def test_however_it_was_saved(tmp_path, name):
    text = TABLES[name]
    clean = survey_content(read(tmp_path, text, name))
    commas = re.sub(r"(?m)(?<=\d)\.(?=\d)", ",", with_separator(text, ";"))
    ways = [text.encode(each) for each in ("utf-16", "utf-8-sig")] + [text.replace("\n", "\r\n"), commas]
    ways += [with_separator(text, mark) for mark in ";\t"] + ["Field study\n\n" + text.replace("\n", "\n\n")]
    for way in ways:
        assert survey_content(read(tmp_path, way, name)) == clean, way
    for change in (str.upper, str.lower):
        assert repr(survey_content(read(tmp_path, change(text), name))).lower() == repr(clean).lower()


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Well Name X m Y m Elev m\nA 1 2 3\nB 4 5 6\n", [1, 2, 3]),
        ("no;UTM32_Northing;UTM32_Easting;Elevation (masl)\n7;2;1;3\n", [1, 2, 3]),
        ("Norte,Este,Cota\n2,1,3\n", [1, 2, 3]),
        ("# Z is depth, positive down\nx,y,z\n1,2,3\n", [1, 2, -3]),
        ("x,y,z\n1.25,2.25,0\n3.5,4.75,-100\n", [1.25, 2.25, 0]),
        ("well,x,y,KB,surface,Top MD,Top SSTVD\nA,1,2,9,a,20,-3\nA,1,2,9,b,30,-9\n", [1, 2, -3]),
        ("V1,V2,V3\n1,2,3\n", [1, 2, 3]),
        (",0,1,2\n0,500000.5,6100000.5,3\n1,500001.5,6100000.5,3\n", [500000.5, 6100000.5, 3]),
        ("Picks 12 03 2024\n1 2 3\n4 5 6\n", [1, 2, 3]),
        ("# x and y in metres\n1 2 3\n", [1, 2, 3]),
        ("# Z units: feet\n# XY units: m\nx y z\n1 2 1000\n", [1, 2, 304.8]),
        ("samples\n4\nid\nx\ny\nz\n9 1 2 3\n", [1, 2, 3]),
        ("# Field: y 1 3\n# Field: x 4 6\n# Field: z 7 9\n222111333\n", [111, 222, 333]),
        ('# "X"\t"Y"\t"Z"\n"F3_Top_Sand"\t1\t2\t3\n', [1, 2, 3]),
        ("x,y,ground,depth,surface\n1,2,100,97,A\n5,2,90,5,A\n", [1, 2, 3]),
        ("well,surface,x,y,KB [m],TVD [ft]\nA,Top,1,2,3.048,10\n", [1, 2, 0]),
        ("well,surface,x,y,elevation,TVD\nA,Top,1,2,100,97\nA,Base,3,2,100,120\n", [1, 2, 3]),
        ("x,y,z\n0,0,-999\n1,2,3\n2,2,4\n3,2,5\n", [1, 2, 3]),
        ("x,y,z\n1,2,-999\n1,3,-990\n2,2,-1004\n3,2,-1005\n", [1, 2, -999]),
        ("0 0 5.5 1\n1 0 5.5 1\n2 0 5.5 1\n3 0 5.5 1\n0 1 5.5 1\n", [0, 0, 5.5]),
        (",X,Y,Z,a,b,c\n0,1,2,3,4,5,6\n1,0,0,0,0,0,0\n", [1, 2, 3]),
    ],
)
def test_titles_and_datums(tmp_path, text, first):
    np.testing.assert_allclose(read(tmp_path, text).points[0], first, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "question", "answer", "first"),
    [
        ("KoordB;KoordA;H\n2;1;3\n", "not all among", {"columns": "y,x,z"}, [1, 2, 3]),
        ("# Inline Crossline Z\n1 2 3\n", "no x or y", {"columns": "x,y,z"}, [1, 2, 3]),
        ("Spot height X Y Z phi\nA 1 2 3 4\n", "6 titles, but 5 cells", {"columns": "id,x,y,z,phi"}, [1, 2, 3]),
        ("1 2 30 90 3.5\n1 3 31 90 4.5\n", "seismic lines", {"columns": "3=line,5=z"}, [1, 2, 3.5]),
        ("11 1.5 2.5 3.5\n15 1.5 2.5 3.5\n", "number the points", {"columns": "id,x,y,z"}, [1.5, 2.5, 3.5]),
        ("2900100 3e5 39e5 3\n", "map coordinate", {"columns": "id,x,y,z"}, [3e5, 39e5, 3]),
        ("well,surface,x,y,TVD\nA,Top,1,2,22\n", "such as the ground or a KB", {"datum": 25}, [1, 2, 3]),
        ("well,x,y,TVD\nA,500,2,22\nA,500,2,30\n", 'columns="TVD=tvdss"', {"columns": "TVD=tvdss"}, [500, 2, -22]),
        ("x,y,Depth (m bgl)\n1,2,22\n", "such as the ground", {"datum": 25}, [1, 2, 3]),
        ("x,y,TVDSS\n1,2,-3\n", "is negative", {"z": "elevation"}, [1, 2, -3]),
        ("well,md,x,y,z\nA,0,1,2,3\nA,9,1,2,12\n", "z grows down", {"z": "depth"}, [1, 2, -3]),
        ("well,x,y,z,depth,surface\nA,1,2,10,7,Top\n", 'columns="z=collar"', {"columns": "z=collar"}, [1, 2, 3]),
        ("x,y,elev,depth\n1,2,10,7\n", 'columns="elev=ground"', {"columns": "elev=ground"}, [1, 2, 3]),
        ("well,x,y,z,UK,unit\nA,1,2,9,4,a\nA,1,2,9,6,b\n", 'columns="UK=to"', {"columns": "UK=to"}, [1, 2, 9]),
        ("x,y,z,dip,azimuth\n1,2,3,-30,0\n", "negative values", {"dip": "negative_down"}, [1, 2, 3]),
        ("x [m],y [ft],z\n1,2,3\n", "x is in 'm' but y in 'ft'", {"columns": "y=[m]"}, [1, 2, 3]),
    ],
)
def test_a_doubt_shows_the_first_row_and_an_option_settles_it(tmp_path, text, question, answer, first):
    with pytest.raises(sm.ReadError, match=r"a.csv, line \d: .* The first row would be read as \w+ = ") as refusal:
        read(tmp_path, text)
    assert question in str(refusal.value) and next(iter(answer)) in str(refusal.value)
    assert read(tmp_path, text, **answer).points[0].tolist() == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n0,0,5\n#N/A,100,5\n", "line 3: x is missing"),
        ("1 2 3\n***** 5 6\n", r"line 2: '\*\*\*\*\*'"),
        ("n/a 2 3\n4 5 6\n7 8 9\n", "line 1: x is missing"),
        ("1,2,3\nx,y,z\n4,5,6\n", "line 1: this row of numbers stands above the titles"),
        ("# x y z\n1 2 3\n# y x z\n4 5 6\n", "line 3: here the columns get other titles"),
        ('x,y,z,note\n1,2,3,"open\nfour,5,6,a\n', "line 3: 'four'"),
        (tables.SURPAC.rpartition("0, 0.0, 0.0, 0.0, END")[0], "cut short"),
        ("x" + ",y,z" * 9000 + "\n1,2,3\n", "the limits are 16,384 columns"),
    ],
)
def test_no_row_vanishes(tmp_path, text, message):
    with pytest.raises(sm.ReadError, match=message):
        read(tmp_path, text)


def test_what_is_left_out_is_reported(tmp_path):
    survey = read(tmp_path, "x y z\nprovisional\n1 2 3\n# 4 5 6\n7 8 #DIV/0!\n9 9 9\nEnd of the list\n")
    assert len(survey.points) == 2
    for words in ("line 2, 'provisional'", "comments were left out: 1, the first on line 4", "on line 5", "line 7 on"):
        assert words in notes(survey)


def test_names_that_look_alike(tmp_path):
    survey = read(tmp_path, "x,y,z,surface\n1,2,3,Grès\n4,5,6,Gre\u0300s\n7,8,9,GRÈS\n")
    assert survey.names == ["Grès", "GRÈS"] and "differ only in case" in notes(survey)


def test_the_user_can_override_any_unit(tmp_path):
    assert read(tmp_path, tables.PETREL_TOPS, z_unit="m", override=True).points[0, 2] == -5000.5
    assert read(tmp_path, tables.PETREL_TOPS, columns="Z=[m]").points[0, 2] == -5000.5
    assert read(tmp_path, "a [m],b [m],c [ft]\n1,2,1000\n", columns="x,y,z").points[0, 2] == 304.8


@pytest.mark.parametrize("titles", ["lon,lat,z", "X,Y,Z"])
def test_degrees_need_a_system(tmp_path, titles):
    text = f"{titles}\n9.0001,50.0001,5\n9.5001,50.5001,6\n"
    with pytest.raises(sm.ReadError, match="EPSG:32632"):
        read(tmp_path, text)
    np.testing.assert_allclose(read(tmp_path, text, crs="EPSG:32632").points[0], [500007.2, 5538641.8, 5], atol=0.1)


@pytest.mark.parametrize(
    ("titles", "cells", "normal", "polarized"),
    [
        ("dip,dip_direction", "30,90", [1, 0, 3**0.5], False),
        ("strike,dip", "0,30", [1, 0, 3**0.5], False),
        ("strike_lhr,dip", "0,30", [-1, 0, 3**0.5], False),
        ("strike,dip,dip_dir", "0,30,W", [-1, 0, 3**0.5], False),
        ("dip [rad],azimuth [rad]", f"{np.pi / 6},{np.pi}", [0, -1, 3**0.5], False),
        ("azimuth,dip,polarity", "90,30,-1", [-1, 0, -(3**0.5)], True),
        ("azimuth,dip,polarity", "90,330,1", [-1, 0, 3**0.5], True),
        ("azimuth,dip,younging", "90,30,overturned", [-1, 0, -(3**0.5)], True),
        ("azimuth,dip", "90,150", [1, 0, -(3**0.5)], True),
        ("G_x,G_y,G_z", "0,4,0", [0, 2, 0], True),
    ],
)
def test_dips_are_orientations(tmp_path, titles, cells, normal, polarized):
    survey = read(tmp_path, f"x,y,z,formation,{titles}\n1,2,3,Sand,{cells}\n")
    (dips,) = survey.orientations
    assert (dips.name, dips.polarized.tolist(), survey.point_sets) == ("Sand", [polarized], ())
    np.testing.assert_allclose(dips.normals * 2, [normal], atol=1e-12)


def test_picks_with_dips_are_both_and_a_dip_has_no_unit(tmp_path):
    survey = read(tmp_path, "x [m],y [m],depth [ft],horizon,dip,azimuth\n1,2,10,A,45,0\n5,2,10,A,,\n")
    assert len(survey.point_sets[0].points) == 2 and survey.orientations[0].points.tolist() == [[1, 2, -3.048]]
    np.testing.assert_allclose(survey.orientations[0].normals, [[0, 0.5**0.5, 0.5**0.5]])


def test_a_field_has_a_surface_for_each_value(tmp_path):
    rows = "0,0,0,0,beds,,,\n1,0,0,0,beds,,,\n0,0,5,2,beds,,,\n1,0,5,2,beds,,,\n0,0,1,,beds,0,0,1\n"
    survey = read(tmp_path, "X,Y,Z,val,feature_name,nx,ny,nz\n" + rows)
    assert (survey.names, len(survey.orientations[0].points)) == (["beds 0", "beds 2"], 1)


def test_rows_with_no_z_are_lines_on_a_map(tmp_path):
    river, lake = read(tmp_path, "name,x,y\na,0,0\na,5,5\nb,0,0\nb,9,0\nb,9,9\nb,0,0\n").map_lines
    assert (river.closed, river.has_z, lake.closed, len(lake.points)) == (False, False, True, 3)


def test_all_of_a_survey_reads_back(tmp_path):
    for survey in (rich_survey(), rich_survey().replace(z_positive="depth"), rich_survey().replace(wells=())):
        sm.write(survey, tmp_path / "a.csv")
        assert_same_survey(sm.read(tmp_path / "a.csv"), survey)
    sm.write(rich_survey().replace(point_sets=()), tmp_path / "a.csv")
    rows = [row[::-1] for row in csv.reader((tmp_path / "a.csv").read_text().splitlines())]
    assert_same_survey(
        read(tmp_path, "".join("\t".join(row) + "\n" for row in rows)), rich_survey().replace(point_sets=())
    )
    held = {name: sm.Property(np.ones((1, 1))) for name in ("kb", "md", "dip", "azimuth")}
    above_sea = sm.Survey([sm.PointSet("a", [[1, 2, 3]], properties=held)], z_positive="depth")
    sm.write(above_sea, tmp_path / "a.csv")
    assert_same_survey(sm.read(tmp_path / "a.csv"), above_sea)


def test_a_workbook_reads_as_its_tables(tmp_path):
    sheets = {
        "Notes": "Drilled in 1999",
        "Collars": tables.COLLARS,
        "Survey": tables.STATIONS,
        "Lith": tables.INTERVALS,
    }
    book = sm.read(workbook(tmp_path / "a.xlsx", sheets))
    files = [saved(tmp_path, f"{name}.csv", text) for name, text in sheets.items()]
    assert_same_survey(book, sm.read(*files[1:]))
    assert "left out: 'Notes'" in notes(book)
    assert len(sm.read(tmp_path / "a.xlsx", sheet="Collars").point_sets[0].points) == 4
    with pytest.raises(sm.ReadError, match="no sheet 'b', only 'Notes', 'Collars'"):
        sm.read(tmp_path / "a.xlsx", sheet="b")
    with pytest.raises(sm.ReadError, match=r"sheet 'Picks', row 5: x is missing.*sheet=\"Collars\""):
        sm.read(
            workbook(
                tmp_path / "b.xlsx", {"Picks": "\nTitle\n,x,y,z\n,1.234,2,3\n,#N/A,5,6", "Collars": tables.COLLARS}
            )
        )


def test_a_workbook_is_measured_before_it_is_read(tmp_path, monkeypatch):
    far = '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    with pytest.raises(sm.ReadError, match="17,179,869,184 cells"):
        sm.read(workbook(tmp_path / "a.xlsx", {"a": far}))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(sm.ReadError, match="bytes unpacked; the limit is 100,000"):
        sm.read(workbook(tmp_path / "a.xlsx", {"a": "x,y,z\n1,2,3"}, padding=" " * 100_000))
    repeated = "<row>" + '<c t="s"><v>0</v></c>' * 200 + "</row>"
    with pytest.raises(sm.ReadError, match="bytes of text"):
        sm.read(workbook(tmp_path / "a.xlsx", {"a": repeated}, sharedStrings=f"<sst><si><t>{'a' * 999}</t></si></sst>"))
    with zipfile.ZipFile(workbook(tmp_path / "a.xlsx", {"a": "x,y,z\n1,2,3"}), "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", " " * 200_000)
        book.filelist[-1].file_size = 10
    with pytest.raises(sm.ReadError, match="workbook cannot be read"):
        sm.read(tmp_path / "a.xlsx")


def test_a_block_s_name_makes_no_fault():
    assert [guess_kind(name) for name in ("F3_Top_Sand", "F3", "F3_north")] == ["horizon", "fault", "fault"]


@pytest.mark.parametrize(
    "text",
    [
        "# KB: 100 ft\nx [m],y [m],TVD [m],surface\n1000,2000,500,A\n1100,2000,600,A\n",
        "# KB: 100 ft\nx [m],y [m],TVD [m],md [m]\n1000,2000,500,500\n1000,2000,600,600\n",
        "# Depth unit: m\n# KB: 100 ft\nx [m],y [m],TVD,md\n1000,2000,500,500\n1000,2000,600,600\n",
        "# Depth unit: m\n# KB: 100 ft\nmd,inclination,azimuth\n500,0,0\n600,0,0\n",
    ],
)
def test_a_datum_in_the_header_has_its_own_unit(tmp_path, text):
    assert read(tmp_path, text).points[-1, 2] == pytest.approx(100 * FOOT - 600)


def test_writing_says_what_a_table_does_not_hold(tmp_path):
    points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
    plain = sm.PointSet("plain", points, notes={"kind_guessed": "yes"})
    assert not sm.write(sm.Survey((plain,), notes={"crs": "EPSG:32611"}), tmp_path / "a.csv")["changes"]
    sets = plain, sm.PointSet("old", points, age=0), sm.PointSet("red", points, notes={"color": "1 0 0"})
    done = sm.write(sm.Survey(sets, notes={"datum": "MSL"}), tmp_path / "a.csv")
    ages, notes = done["changes"]
    assert "'old'" in ages and "'red'" not in ages and "'color', 'datum'" in notes and ages in done["summary"]
