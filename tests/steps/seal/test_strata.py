"""`seal` puts the right rock in the right place: on generated basins, and on models that it once got wrong."""

import json

import numpy as np
import pytest
from basins import CUBE, GAP, STYLES, Basin
from raw_shapes import halves, join, level, shares, sheet, upright

import stratamesh as sm
from stratamesh.meshing.locate import regions_at


def right_and_silent(style, seed, gap):
    basin = Basin(style, seed)
    model = basin.sealed(gap)
    basin.require_right(model)
    assert all("Nothing is left" in warning for warning in model.report["warnings"])


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("seed", "gap"), [(0, GAP), (1, None)])
def test_basins(style, seed, gap):
    right_and_silent(style, seed, gap)


@pytest.mark.sweep
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("gap", [GAP, None])
@pytest.mark.parametrize("seed", range(2, 30))
def test_basin_sweep(style, seed, gap):
    right_and_silent(style, seed, gap)


def test_a_unit_that_wedges_out_at_a_fault_is_not_missing_beyond_it():
    right_and_silent("wedge", 12, GAP)


def test_a_younger_horizon_wholly_under_an_older_one_goes():
    raw = join(halves("young", 700.0, 300.0, 1), halves("old", 500.0, 600.0, 2), upright("f", 500.0))
    model = sm.seal(raw, box=CUBE, gap=20)
    assert shares(model) == pytest.approx({"above_young": 0.35, "young": 0.1, "old": 0.55})
    assert (model.report["trimmed"][0]["surface"], model.report["trimmed"][0]["reason"]) == ("young", "onlap")


def test_an_older_horizon_wholly_over_an_unconformity_goes():
    cover = level("u", 600.0, kind="unconformity", age=1)
    model = sm.seal(
        join(cover, halves("h", 400.0, 800.0, 2), level("base", 200.0, age=3), upright("f", 500.0)), box=CUBE
    )
    assert shares(model) == pytest.approx({"above_u": 0.4, "u": 0.1, "h": 0.3, "base": 0.2})


def test_ages_that_all_the_data_deny_remove_nothing():
    model = sm.seal(join(level("upper", 700.0, age=2), level("lower", 300.0, age=1)), box=CUBE)
    assert shares(model) == pytest.approx({"above_upper": 0.3, "upper": 0.4, "lower": 0.3})
    assert [remark["kind"] for remark in model.report["audit"]] == ["out_of_order"]


def test_strips_that_cross_cost_no_data():
    """Both horizons stop short of the wall, and the upper one dips so that its strip passes through the other's."""
    upper = level("upper", lambda x, y: 508 + 0.4 * np.minimum(970 - x, 125), (-20, 970), age=1)
    model = sm.seal(join(upper, level("lower", 500.0, (-20, 970), age=2)), box=CUBE, gap=40)
    assert len(model.regions) == 3 and {piece["reason"] for piece in model.report["trimmed"]} == {"outside"}


def test_a_thin_wedge_that_is_a_notable_part_of_its_layer_stays():
    wedge = halves("wedge", 530.0, lambda x, y: 400 + 0.05 * (650 - x), 1)
    model = sm.seal(join(wedge, halves("floor", 500.0, 400.0, 2), upright("f", 500.0)), box=CUBE, gap=20)
    assert shares(model)["wedge"] == pytest.approx(0.015 + 150 * 7.5 / 2 / 1e6)


def test_a_fault_goes_on_through_a_subcrop_to_the_unconformity():
    parts = level("u", 800.0, kind="unconformity"), level("h", 785.0), upright("f", 500.0, z=(-20, 780))
    model = sm.seal(join(*parts), box=CUBE, gap=30)
    assert [len(model.regions.layers[name]) for name in ("above_u", "u", "h")] == [1, 2, 2]


def test_a_step_in_a_faults_border_leaves_no_slit():
    """The step runs along the wall at x = 0, which is just beyond the gap, and across the floor, which is within it."""
    steps = [-20, 20, 32, 32.05, 200, 1020]

    def place(u, v):
        x = np.interp(u, range(6), steps)
        return x, 500 + 0.1 * x, np.where(v == 0, np.where(u < 3, 9.0, 10.0), 1020 * v)

    assert len(sm.seal(join(sheet("f", place, (0, 5), (0, 1), (5, 4), "fault")), box=CUBE, gap=30).regions) == 2


def test_extending_first_keeps_the_fault_blocks(tmp_path):
    span = (30, 970)
    raw = join(level("h", 400.0, span, span), upright("f", 500.0, span, span))
    sm.write(sm.extend(raw, box=CUBE), tmp_path / "extended.obj")
    model = sm.seal(sm.read(tmp_path / "extended.obj"), box=CUBE)
    assert model.regions.volumes == pytest.approx(sm.seal(raw, box=CUBE).regions.volumes) and len(model.regions) == 4


