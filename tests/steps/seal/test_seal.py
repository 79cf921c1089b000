"""`seal` on generated surfaces: gaps, overshoots, leaks, contacts, rules and domains."""

import json
import pickle

import numpy as np
import pytest
from raw_shapes import BOX_QUADS, box, faulted_layers, join, level, sheet, upright, volumes

import stratamesh as sm
from stratamesh.model.kinds import with_kind

CUBE = (0, 1000, 0, 1000, 0, 1000)


def sealed(*parts, **options):
    result = sm.seal(join(*parts), **options)
    assert sm.check(result).ok
    json.dumps(result.report, allow_nan=False)
    return result


def area(model, name):
    return model.areas[model.rows(model.index(name))].sum()


def reasons(model):
    return {(piece["surface"], piece["reason"]) for piece in model.report["trimmed"]}


def test_gaps_are_closed_overshoots_trimmed_and_both_reported():
    result = sealed(box(), level("h", 400.0, (12, 1015), (0, 1000)), gap=20)
    assert volumes(result) == pytest.approx([0.4, 0.6])
    [closed], [trimmed] = result.report["closed"], result.report["trimmed"]
    assert (closed["surface"], closed["on"], closed["place"][0]) == ("h", "box", 0)
    assert (closed["width"], closed["area"]) == pytest.approx((12, 12_000))
    assert (trimmed["surface"], trimmed["reason"], trimmed["area"]) == ("h", "outside", pytest.approx(15_000))


@pytest.mark.parametrize("gap", [20, None])
@pytest.mark.parametrize("cells", [1, 7])
def test_faulted_layers(gap, cells):
    result = sealed(*faulted_layers(cells), gap=gap)
    assert volumes(result) == pytest.approx([0.15, 0.2, 0.3, 0.35])
    assert not len(result.topology.free_sides)
    assert ("h", "overshoot") in reasons(result)
    assert result.report["gap_chosen"] == (gap is None)
    assert 12 <= result.report["gap"] <= 20


@pytest.mark.parametrize("cells", [1, 8, 100])
def test_a_leak_tells_its_place_its_width_and_the_gap_that_closes_it(cells):
    raw = join(box(), level("h", 400.0, (-5, 950), cells=(4, cells)))
    with pytest.raises(sm.LeakError, match=r"'h' ends 50 from 'box' at \(950, ") as caught:
        sm.seal(raw, gap=30)
    [leak] = caught.value.report["leaks"]
    assert leak["width"] == pytest.approx(50)
    assert leak["length"] == pytest.approx(1000, rel=0.05)
    assert len(leak["line"]) > 1 and not sm.check(caught.value.model).ok
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert volumes(sm.seal(raw, gap=leak["gap"])) == pytest.approx([0.4, 0.6])


def test_thin_layers_reach_for_the_wall_and_not_for_each_other():
    layers = [level(f"h{k}", 400.0 + 5 * k, (18, 985), (10, 1010)) for k in range(3)]
    assert volumes(sealed(box(), *layers, gap=30)) == pytest.approx([0.005, 0.005, 0.4, 0.59])
    with pytest.raises(sm.LeakError, match="from 'box'"):
        sm.seal(join(box(), *layers), gap=8)


def test_a_fault_may_end_freely_and_keeps_its_shape():
    result = sealed(box(), level("h", 400.0), upright("f", 500.0, (-10, 600), (200, 990)), gap=20)
    assert volumes(result) == pytest.approx([0.4, 0.6])
    assert area(result, "f") == pytest.approx(600 * 800, rel=0.005)


def test_a_dying_throw_is_closed_around_the_fault_tip():
    def side(sign):
        def place(u, v):
            slip = np.clip(1 - v / 600, 0, 1)
            return 500 + sign * (u * (520 - 9 * (slip > 0)) + 9 * (slip > 0)), v, 400 + sign * 60 * slip * (1 - u)

        return sheet("h", place, (0, 1), (-100, 1100), cells=(5, 12))

    (surface, one, triangles), (_, other, _) = side(1), side(-1)
    horizon = surface, np.r_[one, other], np.r_[triangles, triangles + len(one)]
    result = sealed(box(), horizon, upright("f", 501.0, (-10, 585), (100, 900)), gap=20)
    assert volumes(result) == pytest.approx([0.4, 0.6], rel=0.005)


