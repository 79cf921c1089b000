"""The editing commands, and their exit statuses."""

import json
from pathlib import Path

import pytest
from edit_helpers import block, distances
from raw_shapes import join, level

import stratamesh as sm
from stratamesh.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sm.write(block(), "model.ml")

    def command(line, status=0):
        assert main([*line.split(), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return command


def test_move(run):
    line = "move model.ml --surface high --at 350 500 600 --radius 300 -o out.ml --by 0 0"
    assert run(f"{line} -40")["arrived"] and distances((350, 500, 560), sm.read("out.ml"), "high") < 0.4
    assert run(f"{line} -900", status=1)["stopped_by"]["surface"] == "low" and sm.check(sm.read("out.ml")).ok
    assert "chalk" in run(f"{line} 5 --surface chalk", status=2)["error"]


def test_fit_to_points(run):
    Path("tops.csv").write_text("surface,x,y,elevation\nhigh,300,300,640\nlow,300,300,280\n")
    assert len(run("fit-to-points model.ml --points tops.csv -o out.ml")["misfits"]) == 2
    assert distances((300, 300, 640), sm.read("out.ml"), "high") < 0.4


def test_perturb(run):
    run("perturb model.ml --seed 2 --amplitude high=10 -o out.ml")
    run("perturb model.ml --seed 2 --amplitude high=10 --count 1 -o volumes.csv")
    row = Path("volumes.csv").read_text().splitlines()[1].split(",")
    assert list(map(float, row[1:7])) == pytest.approx(sm.read("out.ml").regions.volumes)
    assert "--count" in run("perturb model.ml -o volumes.csv", status=2)["error"]


def test_add_remove_and_reseal(run):
    sm.write(join(level("middle", 420.0)), "new.ts")
    assert len(run("add-surface model.ml --surface new.ts -o more.ml")["new_regions"]) == 2
    assert len(run("remove-surface more.ml --surface middle -o less.ml")["lost_regions"]) == 2
    run("reseal less.ml -o again.ml")
    assert sm.read("again.ml").regions.names == block().regions.names
