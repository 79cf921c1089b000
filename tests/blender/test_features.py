"""Add > Stratamesh: where features go, and what their fields do."""

import bpy
import numpy as np
import pytest
from scene_helpers import add, assert_same, head, ops, select, selected_model

from stratamesh.meshing.locate import regions_at
from stratamesh.scene import members
from stratamesh.scene.picked import read_shape, read_wells


def added(role, **options):
    assert getattr(ops, f"add_{role}")(**options) == {"FINISHED"}
    return bpy.context.object


def points_of(obj):
    if members.role_of(obj) == "well":
        return read_wells(bpy.context, obj, None)[0].points
    return read_shape(bpy.context, obj, None, "body").points


def thin_and_tilted(model):
    points = model.points - model.bounds[0]
    return model.replace(points=model.bounds[0] + points * (1, 1, 0.05) + np.outer(points[:, 0], (0, 0, 0.2)))


@pytest.mark.parametrize("shaped", [lambda model: model, thin_and_tilted])
@pytest.mark.parametrize("role", ["well", "body", "tunnel", "fault", "refinement"])
def test_features_land_inside_the_model_whatever_its_origin_and_exaggeration(example, role, shaped):
    model = shaped(example)
    root = add(model)
    root.stratamesh.exaggeration = 3
    first, second = added(role), added(role)
    assert first.location != second.location
    for obj in (first, second):
        points = points_of(obj)
        assert (regions_at(model, points[1:] if role == "well" else points) >= 0).all()
    assert head() == root
    assert_same(selected_model(), model)


def test_the_fields_are_in_real_coordinates_and_true_lengths(example):
    add(example).stratamesh.exaggeration = 4
    fields = (well := added("well")).stratamesh_feature
    assert fields.dip == 90
    fields.x, fields.y, fields.z, fields.length, fields.azimuth, fields.dip = 514_000, 6_781_000, -100, 1000, 90, 30
    wanted = [(514_000, 6_781_000, -100), (514_000 + 1000 * np.cos(np.pi / 6), 6_781_000, -600)]
    np.testing.assert_allclose(points_of(well), wanted, rtol=0, atol=0.01)
    assert (fields.azimuth, fields.dip, fields.length) == pytest.approx((90, 30, 1000), abs=0.01)

    fields = (tunnel := added("tunnel", at=(515_000, 6_782_000, -900))).stratamesh_feature
    fields.radius, fields.length, fields.azimuth = 20, 500, 0
    np.testing.assert_allclose(np.ptp(points := points_of(tunnel), axis=0), (40, 500, 40), atol=0.01)
    np.testing.assert_allclose(points.mean(axis=0), (515_000, 6_782_000, -900), rtol=0, atol=0.01)

    fields = (fault := added("fault")).stratamesh_feature
    fields.length, fields.width, fields.azimuth, fields.dip = 800, 400, 180, 30
    points = points_of(fault)
    np.testing.assert_allclose(np.ptp(points, axis=0), (800, 400 * np.cos(np.pi / 6), 200), atol=0.01)
    assert points[points[:, 2].argmin(), 1] == pytest.approx(points[:, 1].min(), abs=0.01)
    assert (fields.azimuth, fields.dip) == pytest.approx((180, 30), abs=0.01)


def test_with_nothing_selected_a_feature_goes_to_the_only_model_and_several_are_named(example):
    root = add(example)
    select()
    assert added("well").parent == root
    add(example)
    select()
    with pytest.raises(RuntimeError, match="Select the model to add it to: Graben, Graben.001"):
        ops.add_well()


def test_an_object_of_the_users_own_takes_a_role_and_loses_it_without_moving(example):
    root = add(example)
    root.stratamesh.exaggeration = 2
    bpy.ops.mesh.primitive_cube_add(size=400, location=(100, 200, -300))
    cube = bpy.context.object
    before = read_shape(bpy.context, cube, root, "body").points
    ops.set_role(role="body")
    assert members.with_role([root], "body") == [cube] and head() == root
    np.testing.assert_allclose(points_of(cube), before, rtol=0, atol=1e-3)
    with pytest.raises(RuntimeError, match="no well path"):
        ops.set_role(role="well")
    ops.set_role(role="none")
    assert not members.with_role([root]) and not members.root_of(cube)
    np.testing.assert_allclose(read_shape(bpy.context, cube, root, "body").points, before, rtol=0, atol=1e-3)
