"""The user's edits count, the empty's do not, and any mesh is input."""

import bpy
import numpy as np
import pytest
from scene_helpers import add, assert_same, editing, head, ops, record, select, selected_model, surface, values

import stratamesh as sm
from stratamesh.scene import members, records


def changed_points(found, wanted):
    return np.array(sorted(set(map(tuple, found.points)) - set(map(tuple, wanted.points))))


def test_the_empty_is_for_the_eye_only(example):
    root = add(example)
    height = surface("West").dimensions.z
    root.stratamesh.exaggeration = 3.3
    bpy.context.view_layer.update()
    assert surface("West").dimensions.z == pytest.approx(3.3 * height)
    root.location, root.rotation_euler, root.scale = (10, 20, 30), (0.1, 0.2, 0.3), (0.01, 0.01, 0.07)
    assert_same(selected_model(), example)


@pytest.mark.parametrize("to", ["all", "empty", "surfaces"])
def test_applying_transforms_does_not_apply_the_exaggeration(example, to):
    root = add(example)
    root.stratamesh.exaggeration = 3.0
    select(*[root] * (to != "surfaces"), *members.surfaces_of(root) * (to != "empty"))
    bpy.ops.object.transform_apply()
    assert_same(selected_model(), example)
    head().stratamesh.exaggeration = 5.0
    assert_same(selected_model(), example)


def test_setting_an_origin_moves_nothing(example):
    add(example)
    select(surface("Top Shale"))
    bpy.ops.object.origin_set(type="ORIGIN_GEOMETRY")
    assert_same(selected_model(), example)


def test_one_moved_vertex_changes_and_the_contacts_hold(example):
    add(example)
    with editing(surface("Top Shale")) as mesh:
        vertex = next(vertex for vertex in mesh.verts if not vertex.is_boundary)
        vertex.co.z += 7.5
    model = selected_model()
    (moved,) = np.flatnonzero((model.points != example.points).any(axis=1))
    assert model.points[moved] - example.points[moved] == pytest.approx([0, 0, 7.5], abs=1e-3)
    assert (model.points[moved, :2] == example.points[moved, :2]).all()
    assert sm.check(model).ok


def test_an_edit_counts_while_still_in_edit_mode(example):
    add(example)
    with editing(surface("Top")) as mesh:
        next(vertex for vertex in mesh.verts if not vertex.is_boundary).co.z += 20
        assert len(changed_points(selected_model(), example)) == 1
        surface("Top").modifiers.new("none", "TRIANGULATE").show_in_editmode = False
        next(vertex for vertex in reversed(mesh.verts) if not vertex.is_boundary).co.z += 20
        assert len(changed_points(selected_model(), example)) == 2


def test_subdividing_all_surfaces_keeps_the_model_sealed(example):
    add(example)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.subdivide()
    model = selected_model()
    assert len(model.triangles) == 4 * len(example.triangles)
    assert not len(changed_points(example, model))
    assert sm.check(model).ok
    assert model.regions.names == example.regions.names
    np.testing.assert_allclose(model.regions.volumes, example.regions.volumes, rtol=1e-6)


@pytest.mark.parametrize("scale", [(1, 1, 1), (2, -1, 0.5)])
def test_surfaces_transformed_alike_stay_welded(example, scale):
    for obj in members.surfaces_of(add(example)):
        obj.location, obj.rotation_euler, obj.scale = (100, 0, -40), (0, 0, 0.3), scale
    model = selected_model()
    assert len(model.points) == len(example.points)
    wanted = dict(zip(example.regions.names, abs(np.prod(scale)) * example.regions.volumes, strict=True))
    assert dict(zip(model.regions.names, model.regions.volumes, strict=True)) == pytest.approx(wanted, rel=1e-5)


def test_a_moved_surface_moves_in_true_units(example):
    add(example).stratamesh.exaggeration = 4.0
    surface("Top").location.z = 40
    index = example.index("Top")
    np.testing.assert_allclose(selected_model().part(index)[0], example.part(index)[0] + (0, 0, 40), atol=1e-9, rtol=0)


def test_a_modifier_counts_and_leaves_the_rest_exact(example):
    add(example)
    obj = surface("Top Shale")
    obj.vertex_groups.new(name="bump").add([60], 1.0, "REPLACE")
    modifier = obj.modifiers.new("bump", "DISPLACE")
    modifier.vertex_group, modifier.direction, modifier.strength = "bump", "Z", 10
    assert len(changed_points(selected_model(), example)) == 1
    obj.hide_set(True)
    assert len(changed_points(selected_model(), example)) == 1
    obj.hide_viewport = True
    with pytest.raises(sm.InvalidModelError, match="Top Shale.*disabled in viewports"):
        selected_model()


def test_quads_ngons_transforms_and_modifiers_of_a_plain_mesh():
    bpy.ops.mesh.primitive_cylinder_add(vertices=8, location=(5, 0, 0))
    obj = bpy.context.object
    obj.scale = (1, 1, 3)
    obj.modifiers.new("twice", "ARRAY").relative_offset_displace = (2, 0, 0)
    model = selected_model()
    assert model.names == ["Cylinder"]
    assert model.surfaces[0].kind == "boundary"
    assert model.regions.volumes == pytest.approx([6 * 2 * np.sqrt(2)] * 2, rel=1e-6)
    assert model.bounds.ravel() == pytest.approx([4, -1, -3, 10, 1, 3])


def test_a_plain_mesh_is_where_it_appears_beside_a_model(example):
    root = add(example)
    root.stratamesh.exaggeration = 2.0
    bpy.context.view_layer.update()
    top = surface("Top")
    bpy.ops.mesh.primitive_plane_add(location=top.matrix_world @ top.data.vertices[0].co)
    bpy.context.object.name = "New fault"
    top.select_set(True)
    model = selected_model()
    assert (model.names[-1], model.surfaces[-1].kind) == ("New fault", "fault")
    assert model.part(11)[0].mean(axis=0) == pytest.approx(example.part(example.index("Top"))[0][0], abs=1e-2)


def test_a_mesh_put_in_the_collection_or_duplicated_joins_the_model(example):
    root = add(example)
    select(surface("Top"))
    bpy.ops.object.duplicate()
    bpy.ops.mesh.primitive_plane_add()
    root.users_collection[0].objects.link(bpy.context.object)
    assert selected_model().names == [*example.names, "Top.001", "Plane"]


def test_quality_of_quads_keeps_the_users_own_attribute():
    bpy.ops.mesh.primitive_cube_add()
    obj = bpy.context.object
    obj.data.attributes.new("quality", "FLOAT", "FACE").data.foreach_set("value", range(6))
    ops.quality(color_by="MIN_ANGLE")
    assert values(obj, "min_angle") == pytest.approx([45] * 6)
    assert values(obj, "property_quality").tolist() == list(range(6))
    assert list(selected_model().surfaces[0].properties) == ["property_quality"]
    assert record(records.QUALITY)["now"]["triangles"] == 12


def test_a_plain_mesh_at_map_coordinates_keeps_its_points_apart():
    bpy.ops.mesh.primitive_uv_sphere_add(location=(5e5, 6e6, 0))
    assert len(selected_model().points) == len(bpy.context.object.data.vertices)