def test_a_low_angle_contact_is_closed_by_projection():
    wedge = level("wedge", lambda x, y: 404 + 0.02 * (x - 300) + np.sin(y / 90), (300, 1020), cells=9)
    result = sealed(box(), level("base", 400.0, cells=5), wedge, gap=10)
    assert volumes(result) == pytest.approx([0.0077, 0.4, 0.5923], rel=0.03)


def test_a_tear_and_a_small_hole_are_closed_but_a_large_hole_is_a_leak():
    (surface, one, triangles), (_, other, _) = level("h", 400.0, (-20, 495)), level("h", 402.0, (505, 1020))
    torn = surface, np.r_[one, other], np.r_[triangles, triangles + len(one)]
    assert volumes(sealed(box(), torn, gap=20)) == pytest.approx([0.401, 0.599], rel=1e-3)
    surface, points, triangles = level("h", 400.0, cells=52)
    for radius, closes in ((15, True), (100, False)):
        holed = surface, points, triangles[np.abs(points[triangles].mean(axis=1)[:, :2] - 500).max(axis=1) > radius]
        if closes:
            assert volumes(sealed(box(), holed, gap=25)) == pytest.approx([0.4, 0.6])
        else:
            with pytest.raises(sm.LeakError, match="has a hole") as caught:
                sm.seal(join(box(), holed), gap=25)
            assert len(sealed(box(), holed, gap=caught.value.report["leaks"][0]["gap"]).regions) == 2


def test_walls_with_gaps_between_them():
    corners, walls = box()[1], []
    for index, quad in enumerate(BOX_QUADS):
        ring = corners[list(quad)]
        walls.append(
            (sm.Surface(f"w{index}", "boundary"), ring - 0.01 * (ring - ring.mean(axis=0)), [[0, 1, 2], [0, 2, 3]])
        )
    assert volumes(sealed(*walls, level("h", 400.0, (-100, 1100), (-100, 990)), gap=15)) == pytest.approx([0.4, 0.6])


def test_walls_that_a_horizon_closes():
    surface, corners, triangles = box()
    result = sealed((surface, corners, triangles[:-2]), level("ground", 800.0, (-200, 1200), (-200, 1200)), gap=10)
    assert volumes(result) == pytest.approx([0.8])
    assert result.bounds.tolist() == [[0, 0, 0], [1000, 1000, 800]]


def test_a_pinch_out_becomes_one_patch():
    upper = level("upper", lambda x, y: 400 + 0.2 * np.maximum(x - 500, 0))
    result = sealed(box(), upper, level("lower", 400.0))
    assert volumes(result) == pytest.approx([0.025, 0.4, 0.575])
    assert area(result, "lower") == pytest.approx(1e6)
    assert area(result, "upper") == pytest.approx(0.5e6 * np.hypot(1, 0.2))


def test_horizons_that_end_together_short_of_a_wall():
    upper = level("upper", lambda x, y: 400 + 0.1 * (x - 10), (10, 1020))
    result = sealed(box(), upper, level("lower", 400.0, (10, 1020)), gap=15)
    assert volumes(result) == pytest.approx([0.049, 0.4, 0.551], rel=1e-3)


def test_a_noisy_pinch_out_leaves_no_bubble():
    upper = level("upper", lambda x, y: 400 + 0.2 * np.maximum(x - 500, 0) + np.sin(x / 31) * np.sin(y / 27), cells=40)
    result = sealed(box(), upper, level("lower", 400.0), gap=10)
    assert volumes(result) == pytest.approx([0.025, 0.4, 0.575], rel=0.02)


def crossing_pair(flat_kind, flat_age, dipping_age):
    """A level surface at 500, and one that rises through it from 300 to 700."""
    return (
        box(),
        level("flat", 500.0, kind=flat_kind, age=flat_age),
        level("dip", lambda x, y: 300 + 0.4 * x, age=dipping_age, cells=7),
    )


