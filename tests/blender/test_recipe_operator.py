"""What the user did, saved as a recipe: its replay gives the same mesh."""

import shutil
import tomllib

import bpy
import numpy as np
import pytest
from raw_shapes import box, faulted_layers, join, level
from scene_helpers import add, assert_same, head, ops, scene_state, select, selected_model, surface

import stratamesh as sm
from stratamesh.scene import members, records, volumes


def saved(path):
    assert ops.save_recipe(filepath=str(path)) == {"FINISHED"}
    return [step["do"] for step in tomllib.loads(path.read_text(encoding="utf-8"))["step"]]


def assert_replays(path, suffix=".ml"):
    ops.export_model(filepath=str(wanted := path.with_name(f"wanted{suffix}")))
    (written,) = sm.run_recipe(path)["written"]
    both = (sm.read(written), sm.read(wanted))
    for field in ("points", "triangles" if suffix == ".ml" else "tetrahedra"):
        np.testing.assert_array_equal(*(getattr(each, field) for each in both))


def test_a_saved_recipe_replays_after_a_reload_and_a_move(tmp_path):
    (old := tmp_path / "old").mkdir()
    sm.write(join(*faulted_layers()), old / 'raw "1".ts')
    (old / "wells.csv").write_text("well,x,y,z\nW1,200,200,50\nW1,220,210,900\n")
    (old / "stations.csv").write_text("name,x,y,z\nA,700,700,700\nB,800,300,600\n")
    ops.import_model(filepath=str(old / "wells.csv"))
    wells = head().name
    ops.import_model(filepath=str(old / 'raw "1".ts'))
    surface("h").stratamesh.age = 4
    ops.seal(gap=30.1, contacts='[{"surface": "f", "on": "box"}]')
    ops.quality(color_by="LAYER")
    head().stratamesh.exaggeration = 3
    ops.remesh(sites=600, seed=5)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    ops.improve(operations={"swap", "smooth"}, rounds=1)
    ops.mesh_volume(wells=wells, receivers=str(old / "stations.csv"), cell_properties='{"k": {"*": 0.1}}')
    for _ in range(2):
        ops.export_cells(filepath=str(old / "cells.msh"), solver="moose")
    steps = ["read", "set_geology", "seal", "remesh", "improve", "mesh_volume", "write"]
    assert saved(old / "recipe.toml") == steps
    new, wanted = shutil.move(old, tmp_path / "new"), (tmp_path / "new" / "cells.msh")
    exported = wanted.read_bytes()
    wanted.unlink()
    sm.run_recipe(new / "recipe.toml")
    assert wanted.read_bytes() == exported


def test_after_an_edit_by_hand_the_recipe_starts_from_a_copy(tmp_path):
    ops.load_example()
    for vertex in surface("Top").data.vertices:
        vertex.co.z += 20 * (abs(vertex.co.x + 2500) < 200 and abs(vertex.co.y) < 900)
    edited, root = selected_model(), head()
    ops.remesh(sites=700)
    root.name = "Renamed"
    assert saved(tmp_path / "a.toml") == ["read", "remesh", "write"]
    copy = sm.read(tmp_path / "a-input.vtu")
    assert_same(copy.replace(name=edited.name, labels=edited.labels), edited)
    assert copy.regions.names == edited.regions.names
    assert_replays(tmp_path / "a.toml")
    bpy.data.batch_remove([*members.meshes_of(root), root])
    assert saved(tmp_path / "b.toml") == ["read", "write"]
    assert_replays(tmp_path / "b.toml")


def test_a_model_stored_without_a_history_works_on(tmp_path):
    add(sm.seal(join(*faulted_layers()), gap=30))
    assert records.HISTORY not in head()
    ops.mesh_volume(sites=400)
    assert saved(tmp_path / "a.toml") == ["read", "mesh_volume", "write"]
    assert_replays(tmp_path / "a.toml", ".vtu")
    del volumes.selected(bpy.context)[records.HISTORY]
    ops.export_cells(filepath=str(tmp_path / "cells.vtu"))
    assert saved(tmp_path / "b.toml") == ["read", "mesh_volume", "write"]
    del volumes.selected(bpy.context)[records.MAKING]
    with pytest.raises(RuntimeError, match="Fill the model again"):
        ops.save_recipe(filepath=str(tmp_path / "b.toml"))


def test_mesh_everything_takes_picks_to_cells_and_can_be_replayed(tmp_path):
    rng = np.random.default_rng(0)
    sets = [sm.PointSet(name, rng.random((40, 3)) * (1000, 800, 15) + (0, 0, z)) for name, z in (("a", 300), ("b", 0))]
    sm.write(sm.Survey(sets), tmp_path / "picks.csv")
    ops.import_model(filepath=str(tmp_path / "picks.csv"))
    with pytest.raises(RuntimeError, match="only points"):
        ops.seal()
    ops.mesh_everything()
    mesh = volumes.read_volume(volumes.selected(bpy.context))
    assert sm.check(mesh).ok and len(mesh.regions) == 3
    steps = saved(tmp_path / "a.toml")
    assert steps == ["read", "build", "mesh_volume", "write"]
    assert_replays(tmp_path / "a.toml", ".vtu")


