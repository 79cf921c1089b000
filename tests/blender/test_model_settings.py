"""Settings belong to their model. Those of a scene, from a script or an older file, keep their effect."""

import bpy
import pytest
import stored_scene
from scene_helpers import add, head, ops, record, select
from sidebar_drawing import drawn

from stratamesh.operators.base import LongAction
from stratamesh.operators.sidebar import from_sidebar, model_settings
from stratamesh.scene import members, records
from stratamesh.scene.surveys import add_survey
from stratamesh.verbs import VERBS


@pytest.fixture(autouse=True)
def pressed(monkeypatch):
    monkeypatch.setattr(LongAction, "from_button", True)


def settings(group):
    return model_settings(bpy.context, group)


def taken(verb):
    return from_sidebar(bpy.context, VERBS[verb], VERBS[verb].options, {})


def test_each_model_has_its_own_and_keeps_them_in_a_file(example, tmp_path):
    first = add(example).name
    settings("volume").fault_size = 40
    add(example)
    assert taken("mesh_volume") == {}
    settings("volume").cells = "mixed"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "two.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "two.blend"))
    assert taken("mesh_volume") == {"cells": "mixed"}
    ops.show_model(name=first)
    assert taken("mesh_volume") == {"fault_size": 40}
    assert {data.id_data for data in drawn("cells").of("cells")} == {head()}


def test_a_result_takes_a_copy(example):
    source = add(example)
    settings("volume").region_sizes = "Top Shale=80"
    ops.improve(rounds=1)
    assert head() != source and taken("mesh_volume") == {"region_sizes": "Top Shale=80"}
    settings("volume").region_sizes = ""
    assert source.stratamesh_settings.volume.region_sizes == "Top Shale=80"


def test_picks_beside_a_model_do_not_take_its_settings_away(example):
    picks, root = add_survey(bpy.context, stored_scene.survey()), add(example)
    picks.name = "A comes first"
    settings("edit").tolerance = 3
    select(picks, root)
    assert settings("edit").tolerance == 3


def test_what_a_script_sets_on_the_scene_holds_for_every_model(example):
    shared = bpy.context.scene.stratamesh_remesh
    before = add(example)
    settings("remesh").seed, settings("remesh").sites = 5, 9000
    shared.target, shared.sites = "sites", 400
    after = add(example)
    assert taken("remesh") == {"sites": 400}
    select(before)
    ops.remesh()
    assert record(records.HISTORY)["steps"][-1] == {"do": "remesh", "sites": 400, "seed": 5}
    shared.sites = 500
    for root in (before, after, head()):
        select(root)
        assert taken("remesh")["sites"] == 500
    bpy.ops.mesh.primitive_cube_add()
    assert taken("remesh") == {"sites": 500} and shared.sites == 500


def test_each_model_of_an_older_file_gets_the_scenes_settings():
    bpy.ops.wm.open_mainfile(filepath=str(stored_scene.FOLDER / "format-1.blend"))
    roots = members.roots(bpy.context)
    for root in roots:
        ops.show_model(name=root.name)
        assert taken("mesh_volume") == {"cells": "mixed"}
        assert taken("seal")["box_exact"] == "[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]"
    settings("volume").cells = "voronoi"
    assert [root.stratamesh_settings.volume.cells for root in roots] == ["mixed"] * (len(roots) - 1) + ["voronoi"]


def test_typed_text_of_an_older_file_keeps_its_effect_and_shows_as_rows(example, tmp_path):
    root, shared = add(example), bpy.context.scene.stratamesh_volume
    shared.region_sizes, shared.cell_properties = "Shale=120; Cover=200", '{"k": {"*": 1e-18}}'
    root.property_unset("stratamesh_settings")
    for name in shared.tables:
        shared.property_unset(f"{name}_rows")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "older.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "older.blend"))
    assert taken("mesh_volume") == {"region_sizes": "Shale=120; Cover=200", "cell_properties": '{"k": {"*": 1e-18}}'}
    assert [(row.id_data, row.key) for row in drawn("cell_sizes").of("key")] == [(head(), "Shale"), (head(), "Cover")]
