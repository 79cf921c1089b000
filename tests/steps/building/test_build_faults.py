"""Faults and throws, against beds whose answer is known."""

import numpy as np
import pytest
from interpreted import BOX, KINDS, Beds, Break, entry, gridded, layers_at, misplaced, random_beds

import stratamesh as sm

COARSE = {"box": BOX, "size": 100}
LAYER = {"Top": -400.0, "Base": -500.0}


def blocks(model):
    return len(model.regions.fault_blocks)


def assert_right(kind, seed, source):
    beds = random_beds(kind, seed)
    model = sm.build(beds.picks(seed=seed) if source == "picks" else beds.grids(), beds.sticks(), **COARSE)
    assert sm.check(model).ok and not model.report["warnings"]
    assert misplaced(model, beds) < 0.004
    assert blocks(model) == {"normal": 3, "crossing": 4, "branching": 3, "dying": 1, "blind": 1}.get(kind, 2)
    assert entry(model, "faults", "F1")["ends_on"] == []
    if kind not in ("branching", "dying"):
        assert entry(model, "faults", "F1")["throw_max"] == pytest.approx(beds.faults[0].throw, rel=0.1)
    return model


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_fault_is_built(kind):
    assert_right(kind, 0, "grids" if kind in ("listric", "branching", "blind") else "picks")


@pytest.mark.sweep(sample="test_each_kind_of_fault_is_built")
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("kind", "source"), [(k, s) for k in KINDS for s in ("picks", "grids") if (k, s) != ("thrust", "grids")]
)
def test_many_faulted_models_are_built_and_meshed(kind, source, seed):
    assert sm.check(sm.mesh_volume(assert_right(kind, seed, source), size=250)).ok


@pytest.mark.parametrize("dip", [60, 90])
def test_a_layer_thrown_further_than_it_is_thick_does_not_touch_itself(dip):
    beds = Beds(LAYER, [Break("F", 1500, dip=dip, throw=150)])
    model = sm.build(beds.grids(), beds.sticks(), **COARSE)
    facing = {(each.footwall_layer, each.hanging_wall_layer) for each in sm.juxtapose(model).connections}
    assert ("Top", "Top") not in facing and ("Base", "above_Top") in facing
    heave = 150 / np.tan(np.radians(dip))
    assert model.regions.layer_volumes["Top"] == pytest.approx((3000 - heave) * 2400 * 100, rel=2e-3)
    assert model.surfaces[model.index("F")].properties["throw"].values == pytest.approx(150, abs=1)
    assert entry(model, "faults", "F")["throw"]["Top"]["throw"] == pytest.approx([150] * 50, abs=1)
    assert sm.check(sm.mesh_volume(model, size=300)).ok


def test_a_smoothed_ramp_is_set_aside_as_far_as_it_reaches():
    grids = [gridded(name, lambda x, y, z=z: z - 75 * (1 + np.tanh((x - 1500) / 120)), 50) for name, z in LAYER.items()]
    fault = Break("F", 1500, dip=90)
    model = sm.build(grids, fault.sticks(), **COARSE)
    fit = entry(model, "data", "Top")
    assert 150 < fit["clearance"]["F"] < 400 and entry(model, "faults", "F")["throw_max"] > 125
    aside = np.abs(grids[0].points[:, 0] - 1500) < fit["clearance"]["F"]
    assert fit["set_aside"] == np.flatnonzero(aside).tolist()
    assert [value is None for value in fit["misfit"]] == aside.tolist()
    assert entry(sm.build(grids, fault.sticks(), clearance=420, **COARSE), "data", "Top")["clearance"] == {"F": 420}


def test_a_thrust_repeats_the_section():
    beds = Beds(LAYER, [Break("F", 1500, dip=25, throw=-200)])
    model = sm.build(beds.picks(40), beds.sticks(), **COARSE)
    well = [(950, 1200, z) for z in (-150, -250, -320, -370, -450, -600)]
    assert layers_at(model, well).tolist() == ["above_Top", "Top", "Base", "above_Top", "Top", "Base"]


def test_throw_falls_to_zero_at_the_tips():
    beds = Beds(LAYER, [Break("F", 1500, half_length=700)], relief=20)
    model = sm.build(beds.picks(400), beds.sticks(), **COARSE)
    profile = entry(model, "faults", "F")["throw"]["Top"]
    places = np.array(profile["places"])
    assert max(abs(profile["throw"][0]), abs(profile["throw"][-1])) < 0.5 and np.ptp(places[:, 1]) < 1900
    assert profile["throw"] == pytest.approx(beds.faults[0].drop(places, 0), abs=10)


def test_short_sticks_go_on_where_the_horizons_show_throw_unless_told_not_to():
    beds, short = (
        Beds(LAYER, [Break("F", 1500)], relief=20),
        Break("F", 1500, half_length=400).sticks(heights=(-700, -300)),
    )
    assert blocks(model := sm.build(beds.picks(), short, **COARSE)) == 2 and misplaced(model, beds) < 0.002
    assert blocks(sm.build(beds.picks(), short, dying="F", **COARSE)) == 1
    unbroken = Beds(LAYER, relief=20).picks(30)
    assert [blocks(sm.build(unbroken, short, through=names, **COARSE)) for names in ([], ["F"])] == [1, 2]


