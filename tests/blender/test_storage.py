"""A model comes back from Blender's data exactly as it went in."""

import json
from dataclasses import replace

import bpy
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scene_helpers import add, assert_same, editing, head, ops, select, selected_model, surface, values

import stratamesh as sm
from stratamesh.model.model import KINDS
from stratamesh.scene import members, records
from stratamesh.scene import settings as object_settings

AWKWARD = ["position", "quality", ".hidden", "", "x" * 90, "x" * 91, "pörö" * 30, "a\nb\0", "Cube", "h.001", "\udc80"]
SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]]), [[0, 1, 2], [0, 2, 3]]


@pytest.fixture(scope="module")
def rich(example):
    """The example with every field in use, and its points and triangles in no order."""
    random = np.random.default_rng(0)
    points, rows = random.permutation(len(example.points)), random.permutation(len(example.triangles))
    model = example.replace(
        points=(example.points + random.random(example.points.shape) / 3)[points],
        triangles=np.argsort(points)[example.triangles[rows]],
        surface=example.surface[rows],
        labels=example.labels._replace(sides=example.labels.sides[rows]),
        z_positive="depth",
        notes={"datum": "ED50"},
    )
    corners = model.triangles[model.rows(0)]
    gappy = np.where(random.random((len(model.points), 1)) < 0.2, np.nan, random.random((len(model.points), 1)))
    properties = {name: sm.Property(gappy[corners] + k, "mD") for k, name in enumerate(AWKWARD)}
    properties |= {f"wide {k}": sm.Property(random.random((len(corners), k))) for k in (1, 2, 3, 9)}
    properties |= {
        "jumps": sm.Property(random.random((len(corners), 3, 3))),
        "huge": sm.Property(gappy[corners] * 1e300),
    }
    first = replace(model.surfaces[0], properties=properties, notes={"color": "#ff0000"}, kind="unconformity")
    return model.replace(surfaces=(first, *model.surfaces[1:]))


def test_survives_edit_mode_undo_saving_and_reopening(rich, tmp_path):
    add(rich)
    assert_same(selected_model(), rich)
    bpy.ops.ed.undo_push(message="added")
    bpy.ops.object.mode_set(mode="EDIT")
    assert_same(selected_model(), rich)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_same(selected_model(), rich)
    surface("Top").data.vertices[0].co.z += 5
    bpy.ops.ed.undo_push(message="edited")
    bpy.ops.ed.undo()
    assert_same(selected_model(), rich)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "kept.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "kept.blend"))
    assert_same(selected_model(), rich)


@pytest.mark.parametrize("name", ["modelA4.ml", "CloudSpin.ml"])
def test_import_save_reopen_export_equals_the_functions(data, name, tmp_path):
    ops.import_model(filepath=str(data / "sealed" / name))
    head().stratamesh.exaggeration = 3.7
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "kept.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "kept.blend"))
    model = sm.read(data / "sealed" / name)
    assert_same(selected_model(), model)
    ops.export_model(filepath=str(tmp_path / "operator.ml"))
    sm.write(model, tmp_path / "function.ml")
    assert (tmp_path / "operator.ml").read_bytes() == (tmp_path / "function.ml").read_bytes()


def test_names_that_blender_cannot_hold_or_has_taken():
    parts = [(sm.Surface(name), SQUARE[0] + (0, 0, k), SQUARE[1]) for k, name in enumerate(AWKWARD)]
    model = sm.Model.from_surfaces(parts, name="../" + "n" * 100)
    for _ in range(2):
        add(model)
        assert_same(selected_model(), model)


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(st.floats(-1e9, 1e9), st.floats(1e-6, 1e6), st.integers(0, 99))
def test_any_place_and_size_is_exact(shift, size, seed):
    bpy.data.batch_remove(list(bpy.data.objects))
    random = np.random.default_rng(seed)
    points = shift + size * random.random((12, 3))
    points[1] = np.nextafter(points[0], np.inf)  # one point to float32
    triangles = random.integers(0, 12, (20, 3))  # some collapsed, some twice
    model = sm.Model.from_surfaces([(sm.Surface("soup"), points, triangles)])
    add(model)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_same(selected_model(), model)


