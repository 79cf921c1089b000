"""What remeshing and filling say of their work, and the size field that they share."""

import json

import numpy as np
import pytest
from generated import cube, dying_fault, onlap
from raw_shapes import box, join, level

import stratamesh as sm
from stratamesh.meshing.filling.tetgen_process import TetGenError, TetGenProcess


@pytest.mark.parametrize("grade", [0.25, 0.5, 1.0])
def test_the_surfaces_follow_the_grade(grade):
    model = cube()
    corner, side = model.bounds[0], np.ptp(model.bounds[:, 0])
    mesh = sm.mesh_volume(model, size=side / 4, refine_at=[corner], point_size=side / 100, grade=grade)
    corners = mesh.points[mesh.faces[:, :3]]
    edge = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).mean(axis=1)
    wanted = side / 100 + grade * np.linalg.norm(corners.mean(axis=1) - corner, axis=1)
    assert np.median((edge / wanted)[wanted < side / 4]) == pytest.approx(1, abs=0.25)


def test_merges_are_listed_and_blamed_for_the_volume_that_they_change():
    model = onlap()
    mesh = sm.mesh_volume(model, sites=1500, simplify=0.05 * model.diagonal, tolerance=0)
    (remeshed,) = mesh.report["called"]
    assert mesh.report["merges"] == remeshed["merges"] != []
    assert f"{len(remeshed['merges'])} merges" in mesh.report["summary"]
    changed = [name for name, change in mesh.report["merged_volume_pct"].items() if abs(change) > 1]
    blamed = [text for text in mesh.report["warnings"] if text.startswith("The volume of")]
    assert changed
    assert all(any(repr(name) in text and "Merges did most" in text for text in blamed) for name in changed)


def test_a_discarded_dual_is_an_attempt():
    plain, faulted = sm.remesh(cube(), sites=600).report, sm.remesh(dying_fault(), sites=60).report
    assert (plain["method"], plain["attempts"]) == ("dual", [])
    assert faulted["method"] == "surgery"
    assert "dual" in faulted["attempts"][0]["tried"]


def test_a_retry_of_tetgen_is_an_attempt(monkeypatch):
    run, calls = TetGenProcess.run, []

    def failing_once(self, *arguments):
        calls.append(self)
        if len(calls) == 1:
            raise TetGenError("TetGen crashed")
        return run(self, *arguments)

    monkeypatch.setattr(TetGenProcess, "run", failing_once)
    attempts = sm.mesh_volume(cube(), sites=600).report["attempts"]
    assert [(own["step"], own["why"]) for own in attempts] == [("mesh_volume", "TetGen crashed")]


def test_a_failed_drape_is_an_attempt(monkeypatch):
    model = sm.seal(join(box(), level("Top", 520.0), level("Base", 500.0)))
    assert sm.mesh_volume(model, cells="mixed", sites=400).report["method"] == "draped"
    monkeypatch.setattr("stratamesh.steps.mesh_volume.mixed.draping._fit", lambda *arguments: False)
    report = sm.mesh_volume(model, cells="mixed", sites=400).report
    assert report["method"] == "matched"
    assert "draping" in report["attempts"][0]["tried"]
    assert "volumes" in report["attempts"][0]["why"]


@pytest.mark.parametrize("step", ["remesh", "improve", "voronoi_cells", "mesh_volume"])
def test_reports_have_one_shape(step):
    report = json.loads(json.dumps(getattr(sm, step)(cube(), size=cube().diagonal / 10).report))
    assert (report["step"], report["warnings"]) == (step, [])
    assert report["summary"]