@pytest.mark.parametrize("style", ["normal", "reverse", "wedge"])
def test_extending_first_leaves_a_basin_right(style):
    basin = Basin(style, 2)
    basin.require_right(sm.seal(sm.extend(basin.raw(), box=CUBE), box=CUBE))


def test_thin_layers_in_a_narrow_block_are_no_bubbles_under_a_wide_gap():
    horizons = [halves(f"h{k}", 500.0 - 12 * k, 560.0 - 12 * k, at=900) for k in range(4)]
    model = sm.seal(join(*horizons, upright("f", 900.0)), box=CUBE, gap=120)
    assert len(model.regions) == 10 and not model.report["warnings"]


def test_a_horizon_that_leaves_through_the_floor_at_a_low_angle_widens_no_gap():
    model = sm.seal(join(level("h", lambda x, y: 0.08 * (960 - x), (-20, 940))), box=CUBE)
    assert model.report["gap"] < 5 and shares(model)["h"] == pytest.approx(0.08 * 0.96**2 / 2, rel=1e-3)


def test_horizons_fill_the_sharp_tip_of_a_block():
    """The data stop at x = 800, between two faults that meet at x = 950."""

    def lens(name, z):
        return sheet(name, lambda u, v: (u, 500 + v * (0.2 * (950 - u) - 10), z), (-20, 800), (-1, 1))

    def fault(name, side):
        return sheet(name, lambda u, v: (u, 500 + side * 0.2 * (950 - u), v), (-20, 1020), (-20, 1020), kind="fault")

    model = sm.seal(
        join(lens("a", 510.0), lens("b", 500.0), lens("c", 490.0), fault("f", 1), fault("g", -1)), box=CUBE, gap=40
    )
    tip = regions_at(model, [(940, 500, z) for z in (515, 505, 495, 485)])
    assert [model.regions.layer[region] for region in tip] == ["above_a", "a", "b", "c"]


@pytest.mark.parametrize(
    ("case", "regions"),
    [
        ("horizon_deleted", 12),
        ("eroded_layer_label", 6),
        ("younger_under_older", 5),
        ("fault_slit", 2),
        ("fault_rests_on_subcrop", 15),
        ("bubble_drops_layer", 10),
        ("millimetre_edge", None),
        ("flat_tet", None),
    ],
)
def test_cases_with_known_volumes(data, case, regions):
    folder = data / "cases" / "strata" / case
    answer = json.loads((folder / "answer.json").read_text())
    model = sm.seal(sm.read(folder / "raw.ts"), **{key: answer[key] for key in ("gap", "box", "rotation", "top")})
    assert sorted(model.report["layers"].values()) == pytest.approx(sorted(answer["volumes"].values()), rel=0.02)
    for name in set(answer["volumes"]) & set(model.regions.layer):
        assert model.report["layers"][name] == pytest.approx(answer["volumes"][name], rel=0.02)
    assert regions in (None, len(model.regions)) and not model.report["warnings"]
    if case == "eroded_layer_label":
        assert len({model.regions.fault_block[own] for own in model.regions.layers["H2"]}) == 2


def test_the_lens_between_two_drogon_faults_has_four_horizons(data):
    model = sm.seal(sm.read(data / "drogon" / "lens.ts"), box=(462000, 463600, 5932850, 5933900, -1850, -1500))
    borehole = regions_at(model, [(462500, 5933000, z) for z in range(-1550, -1750, -2)])
    layers = list(dict.fromkeys(model.regions.layer[region] for region in borehole))
    assert layers == ["above_TopVolantis", "TopVolantis", "TopTherys", "TopVolon", "BaseVolantis"]
    assert not model.report["warnings"]


def test_gempy_folds_under_an_unconformity(data):
    model = sm.seal(sm.read(*sorted((data / "gempy_combination").glob("*.obj"))), horizons="bases")
    places = [(350, 200), (1200, 200), (2400, 200), (350, 620), (1450, 680), (700, 660)]
    found = [model.regions.layer[region] for region in regions_at(model, [(x, 500, z) for x, z in places])]
    assert found == ["below_rock1"] * 3 + ["rock1"] * 2 + ["rock2"]


def test_a_gempy_fault_parts_the_layers_with_or_without_extending(data):
    raw = sm.read(data / "cases" / "implicit" / "gempy_fault_surfaces.obj")
    plain, extended = sm.seal(raw, box=CUBE), sm.seal(sm.extend(raw, box=CUBE), box=CUBE)
    assert len(plain.regions) == 6 and extended.regions.volumes == pytest.approx(plain.regions.volumes, rel=0.01)


def test_a_gempy_fold(data):
    model = sm.seal(sm.read(data / "cases" / "implicit" / "gempy_fold_surfaces.obj"), box=CUBE)
    assert list(model.report["layers"].values()) == pytest.approx([3.485e8, 1.858e8, 4.656e8], rel=1e-3)
    assert len(model.regions) == 3 and not model.report["warnings"]
