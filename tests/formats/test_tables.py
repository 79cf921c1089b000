"""Picks and wells in tables."""

import numpy as np
import pytest
from format_helpers import CSV, PLINE, WELL_CSV, content, saved

import stratamesh as sm

POINTS = [[461288.5, 5933414.25, 1640.125], [462749.75, 5932898.5, 1603.5]]


def test_a_column_names_the_surfaces(tmp_path):
    survey = sm.read(saved(tmp_path, "a.csv", CSV))
    assert (survey.names, survey.z_positive, survey.report["assumed"]) == (["Grès", "Base"], "depth", [])
    assert survey.point_sets[0].points.tolist() == [[1000.5, 2000.25, -150], [1010.5, 2000.75, -151.5]]
    np.testing.assert_array_equal(survey.point_sets[0].properties["sand"].values, [[0.5], [np.nan]])


@pytest.mark.parametrize(
    "text",
    [
        "461288.5, 5933414.25, 1640.125\n462749.75, 5932898.5, 1603.5",
        "461288,5 5933414,25 1640,125\n462749,75 5932898,5 1603,5\n",
        "Picks 12 03 2024\n\nZ;Northing;Easting\n1640,125;5933414,25;461288,5\n;;\n1603,5;5932898,5;462749,75\n",
        "sep=;\nX;Y;Z\n461.288,5;5.933.414,25;1.640,125\n462.749,75;5.932.898,5;1.603,5\n",
        'x,y,z\n"461,288.5","5,933,414.25","1,640.125"\n"462,749.75","5,932,898.5","1,603.5"\n',
        "x\ty\tz\n461 288,5\t5 933 414,25\t1 640,125\n462 749,75\t5 932 898,5\t1 603,5\n",
        "\tx\ty\tz\n\t461288.5\t5933414.25\t1640.125\t\n\t462749.75\t5932898.5\t1603.5\t\n",
        "# survey of 1999\n# y x z\n5933414.25 461288.5 1640.125\n# 1 2 3\n5932898.5 462749.75 1603.5\n",
        "X (m),Y (m),Z (m)\n4.612885D5,5933414.25,1640.125\n1,2,-999.25\n3,4,\n462749.75,5932898.5,1603.5\n",
        "x,y,z\nm,m,m\n461288.5,5933414.25,1640.125\n462749.75,5932898.5,1603.5\n",
        "id,x,y,z\n#1,461288.5,5933414.25,1640.125\n#2,462749.75,5932898.5,1603.5\n",
        'x,y,z,note\n461288.5,5933414.25,1640.125,"two\nlines"\n462749.75,5932898.5,1603.5,5" hole\nTotal,1,2,\n',
        "P1,461288.5,5933414.25,1640.125\nP2,462749.75,5932898.5,1603.5\n",
        "7 461288.5 5933414.25 1640.125\n9 462749.75 5932898.5 1603.5\n",
        "1331 2009 461288.5 5933414.25 1640.125\n1331 2008 462749.75 5932898.5 1603.5\n",
        "Float porosity\n461288.5 5933414.25 1640.125 0.2\n462749.75 5932898.5 1603.5 UNDEF\n",
        "VERSION 1\nBEGIN HEADER\nX\nY\nZ\nSTRING,Note\nEND HEADER\n"
        '461288.5 5933414.25 1640.125 "a b"\n462749.75 5932898.5 1603.5 ""\n',
    ],
)
def test_tables_as_programs_and_people_write_them(tmp_path, text):
    (picks,) = sm.read(saved(tmp_path, "a.txt", text)).point_sets
    assert picks.points.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n1,2,3\n4,five,6\n", "line 3: 'five' in column 'y' is not a number"),
        ("x,y,z\n1,2,3\nnan,5,6\n", "line 3: x is missing or NaN"),
        ("x,y,z\n1,5,2,5,3,5\n", "line 2: this row has 6 cells, not 3. Is a decimal comma"),
        ("1 2 3\n4 5", "line 2: this row has 2 cells"),
        ("x\ty\tz\n1,234\t2,345\t3,456\n", "line 2: '1,234' may have decimals or thousands"),
        ("lon,lat,z\n5.1,60.2,3\n", "longitude and latitude"),
        ("x,y,TWT\n1,2,3\n", "z is a time"),
        ("x,y,porosity\n1,2,3\n", "x, y and z are not all among the columns"),
        ("x [m],y [ft],z\n1,2,3\n", "x is in 'm' but y in 'ft'"),
        ("x,y,Z (ms)\n1,2,3\n", "'ms' cannot be converted"),
        ("x,y,Elevation,Depth\n1,2,3,4\n", "either of the columns 'Elevation' and 'Depth'"),
        ("hole,dip,x,y,z\nA,-60,1,2,3\nA,-61,1,2,3\n", "line 2: well 'A' never moves"),
        ("x,y,z\n", "no rows"),
        ("x,y,z\n1,2,\n", "no point"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, message):
    with pytest.raises(sm.ReadError, match=message):
        sm.read(saved(tmp_path, "a.csv", text))


