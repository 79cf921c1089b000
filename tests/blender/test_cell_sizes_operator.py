"""Merging and sizes of cells in real Blender."""

import bpy
import generated as g
import numpy as np
import pytest
from scene_helpers import add

import stratamesh as sm
from stratamesh.scene import volumes

ops = bpy.ops.stratamesh


@pytest.mark.parametrize(
    ("typed", "options"),
    [
        ({"keep_topology": True}, {"tolerance": 0}),
        ({"tolerance": 16, "min_angle": 8}, {"tolerance": 16, "min_angle": 8}),
    ],
)
def test_merging_equals_the_functions(typed, options):
    add(model := g.dying_fault(cells=12))
    ops.mesh_volume(size=150, **typed)
    wanted = sm.mesh_volume(model, size=150, **options)
    assert np.array_equal(volumes.read_volume(bpy.context.active_object).nodes, wanted.nodes)


@pytest.mark.parametrize("by", ["weights", "object", "box"])
def test_cells_are_finer_in_the_east(by):
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0.9, 0, 0))
    zone = bpy.context.object
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    cube.vertex_groups.new(name="fine").add([own.index for own in cube.data.vertices if own.co.x > 0], 1.0, "REPLACE")
    options = {
        "weights": {"density": "fine", "contrast": 8},
        "object": {"refine_in": zone.name, "inside_size": "0.15"},
        "box": {"refine_box": (0.4, 1.4, -0.5, 0.5, -0.5, 0.5), "inside_size": "0.15"},
    }
    ops.mesh_volume(size=0.8, grade=0.5, **options[by])
    x = volumes.read_volume(bpy.context.active_object).centres[:, 0]
    assert (x > 0.5).sum() > 3 * (x < -0.5).sum()
