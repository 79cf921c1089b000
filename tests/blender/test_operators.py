"""Import, export, check and the colour view, as a script and a click use them."""

import bmesh
import bpy
import numpy as np
import pytest
from scene_helpers import add, assert_same, head, ops, record, scene_state, select, selected_model, surface

import stratamesh as sm
from stratamesh.operators.quality import COLOR_MODES
from stratamesh.scene import attributes, colors, freshness, members, placement, records, viewport

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 {z}\nf 1 2 {index}\n"


def views():
    return [area.spaces[0] for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"]


def poke_through(example):
    """Add the example with one vertex of a horizon pushed through the top."""
    add(example)
    obj = surface("Top Shale")
    obj.data.vertices[60].co.z += 1500
    obj.data.update()


def test_the_example_is_valid_named_and_poor(example):
    assert sm.check(example).ok
    assert sorted(example.regions.layers) == ["Basement", "Cover", "Sandstone", "Shale"]
    assert (len(example.regions), len(example.regions.fault_blocks)) == (12, 3)
    assert sm.quality(example).quality.mean() < 0.5
    ops.load_example()
    assert_same(selected_model(), example)


def test_import_frames_the_model_and_fits_the_clip_distance(example, tmp_path):
    sm.write(example, tmp_path / "model.ts")
    assert ops.import_model(filepath=str(tmp_path / "model.ts")) == {"FINISHED"}
    root = head()
    assert set(root.users_collection[0].objects) == {root, *root.children} == set(bpy.context.selected_objects)
    assert len(root.children) == len(example.surfaces)
    low, high = viewport.bounds_of(root.children)
    assert max(low.length, high.length) < example.diagonal
    assert views()
    for space in views():
        assert space.clip_start < example.diagonal / 1000 < example.diagonal < space.region_3d.view_distance
        assert space.clip_end > space.region_3d.view_distance + example.diagonal
        assert (space.region_3d.view_location - (low + high) / 2).length < 1


def test_several_files_as_a_drop_gives_them(tmp_path):
    for name, z in (("a", 1), ("b", 2)):
        (tmp_path / f"{name}.obj").write_text(TRIANGLE.format(z=z, index=3))
    ops.import_model(directory=str(tmp_path), files=[{"name": "a.obj"}, {"name": "b.obj"}], z="depth", unit="ft")
    assert_same(selected_model(), sm.read(tmp_path / "a.obj", tmp_path / "b.obj", z="depth", unit="ft"))
    assert {".ml", ".ts", ".obj"} <= set(bpy.types.STRATAMESH_FH_model.bl_file_extensions.split(";"))
    assert len(ops.import_model.get_rna_type().properties["filter_glob"].default) < 256  # Blender cuts it there


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("nan.obj", TRIANGLE.format(z="nan", index=3)),
        ("range.obj", TRIANGLE.format(z=0, index=9)),
        ("empty.obj", ""),
        ("cut.ts", "GOCAD TSurf 1\nHEADER {\nname: h\n}\nTFACE\nVRTX 1 0 0 0\nVRTX 2 1 0"),
        ("missing.ts", None),
    ],
)
def test_a_bad_file_is_named_and_changes_nothing(example, tmp_path, name, text):
    add(example)
    if text is not None:
        (tmp_path / name).write_text(text)
    before = scene_state()
    with pytest.raises(RuntimeError, match=name) as raised:
        ops.import_model(filepath=str(tmp_path / name))
    assert "Traceback" not in str(raised.value)
    assert scene_state() == before


