"""Whatever becomes of TetGen, the caller gets a clear error and is left with no process and no file."""

import subprocess
import tempfile

import numpy as np
import pytest
from generated import cube, cube_soup, from_soups

import stratamesh as sm
from stratamesh.meshing.filling import tetgen_process
from stratamesh.meshing.filling.shells import fill_shells, naming_surfaces

_START = "import os, sys, time; sys.stdin.readline(); sys.stdin.readline()\n"


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Run this code in TetGen's place."""
    started, start = [], subprocess.Popen
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **named: started.append(start(*given, **named)) or started[-1]
    )
    monkeypatch.setattr(tetgen_process, "PROGRAM", tmp_path / "child.py")
    yield lambda code: (tmp_path / "child.py").write_text(_START + code)
    assert started and all(process.poll() is not None for process in started)
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("os.kill(os.getpid(), 9)", "TetGen crashed"),
        ("raise RuntimeError('no luck')", "TetGen failed.*no luck"),
        ("pass", "TetGen left no result"),
        ("time.sleep(600)", "did not finish in 3 s"),
    ],
)
def test_a_crash_or_a_hang_is_an_error(stand_in, code, message):
    stand_in(code)
    with pytest.raises(sm.StratameshError, match=message):
        sm.mesh_volume(cube(), keep_surfaces=True, time_limit=3)


def test_a_failure_names_the_surface(stand_in):
    stand_in("open('x_skipped.face', 'w').write('1 1\\n1 0 1 2 3\\n'); raise RuntimeError('crossing')")
    with pytest.raises(sm.StratameshError, match=f"near surface '{cube().names[0]}': TetGen sees a crossing at"):
        sm.mesh_volume(cube(), keep_surfaces=True)


def test_cancelling_stops_the_process(stand_in):
    stand_in("time.sleep(600)")
    with pytest.raises(sm.Cancelled):
        sm.mesh_volume(cube(), keep_surfaces=True, progress=lambda done, stage: "TetGen" not in stage)


def test_the_real_one_refuses_crossing_shells_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = from_soups([("a", "boundary", [cube_soup(), cube_soup((0.3, 0.4, 0.5), (2, 2, 2))])])
    with pytest.raises(sm.StratameshError, match="near surface 'a': TetGen sees a crossing at"), naming_surfaces(model):
        fill_shells(model.points, model.triangles, np.tile([-1, 0], (len(model.triangles), 1)))
    assert not list(tmp_path.iterdir())
