"""Collars, surveys, intervals, tops and logs become wells."""

import itertools

import numpy as np
import pytest
from format_helpers import WELL, saved
from table_helpers import COLLARS, DEV, INTERVALS, LAS, ONE_FILE, RMS_WELL, STATIONS, assert_same_survey

import stratamesh as sm

FOOT = 0.3048


def read(tmp_path, *texts, **options):
    return sm.read(*(saved(tmp_path, f"{k}.txt", text) for k, text in enumerate(texts)), **options)


def test_three_tables_in_any_order(tmp_path):
    survey = read(tmp_path, COLLARS, STATIONS, INTERVALS)
    a, b, c, d = survey.wells
    assert not survey.point_sets and a.intervals == (("Clay", 0, 10.5), ("Sand", 10.5, 50))
    assert (a.markers, a.logs["Au"].measured_depth[0].tolist(), d.points[-1].tolist()) == (
        {"Sand": 10.5},
        [0, 10.5],
        [400, 450, 60],
    )
    np.testing.assert_allclose(b.points[-1], [540.5, 0, 110 - 80 * 0.75**0.5], atol=1e-9)
    radius, turn = 50 / np.radians(30), np.radians(15)  # the contact is half way along an arc
    on_arc = [0, 500.5 - radius * (1 - np.cos(turn)), 105 - radius * np.sin(turn)]
    np.testing.assert_allclose([c.at(25), survey.picks[0].points[2]], [on_arc] * 2, atol=1e-9)
    for order in itertools.permutations((COLLARS, STATIONS, INTERVALS)):
        wells = sorted(read(tmp_path, *order).wells, key=lambda well: well.name)
        assert_same_survey(survey.replace(wells=wells), survey)


def test_collars_alone_or_unused_stay_points(tmp_path):
    assert len(read(tmp_path, COLLARS).point_sets[0].points) == 4
    survey = read(tmp_path, COLLARS, DEV)
    assert (survey.names, [well.name for well in survey.wells]) == (["0"], ["A-1"])


@pytest.mark.parametrize(
    ("texts", "options", "toe"),
    [
        ([ONE_FILE], {}, [30.75, 20, 100 - 40.5 * 0.75**0.5]),
        (["hole,x,y,z,dip,azimuth,length\nA,1,2,100,-30,0,100\n"], {}, [1, 2 + 100 * 0.75**0.5, 50]),
        (["hole,x,y,z,depth,dip,azimuth\nA,1,2,300,0,-30,90\nA,1,2,300,100,-30,90\n"], {}, [1 + 7500**0.5, 2, 250]),
        (["well,x [m],y [m],z [m],md [ft],inc,azi\nA,1,2,0,0,0,0\nA,,,,1000,0,0\n"], {}, [1, 2, -304.8]),
        (["well,x [ft],y [ft],z [m],md,inc,azi\nA,0,0,0,0,0,0\nA,,,,3.048,0,0\n"], {}, [0, 0, -10]),
        (["hole,x,y,z,md,inclination,azimuth\nA,1,2,300,0,-90,0\nA,1,2,300,100,-90,0\n"], {}, [1, 2, 200]),
        (["BHID,XCOLLAR,YCOLLAR,ZCOLLAR\n7,1,2,9\n", "BHID,AT,BRG,DIP\n7,0,0,90\n7,5,0,90\n"], {}, [1, 2, 4]),
        (["well,x,y,kb\nA,1,2,9\n", "well,md,inc,azi,tvd,east,north\nA,0,0,0,0,0,0\nA,9,9,0,8,3,1\n"], {}, [4, 3, 1]),
        (["hole,x,y,z\nDH-1,1,2,9\n", "hole,from,to,rock\ndh1,0,4,a\n"], {"z": "depth"}, [1, 2, 5]),
        (["hole,x,y,z\nA,1,2,9\n", "hole,from [ft],to [ft],rock\nA,0,10,a\n"], {"unit": "m"}, [1, 2, 5.952]),
        (
            ["hole,x,y,z\nA,1,2,9\n", "hole,from [ft],to [ft],rock\nA,0,5,a\n"],
            {"unit": "m", "override": True},
            [1, 2, 4],
        ),
        (["hole,x,y,z,top,base,rock\nA,1,2,9,9,7,a\nA,1,2,9,7,4,b\n"], {}, [1, 2, 4]),
        (["hole,x,y,top,base,rock\nA,1,2,9,7,a\nA,1,2,7,4,b\n"], {}, [1, 2, 4]),
        (["Bohrung;Rechtswert;Hochwert;GOK;von;bis\nB;1;2;9;0;2,5\nB;1;2;9;2,5;5\n"], {}, [1, 2, 4]),
        (["hole,x,y,z,thickness,rock\nA,1,2,9,2,a\nA,1,2,9,3,b\n"], {}, [1, 2, 4]),
        (["x,y,z,from,to,rock\n1,2,9,0,2,a\n1,2,9,2,5,b\n7,2,9,0,2,a\n"], {}, [1, 2, 4]),
        (["hole,x,y,from,to,rock\nA,1,2,0,2,a\nA,1,2,2,5,b\n"], {"datum": 9}, [1, 2, 4]),
        ([DEV.partition("MD X")[0] + "MD INCL AZIM\n0 0 0\n125 0 0\n"], {}, [1000, 2000, -100 * FOOT]),
    ],
)
def test_where_a_hole_ends(tmp_path, texts, options, toe):
    np.testing.assert_allclose(read(tmp_path, *texts, **options).wells[0].points[-1], toe, atol=1e-9)