def surfaces_and_sticks(folder, **choices):
    sm.write(join(level("a", 2400.0), level("b", 2700.0)), folder / "layers.stl")
    rows = [f"{500 + z / 10},{y},{2000 + z},F1" for y in range(-100, 1200, 200) for z in range(100, 1100, 150)]
    (folder / "sticks.csv").write_text("\n".join(["x,y,depth,fault", *rows]))
    ops.import_model(directory=str(folder), files=[{"name": "sticks.csv"}, {"name": "layers.stl"}], **choices)


def test_surfaces_and_fault_sticks_are_imported_meshed_and_replayed_together(tmp_path):
    surfaces_and_sticks(tmp_path, z="depth")
    with pytest.raises(RuntimeError, match=r"sticks.*has only points"):
        ops.seal()
    ops.mesh_everything()
    mesh = volumes.read_volume(volumes.selected(bpy.context))
    assert sm.check(mesh).ok and len(mesh.regions) == 6
    assert saved(tmp_path / "a.toml") == ["read", "add_files", "build", "mesh_volume", "write"]
    assert_replays(tmp_path / "a.toml", ".vtu")


def test_surfaces_that_would_be_upside_down_beside_the_sticks_are_refused(tmp_path):
    before = scene_state()
    with pytest.raises(RuntimeError, match="look like depths"):
        surfaces_and_sticks(tmp_path)
    assert scene_state() == before


def test_edited_sticks_give_a_recipe_that_starts_from_the_sealed_model(tmp_path):
    surfaces_and_sticks(tmp_path, z="depth")
    bpy.data.objects["F1"].location.x = 50
    ops.mesh_everything()
    assert saved(tmp_path / "a.toml") == ["read", "mesh_volume", "write"]
    assert_replays(tmp_path / "a.toml", ".vtu")


def test_fitted_faults_join_the_selection_and_are_not_fitted_twice(tmp_path):
    surfaces_and_sticks(tmp_path, z="depth")
    layers, sticks = (root.name for root in members.roots(bpy.context))
    ops.show_model(name=sticks)
    ops.fit_surface()
    ops.show_model(name=layers, extend=True)
    ops.show_model(name=sticks, extend=True)
    assert len(members.selected_heads(bpy.context)) == 3 and bpy.data.objects["a"].visible_get()
    ops.mesh_everything()
    assert len(volumes.read_volume(volumes.selected(bpy.context)).regions) == 6


def test_wells_are_shown_by_a_click_and_left_out_of_mesh_everything(tmp_path):
    sm.write(join(level("a", 400.0), level("b", 700.0)), tmp_path / "layers.stl")
    (tmp_path / "wells.csv").write_text("well,x,y,z\nW1,200,200,50\nW1,220,210,900\n")
    ops.import_model(directory=str(tmp_path), files=[{"name": "wells.csv"}, {"name": "layers.stl"}])
    layers, wells = (root.name for root in members.roots(bpy.context))
    ops.show_model(name=wells)
    assert bpy.data.objects["W1"].visible_get() and not bpy.data.objects["a"].visible_get()
    ops.show_model(name=layers, extend=True)
    ops.mesh_everything()
    assert saved(tmp_path / "a.toml") == ["read", "seal", "mesh_volume", "write"]


def test_mesh_everything_leaves_the_scene_alone_if_it_leaks():
    add(join(box(), level("h", 500.0, (-20, 600))))
    before = scene_state()
    with pytest.raises(RuntimeError, match="'h'"):
        ops.mesh_everything()
    assert scene_state() == before


def test_a_box_in_map_coordinates_keeps_every_digit():
    limits = [512100.123, 517900.456, 6780100.07, 6783900.21, -2300.0, -200.0]
    ops.load_example()
    source, settings = head(), bpy.context.scene.stratamesh_seal
    ops.crop(box_exact=" ".join(map(str, limits)))
    assert selected_model().bounds.T.ravel().tolist() == limits
    for name, value in zip(("x0", "x1", "y0", "y1", "z0", "z1"), limits, strict=True):
        setattr(settings, name, str(value))
    settings.x0, settings.domain_from = "no number", "box"
    assert settings.as_options()["box_exact"] == repr(limits)
    settings.box[2] = 6780200  # as a script or an older file sets it
    assert (settings.y0, settings.y1) == ("6780200", "6783900.21")
    select(source)
    with pytest.raises(RuntimeError, match="must be 6 numbers"):
        ops.crop(box_exact="1 2 3")