@pytest.mark.parametrize(
    ("kind", "ages", "hard", "loser", "reason", "lost_x"),
    [
        ("unconformity", (1, 2), (), "dip", "eroded", 1000),
        ("unconformity", (2, 1), (), "dip", "onlap", 0),
        ("horizon", (1, 2), (), "flat", "onlap", 1000),
        ("horizon", (2, 1), (), "dip", "onlap", 0),
        ("horizon", (1, 2), ("flat",), "dip", "overridden", 1000),
        ("unconformity", (1, 2), ("dip",), "flat", "overridden", 1000),
    ],
)
def test_rules_between_horizons(kind, ages, hard, loser, reason, lost_x):
    result = sealed(*crossing_pair(kind, *ages), upright("f", 800.0), hard=hard)
    assert (loser, reason) in reasons(result)
    reach = result.part(result.index(loser))[0][:, 0]
    assert np.abs(reach - lost_x).min() == pytest.approx(500)


def test_ages_are_guessed_from_the_order_upward():
    raw = join(
        level("b", lambda x, y: 100 + 0.5 * x),
        level("c", 400.0, (0, 200)),
        level("a", lambda x, y: 0.5 * x, (700, 1000)),
        upright("f", 5.0),
    )
    assert {surface.name: surface.age for surface in sm.guess_ages(raw).surfaces} == {"c": 1, "b": 2, "a": 3, "f": None}
    result = sealed(box(), level("low", lambda x, y: 300 + 0.25 * x), level("high", 500.0))
    assert result.report["ages"] == {"high": 1, "low": 2} and ("high", "onlap") in reasons(result)


def test_with_no_ages_the_horizon_that_ends_gives_way():
    result = sealed(box(), level("whole", 500.0), level("part", lambda x, y: 200 + 0.5 * x, (-20, 800)), gap=5)
    assert area(result, "whole") == pytest.approx(1e6)
    assert volumes(result) == pytest.approx([0.09, 0.41, 0.5])


def test_a_closed_body_takes_the_place_of_the_horizons_within_it():
    salt = box("salt", (300, 500, 300, 500, 200, 700), kind="horizon")
    result = sealed(box(), salt, level("a", 400.0), level("b", 600.0))
    assert volumes(result) == pytest.approx([0.02, 0.192, 0.392, 0.396])
    assert {("a", "intruded"), ("b", "intruded")} <= reasons(result)
    eroded = sealed(box(), salt, level("u", 650.0, kind="unconformity"))
    assert volumes(eroded) == pytest.approx([0.018, 0.35, 0.632])


def test_a_younger_fault_cuts_an_older_one_and_undated_faults_cross():
    def faults(young, old):
        across = sheet("old", lambda u, v: (u, 500.0, v), (-20, 1020), (-20, 1020), kind="fault", age=old)
        return box(), upright("young", 700.0, age=young, cells=5), across

    assert volumes(sealed(*faults(1, 2))) == pytest.approx([0.3, 0.35, 0.35])
    assert len(sealed(*faults(None, None)).regions) == 4


def test_an_unconformity_erodes_an_older_fault():
    result = sealed(box(), level("u", 600.0, kind="unconformity", age=1), upright("f", 300.0, age=2))
    assert volumes(result) == pytest.approx([0.18, 0.4, 0.42])


def test_contacts_are_listed_and_can_be_overridden():
    raw = join(box(), upright("f", 500.0, (-10, 990), (200, 1010)))
    contacts = sm.find_contacts(raw, gap=20)
    assert sorted(str(contact.on) for contact in contacts) == ["None", "box", "box", "box"]
    assert sm.seal(raw, gap=20).report["contacts"] == [contact._asdict() for contact in contacts]
    free = next(contact for contact in contacts if contact.on is None)
    assert (free.at[2], free.length) == pytest.approx((200, 1000))
    assert len(sm.seal(raw, gap=20).regions) == 1
    down = [free._replace(on="box")]
    assert volumes(sm.seal(raw, gap=20, contacts=down)) == pytest.approx([0.5, 0.5])
    apart = sm.seal(raw, gap=20, contacts=[*down, {"surface": "f", "on": None, "at": (500, 990, 600)}])
    assert len(apart.regions) == 1 and apart.part(apart.index("f"))[0][:, 1].max() == pytest.approx(990)
    same = sm.seal(raw, gap=20, contacts=sm.seal(raw, gap=20).report["contacts"])
    assert area(same, "f") == pytest.approx(800_000, rel=0.005)


