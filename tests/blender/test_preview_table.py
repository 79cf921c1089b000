"""Boreholes, dips and map lines in the scene, and the preview of a table in doubt."""

from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from format_helpers import saved
from scene_helpers import editing, ops, scene_state, selected_model
from table_helpers import COLLARS, INTERVALS, STATIONS, assert_same_survey, rich_survey

import stratamesh as sm
from stratamesh.operators import import_model, preview_table
from stratamesh.scene.surveys import add_survey, read_survey

KINGDOM = "".join(f"{5e5 + 50 * i} {6.1e6 + 50 * j} {300 + j} {900 + i} {1200.5 + i}\n" for i in (0, 1) for j in (0, 1))


def selected():
    return read_survey(bpy.context)[0]


@pytest.fixture
def dialogs(monkeypatch):
    """The arguments of the preview that Import opens, as if from a menu. With no window, Blender shows none."""
    opened = []
    operator = import_model.STRATAMESH_OT_import_model
    monkeypatch.setattr(operator, "interactive", property(lambda self: not opened))
    monkeypatch.setattr(operator, "_start", lambda self, context: self.run(context))
    monkeypatch.setattr(import_model, "open_preview", lambda **arguments: opened.append(arguments))
    return opened


def test_all_of_a_survey_survives_saving(tmp_path):
    add_survey(bpy.context, rich_survey())
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert_same_survey(selected(), rich_survey())
    ops.export_model(filepath=str(tmp_path / "a.csv"))
    assert_same_survey(sm.read(tmp_path / "a.csv"), rich_survey())


def test_dips_and_lines_follow_edits():
    dips = sm.Orientations("Top", [[0, 0, 0], [100, 0, 0]], [[0, 0, 1]] * 2)
    square = sm.MapLine("lease", [[0, 0], [9, 0], [9, 9], [0, 9]], closed=True)
    add_survey(bpy.context, sm.Survey(orientations=[dips], map_lines=[square]))
    with editing(bpy.data.objects["Top dips"]) as mesh:
        mesh.verts[2].co.x += 3
    with editing(bpy.data.objects["lease"]) as mesh:
        mesh.verts.remove(mesh.verts[3])
    survey = selected()
    np.testing.assert_allclose(survey.orientations[0].normals, [[0.5**0.5, 0, 0.5**0.5], [0, 0, 1]], atol=1e-6)
    assert (survey.map_lines[0].closed, survey.map_lines[0].points.tolist()) == (False, square.points[:3].tolist())
    with editing(bpy.data.objects["Top dips"]) as mesh:
        mesh.verts.remove(mesh.verts[2])
    with pytest.raises(sm.InvalidModelError, match="must be an edge from its place to a tip"):
        selected()


def test_three_tables_import_as_wells_that_can_be_fitted(tmp_path):
    tables = {"lith.csv": INTERVALS, "collars.csv": COLLARS, "survey.csv": STATIONS}
    paths = [saved(tmp_path, name, text) for name, text in tables.items()]
    ops.import_model(directory=str(tmp_path), files=[{"name": name} for name in tables])
    assert_same_survey(selected(), sm.read(*paths))
    ops.fit_surface()
    assert selected_model().names == ["Sand"]


def test_the_user_picks_meanings_and_units(tmp_path, dialogs):
    before = scene_state()
    assert ops.import_model(filepath=str(saved(tmp_path, "a, b.xyz", KINGDOM)), unit="m") == {"CANCELLED"}
    (shown,) = dialogs
    assert scene_state() == before and "seismic lines" in shown["question"]
    assert [each["meaning"] for each in shown["meanings"]] == ["x", "y", "z", "other", "other"]
    assert shown["meanings"][4]["cells"].startswith("1200.5,  1200.5,  1201.5")
    shown["meanings"][2]["meaning"] = "nothing"
    shown["meanings"][4] |= {"meaning": "tvdss", "unit": "ft"}
    assert ops.preview_table(**shown) == {"FINISHED"}
    (picks,) = selected().point_sets
    np.testing.assert_allclose(picks.points[0], [5e5, 6.1e6, -1200.5 * 0.3048])
    assert list(picks.properties) == ["column_4"]


def test_the_user_may_accept_the_preview_as_it_is(tmp_path, dialogs):
    ops.import_model(filepath=str(saved(tmp_path, "a.xyz", KINGDOM)))
    ops.preview_table(**dialogs[0])
    assert selected().points[0].tolist() == [5e5, 6.1e6, 300]


def test_a_doubt_about_dips_shows_its_option(tmp_path, dialogs):
    tables = {"collars.csv": COLLARS, "survey.csv": STATIONS.replace("-", "")}
    for name, text in tables.items():
        saved(tmp_path, name, text)
    ops.import_model(directory=str(tmp_path), files=[{"name": name} for name in tables])
    drawn = []
    layout = SimpleNamespace(label=lambda text, **_: drawn.append(text), prop=lambda _, name, **__: drawn.append(name))
    layout.split = lambda **_: layout
    columns = [SimpleNamespace(**each) for each in dialogs[0]["meanings"]]
    dialog = SimpleNamespace(**dialogs[0] | {"layout": layout, "meanings": columns})
    preview_table.STRATAMESH_OT_preview_table.draw(dialog, bpy.context)
    assert drawn[0].startswith("survey.csv: 'dip' runs from 60 to 90") and drawn[1] == "dip"
    assert drawn.count("meaning") == drawn.count("unit") == 4
    with pytest.raises(RuntimeError, match="which way is down"):
        ops.preview_table(**dialogs[0])
    ops.preview_table(**dialogs[0], dip="positive_down")
    np.testing.assert_allclose(selected().wells[0].points[-1], [0, 0, 50], atol=1e-9)


def test_a_script_gets_the_refusal(tmp_path):
    with pytest.raises(RuntimeError, match=r"The first row would be read as x = 500000\.0"):
        ops.import_model(filepath=str(saved(tmp_path, "a.xyz", KINGDOM)))