@pytest.mark.parametrize(
    ("sense", "z"), [("positive_down", -(7500**0.5)), ("negative_down", 7500**0.5), ("from_vertical", -50)]
)
@pytest.mark.parametrize("title", ["dip", "inclination"])
def test_the_sense_of_a_dip_is_asked(tmp_path, title, sense, z):
    text = f"hole,x,y,z,md,{title},azimuth\nA,0,0,0,0,60,0\nA,0,0,0,100,60,0\n"
    with pytest.raises(sm.ReadError, match=f'which way is down. The first row.*dip="{sense}"'):
        read(tmp_path, text)
    assert read(tmp_path, text, dip=sense).wells[0].points[-1, 2] == pytest.approx(z)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([INTERVALS], "no x and y for 'A', 'B', 'C', 'D'.*in one call with the collars"),
        ([DEV, INTERVALS], "none is among those that have one: 'A-1'"),
        ([COLLARS, INTERVALS.replace("B,20,70", "B,90,70")], "line 5: this interval ends above its start"),
        ([COLLARS, STATIONS.replace("B,40,-60", "B,40,")], "line 4: 'dip' has no value"),
        ([COLLARS, STATIONS.replace("-60,180", "-160,180")], "line 6: 'dip' is out of range"),
        ([COLLARS, INTERVALS.replace("from,to", "from [ft],to [ft]")], 'have no unit.*unit="ft"'),
        ([COLLARS, "hole,depth,lithology\nA,5,Clay\nA,9,Sand\n"], 'top of each layer.*columns="1.txt:depth=from"'),
        (["hole,x,y,from,to,rock\nA,1,2,0,2,a\n"], "no elevation for its collars"),
        (["hole,lon,lat,z,from,to,rock\nA,9,50,5,0,2,a\n"], "longitude and latitude"),
        ([COLLARS, INTERVALS.replace("A,0,", "A,about 0,")], "line 2: 'about 0' in column 'from'"),
        ([COLLARS, "hole,depth,dip\nA,0,-60\n"], "'dip', but no azimuth"),
        ([LAS.replace("DEPT.M", "TIME.S")], "no measured depth"),
        ([LAS.removesuffix(" 2.75\n")], "line 16: this row has 2 values, but there are 3 curves"),
        ([RMS_WELL.replace("\n2\n", "\n3\n")], "does not list the 3 logs"),
    ],
)
def test_what_is_missing_is_named(tmp_path, texts, message):
    with pytest.raises(sm.ReadError, match=message):
        read(tmp_path, *texts)


def test_holes_with_no_collar_are_reported(tmp_path):
    survey = read(tmp_path, COLLARS, INTERVALS + "E,0,5,Clay,\n", STATIONS + "F,0,-90,0\n")
    assert len(survey.wells) == 4
    assert [note[-3:] for note in survey.report["assumed"] if "no collar" in note] == ["'E'", "'F'"]


def test_collars_in_degrees_are_projected_first(tmp_path):
    survey = read(tmp_path, "hole,lon,lat,z\nA,9,0,5\n", "hole,md,dip,azimuth\nA,100,-60,90\n", crs="EPSG:32632")
    np.testing.assert_allclose(survey.wells[0].points, [[5e5, 0, 5], [5e5 + 50, 0, 5 - 7500**0.5]], atol=1e-6)


