"""The code of docs/tutorial.md, run as it stands there."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np

import stratamesh as sm
from stratamesh import cli

DOCS = Path(__file__).parents[1] / "docs"
PAGE = (DOCS / "tutorial.md").read_text(encoding="utf-8")


def block(language):
    (code,) = re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)
    return code


def taken(path):
    cells = sm.read(path)
    path.unlink()
    return cells


def test_the_script_the_commands_and_the_recipe_give_the_mesh_described(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(folder := shutil.copytree(DOCS / "tutorial", tmp_path / "grids"))
    exec(block("python"), script := {})
    assert capsys.readouterr().out.startswith("Valid")
    cells = script["cells"]
    np.testing.assert_array_equal(taken(folder / "dome.vtu").points, cells.points)
    names = [region.name for region in cells.regions]
    assert sm.check(cells).ok and len(names) == 4
    assert (cells.region[-len(cells.wedges) :] == names.index("Shale_1")).sum() > 0.9 * (
        cells.region == names.index("Shale_1")
    ).sum()
    shale, sandstone = (np.loadtxt(f"{name}.asc", skiprows=6) for name in ("Shale", "Sandstone"))
    volume = (sandstone - shale)[sandstone > 0].mean() * 4000 * 3000
    np.testing.assert_allclose(cells.region_volumes[names.index("Shale_1")], volume, rtol=0.02)
    (folder / "dome.toml").write_text(block("toml"))
    for commands in (block("sh").splitlines(), ["stratamesh run dome.toml"]):
        assert not any(cli.main(shlex.split(line)[1:]) for line in commands)
        np.testing.assert_array_equal(taken(folder / "dome.vtu").points, cells.points)
