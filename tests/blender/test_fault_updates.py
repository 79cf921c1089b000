"""What the fault operators make is marked when its source changes, and is made again where Update can."""

import bpy
import numpy as np
from scene_helpers import add, head, ops, select, selected_model, surface

from stratamesh.operators.update import notice
from stratamesh.scene import freshness, records


def shown_notice():
    bpy.context.view_layer.update()
    freshness.forget(), notice(bpy.context), freshness.inspect()
    return notice(bpy.context)


def sheet(name, z=0.0, dent=0.0):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=4, y_subdivisions=4, location=(0, 0, z))
    obj = bpy.context.object
    obj.name, obj.data.vertices[12].co.z = name, dent
    return obj


def test_refined_sides_are_marked():
    select(sheet("a"), other := sheet("b", z=0.1))
    ops.corefine()
    assert not shown_notice()
    other.location.x += 0.3
    assert shown_notice().endswith("is out of date: 'b' has changed. Make it again")


def test_a_convex_surface_follows_its_source_with_its_sweeps():
    source = sheet("dome", dent=0.5)
    ops.convexify(keep_sweeps=True)
    root = head()
    assert not shown_notice()
    source.location.z += 2
    assert shown_notice() == "Out of date: 'dome' has changed. Use Update"
    count = len(bpy.data.objects)
    ops.update()
    assert head() == root and not shown_notice() and len(bpy.data.objects) == count
    np.testing.assert_allclose(selected_model().bounds[:, 2], [2, 2.5], atol=1e-6)
    sweeps = [obj for obj in root.children if records.peek(obj, records.VIEW).get("shows") == "sweep"]
    origin = records.load(root, records.MODEL)["origin"]
    assert sweeps and all(vertex.co.z + origin[2] > 1.99 for obj in sweeps for vertex in obj.data.vertices)


def test_an_updated_allan_diagram_is_a_fresh_one(example):
    root = add(example)
    fault = next(own.name for own in example.surfaces if own.kind == "fault")
    ops.juxtapose(fault=fault, slip=30)
    diagram = bpy.context.object
    before = records.load(diagram, records.VIEW)
    assert not shown_notice()
    for name in example.names:
        surface(name).scale.z = 2
    assert shown_notice().endswith("has changed. Use Update")
    ops.update()
    assert not shown_notice()
    select(root)
    ops.juxtapose(fault=fault, slip=30)
    now, fresh = (records.load(obj, records.VIEW) for obj in (diagram, bpy.context.object))
    assert now["report"]["connections"] == fresh["report"]["connections"] != before["report"]["connections"]
    assert [own.co for own in diagram.data.vertices] == [own.co for own in bpy.context.object.data.vertices]
