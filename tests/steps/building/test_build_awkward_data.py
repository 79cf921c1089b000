"""Data that are clustered, flat, drawn in one section, blank along a fault, or not where they should be."""

import numpy as np
import pytest
from interpreted import BOX, Beds, Break, entry, gridded, layers_at

import stratamesh as sm
from stratamesh.model.survey import Orientations

COARSE = {"box": BOX, "size": 150}
REGION = {"box": (0, 1e5, 0, 1e5, -100, 100), "size": 4000}
WELLS = np.random.default_rng(0).uniform(0, 1e5, (30, 2))


def fold(x, y):
    return -300 + 80 * np.sin(x / 600) * np.cos(y / 700)


def dipping(name, place, dip):
    normal = [np.sin(np.radians(dip)), 0, np.cos(np.radians(dip))]
    return Orientations(name, np.array([place], float), np.array([normal]))


def test_three_close_well_tops_keep_their_horizon_under_the_grid():
    tops = [(x, y, fold(x, y) - thickness) for x, y, thickness in [(500, 500, 80), (600, 520, 70), (540, 620, 85)]]
    model = sm.build(gridded("A", fold, 150), sm.PointSet("B", np.array(tops)), **COARSE)
    assert model.regions.layer_volumes["A"] == pytest.approx(3000 * 2400 * 78, rel=0.1)
    assert not model.report["warnings"]


def test_wells_across_the_map_still_give_a_wedge():
    tops = [(x, y, fold(x, y) - 20 - x / 20) for x, y in [(900, 700), (2100, 800), (1500, 1700), (1000, 1500)]]
    model = sm.build(gridded("A", fold, 150), sm.PointSet("B", np.array(tops)), **COARSE)
    places = [(2900, 1200, fold(2900, 1200) - depth) for depth in (155, 175)]
    assert layers_at(model, places).tolist() == ["A", "B"]


@pytest.mark.parametrize("as_stick", [True, False])
def test_a_bent_fault_that_is_drawn_in_one_section_crosses_that(as_stick):
    fault = Break("F", 1500, dip=50, curl=3e-4)
    beds, z = Beds({"A": -400.0, "B": -700.0}, [fault]), np.linspace(-1100, -100, 6)
    points = np.c_[1500 + fault.run(z), np.full(6, 1200), z]
    line = sm.PointSet("F", points, "fault", lines=(np.arange(6),) if as_stick else ())
    model = sm.build(beds.picks(30), line, [] if as_stick else dipping("F", (1500, 1200, -600), 50), **COARSE)
    assert entry(model, "faults", "F")["throw_max"] == pytest.approx(100, abs=2)
    assert len(model.regions.fault_blocks) == 2 and not model.report["warnings"]


def test_steep_beds_whose_kind_was_guessed_stay_horizons():
    guessed = {"notes": {"kind_guessed": "yes"}}
    upper = sm.PointSet("A", np.array([[1800, 500, -600], [1800, 1500, -600]], float), **guessed)
    lower = sm.PointSet("B", np.array([[1300, 1000, -600]], float), **guessed)
    model = sm.build(upper, lower, dipping("A", (1800, 1000, -600), 80), **COARSE)
    assert model.regions.layer_volumes["A"] == pytest.approx(500 * 2400 * 1200, rel=0.05)


def test_parallel_faults_do_not_end_on_each_other_however_near():
    beds = Beds({"A": -400.0}, [Break("F1", 1500), Break("F2", 1540)])
    model = sm.build(beds.picks(40), beds.sticks(), **COARSE)
    assert [each["ends_on"] for each in model.report["faults"]] == [[], []]


def test_a_regional_model_keeps_a_thin_layer_and_a_small_throw():
    top = 50 - 10.0 * (WELLS[:, 0] > 5e4)
    picks = [sm.PointSet(name, np.c_[WELLS, top - depth]) for name, depth in [("Soil", 0), ("Clay", 20), ("Sand", 23)]]
    plane = np.array([(5e4, y, z) for y in np.linspace(0, 1e5, 11) for z in (100, -100)])
    model = sm.build(picks, sm.PointSet("F", plane, "fault", lines=tuple(np.arange(22).reshape(-1, 2))), **REGION)
    assert model.regions.layer_volumes["Clay"] == pytest.approx(3e10, rel=0.01)
    assert entry(model, "faults", "F")["throw_max"] == pytest.approx(10, abs=0.2)
    assert sm.check(model).ok and not model.report["warnings"]


def test_a_regional_model_honours_its_boreholes():
    top = 30 + 4 * np.sin(WELLS[:, 0] / 9000) * np.cos(WELLS[:, 1] / 11000)
    model = sm.build(sm.PointSet("Clay", np.c_[WELLS, top]), **REGION)
    assert entry(model, "data", "Clay")["misfit_max"] < 0.3


def test_a_well_that_has_a_thin_layer_upside_down_is_named():
    places = np.array([(500, 500), (2500, 500), (500, 1500), (1500, 1500)], float)
    upper = np.array([-300.0, -300, -300, -315])
    model = sm.build(sm.PointSet("A", np.c_[places, upper]), sm.PointSet("B", np.c_[places, -615 - upper]), **COARSE)
    assert any("under 'B', at (1500, 1500" in text for text in model.report["warnings"])


def test_a_blank_strip_along_a_fault_is_no_gap_in_the_domain():
    grids = []
    for name, level in [("A", -550), ("B", -650)]:
        whole = gridded(name, lambda x, y, level=level: level - 100 * (x > 1500), 100)
        kept = (np.abs(whole.points[whole.triangles, 0] - 1500) > 150).all(axis=1)
        used, triangles = np.unique(whole.triangles[kept], return_inverse=True)
        grids.append(sm.Model.single(whole.surfaces[0], whole.points[used], triangles.reshape(-1, 3)))
    model = sm.build(grids, Break("F", 1500, dip=90).sticks(), size=150)
    assert model.regions.layer_volumes["A"] == pytest.approx(3000 * 2400 * 100, rel=0.01)
    assert entry(model, "faults", "F")["throw_max"] == pytest.approx(100, abs=1)


def test_depths_that_were_read_as_elevations_are_not_dropped_in_silence():
    model = sm.build(gridded("A", fold, 150), sm.PointSet("B", np.array([[500.0, 500, 380]])), **COARSE)
    (warning,) = model.report["warnings"]
    assert warning.startswith("'B' is not in the model") and "(500, 500, 380)" in warning


def test_a_grid_that_was_clipped_at_the_floor_contradicts_nothing():
    clipped = gridded("B", lambda x, y: np.maximum(-900 - x / 5, -1200), 150)
    model = sm.build(gridded("A", lambda x, y: -400, 150), clipped, box=BOX)
    assert model.regions.layer_volumes["B"] == pytest.approx(1500 * 300 / 2 * 2400, rel=0.02)
    assert entry(model, "data", "B")["misfit_max"] < 5 and not model.report["warnings"]
    assert entry(model, "data", "B")["set_aside"]
    assert model.part(model.index("B"))[0][:, 0].max() == pytest.approx(1500, abs=5)  # no film along the floor
