"""Locate Points, Region Fractions and cells of the second order in real bpy, held equal to the functions."""

import bpy
import numpy as np
import pytest
from scene_helpers import add, ops, scene_state, select
from tunnels import faulted_tunnel

import stratamesh as sm
from stratamesh.scene import attributes, volumes


def added():
    return bpy.context.view_layer.objects.active


def test_points_of_an_object_get_their_regions(tmp_path):
    points = np.random.default_rng(0).uniform(-100, 1100, (50, 3)).round()
    mesh = bpy.data.meshes.new("samples")
    mesh.from_pydata(points.tolist(), [], [])
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("samples", mesh))
    select(add(faulted_tunnel()))
    assert ops.locate(points="samples", file=str(tmp_path / "a.csv")) == {"FINISHED"}
    assert (attributes.get(added().data, "region")[:, 0] == sm.locate(faulted_tunnel(), points)).all()
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 51


def test_fractions_show_the_outside_of_their_grid(tmp_path):
    select(add(faulted_tunnel()))
    assert ops.fractions(shape=(4, 3, 2), file=str(tmp_path / "a.vtu")) == {"FINISHED"}
    view, wanted = added().data, sm.fractions(faulted_tunnel(), shape=(4, 3, 2))
    assert sum(face.area for face in view.polygons) == pytest.approx(6e6)
    assert (attributes.get(view, "region") == wanted.main[attributes.get(view, "cell")]).all()
    assert (tmp_path / "a.vtu").exists()


def test_fractions_take_cells_of_the_scene_and_a_grids_file(tmp_path):
    root = add(faulted_tunnel())
    select(root)
    ops.mesh_volume(size=400)
    cells = added().name
    sm.write(sm.mesh_volume(faulted_tunnel(), size=500), tmp_path / "m.msh")
    for grid in (cells, str(tmp_path / "m.msh")):
        select(root)
        assert ops.fractions(grid=grid) == {"FINISHED"}
        assert sum(face.area for face in added().data.polygons) == pytest.approx(6e6)


def test_a_wrong_suffix_is_refused_and_changes_nothing(tmp_path):
    select(add(faulted_tunnel()))
    before = scene_state()
    with pytest.raises(RuntimeError, match=r"must end in \.csv"):
        ops.fractions(file=str(tmp_path / "a.obj"))
    assert scene_state() == before


def test_middle_nodes_and_walls_last_in_a_saved_file(tmp_path):
    select(add(faulted_tunnel()))
    ops.mesh_volume(size=300, order=2, omit="drive_1", stages="drive_2")
    name, made = added().name, volumes.read_volume(added())
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    stored = volumes.read_volume(bpy.data.objects[name])
    assert stored is not made
    assert len(made.bows)
    assert np.array_equal(stored.element_points, made.element_points)
    assert [own.name for own in stored.face_groups] == [own.name for own in made.face_groups]
    assert "drive_1_wall_drive_2" in [own.name for own in stored.face_groups]
