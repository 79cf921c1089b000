"""`fit_to_points`: markers with room are met, and every misfit that remains is reported."""

import numpy as np
import pytest
from edit_helpers import assert_sealed_like, block, distances, drift, faulted
from generated import onlap

import stratamesh as sm


def assert_reported_truly(fitted):
    for entry in fitted.report["misfits"]:
        assert entry["after"] == pytest.approx(distances(entry["place"], fitted, entry["surface"])[0], abs=1e-6)
    missed = [entry for entry in fitted.report["misfits"] if not entry["fitted"]]
    assert len(missed) == sum("misses marker" in warning for warning in fitted.report["warnings"])
    return missed


@pytest.mark.parametrize("seed", range(2))
def test_scattered_markers_are_met(seed):
    random = np.random.default_rng(seed)
    spots = np.mgrid[100:1000:270, 100:1000:270].reshape(2, -1).T + random.uniform(-70, 70, (16, 2))
    markers = {name: np.c_[spots, z + random.uniform(-25, 25, 16)] for name, z in (("low", 300), ("high", 600))}
    fitted = sm.fit_to_points(block(), markers)
    assert_sealed_like(fitted, block())
    assert not assert_reported_truly(fitted) and max(entry["after"] for entry in fitted.report["misfits"]) < 0.25
    assert drift(block(), fitted, "fault") < 5e-4


def test_well_markers_find_their_horizons_by_name():
    well = sm.Well("W 1", [(300, 500, 1000), (300, 500, 0)], markers={"HIGH": 360.0, "low": 720.0, "chalk": 100.0})
    fitted = sm.fit_to_points(block(), sm.Survey(wells=(well,)))
    rows = [(each["marker"], each["surface"], round(each["before"])) for each in fitted.report["misfits"]]
    assert rows == [("W 1", "high", 40), ("W 1", "low", 20)] and not assert_reported_truly(fitted)
    assert "'chalk'" in fitted.report["warnings"][0]


def test_vectors_move_a_fault():
    model = faulted()
    starts = model.part(model.index("major"))[0][[20, 90]]
    fitted = sm.fit_to_points(model, starts, "major", by=[(20, 0, 0), (-15, 0, 0)], radius=250)
    assert_sealed_like(fitted, model)
    assert distances(starts + [(20, 0, 0), (-15, 0, 0)], fitted, "major").max() < 0.2


def test_a_marker_beyond_another_horizon_is_reported_and_spoils_no_other():
    fitted = sm.fit_to_points(block(), [(200, 200, 250), (300, 800, 630), (850, 500, 580)], "high", radius=300)
    assert_sealed_like(fitted, block())
    (missed,) = assert_reported_truly(fitted)
    assert missed["marker"] == "0" and 50 < missed["after"] < 80 and "'low'" in fitted.report["warnings"][0]


def test_a_marker_outside_the_model_is_not_followed():
    fitted = sm.fit_to_points(block(), [(1100, 500, 650), (300, 500, 630)], "high", radius=300)
    assert len(assert_reported_truly(fitted)) == 1 and "outside the model" in fitted.report["warnings"][0]
    assert distances((1000, 500, 600), fitted, "high") < 0.1


def test_a_horizon_makes_room_for_another():
    fitted = sm.fit_to_points(block(), {"high": [(350, 500, 280)], "low": [(350, 500, 150)]}, radius=340)
    assert not assert_reported_truly(fitted)


def test_markers_that_contradict_each_other_share_the_misfit():
    fitted = sm.fit_to_points(block(), [(300, 500, 610), (300, 500, 630)], "high")
    assert [entry["after"] for entry in assert_reported_truly(fitted)] == pytest.approx([10, 10], abs=2)


def test_no_misfit_grows_where_layers_pinch_out():
    model, random = onlap(), np.random.default_rng(0)
    markers = {}
    for name in ("h0", "h1", "h2"):
        points = model.part(model.index(name))[0]
        markers[name] = points[random.choice(len(points), 8, replace=False)] + random.uniform(-5, 5, (8, 1)) * (0, 0, 1)
    fitted = sm.fit_to_points(model, markers)
    assert_sealed_like(fitted, model)
    assert len(assert_reported_truly(fitted)) < 10
    before, after = np.array([(entry["before"], entry["after"]) for entry in fitted.report["misfits"]]).T
    assert after.max() <= before.max() and after.sum() < 0.3 * before.sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(1, 1, 600)],), "Say which `surface`"),
        (({"chalk": [(1, 1, 600)]},), "no surface 'chalk'"),
        (([(300, 300, -600)], "high"), "in depth"),
        (([(1, 2)], "high"), "high"),
        (([(1, 2, np.nan)], "high"), "high"),
        ((np.ones((2001, 3)), "high"), "limit is 2,000"),
        ((sm.Well("W", [(1, 1, 900), (1, 1, 800)], markers={"high": 400.0}),), "well 'W'"),
    ],
)
def test_bad_markers_are_named(arguments, message):
    with pytest.raises(sm.StratameshError, match=message):
        sm.fit_to_points(block(), *arguments)
