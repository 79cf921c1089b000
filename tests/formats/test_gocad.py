"""GOCAD surfaces, sealed models, lines and wells."""

import re

import numpy as np
import pytest
from format_helpers import PLINE, TS, WELL, content, saved

import stratamesh as sm
from stratamesh.model.transfer import turned_over
from stratamesh.steps.example import example_model

SEALED = {"CloudSpin": 7, "modelA1": 4, "modelA2": 12, "modelA4": 8, "split_cube": 2, "non_split_cube": 1}


def named_volumes(model):
    regions = model.regions
    return dict(zip(zip(regions.names, regions.layer, regions.fault_block, strict=True), regions.volumes, strict=True))


def test_atoms_properties_and_depth(tmp_path):
    model = sm.read(saved(tmp_path, "a.ts", TS))
    (surface,) = model.surfaces
    assert (surface.name, surface.kind, surface.notes["color"]) == ("Grès fault", "fault", "1 0 0 1")
    assert (model.unit, model.z_positive, model.report["assumed"]) == ("m", "depth", [])
    assert model.points.tolist() == [[0.5, 0, -150], [10.5, 0, -150.25], [10.5, 10, -160.5], [0.5, 10, -170.5]]
    assert model.triangles.tolist() == [[0, 1, 2], [0, 2, 3]]
    sand, dip, zone = surface.properties.values()
    np.testing.assert_array_equal(sand.values[..., 0], [[0.25, np.nan, 0.75], [0.25, 0.5, np.nan]])
    np.testing.assert_array_equal(dip.values[0], [[1, 2], [3, 4], [np.nan, 6]])
    assert (sand.unit, dip.unit, zone.values.tolist()) == ("m", "", [[7], [8]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("TRGL 10 20 30", "TRGL 10 20 31", "line 20: vertex 31 is out of range"),
        ("TRGL 10 20 30", "TRGL 10 20.5 30", "line 20: 20.5 is not a whole number"),
        ("TRGL 40 41 50 8", "TRGL 40 41", "line 25: expected 3 numbers"),
        ("150.25", "nan", "line 18: a coordinate is NaN"),
        ("150.25", "1e300", "line 18: a coordinate is 1e.300, beyond"),
        ("150.25", "15O.25", "line 18: '15O.25' is not a number"),
        ("VRTX 50", "VRTX 20", "line 24: vertex 20 is defined twice"),
        ("ATOM 40 10", "ATOM 40 40", "line 22: this atom leads to no vertex"),
        ("ZPOSITIVE Depth", "ZPOSITIVE sideways", "line 8: ZPOSITIVE is 'sideways'"),
        ("ESIZES 1 2", "ESIZES 1 1000000000", "cannot have 1000000000 components"),
        ('"m" "m" "m"', '"m" "m" "ms"', "'ms' cannot be converted"),
        ("8\nEND\n", "8\n", "line 25: the file is cut short"),
        ("GOCAD TSurf 1", "", "not a GOCAD file"),
    ],
)
def test_damage_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(sm.ReadError, match=f"a.ts.*{message}"):
        sm.read(saved(tmp_path, "a.ts", TS.replace(old, new)))


def test_times_become_ranks_across_files(tmp_path):
    paths = [
        saved(tmp_path, f"{time}.ts", TS.replace("GEOLOGICAL_TYPE reverse_fault", f"STRATIGRAPHIC_POSITION h {time}"))
        for time in (237.1, 85.6, 1039.7)
    ]
    model = sm.read(*paths)
    assert [surface.age for surface in model.surfaces] == [2, 1, 3]
    assert model.names == ["Grès fault", "Grès fault_2", "Grès fault_3"]
    sm.write(model, tmp_path / "all.ts")
    assert re.findall(r"STRATIGRAPHIC_POSITION h (.*)", (tmp_path / "all.ts").read_text("utf-8")) == [
        "237.1",
        "85.6",
        "1039.7",
    ]


@pytest.mark.parametrize("z_positive", ["depth", "elevation"])
def test_model3d_keeps_regions_whatever_the_winding(tmp_path, z_positive):
    model = example_model().replace(z_positive=z_positive)
    scrambled = turned_over(model, np.random.default_rng(1).random(len(model.triangles)) < 0.5)
    sm.write(scrambled, tmp_path / "a.ml")
    back = sm.read(tmp_path / "a.ml")
    assert named_volumes(back) == pytest.approx(named_volumes(model))
    assert sorted(map(tuple, back.points)) == sorted(map(tuple, model.points))


