"""Rivers and outlines that come with the fault polygons."""

import numpy as np
import pytest
from interpreted import BOX, Beds, Break, misplaced

import stratamesh as sm
from stratamesh.steps.building.map_lines import sorted_lines

COARSE = {"box": BOX, "size": 150}
ALONG = np.linspace(0, 2400, 50)
TRACE = np.c_[1500 + 0 * ALONG, ALONG]
MEANDER = np.c_[600 + 400 * np.sin(ALONG / 130), ALONG]
SQUARE = np.array([(300, 300), (2500, 300), (2500, 2000), (300, 2000)])
SLIT = np.array([(1500, 0), (1540, 1200), (1500, 2400), (1460, 1200)])


@pytest.mark.parametrize(
    ("line", "file", "kinds", "kind"),
    [
        (sm.MapLine("streamseg1", TRACE), "map", {}, None),
        (sm.MapLine("North Branch River", TRACE), "map", {}, None),
        (sm.MapLine("Thames", TRACE), "rivers", {}, None),
        (sm.MapLine("A7", TRACE, notes={"type": "Road"}), "map", {}, None),
        (sm.MapLine("Gullfaks", SQUARE, True), "map", {}, None),
        (sm.MapLine("fault_blocks", SQUARE, True), "map", {}, None),
        (sm.MapLine("7", MEANDER), "map", {}, None),
        (sm.MapLine("Salt River fault", TRACE), "map", {}, "fault"),
        (sm.MapLine("Rodgers Creek", TRACE), "faults", {}, "fault"),
        (sm.MapLine("Rodgers Creek", TRACE, notes={"fault_name": "Rodgers Creek"}), "map", {}, "fault"),
        (sm.MapLine("Rodgers Creek", TRACE), "map", {"R*": "fault"}, "fault"),
        (sm.MapLine("F1", TRACE), "map", {"F1": "boundary"}, None),
        (sm.MapLine("Top", SLIT, True), "map", {"Top": "unconformity"}, "fault"),
        (sm.MapLine("Top polygons", SLIT, True), "map", {"Top*": "horizon"}, "fault"),
    ],
)
def test_the_user_s_word_comes_before_names_and_those_before_the_shape(line, file, kinds, kind):
    assert sorted_lines([sm.Survey(name=file, map_lines=(line,))], kinds, ["Top"])[0].kind == kind


def test_what_is_no_fault_is_left_out_and_named_and_a_right_guess_is_no_warning():
    beds = Beds({"A": -400.0}, [Break("F", 1500, dip=90)], relief=40)
    lines = [sm.MapLine("Anna", TRACE), sm.MapLine("river", MEANDER), sm.MapLine("Gullfaks", SQUARE, True)]
    model = sm.build(beds.grids(140), lines, **COARSE)
    assert misplaced(model, beds) < 0.002 and not model.report["warnings"]
    assert [each["fault"] for each in model.report["faults"]] == ["Anna"]
    assert [each["kind"] for each in model.report["lines"]] == ["fault", None, None]
    assert model.report["summary"].endswith("lines taken for faults: Anna; lines left out: river, Gullfaks")


@pytest.mark.parametrize(
    ("kinds", "blocks", "warnings"), [({}, 2, 1), ({"Anna": "fault"}, 2, 0), ({"A?*": "boundary"}, 1, 0)]
)
def test_a_guess_that_offsets_nothing_is_a_warning_until_the_user_settles_it(kinds, blocks, warnings):
    model = sm.build(Beds({"A": -400.0}, relief=40).picks(60), sm.MapLine("Anna", TRACE), kinds=kinds, **COARSE)
    assert len(model.regions.fault_blocks) == blocks
    assert ["offsets no horizon" in text for text in model.report["warnings"]] == [True] * warnings


def test_a_line_with_heights_may_be_picks_of_a_horizon():
    picks = Beds({"A": -400.0}).picks(20)
    outcrop = sm.MapLine("B", np.c_[SQUARE, np.full(4, -700)], True)
    model = sm.build(picks, outcrop, kinds={"B": "horizon"}, **COARSE)
    assert model.regions.layer_volumes["A"] == pytest.approx(3000 * 2400 * 300, rel=0.01)
    with pytest.raises(sm.OptionError, match=r"'B', at .* has no heights"):
        sm.build(picks, sm.MapLine("B", SQUARE, True), kinds={"B": "horizon"}, **COARSE)