def test_a_failure_while_adding_objects_leaves_none(example, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(colors, "paint", fail)
    before = scene_state()
    with pytest.raises(RuntimeError, match="out of memory"):
        ops.load_example()
    assert scene_state() == before


def test_export_refuses_an_unknown_suffix_and_an_empty_selection(example, tmp_path):
    add(example)
    with pytest.raises(RuntimeError, match=r"must end in .*\.ml"):
        ops.export_model(filepath=str(tmp_path / "model.doc"))
    select()
    with pytest.raises(RuntimeError, match="Select a model"):
        ops.export_model(filepath=str(tmp_path / "model.ml"))
    assert not list(tmp_path.iterdir())


def test_check_equals_the_function(example):
    poke_through(example)
    assert ops.check() == {"FINISHED"}
    stored, wanted = record(records.CHECK), sm.check(selected_model())
    assert not stored["ok"]
    assert [finding["message"] for finding in stored["findings"]] == [finding.message for finding in wanted.findings]


def test_a_click_on_a_finding_selects_and_frames_it(example):
    poke_through(example)
    head().stratamesh.exaggeration = 2.0
    model = selected_model()
    ops.check()
    for _ in range(2):  # the second click comes in edit mode
        ops.select_finding(index=0)
    finding = sm.check(model).findings[0]
    assert {obj.name for obj in bpy.context.objects_in_mode} == set(finding.surfaces)
    for obj in bpy.context.objects_in_mode:
        chosen = [face.index for face in bmesh.from_edit_mesh(obj.data).faces if face.select]
        assert chosen == np.flatnonzero(np.isin(model.rows(model.index(obj.name)), finding.triangles)).tolist()
    shown = (np.array(finding.place) - record(records.MODEL)["origin"]) * (1, 1, 2)
    assert list(bpy.context.scene.cursor.location) == pytest.approx(shown, abs=0.01)
    view = views()[0].region_3d
    assert (view.view_location - bpy.context.scene.cursor.location).length < view.view_distance < example.diagonal


def test_findings_between_plain_meshes():
    for name, location in (("a", (0, 0, 0)), ("b", (1, 0.5, 0.3)), ("c", (9, 0, 0))):
        bpy.ops.mesh.primitive_cube_add(location=location)
        bpy.context.object.name = name
    select(*bpy.data.objects)
    ops.check()
    for _ in range(2):
        ops.select_finding(index=0)
    counts = [bpy.data.objects[name].data.total_face_sel for name in "abc"]
    assert counts == [3, 3, 0]


@pytest.mark.parametrize("change", ["vertex", "transform", "kind", "delete"])
def test_findings_do_not_go_stale_silently(example, change):
    def is_stale():
        bpy.context.view_layer.update()
        freshness.refresh()
        return freshness.is_stale([head()], record(records.CHECK)["fingerprint"])

    poke_through(example)
    ops.check()
    ops.select_finding(index=0)
    head().stratamesh.exaggeration = 2.0
    assert not is_stale()
    bpy.ops.object.mode_set(mode="OBJECT")
    obj = surface("West")
    if change == "vertex":
        obj.data.vertices[0].co.z += 1
    elif change == "transform":
        obj.location.x = 1
    elif change == "kind":
        obj.stratamesh.kind = "fault"
    else:
        bpy.data.objects.remove(obj)
    assert is_stale()
    with pytest.raises(RuntimeError, match="changed since it was checked"):
        ops.select_finding(index=0)


NEED_A_STEP = ("DEVIATION", "PATCH", "MISFIT", "THROW")  # or have no legend; the tests of those steps show them


@pytest.mark.parametrize("mode", [mode for mode, _, _ in COLOR_MODES if mode not in NEED_A_STEP])
def test_colours_are_those_of_the_legend(example, mode):
    add(example)
    ops.quality(color_by=mode)
    legend = dict(record(records.LEGEND)["entries"])
    painted = attributes.get(surface("Top").data, attributes.COLOR)[::3, :3]
    wanted = {"SURFACE": "Top", "KIND": "Boundary", "LAYER": "Cover", "REGION": "Cover west", "FAULT_BLOCK": "West"}
    if mode in wanted:
        assert painted[0] == pytest.approx(legend[wanted[mode]], abs=0.01)
    else:
        stops = [float(label.rstrip("°")) for label in legend][::-1]
        values = attributes.get(surface("Top").data, mode.lower())[:, 0]
        greens = [color[1] for color in legend.values()][::-1]
        np.testing.assert_allclose(painted[:, 1], np.interp(values, stops, greens), atol=0.01)
    assert views()[0].shading.color_type == "VERTEX"
    assert_same(selected_model(), example)


def test_deviation_needs_a_result(example):
    add(example)
    before = scene_state()
    with pytest.raises(RuntimeError, match="no deviation"):
        ops.quality(color_by="DEVIATION")
    assert scene_state() == before


def test_only_models_of_other_areas_make_way(example):
    near, far = add(example), add(example.replace(points=example.points + 1e6))
    placement.hide_other_areas(bpy.context, add(example))
    assert all(obj.visible_get() for obj in members.surfaces_of(near))
    assert not any(obj.visible_get() for obj in members.surfaces_of(far))


def test_show_model_switches(example):
    first, second = add(example), add(example)
    ops.show_model(name=first.name)
    assert head() == first
    assert not any(obj.visible_get() for obj in members.surfaces_of(second))
    assert all(obj.visible_get() for obj in members.surfaces_of(first))


def test_looking_inside_hides_only_the_walls_and_keeps_the_model_selected(example):
    root = add(example)
    select(surface("Top"))
    for hidden in ({each.name for each in example.surfaces if each.kind == "boundary"}, set()):
        ops.toggle_walls()
        assert {obj.name for obj in root.children if not obj.visible_get()} == hidden
        assert_same(selected_model(), example)


def test_a_stroke_in_sculpt_mode_raises_a_doubt(example):
    add(example)
    select(obj := surface("Top Shale"))
    for mode, trusted in (("OBJECT", True), ("SCULPT", False)):
        bpy.ops.object.mode_set(mode=mode)
        freshness.refresh()
        obj.color[0] /= 2  # like a stroke, this updates only the shading
        bpy.context.view_layer.update()
        assert bool(freshness._trusted) == trusted