def test_model3d_has_what_gocad_needs(tmp_path):
    """Read with no code of ours: oriented faces whose borders are all declared, and signs that close each region."""
    model = example_model()
    sm.write(turned_over(model, np.arange(len(model.triangles)) % 3 == 0), tmp_path / "a.ml")
    head, *surfaces = (tmp_path / "a.ml").read_text().split("GOCAD TSurf 1\n")
    keys = [np.array(key.split(), float).reshape(3, 3) for key in re.findall(r"TFACE .*\n((?:  .*\n){3})", head)]
    cones = []
    for text in surfaces:
        points = {row[0]: np.array(row[1:], float) for row in re.findall(r"VRTX (\d+) (\S+) (\S+) (\S+)", text)}
        stones, starts = set(re.findall(r"BSTONE (\d+)", text)), set(re.findall(r"BORDER \d+ (\d+) (\d+)", text))
        for face in text.split("TFACE\n")[1:]:
            triangles = re.findall(r"TRGL (\d+) (\d+) (\d+)", face)
            sides = [(a, b) for row in triangles for a, b in zip(row, row[1:] + row[:1], strict=True)]
            assert len(set(sides)) == len(sides)
            border = set(sides) - {(b, a) for a, b in sides}
            assert {side for side in border if side[0] in stones} == starts & border != set()
            corners = np.array([[points[k] for k in row] for row in triangles])
            assert (corners == keys[len(cones)]).all(axis=(1, 2)).any()
            cones.append(np.linalg.det(corners - keys[0][0]).sum() / 6)
    assert len(cones) == model.topology.patch_count
    sign = -1 if model.z_positive == "elevation" else 1
    volumes = {
        name.strip('" '): sign * sum(np.sign(k) * cones[abs(k) - 1] for k in map(int, ids.split()[:-1]))
        for name, ids in re.findall(r"REGION \d+ (.*)\n((?:  .*\n)+)", head)
    }
    assert -volumes.pop("Universe") == pytest.approx(model.regions.volumes.sum())
    assert volumes == pytest.approx(dict(zip(model.regions.names, model.regions.volumes, strict=True)))


@pytest.mark.parametrize("signs", [{43: 45, 45: 43}, {45: 43}], ids=["other convention", "meaningless"])
def test_region_names_do_not_depend_on_signs(tmp_path, signs):
    model = example_model()
    sm.write(model, tmp_path / "a.ml")
    text = re.sub(
        r"(?s)REGION.*?\nSURFACE", lambda part: part[0].translate(signs), (tmp_path / "a.ml").read_text(), count=1
    )
    assert named_volumes(sm.read(saved(tmp_path, "b.ml", text))) == pytest.approx(named_volumes(model))


def test_model3d_cut_between_objects(tmp_path):
    sm.write(example_model(), tmp_path / "a.ml")
    with pytest.raises(sm.ReadError, match="cut short: it lists 'Top'"):
        sm.read(saved(tmp_path, "b.ml", (tmp_path / "a.ml").read_text().rpartition("GOCAD TSurf")[0]))


@pytest.mark.parametrize(("name", "regions"), SEALED.items())
def test_public_region_names_lie_on_real_regions(data, tmp_path, name, regions):
    model = sm.read(data / "sealed" / f"{name}.ml")
    given = np.array([each.name for each in model.labels.names] + [""])[model.labels.sides]
    assert len(model.regions) == regions
    assert (given == np.array([*model.regions.names, ""])[model.regions.sides]).all()
    sm.write(model, tmp_path / "a.ml")
    assert named_volumes(sm.read(tmp_path / "a.ml")) == pytest.approx(named_volumes(model))
    sm.write(model, tmp_path / "a.ts")
    assert content(sm.read(tmp_path / "a.ts")) == content(model)


def test_public_known_answers(data):
    cloud = sm.read(data / "sealed" / "CloudSpin.ml")
    assert (len(cloud.points), len(cloud.triangles), len(cloud.surfaces)) == (14524, 30751, 22)
    assert set(cloud.regions.layers) == {"above_CARACAS", "CARACAS", "HOUSTON", "KOBE"}
    cube = sm.read(data / "sealed" / "split_cube.ml")  # its signs are wrong; its horizon is at a depth of 0.3
    assert dict(zip(cube.regions.names, cube.regions.volumes, strict=True)) == pytest.approx(
        {"Top": 0.3, "Bottom": 0.7}
    )
    assert sm.read(data / "sealed" / "not_sealed_cube.ml").labels is None


def test_lines(tmp_path):
    for text in (PLINE, re.sub(r"SEG.*\n", "", PLINE)):
        (sticks,) = sm.read(saved(tmp_path, "a.pl", text)).point_sets
        assert (sticks.kind, [line.tolist() for line in sticks.lines]) == ("fault", [[0, 1, 2], [3, 4]])


def test_well_paths(tmp_path):
    (well,) = sm.read(saved(tmp_path, "a.wl", WELL)).wells
    assert well.points.tolist() == [[100.5, 200, 25], [104, 196, -120]]
    assert (well.name, well.measured_depth.tolist(), well.markers) == ("A-1", [0, 150], {"Top Sand": 80.5})
    quarter = f"STATION 0 0 90\nSTATION {50 * np.pi} 90 90\n"  # a quarter circle of radius 100, towards the east
    (well,) = sm.read(saved(tmp_path, "b.wl", re.sub(r"(PATH.*\n)+", quarter, WELL))).wells
    np.testing.assert_allclose(well.points[1], [200.5, 200, -75])
