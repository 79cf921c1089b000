"""`set_geology` and `guess_ages` tell of their own work."""

from raw_shapes import join, level

import stratamesh as sm


def layers():
    return join(level("upper", 200.0), level("lower", 100.0))


def test_the_report_of_the_step_before_is_not_handed_on():
    cut = sm.intersect(layers())
    given, guessed = sm.set_geology(cut, ages={"upper": 4}).report, sm.guess_ages(cut).report
    assert (given["step"], given["summary"], given["ages"]) == ("set_geology", "Set 0 kinds and 1 age", {"upper": 4})
    assert (guessed["step"], guessed["guessed"]) == ("guess_ages", {"upper": 1, "lower": 2})
    assert "patches" not in given and "patches" not in guessed


def test_what_was_assumed_of_the_files_is_still_there(tmp_path):
    (tmp_path / "h.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    model = sm.read(tmp_path / "h.obj")
    report = sm.guess_ages(sm.set_geology(model, kinds={"h": "unconformity"})).report
    assert report["assumed"] == model.report["assumed"] != []
    assert report["files"] == [str(tmp_path / "h.obj")]