def test_derived_attributes(example):
    add(example)
    obj, rows = surface("West fault"), example.rows(example.index("West fault"))
    np.testing.assert_allclose(values(obj, "quality"), sm.quality(example).quality[rows], rtol=1e-6)
    np.testing.assert_allclose(values(obj, "min_angle"), sm.quality(example).min_angle[rows], rtol=1e-6)
    np.testing.assert_allclose(values(obj, "radius_ratio"), sm.quality(example).radius_ratio[rows], rtol=1e-6)
    np.testing.assert_array_equal(values(obj, "patch"), example.topology.patch[rows])
    np.testing.assert_array_equal(values(obj, "region_front"), example.regions.front[rows])
    np.testing.assert_array_equal(values(obj, "region_back"), example.regions.back[rows])


def test_renaming_and_setting_kind_and_age_count(example):
    add(example).name = "Field"
    obj = surface("Top Shale")
    obj.name, obj.stratamesh.kind, obj.stratamesh.age = "Base Cretaceous", "unconformity", 7
    model = selected_model()
    changed = model.surfaces[2]
    assert (model.name, changed.name, changed.kind, changed.age) == ("Field", "Base Cretaceous", "unconformity", 7)
    assert tuple(kind for kind, _, _ in object_settings.KINDS[1:]) == KINDS


def test_an_edited_value_counts_and_the_others_stay_exact(rich):
    add(rich)
    surface("Top Basement").data.attributes["wide 1"].data[4].value = 2.5
    wanted = rich.surfaces[0].properties["wide 1"].values.copy()
    wanted[4] = 2.5
    np.testing.assert_array_equal(selected_model().surfaces[0].properties["wide 1"].values, wanted)


def test_region_names_follow_flipped_faces(example):
    add(example)
    with editing(surface("Top Shale")) as mesh:
        for face in list(mesh.faces)[::2]:
            face.normal_flip()
    regions = selected_model().regions
    wanted = dict(zip(example.regions.names, example.regions.volumes, strict=True))
    assert dict(zip(regions.names, regions.volumes, strict=True)) == pytest.approx(wanted)
    rows = example.rows(example.index("Top Shale"))[::2]
    np.testing.assert_array_equal(selected_model().labels.sides[rows], example.labels.sides[rows, ::-1])


def test_models_of_one_area_line_up_and_read_as_one(example):
    halves = [sm.Model.from_surfaces([(example.surfaces[k], *example.part(k))], name=f"m{k}") for k in (0, 3)]
    first = add(halves[0])
    first.stratamesh.exaggeration = 2.0
    second = add(halves[1])
    bpy.context.view_layer.update()
    assert second.matrix_world == first.matrix_world
    select(second, first)
    both = sm.Model.from_surfaces([(example.surfaces[k], *example.part(k)) for k in (0, 3)], name="m0")
    assert_same(selected_model(), both)


def test_different_units_are_refused(example):
    select(add(example), add(example.replace(unit="ft")))
    with pytest.raises(sm.InvalidModelError, match="different units"):
        selected_model()


def test_surfaces_keep_their_coordinates_when_the_empty_is_deleted(example):
    root = add(example)
    objects = members.surfaces_of(root)
    bpy.data.objects.remove(root)
    select(*objects)
    assert sorted(selected_model().points.tolist()) == sorted(example.points.tolist())


@pytest.mark.parametrize(("text", "cause"), [(json.dumps({"format": 99}), "newer Stratamesh"), ("{oops", "damaged")])
def test_a_record_that_cannot_be_read_says_so(example, text, cause):
    add(example)[records.MODEL] = text
    with pytest.raises(RuntimeError, match=cause):
        ops.check()