def test_each_column_has_its_own_decimal_mark(tmp_path):
    (picks,) = sm.read(saved(tmp_path, "a.csv", "x;y;z;sand\n1.5;2.5;3.125;1,223\n4;5;6;0,5\n")).point_sets
    assert (picks.points[0, 2], picks.properties["sand"].values[0, 0]) == (3.125, 1.223)


def test_the_user_can_name_the_columns(tmp_path):
    survey = sm.read(saved(tmp_path, "a.csv", "a,b,c,d\n1,2,3,F1\n4,5,6,F2\n"), columns="depth,y,x,surface")
    assert (survey.points.tolist(), survey.names) == ([[3, 2, -1], [6, 5, -4]], ["F1", "F2"])


def test_sticks(tmp_path):
    for text in ("x y z stick\n0 0 0 b\n0 0 1 b\n1 0 0 a\n1 0 1 a\n", "0 0 0\n0 0 1\n999 999 999\n1 0 0\n1 0 1\n"):
        (sticks,) = sm.read(saved(tmp_path, "a.txt", text)).point_sets
        assert [line.tolist() for line in sticks.lines] == [[0, 1], [2, 3]]


def test_wells_and_picks_on_wells(tmp_path):
    first, second = sm.read(saved(tmp_path, "a.csv", WELL_CSV)).wells
    assert (first.name, first.points.tolist()) == ("A-1", [[10.5, 20.5, 25.5], [12.5, 20.5, -124.25]])
    assert second.measured_depth.tolist() == [0, 10]
    tops = "well,surface,md,x,y,z\nA,top,5,0,0,1\nA,base,9,0,0,2\n"
    assert sm.read(saved(tmp_path, "b.csv", tops)).names == ["top", "base"]


@pytest.mark.parametrize(("titles", "head", "start"), [("", "", (0, 0, 0)), (",x,y,elevation", ",5,6,7", (5, 6, 7))])
def test_a_deviation_survey_follows_arcs(tmp_path, titles, head, start):
    text = f"MD,Inc,Azi{titles}\n0,0,0{head}\n100,0,0\n{100 + 50 * np.pi},90,180\n"
    (well,) = sm.read(saved(tmp_path, "a.csv", text)).wells
    np.testing.assert_allclose(well.points - start, [[0, 0, 0], [0, 0, -100], [0, -100, -200]], atol=1e-9)


@pytest.mark.parametrize(("name", "text"), [("a.csv", CSV), ("a.csv", WELL_CSV), ("a.pl", PLINE)])
def test_a_written_table_reads_back(tmp_path, name, text):
    survey = sm.read(saved(tmp_path, name, text), unit="ft")
    sm.write(survey, tmp_path / "out.csv")
    assert content(sm.read(tmp_path / "out.csv")) == content(survey)


def test_names_are_no_formulas(tmp_path):
    names = ["=1+1", "#3", 'a,"b"', "@x"]
    sm.write(sm.Survey([sm.PointSet(name, POINTS) for name in names]), tmp_path / "a.csv")
    assert not any(line[0] in "=@#" for line in (tmp_path / "a.csv").read_text().splitlines())
    assert sm.read(tmp_path / "a.csv").names == names


def test_merged_cells_long_units_and_negative_depths(tmp_path):
    path = saved(tmp_path, "a.csv", "Horizont,x,y,TVDSS (feet below MSL)\nA,1,2,-3\n,4,5,-6\nB,7,8,-9\n")
    survey = sm.read(path)
    assert ([len(each.points) for each in survey.point_sets], survey.unit, survey.points[0, 2]) == ([2, 1], "ft", 3)
    assert "depths are negative" in " ".join(survey.report["assumed"])
    assert sm.read(path, z="elevation").points[0, 2] == -3


def test_charisma_sticks(tmp_path):
    text = "".join(f"INLINE- 7 9 {k // 2} 0 {k % 2} Main {k // 2}\n" for k in range(4))
    (sticks,) = sm.read(saved(tmp_path, "a.txt", text)).point_sets
    assert (sticks.name, sticks.kind, len(sticks.lines), sticks.points[3].tolist()) == ("Main", "fault", 2, [1, 0, 1])
