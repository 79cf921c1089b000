"""Improve as an operator."""

import pytest
from scene_helpers import add, assert_same, editing, head, ops, scene_state, selected_model, surface, values

import stratamesh as sm
from stratamesh.cli import main
from stratamesh.scene import members


def test_operator_function_and_command_agree(example, tmp_path):
    source = tmp_path / "source.ml"
    sm.write(example, source)
    wanted = sm.improve(sm.read(source), operations=["swap", "split"], surfaces=["Top Shale"], size=200.1, rounds=3)
    sm.write(wanted, tmp_path / "function.ml")
    flags = ["--operations", "swap", "split", "--surfaces", "Top Shale", "--size", "200.1", "--rounds", "3"]
    assert main(["improve", str(source), *flags, "-o", str(tmp_path / "command.ml")]) == 0
    assert (tmp_path / "command.ml").read_bytes() == (tmp_path / "function.ml").read_bytes()
    ops.import_model(filepath=str(source))
    ops.improve(operations={"swap", "split"}, surfaces=[{"name": "Top Shale"}], size=200.1, rounds=3)
    assert_same(selected_model(), wanted)
    stored = values(surface("Top Shale"), "radius_ratio")
    assert stored == pytest.approx(sm.quality(wanted).radius_ratio[wanted.surface == wanted.index("Top Shale")], 1e-6)


def test_only_selected_faces_change(example):
    add(example)
    for obj in members.surfaces_of(head()):
        with editing(obj) as mesh:
            for face in mesh.faces:
                face.select_set(False)
    before = scene_state()
    with pytest.raises(RuntimeError, match="No triangle is selected"):
        ops.improve(selection=True)
    assert scene_state() == before
    with editing(surface("Top Shale")) as mesh:
        for face in list(mesh.faces)[:400]:
            face.select_set(True)
    ops.improve(selection=True)
    assert_same(selected_model(), sm.improve(example, selection=example.rows(example.index("Top Shale"))[:400]))
