"""The audit names what is valid and wrong, and is silent on what is right."""

import json

import numpy as np
import pytest
from basins import CUBE
from generated import dying_fault, faulted_thin_layer, nested_spheres, onlap, thin_layers
from raw_shapes import halves, join, level, sheet, upright

import stratamesh as sm
from stratamesh import cli

FAULT = upright("f", 500.0)
WEST = (-20, 510)


def remarks(*parts, **options):
    """The audit of `seal`, which `check` must repeat without changing its verdict."""
    model = sm.seal(join(*parts), box=CUBE, **{"gap": 20} | options)
    report = sm.check(model)
    assert report.ok and report.warnings == [remark["message"] for remark in model.report["audit"]]
    assert set(report.warnings) <= set(model.report["warnings"])
    return [(remark.kind, *remark.surfaces) for remark in report.audit], [remark.place for remark in report.audit]


@pytest.mark.parametrize("missing", "abc")
def test_a_horizon_missing_from_a_block(missing):
    heights = {"a": 550.0, "b": 500.0, "c": 450.0}
    found, places = remarks(FAULT, *(level(name, z, *[WEST] * (name == missing)) for name, z in heights.items()))
    assert found == [("missing_horizon", missing)] and places[0][0] > 500


def test_a_speck_of_an_older_horizon_is_no_pinch_out():
    """Where "b" is, it dips onto "c" in one corner."""
    b = level("b", lambda x, y: np.minimum(500, 445 + 2 * (x + y)), (0, 510), (0, 1000), cells=(17, 33))
    assert remarks(FAULT, level("a", 550.0), b, level("c", 450.0))[0] == [("missing_horizon", "b")]


def test_layers_out_of_order_in_one_block():
    found, places = remarks(upright("f", 800.0), halves("a", 700.0, 300.0, at=800), halves("b", 300.0, 700.0, at=800))
    assert {kind for kind, _ in found} == {"out_of_order"} and all(x > 800 for x, _, _ in places)


def test_a_fault_that_stops_just_short():
    parts = level("h", 500.0), upright("f", 500.0, y=(-20, 970))
    found, places = remarks(*parts)
    assert found == [("region_across_fault", "f")] and places[0][1] > 800
    assert not remarks(*parts, gap=40)[0]
    assert not sm.seal(join(*parts), box=CUBE, gap=20, contacts=[sm.Contact("f", None)]).report["warnings"]


def test_a_fault_that_dies_out_is_no_remark():
    assert not remarks(level("h", 500.0), upright("f", 500.0, y=(-20, 800)))[0]


def test_a_horizon_that_runs_along_a_fault():
    def draped(u, v):
        return np.interp(u, range(4), [-20, 485, 515, 1020]), v, np.interp(u, range(4), [600, 600, 400, 400])

    assert remarks(FAULT, sheet("h", draped, (0, 3), (-20, 1020), 9))[0] == [("along_fault", "h", "f")]


def test_a_large_piece_trimmed_by_a_guess_is_a_warning_and_by_a_given_age_is_not():
    raw = join(level("flat", 500.0), level("tilted", lambda x, y: 350 + 0.4 * x))
    (warning,) = sm.seal(raw, box=CUBE).report["warnings"]
    assert "'tilted' lost 3" in warning and "guessed age" in warning and "see (" in warning
    assert not sm.seal(raw, box=CUBE, column=["tilted", "flat"]).report["warnings"]


@pytest.mark.parametrize("make", [thin_layers, onlap, dying_fault, nested_spheres, faulted_thin_layer])
def test_generated_models_draw_no_remark(make):
    assert not sm.check(make()).warnings


@pytest.mark.parametrize("name", ["modelA1", "modelA2", "modelA4", "CloudSpin", "split_cube"])
def test_public_models_draw_no_remark_and_the_vote_finds_their_layers(data, name):
    model = sm.read(data / "sealed" / f"{name}.ml")
    assert not sm.check(model).warnings
    pairs = {
        *zip(
            *(np.array([*own.regions.layer, ""])[own.regions.front] for own in (model, model.replace(labels=None))),
            strict=True,
        )
    }
    assert len(pairs) == len(dict(pairs)) == len({voted for _, voted in pairs})


def test_the_command_warns_and_exits_with_zero(tmp_path, capsys):
    sm.write(sm.seal(join(level("a", 700.0, age=2), level("b", 300.0, age=1)), box=CUBE), tmp_path / "m.ml")
    assert cli.main(["check", str(tmp_path / "m.ml")]) == 0
    assert "layers: above_a 3e+08, a 4e+08, b 3e+08" in (text := capsys.readouterr().out) and "warning: Layers" in text
    assert cli.main(["check", str(tmp_path / "m.ml"), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["ok"] and [remark["surfaces"] for remark in report["audit"]] == [["a", "b"]]


def test_a_block_with_no_horizon_is_queried_if_it_faces_several_layers():
    model = sm.seal(join(level("a", 700.0, x=WEST), level("b", 300.0, x=WEST), FAULT), box=CUBE, gap=20)
    assert [(own["kind"], own["surfaces"]) for own in model.report["audit"]] == [("missing_horizon", ["f"])]


def test_losing_most_of_a_horizon_to_a_hard_one_by_a_guessed_age_is_reported():
    cone = level("cone", lambda x, y: 900 - 4 * np.maximum(abs(x - 500), abs(y - 500)), (270, 730), (270, 730))
    model = sm.seal(join(level("flat", 200.0), cone), box=CUBE, gap=20, hard=["cone"])
    assert any(text.startswith("'flat' lost") and "guessed age" in text for text in model.report["warnings"])
