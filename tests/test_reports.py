"""Every step's report has one shape, is JSON, and tells of what went wrong."""

import inspect
import json

import numpy as np
import pytest
from edit_helpers import block
from fault_helpers import sheet, wave
from raw_shapes import join, level, upright
from step_runs import reports
from survey_shapes import CORNER, cut, disc, model_of
from survey_shapes import sheet as horizon

import stratamesh as sm
from stratamesh.model.report import Attempt, step_report, with_attempts, with_warnings
from stratamesh.steps import automatic

# Functions with a `progress` whose results are findings, contacts, surface cells or a recipe's own record.
WITHOUT_REPORT = {"check", "find_contacts", "voronoi_cells", "run_recipe"}


def report_of(name):
    return next(report for own, report in reports() if own == name)


def assert_shaped(report):
    assert json.loads(json.dumps(report, allow_nan=False)) == report
    assert report["summary"] and "\n" not in report["summary"]
    assert all(isinstance(text, str) and text for text in report["warnings"])
    for attempt in report["attempts"]:
        assert list(attempt) == ["step", "tried", "why", "instead"] and all(attempt.values())
    for inner in report.get("called", ()):
        assert_shaped(inner)


def test_every_step_is_among_those_tried():
    functions = {name for name in sm.__all__ if inspect.isfunction(getattr(sm, name))}
    steps = {name for name in functions if "progress" in inspect.signature(getattr(sm, name)).parameters}
    assert not steps - WITHOUT_REPORT - {name for name, _ in reports()}, "Add a run to tests/helpers/step_runs.py"


def test_all_reports_have_one_shape():
    for name, report in reports():
        assert report.get("step") == ("read" if name.startswith("read") else name)
        assert_shaped(report)


def test_a_right_result_has_no_warning():
    """The runs of three steps are meant to fall short, and the Voronoi grid is too coarse for its fault."""
    right = [report for name, report in reports() if name not in ("move", "fill_holes", "extend")]
    right = [report for report in right if not report.get("leaks") and "face_distance" not in report]
    assert len(right) > 20 and not [text for report in right for text in report["warnings"]]


def test_what_fell_short_is_among_the_warnings():
    move, fill, extend = map(report_of, ("move", "fill_holes", "extend"))
    assert not move["arrived"] and move["stopped_by"]["message"] in move["warnings"][-1]
    assert fill["warnings"] == [entry["message"] for entry in fill["left_open"]] != []
    assert extend["warnings"] == [entry["message"] for entry in extend["crossings"]] != []
    apart = sm.corefine(join(level("a", 0.0, cells=2)), join(upright("b", 5.0, cells=2)))
    assert apart.report["warnings"] == [apart.message] and "do not face" in apart.message


@pytest.mark.parametrize(("outer", "inner"), [("add_surface", "seal"), ("reseal", "seal"), ("juxtapose", "corefine")])
def test_a_step_keeps_the_report_of_one_that_it_calls(outer, inner):
    (called,) = report_of(outer)["called"]
    assert called["step"] == inner and set(called) >= set(report_of(inner))


def test_warnings_and_attempts_of_called_steps_come_first():
    inner = step_report("inner", "Done", warnings=["a"], attempts=[Attempt("this", "it failed", "that")])
    outer = step_report("outer", "Done", {"size": 1}, warnings=["b", "a"], attempts=[Attempt(*"xyz")], called=[inner])
    assert (outer["warnings"], outer["size"], outer["called"]) == (["a", "b"], 1, [inner])
    assert [(own["step"], own["tried"]) for own in outer["attempts"]] == [("inner", "this"), ("outer", "x")]
    assert with_warnings(outer, ["c", "a"])["warnings"] == ["a", "b", "c"]
    assert [own["tried"] for own in with_attempts(inner, [Attempt(*"xyz")])["attempts"]] == ["x", "this"]


def test_a_closed_surface_says_why_it_was_not_fitted_as_heights():
    points = np.random.default_rng(0).normal(size=(150, 3))
    report = sm.fit_surface(100 * points / np.linalg.norm(points, axis=1)[:, None], size=25).report
    assert report["attempts"][-1]["instead"] == "it was fitted as an implicit surface"
    assert [own["step"] for own in report["called"]] == ["remesh"] and not report["warnings"]


def remedies(report):
    assert_shaped(report)
    return " ".join(attempt["instead"] for attempt in report["attempts"])


def test_a_plain_overlay_has_no_attempt_and_a_folded_one_says_what_it_took():
    assert not report_of("corefine")["attempts"]
    wavy = sheet(wave(0.3, 4), 20, 1), sheet(wave(0.3, 4, 0.2), 17, 2)
    assert "the directions were smoothed" in remedies(sm.corefine(*wavy).report)


def test_a_hole_whose_new_triangles_were_given_up_says_so():
    holed = cut(model_of(horizon(nodes=13)), disc(500, 500, 130))
    post = sm.Surface("post", "boundary"), CORNER + [(500, 500, -200), (510, 500, 200), (500, 510, 200)], [[0, 1, 2]]
    report = sm.fill_holes(join((holed.surfaces[0], holed.points, holed.triangles), post)).report
    assert remedies(report) == "it was left open" and "'post'" in report["attempts"][0]["why"]


def test_markers_that_an_obstacle_holds_back_are_fitted_one_by_one():
    report = sm.fit_to_points(block(), [[200, 200, 700], [300, 800, 310]], "low", radius=300).report
    assert "one by one" in remedies(report) and [own["fitted"] for own in report["misfits"]] == [False, True]


def test_the_automatic_chain_says_why_it_extended(monkeypatch):
    def seal_only_when_extended(model, **options):
        if model.report["step"] != "extend":
            raise sm.LeakError("'short' ends 500 from the box")
        return sm.seal(model, **options)

    monkeypatch.setattr(automatic, "seal", seal_only_when_extended)
    horizons = sm.guess_ages(join(level("low", 300.0, cells=2), level("short", 600.0, x=(-20, 500), cells=2)))
    stages = automatic.mesh_everything(horizons, lambda fraction, stage: None)
    assert [stage.verb for stage in stages] == ["extend", "seal", "mesh_volume"]
    (attempt,) = stages[0].result.report["attempts"]
    assert attempt["why"] == "'short' ends 500 from the box" and "extended" in attempt["instead"]
