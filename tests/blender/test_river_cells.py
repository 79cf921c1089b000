"""Lines on a surface in real Blender."""

import bpy
import numpy as np
import pytest

from stratamesh.scene import volumes


@pytest.mark.parametrize("imported", [False, True])
def test_a_river_from_a_file_or_an_object_survives_saving(tmp_path, imported):
    source = tmp_path / "rivers.geojson"
    source.write_text(
        '{"type": "Feature", "properties": {"name": "Creek"},'
        ' "geometry": {"type": "LineString", "coordinates": [[-400, -300], [100, 0], [400, 350]]}}'
    )
    if imported:
        bpy.ops.stratamesh.import_model(filepath=str(source))
    lines = bpy.context.active_object.name if imported else str(source)
    bpy.ops.mesh.primitive_cube_add(size=1000)
    bpy.ops.stratamesh.mesh_volume(size=200, lines=lines)
    name = bpy.context.active_object.name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    mesh = volumes.read_volume(bpy.data.objects[name])
    ends = mesh.points[mesh.lines["Creek"]]
    assert np.allclose([ends[0, 0], ends[-1, 1]], [[-400, -300, 500], [400, 350, 500]])
