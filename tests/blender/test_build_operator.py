"""`build` as a command, a recipe step and an operator."""

import json
import pickle

import bpy
import numpy as np
import pytest
from interpreted import BOX, Beds, Break
from scene_helpers import selected_model

import stratamesh as sm
from stratamesh import cli
from stratamesh.scene import members, records
from stratamesh.scene.surveys import read_mixture

ops = bpy.ops.stratamesh
FILES = ["A.ts", "tops.csv", "sticks.csv"]


@pytest.fixture
def expected(tmp_path, monkeypatch):
    """The model of a grid, some picks on it and on a deeper horizon, and two faults, whose files are at hand."""
    monkeypatch.chdir(tmp_path)
    beds = Beds({"A": -400.0, "B": -600.0}, [Break("F1", 1500), Break("F2", 1500, 900, towards=90, throw=0)], 20)
    for name, data in zip(
        FILES, (beds.grid("A", 150), sm.Survey(beds.picks(6)), sm.Survey(beds.sticks())), strict=True
    ):
        sm.write(data, name)
    return sm.build(*map(sm.read, FILES), box=BOX, size=200, ends_on={"F2": "F1"})


def assert_same(model, expected):
    assert model.names == expected.names and len(model.regions) == 9
    assert model.regions.layer_volumes == pytest.approx(expected.regions.layer_volumes, rel=1e-9)


def test_the_command_and_a_recipe_take_surfaces_and_points_together(expected, tmp_path, capsys):
    flags = ["--box", *map(str, BOX), "--size", "200", "--ends-on", "F2", "F1", "--json"]
    assert cli.main(["build", *FILES, *flags, "-o", "a.ml"]) == 0
    assert json.loads(capsys.readouterr().out)["data"] == expected.report["data"]
    assert_same(sm.read("a.ml"), expected)
    build = f'do = "build"\nbox = {list(BOX)}\nsize = 200\nends_on = {{F2 = "F1"}}'
    steps = ["format = 1", f'do = "read"\nfiles = {FILES}', build, 'do = "write"\nfile = "b.ml"']
    (tmp_path / "r.toml").write_text("\n[[step]]\n".join(steps))
    sm.run_recipe("r.toml")
    assert_same(sm.read("b.ml"), expected)


def test_the_operator_gives_misfit_and_throw_as_attributes_and_can_be_replayed(expected, tmp_path):
    for name in FILES:
        ops.import_model(filepath=str(tmp_path / name))
    for root in members.roots(bpy.context):
        ops.show_model(name=root.name, extend=True)
    sent = pickle.dumps(read_mixture(bpy.context, members.selected_heads(bpy.context))[0])
    assert b"stratamesh.scene" not in sent.replace(b"stratamesh.scene.tasks", b"")  # the worker cannot import bpy
    ops.build(box=BOX, size=200, ends_on="F2=F1")
    assert_same(selected_model(), expected)
    root = members.selected_heads(bpy.context)[0]
    meshes = {records.load(obj, records.SURFACE)["name"]: obj.data for obj in members.meshes_of(root)}
    assert [each.value for each in meshes["F1"].attributes["throw"].data] == pytest.approx(
        [100] * len(meshes["F1"].attributes["throw"].data), abs=10
    )
    assert np.nanmax(np.abs([each.value for each in meshes["B"].attributes["misfit"].data])) < 1
    for mode in ("MISFIT", "THROW"):
        ops.quality(color_by=mode)
    assert float(records.load(root, records.LEGEND)["entries"][0][0].split()[0]) == pytest.approx(100, abs=10)
    ops.export_model(filepath=str(tmp_path / "c.ml"))
    ops.save_recipe(filepath=str(tmp_path / "r.toml"))
    assert 'do = "build"' in (tmp_path / "r.toml").read_text()
    (tmp_path / "c.ml").unlink()
    sm.run_recipe("r.toml")
    assert_same(sm.read("c.ml"), expected)