def test_contacts_are_named_for_the_rock_below():
    layers = [("Clay", 0, 5), ("Sand", 5, 15), ("Clay", 15, 18), ("Clay", 18, 20)]
    down_and_up = sm.Well("A", [[0, 0, 0], [6, 0, -8], [12, 0, 0]], intervals=layers)
    assert down_and_up.contacts == [("Sand", 5), ("Sand", 15)]
    assert sm.Survey(wells=[down_and_up]).picks[0].points.tolist() == [[3, 0, -4], [9, 0, -4]]


def test_bases_and_tops_are_markers(tmp_path):
    (well,) = read(tmp_path, "well,x,y,z,formation,base\nB,0,0,100,clay,20\nB,0,0,100,sand,55\n").wells
    assert {name: well.at(depth)[2] for name, depth in well.contacts} == {"Base clay": 80, "Base sand": 45}
    (well,) = read(tmp_path, DEV, "well,surface,md [m]\nA-1,Top,30.48\nA-1,F1,40\nA-1,Top,60.96\n").wells
    assert [name for name, _ in well.contacts] == ["Top", "F1", "Top"]
    np.testing.assert_allclose(well.at(well.contacts[2][1]), [1000, 2000, 25 * FOOT - 60.96])


@pytest.mark.parametrize("path", [DEV, WELL, None])
def test_logs_join_their_well(tmp_path, path):
    (well,) = read(tmp_path, LAS, *[path] * bool(path)).wells
    assert (well.name, list(well.logs), well.logs["GR"].unit) == ("A-1", ["GR", "RHOB"], "GAPI")
    np.testing.assert_allclose(well.logs["GR"].measured_depth, [30.48, 60.96, 91.44])
    np.testing.assert_array_equal(well.logs["GR"].values, [50.5, np.nan, 70.5])


def test_a_wrapped_log_and_one_with_a_place(tmp_path):
    wrapped = LAS.replace("WRAP. NO", "WRAP. YES").replace(" 50.5", "\n50.5").replace(" -1.5 2", "\n-1.5 2")
    assert_same_survey(read(tmp_path, wrapped), read(tmp_path, LAS))
    (well,) = read(tmp_path, LAS.replace("~Curve", "X.M 5 : x\nY.M 6 : y\nEKB.FT 300 : kb\n~Curve")).wells
    np.testing.assert_allclose(well.points, [[5, 6, 91.44], [5, 6, 0]], atol=1e-12)


def test_several_rms_wells_in_one_file(tmp_path):
    wells = read(tmp_path, RMS_WELL + RMS_WELL.replace("OP_1", "OP 2").replace("1030.0", "1040.0")).wells
    assert [(well.name, well.points[-1, 2]) for well in wells] == [("OP_1", -1030), ("OP 2", -1040)]


def test_a_path_below_a_name_shows_by_its_length(tmp_path):
    (well,) = read(tmp_path, "name Path A\t\t\n10\t20\t400\t0\n13\t20\t404\t5\n").wells
    assert (well.name, well.points[-1].tolist()) == ("Path A", [13, 20, -404])
    assert not read(tmp_path, "name Top\n10 20 400 0.2\n13 20 404 0.3\n").wells


def test_an_rms_well_has_zones(tmp_path):
    (well,) = read(tmp_path, RMS_WELL).wells
    assert (well.name, well.intervals, well.markers) == ("OP_1", (("Upper", 0, 20), ("Lower", 20, 30)), {"Lower": 20})
    assert (well.at(20).tolist(), well.logs["Zonelog"].codes) == ([100.5, 200.5, -1020], {1: "Upper", 2: "Lower"})
    np.testing.assert_array_equal(well.logs["Poro"].values, [0.25, np.nan, 0.125, 0.5])


@pytest.mark.parametrize(
    "path", ["well,x,y,depth\nA,5,5,0\nA,5,5,400\n", "1.0\nUndefined\nA 5 5 0\n0\n5 5 0\n5 5 400\n"]
)
def test_a_log_in_feet_on_a_path_with_no_unit_is_noted(path, tmp_path):
    log = "~V\nVERS. 2.0:\n~W\nWELL. A: WELL\n~C\nDEPT.F :\nGR.API :\n~A\n500 1\n1000 2\n"
    assert any('give unit="m"' in note for note in read(tmp_path, path, log).report["assumed"])
    survey = read(tmp_path, path, log, unit="m")
    assert survey.wells[0].logs["GR"].measured_depth == pytest.approx([500 * FOOT, 1000 * FOOT])
    assert not any('give unit="m"' in note for note in survey.report["assumed"])