def test_the_user_says_which_fault_ends_on_which():
    first, second = Break("F1", 1500), Break("F2", 1500, 1000, towards=90, throw=0)
    picks = Beds(LAYER, [first]).picks(20)
    model = sm.build(picks, first.sticks(), second.sticks(), ends_on={"F2": "F1"}, **COARSE)
    assert blocks(model) == 3 and entry(model, "faults", "F2")["ends_on"] == ["F1"]
    second.ends_on = first
    assert blocks(sm.build(picks, first.sticks(), second.sticks(), ends_on={"F2": []}, through=["F2"], **COARSE)) == 4
    with pytest.raises(sm.OptionError, match="'F2' cannot end on 'F1', which ends on it"):
        sm.build(picks, first.sticks(), second.sticks(), ends_on={"F1": "F2", "F2": "F1"}, **COARSE)


def polygon(fault, level, columns):
    y = np.linspace(-1, 1, 21) * fault.half_length + fault.y
    z = level - fault.drop(np.c_[0 * y, y, 0 * y], level)
    sides = [np.c_[fault.x + fault.run(own), y, own] for own in (level + 0 * y, z)]
    return sm.MapLine("polygons", np.r_[sides[0], sides[1][-2:0:-1]][:, :columns], closed=True)


@pytest.mark.parametrize(("columns", "throw"), [(3, 90), pytest.param(2, 90, marks=pytest.mark.sweep), (3, -90)])
def test_each_polygon_is_a_fault_with_the_dip_of_its_cut_offs(columns, throw):
    beds = Beds(
        LAYER, [Break("a", 800, dip=50, throw=throw, half_length=800), Break("b", 2100, dip=65, half_length=700)]
    )
    data = beds.grids(50) if throw > 0 else beds.picks(800)
    model = sm.build(data, [polygon(each, -400, columns) for each in beds.faults], **COARSE)
    assert misplaced(model, beds) < 0.003 and not model.report["warnings"]
    for fault, name in zip(beds.faults, ("polygons_1", "polygons_2"), strict=True):
        points = model.part(model.index(name))[0]
        assert np.polyfit(points[:, 2], points[:, 0], 1)[0] == pytest.approx(-fault.run(-601), abs=0.15)
        assert entry(model, "faults", name)["throw_max"] == pytest.approx(fault.throw, rel=0.15)


def test_a_fault_may_be_a_trace_with_a_dip_or_a_mesh():
    beds = Beds(LAYER, [Break("F", 1500, dip=45)])
    trace = sm.PointSet("F", [(900, y, 0) for y in (0, 1200, 2400)], "fault")
    dip = sm.Orientations("F", [(900, 1200, 0)], [(1, 0, 1)], kind="fault")
    corners = [(900, 0, 0), (900, 2400, 0), (2100, 2400, -1200), (2100, 0, -1200)]
    for fault in ([trace, dip], sm.Model.single(sm.Surface("F", "fault"), corners, [(0, 1, 2), (0, 2, 3)])):
        assert misplaced(sm.build(beds.picks(20), fault, **COARSE), beds) < 0.001


def test_a_block_with_no_data_follows_the_others_and_is_reported():
    beds = Beds(LAYER, [Break("F1", 1500, dip=90), Break("F2", 1500, towards=90, dip=90, throw=40)])
    picks = [
        sm.PointSet(own.name, own.points[(own.points[:, :2] < (1500, 1200)).any(axis=1)]) for own in beds.picks(40)
    ]
    model = sm.build(picks, beds.sticks(), **COARSE)
    assert misplaced(model, beds) < 0.001
    gaps = model.report["blocks_without_data"]
    assert {gap["surface"] for gap in gaps} == set(LAYER) and all(
        np.greater(gap["place"][:2], (1500, 1200)).all() for gap in gaps
    )
    assert len(model.report["warnings"]) == 1 and "has no data" in model.report["warnings"][0]


@pytest.mark.parametrize(
    ("ripple", "clearance", "warning"),
    [(60, 240, "lost 210 of its 280"), (0, 240, None), (0, 320, "no data left")],
)
def test_a_block_that_loses_its_data_is_named_unless_they_are_met_all_the_same(ripple, clearance, warning):
    def graben(x, y):
        return -400 - (np.abs(x - 1500) < 300) * (100 + ripple * np.sin(y / 250) * (np.abs(x - 1500) > 75))

    sticks = [Break(name, x, dip=90).sticks() for name, x in (("F1", 1200), ("F2", 1800))]
    warnings = sm.build(gridded("A", graben, 70), sticks, clearance=clearance, **COARSE).report["warnings"]
    assert [warning in text and "`clearance`" in text for text in warnings] == [True] * bool(warning)


def test_faults_alone_part_the_box():
    assert blocks(sm.build(random_beds("crossing", 1).sticks(), **COARSE)) == 4