@pytest.mark.parametrize("end", [350, 700])
def test_an_override_closes_a_wide_gap_and_trims_a_wide_overshoot(end):
    parts = box(), upright("f", 500.0), level("h", 400.0, (-20, end))
    with pytest.raises(sm.LeakError):
        sm.seal(join(*parts), gap=20)
    assert volumes(sealed(*parts, gap=20, contacts=[sm.Contact("h", "f")])) == pytest.approx([0.2, 0.3, 0.5])


def test_domains():
    wide = level("h", 400.0, (-900, 1900), (-900, 1900))
    assert volumes(sealed(wide, box=CUBE)) == pytest.approx([0.4, 0.6])
    turned = sealed(wide, box=(0, 1000, 250, 750, 0, 1000), rotation=90)
    np.testing.assert_allclose(turned.bounds, [[250, 0, 0], [750, 1000, 1000]], atol=1e-9)
    corners = [[0, 0, 0], [1000, 0, 0], [0, 1000, 0], [0, 0, 1000]]
    pyramid = join((sm.Surface("tent"), corners, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]))
    assert volumes(sealed(wide, domain=pyramid)) == pytest.approx([0.6**3 / 6, (1 - 0.6**3) / 6])
    replaced = sealed(box(), wide, box=(0, 500, 0, 1000, 0, 1000))
    assert volumes(replaced) == pytest.approx([0.2, 0.3]) and replaced.report["dropped_surfaces"] == ["box"]


def test_a_turned_box_is_proposed_for_turned_horizons():
    cosine, sine = np.cos(0.5), np.sin(0.5)
    layers = [
        sheet(f"h{z}", lambda u, v, z=z: (cosine * u - sine * v, sine * u + cosine * v, z), (0, 2000))
        for z in (0.0, 100.0)
    ]
    result = sealed(*layers)
    assert result.report["domain"]["source"] == "proposed"
    assert result.report["domain"]["rotation"] == pytest.approx(np.degrees(0.5))
    assert volumes(result) == pytest.approx([0.02, 0.02, 0.2], rel=1e-3)
    assert volumes(sealed(*layers, box=sm.propose_domain(join(*layers)), top="h100.0", bottom="h0.0")) == pytest.approx(
        [0.2], rel=1e-3
    )


def test_a_topography_is_the_top_and_cuts_what_crops_out():
    ground = level("ground", lambda x, y: 900 - 0.6 * x, (8, 1020), cells=5)
    result = sealed(ground, level("h", 600.0, (-20, 800)), upright("f", 250.0), box=CUBE, top="ground", gap=15)
    assert sum(volumes(result)) == pytest.approx(0.6)
    assert len(result.regions) == 4 and "box_top" not in result.names


def test_a_proposed_box_ends_where_a_fault_that_passes_all_horizons_does():
    assert len(sealed(level("h", 400.0), upright("f", 500.0, z=(100, 900))).regions) == 4


def test_an_override_rests_both_sides_of_a_cut_horizon():
    surface, west, triangles = level("h", 300.0, (-20, 440))
    horizon = surface, np.r_[west, level("h", 400.0, (550, 1020))[1]], np.r_[triangles, triangles + len(west)]
    result = sealed(box(), upright("f", 500.0), horizon, gap=5, contacts=[("h", "f")])
    assert volumes(result) == pytest.approx([0.15, 0.2, 0.3, 0.35])


def test_a_very_wide_gap_loses_no_layer():
    assert volumes(sealed(*faulted_layers(), gap=300)) == pytest.approx([0.15, 0.2, 0.3, 0.35])


