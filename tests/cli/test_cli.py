"""The command: statuses, reports, progress and interruption."""

import json
import subprocess
import sys

import numpy as np
import pytest

import stratamesh as sm
from stratamesh import cli, formats
from stratamesh.steps.example import example_model


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("cli") / "model.ml"
    sm.write(example_model(), path)
    return path


@pytest.fixture
def sheet(tmp_path):
    path = tmp_path / "sheet.obj"
    path.write_text("v 0 0 1\nv 1 0 1\nv 0 1 1\no red\x1b[31m\nf 1 2 3\n")
    return path


def run(capsys, *arguments):
    status = cli.main(list(map(str, arguments)))
    return status, *capsys.readouterr()


def test_check_exits_with_0_1_or_2(capsys, model_file, sheet):
    status, out, _ = run(capsys, "check", model_file, "--json")
    assert (status, json.loads(out)["ok"], json.loads(out)["regions"]) == (0, True, 12)
    status, out, err = run(capsys, "check", sheet)
    assert status == 1 and "free border" in out and "elevation was assumed" in err
    status, out, err = run(capsys, "check", "missing.ts", "--json")
    assert (status, json.loads(out)["error_type"]) == (2, "ReadError")
    assert err.startswith("stratamesh: missing.ts") and "Traceback" not in err


def test_remesh_equals_the_function(capsys, model_file, tmp_path):
    status, out, _ = run(capsys, "remesh", model_file, "--sites", 700, "--seed", 2, "-o", tmp_path / "a.obj", "--json")
    wanted, found = sm.remesh(sm.read(model_file), sites=700, seed=2), sm.read(tmp_path / "a.obj")
    assert (status, json.loads(out)["triangles"]) == (0, len(wanted.triangles))
    np.testing.assert_array_equal(found.points, wanted.points)


@pytest.mark.parametrize(("options", "status"), [(["--sites", "-5"], 2), (["--sites", "100", "-o", "a.doc"], 2)])
def test_a_refusal_writes_nothing(capsys, model_file, tmp_path, options, status):
    assert run(capsys, "remesh", model_file, "-o", tmp_path / "a.ml", *options)[0] == status
    assert not list(tmp_path.iterdir())


def test_convert_takes_z_and_points(capsys, sheet, tmp_path):
    status, out, _ = run(capsys, "convert", sheet, "--z", "depth", "--unit", "ft", "-o", tmp_path / "a.ts", "--json")
    model = sm.read(tmp_path / "a.ts")
    assert (status, model.points[0, 2], model.unit) == (0, -1, "ft")
    assert "depth was assumed" in " ".join(json.loads(out)["assumed"])
    (tmp_path / "a.xyz").write_text("1 2 3\n4 5 6\n")
    assert run(capsys, "convert", tmp_path / "a.xyz", "-o", tmp_path / "a.csv")[0] == 0
    assert sm.read(tmp_path / "a.csv").points.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_progress_shows_on_a_terminal_only_and_names_stay_text(capsys, monkeypatch, sheet):
    assert "\r" not in run(capsys, "check", sheet)[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = run(capsys, "check", sheet)
    assert "Reading sheet.obj" in err and "\r" in err
    assert "\x1b" not in out + err


def test_ctrl_c_leaves_no_file_and_no_traceback(capsys, monkeypatch, sheet, tmp_path):
    def interrupted(model, stream):
        stream.write(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(formats, "load", lambda name: interrupted)
    assert run(capsys, "convert", sheet, "-o", tmp_path / "a.ts") == (130, "", "stratamesh: Cancelled\n")
    assert list(tmp_path.iterdir()) == [sheet]


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_help(command):
    done = subprocess.run([sys.executable, "-m", "stratamesh", command, "--help"], capture_output=True, text=True)
    assert done.returncode == 0 and "--json" in done.stdout
