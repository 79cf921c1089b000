"""Public models, whose volumes and picks are known."""

import numpy as np
import pytest
from interpreted import entry, layers_at

import stratamesh as sm

DROGON = ("TopVolantis", "TopTherys", "TopVolon", "BaseVolantis")
REEK = ("reek_01_top", "reek_02_mid", "reek_03_low", "reek_04_base")


def drogon(data, **options):
    grids = sm.read(*(data / "drogon" / f"{name}.gri" for name in DROGON), z="depth")
    return sm.build(grids, sm.read(data / "drogon" / "sticks.csv"), **options)


def test_the_lens_between_two_of_drogon_s_faults_has_every_horizon(data):
    model = drogon(data, box=(462000, 463600, 5932850, 5933900, -1850, -1500), size=60)
    assert entry(model, "faults", "F6")["ends_on"] == ["F2"] and not model.report["warnings"]
    assert 30 < entry(model, "faults", "F2")["throw_max"] < 70


@pytest.mark.sweep(sample="test_the_lens_between_two_of_drogon_s_faults_has_every_horizon")
def test_drogon_keeps_its_volumes_and_has_every_horizon_in_every_block(data):
    model = drogon(data)
    assert [model.regions.layer_volumes[name] for name in DROGON[:3]] == pytest.approx(
        [3.372e8, 2.413e8, 2.045e8], rel=0.01
    )
    for own in model.regions.fault_blocks.values():
        layers = {model.regions.layer[region] for region in own}
        assert len(layers) in (1, 5)
    assert not model.report["warnings"] and sm.check(sm.mesh_volume(model, size=150)).ok


@pytest.mark.sweep(sample="test_the_lens_between_two_of_drogon_s_faults_has_every_horizon")
def test_reek_keeps_its_volumes_and_its_two_reverse_faults(data):
    grids = sm.read(*(data / "reek" / f"{name}.gri" for name in REEK), z="depth")
    model = sm.build(grids, sm.read(data / "reek" / "top_upper_reek_faultpoly.pol", z="depth"))
    assert [model.regions.layer_volumes[name] for name in REEK[:3]] == pytest.approx(
        [1.443e9, 1.028e9, 5.631e8], rel=0.02
    )
    assert [round(each["throw_max"] / 60) for each in model.report["faults"][:6]] == [1, -1, 1, -1, 1, 1]
    assert not model.report["warnings"] and sm.check(sm.mesh_volume(model, size=250)).ok


@pytest.mark.sweep(sample="test_the_lens_between_two_of_drogon_s_faults_has_every_horizon")
def test_claudius_has_a_fault_that_dies_out_under_its_upper_horizons(data):
    model = sm.build(sm.read(*sorted((data / "claudius").glob("*.csv"))))
    assert len(model.regions) == 5 and max(each["misfit_rms"] for each in model.report["data"]) < 2
    assert list(model.report["faults"][0]["throw"]) == ["DPoints"] and not model.report["warnings"]


@pytest.mark.parametrize(("number", "regions"), [(1, 3), (2, 3), (3, 3), (4, 3), (5, 6), (6, 6), (7, 10)])
def test_gempy_s_examples_are_honoured(data, number, regions):
    survey = sm.read(*(data / "gempy_examples").glob(f"model{number}_*.csv"))
    kinds = {"rock3": "unconformity"} if number > 5 else {}
    model = sm.build(
        survey, box=(0, 2500 if number == 7 else 1000, 0, 1000, 0, 1000), kinds=kinds, horizons="bases", size=30
    )
    assert len(model.regions) == regions and not model.report["warnings"]
    assert max(each["misfit_max"] for each in model.report["data"]) < 5
    assert max(turn or 0 for each in model.report["data"] for turn in each["dip_misfit"]) < 6


def test_gempy_s_surfaces_lose_their_ramps(data):
    model = sm.build(sm.read(*sorted((data / "gempy_combination").glob("*.obj"))), hard="rock3", size=40)
    places = [(350, 230), (1200, 230), (2400, 230), (350, 620), (1450, 680), (700, 660)]
    assert layers_at(model, np.insert(places, 1, 500, axis=1)).tolist() == ["rock1"] * 3 + ["rock2"] * 2 + ["rock3"]
    heights = model.part(model.index("rock3"))[0][:, 2]
    assert np.minimum(np.abs(heights - 800), np.abs(heights - 650)).max() < 5
    assert layers_at(model, [(1720, 500, 600), (1720, 500, 400)]).tolist() == ["rock3", "rock2"]  # beside the fault
