"""What has been released keeps working: names, arguments, operators, attributes, flags and stored files."""

import json

import bpy
import interface
import pytest
import stored_scene
from scene_helpers import ops, record, select

import stratamesh as sm
from stratamesh.scene import records

STORED = sorted(stored_scene.FOLDER.glob("*.blend"))


def test_the_interface_is_as_listed():
    listed, now = interface.listed(), interface.facts()
    assert not listed - now, "These no longer hold:\n" + "\n".join(sorted(listed - now))
    assert not now - listed, "To list these, run tests/blender/interface.py:\n" + "\n".join(sorted(now - listed))


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda model, size=1.0, *, seed=0, more=None: None, False),
        (lambda model, size=1.0, *, seed=0, more: None, True),
        (lambda model, more=None, size=1.0, *, seed=0: None, True),
        (lambda model, size=2.0, *, seed=0: None, True),
        (lambda model, size=1.0, *, seeds=0: None, True),
    ],
)
def test_the_list_tells_a_break_from_an_addition(later, breaks):
    released = set(interface.signature("step", lambda model, size=1.0, *, seed=0: None))
    assert bool(released - set(interface.signature("step", later))) == breaks


def test_the_present_format_has_a_stored_file():
    assert f"format-{records.FORMAT}" in [path.stem for path in STORED]


def held_to(found, wanted):
    """`found` without the fields that later releases have added."""
    if isinstance(wanted, dict) and isinstance(found, dict):
        return {key: held_to(found[key], wanted[key]) for key in wanted if key in found}
    if isinstance(wanted, list) and isinstance(found, list) and len(found) == len(wanted):
        return list(map(held_to, found, wanted))
    return found


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_stored_file_opens_whole(path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    wanted = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    found = stored_scene.contents()
    assert held_to(found, wanted) == wanted
    for name, source in (("Field", stored_scene.raw_model()), ("Wells picks", stored_scene.survey())):
        assert found[name] == stored_scene.described(source)
    scene, cut = bpy.context.scene, bpy.context.object.stratamesh_cutaway
    assert (cut.axis, cut.position, cut.color_by) == ("X", 0.75, "CELL_TYPE")
    assert bpy.data.objects["Field"].stratamesh.exaggeration == 2.5
    assert (scene.stratamesh_remesh.target, scene.stratamesh_volume.cells) == ("tolerance", "mixed")
    assert json.loads(scene.stratamesh_seal.as_options()["box_exact"]) == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_work_goes_on_from_a_stored_file(path, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    ops.cut_cells(position=0.5)
    ops.export_cells(filepath=str(tmp_path / "cells.vtu"), solver="ogs")
    assert sm.check(sm.read(tmp_path / "cells.vtu")).ok
    (diagram,) = (obj for obj in bpy.data.objects if records.load(obj, records.VIEW).get("shows") == "juxtaposition")
    diagram.hide_set(False)
    select(diagram)
    ops.export_juxtaposition(filepath=str(tmp_path / "table.csv"))
    assert "Tøp" in (tmp_path / "table.csv").read_text(encoding="utf-8")
    ops.show_model(name="Field remeshed")
    checked = record(records.CHECK)["fingerprint"]
    ops.check()
    assert record(records.CHECK)["ok"] and record(records.CHECK)["fingerprint"] == checked
    ops.show_model(name="Field")
    assert record(records.SEALING)["hard"] == ["Base"]
    ops.seal(gap=5)
    assert len(record(records.QUALITY)["regions"]) == 6
