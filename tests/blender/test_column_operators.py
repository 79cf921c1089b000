"""The column, names and the audit in Blender."""

import bpy
from basins import CUBE
from raw_shapes import join, level, upright
from scene_helpers import add, head, ops, selected_model

from stratamesh.scene import placement, records


def test_names_from_the_column_and_the_cursor_survive_a_saved_file(tmp_path):
    add(join(level("a", 700.0), level("b", 300.0), upright("f", 500.0)))
    assert ops.seal(box=CUBE, column="Soil; Sand; Shale") == {"FINISHED"}
    bpy.context.scene.cursor.location = [
        at - own for at, own in zip((250, 500, 500), placement.placement_of(head()).origin, strict=True)
    ]
    assert ops.rename(layers="Shale=Clay", region_name="Reservoir", layer_name="Oil sand") == {"FINISHED"}
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "named.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "named.blend"))
    regions = selected_model().regions
    assert set(regions.layer) == {"Soil", "Sand", "Clay", "Oil sand"}
    assert regions.layer[regions.names.index("Reservoir")] == "Oil sand"


def test_a_remark_of_the_audit_can_be_clicked():
    add(join(level("a", 700.0, age=2), level("b", 300.0, age=1)))
    ops.seal(box=CUBE)
    assert ops.check() == {"FINISHED"}
    checked = records.peek(head(), records.CHECK)
    assert checked["ok"] and [each["title"] for each in checked["findings"]] == ["Out of order: a, b"]
    assert ops.select_finding(index=0) == {"FINISHED"}