@pytest.mark.parametrize(
    ("height", "age", "lost"), [(-200.0, None, 0), (-200.0, 1, 0), (-200.0, 9, 1), (500.0, None, 1)]
)
def test_what_lies_beyond_the_top_goes_silently_unless_its_age_or_its_sign_is_wrong(height, age, lost):
    parts = level("a", height, age=age), level("b", -400.0, age=2), level("c", -600.0, age=3), level("d", -800.0)
    model = sealed(*parts, box=(0, 1000, 0, 1000, -1000, 0), top="b", bottom="c")
    assert model.regions.layer_volumes == pytest.approx({"b": 2e8})
    assert model.report["dropped_surfaces"] == ["a", "d"]
    assert ["Nothing is left of 'a'" in text for text in model.report["warnings"]] == [True] * lost


def test_warnings():
    parts = (
        level("ground", lambda x, y: 900 + 0.2 * x),
        level("deep", -50.0),
        level("a", 500.0),
        box("salt", (1, 9) * 3),
    )
    found = sealed(*parts, level("steep", lambda x, y: 2 * x - 400), box=CUBE, top="ground").report["warnings"]
    for words in ("Nothing is left of 'deep' (outside)", "'salt' is a boundary", "guessed age", "beyond the box"):
        assert any(words in sentence for sentence in found)
    with pytest.raises(sm.OptionError, match="top below the bottom"):
        sm.seal(join(level("a", 500.0), level("b", 200.0)), top="b", bottom="a")


def test_properties_and_winding_are_kept():
    surface, points, triangles = level("h", 400.0, (10, 1015))
    held = sm.Surface("h", properties={"y": sm.Property(points[triangles][:, :, 1:2], "m")}, notes={"color": "red"})
    result = sm.seal(join(box(), (held, points, triangles)).replace(unit="m"), gap=20)
    corners = result.points[result.triangles[result.rows(1)]]
    np.testing.assert_allclose(result.surfaces[1].properties["y"].values, corners[:, :, 1:2], atol=10)
    assert (np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] > 0).all()
    assert (result.unit, result.surfaces[1].notes) == ("m", {"color": "red"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": -1}, "must be a number from 0"),
        ({"gap": float("nan")}, "must be a number from 0"),
        ({"gap": 1e9}, "quarter of the model's size"),
        ({"box": (0, 1, 2)}, "six numbers"),
        ({"box": (0, 1, 0, 1, 1, 0)}, "in z"),
        ({"box": (0, 1, 0, 1, 0, float("inf"))}, "finite"),
        ({"box": (5000, 6000, 0, 1000, 0, 1000)}, "Nothing of"),
        ({"rotation": 10}, "needs a box"),
        ({"domain": join(level("open", 0.0))}, "encloses no volume"),
        ({"top": "nowhere"}, "no surface 'nowhere'"),
        ({"hard": ["f"]}, "is a fault"),
        ({"contacts": [sm.Contact("h", None)]}, "Only a fault"),
        ({"contacts": [{"surface": "h"}]}, "A contact needs"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(sm.OptionError, match=message):
        sm.seal(join(*faulted_layers()), **options)


def test_progress_can_cancel():
    with pytest.raises(sm.Cancelled):
        sm.seal(join(*faulted_layers()), progress=lambda fraction, stage: fraction < 0.3)


def test_walls_give_way_to_a_box_without_a_word_but_the_ground_does_not():
    walled = sealed(level("a", 500.0), box=CUBE)
    inner = (100, 900) * 3
    assert not sm.seal(join(level("a", 500.0), box("outside", CUBE)), box=inner).report["warnings"]
    assert not sm.seal(walled, box=inner).report["warnings"]
    raw = join(level("a", 500.0), level("topography", lambda x, y: 800 + 0.05 * x))
    raw = raw.replace(surfaces=(raw.surfaces[0], with_kind(raw.surfaces[1], "boundary")))
    (warning,) = sm.seal(raw, box=inner).report["warnings"]
    assert "'topography'" in warning and "`top`" in warning
