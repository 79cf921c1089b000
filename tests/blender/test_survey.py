"""Picks, wells and grids in the scene, and the operators that fit, fill and extend."""

import bpy
import numpy as np
import pytest
from scene_helpers import add, assert_same, editing, head, ops, scene_state, selected_model, surface

import stratamesh as sm
from stratamesh import cli
from stratamesh.scene.surveys import read_survey

CORNER = (4.6e5, 5.9e6, -1500)


@pytest.fixture
def picks_file(tmp_path):
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 40))
    top = sm.PointSet("Top", np.c_[x, y, 30 * np.sin(x / 300)] + CORNER, properties={"sand": sm.Property(y[:, None])})
    y, z = np.mgrid[0:1000:4j, -200:200:3j].reshape(2, -1)
    fault = sm.PointSet("F1", np.c_[500 + z / 3, y, z] + CORNER, "fault", lines=np.arange(12).reshape(4, 3))
    sm.write(sm.Survey([top, fault], unit="m", z_positive="depth"), tmp_path / "picks.csv")
    return tmp_path / "picks.csv"


@pytest.fixture
def grid_file(tmp_path):
    heights = 1500 + 20 * np.sin(np.add.outer(np.arange(20) / 5, np.arange(20) / 7))
    heights[8:12, 8:11] = -9999
    header = "ncols 20\nnrows 20\nxllcorner 460000\nyllcorner 5900000\ncellsize 50"
    np.savetxt(tmp_path / "top.asc", heights, header=header, comments="")
    return tmp_path / "top.asc"


def assert_command_gives(model, tmp_path, *arguments):
    assert cli.main([*map(str, arguments), "-o", str(tmp_path / "out.vtu")]) == 0
    found = sm.read(tmp_path / "out.vtu")
    np.testing.assert_array_equal(found.points[found.triangles], model.points[model.triangles])


@pytest.mark.parametrize("wells", [False, True])
def test_a_survey_survives_saving_and_export(picks_file, tmp_path, wells):
    if wells:
        paths = [sm.Well(name, np.array([[0.1, 0, 0], [0.3, 1, -90], [9, 4, -200]]) + CORNER) for name in ("B", "A")]
        sm.write(sm.Survey(wells=paths, unit="m"), picks_file)
    ops.import_model(filepath=str(picks_file))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    ops.export_model(filepath=str(tmp_path / "again.csv"))
    assert (tmp_path / "again.csv").read_text() == picks_file.read_text()


def test_fitting_is_the_same_three_ways(picks_file, tmp_path):
    wanted = sm.fit_surface(sm.read(picks_file), size=60.1)
    ops.import_model(filepath=str(picks_file))
    head().stratamesh.exaggeration = 5
    ops.fit_surface(size=60.1)
    assert_same(selected_model(), wanted)
    assert "variance" in surface("Top").data.attributes
    assert_command_gives(wanted, tmp_path, "fit-surface", picks_file, "--size", 60.1)


def test_edited_picks_and_plain_vertices_count(picks_file):
    ops.import_model(filepath=str(picks_file))
    with editing(surface("Top")) as mesh:
        mesh.verts[0].co.z += 10
    moved = read_survey(bpy.context)[0].points - sm.read(picks_file).points
    assert moved[0] == pytest.approx([0, 0, 10], abs=1e-3) and not moved[1:].any()
    bpy.ops.object.select_all(action="DESELECT")
    bpy.ops.mesh.primitive_circle_add(location=(0, 0, 2))
    ops.fit_surface(size=0.5)
    assert selected_model().points[:, 2] == pytest.approx(2)


def test_filling_and_extending_are_the_same_three_ways(grid_file, tmp_path):
    box = [459_800, 461_300, 5_899_900, 5_901_200, -2000, -1000]
    grid = sm.read(grid_file, z="depth")
    filled = sm.fill_holes(grid, method="rbf")
    ops.import_model(filepath=str(grid_file), z="depth")
    ops.fill_holes(method="rbf", surfaces=[{"name": "top"}])
    assert_same(selected_model(), filled)
    assert ops.show_hole(index=0) == {"FINISHED"}
    ops.extend(box=box)
    assert_same(selected_model(), sm.extend(filled, box=box))
    assert_command_gives(filled, tmp_path, "fill-holes", grid_file, "--z", "depth", "--method", "rbf")
    assert_command_gives(sm.extend(grid, box=box), tmp_path, "extend", grid_file, "--z", "depth", "--box", *box)


def test_the_sidebar_does_not_reach_scripts(grid_file):
    add(sm.read(grid_file))
    bpy.context.scene.stratamesh_survey.max_width = 10
    ops.fill_holes()
    assert len(selected_model().topology.lines) == 1


def test_a_refused_fit_changes_nothing(tmp_path):
    (tmp_path / "row.txt").write_text("1 0 0 0\n2 1 1 1\n3 2 2 2\n")
    ops.import_model(filepath=str(tmp_path / "row.txt"), columns="id,x,y,z")
    before = scene_state()
    with pytest.raises(RuntimeError, match="lie on one line"):
        ops.fit_surface()
    assert scene_state() == before
