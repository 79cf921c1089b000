"""A coordinate system through Import, a .blend file and Export."""

import bpy
import pytest
from format_helpers import saved
from map_helpers import GEOJSON, GRDECL
from scene_helpers import ops, selected_model

import stratamesh as sm
from stratamesh.scene.surveys import read_survey

DEGREES = "ncols 2\nnrows 2\nxllcenter 3\nyllcenter 0\ncellsize 0.001\n1 2\n3 30\n"


def test_a_projected_grid_keeps_its_system(tmp_path):
    grid = str(saved(tmp_path, "top.asc", DEGREES))
    with pytest.raises(RuntimeError, match="EPSG:32631"):
        ops.import_model(filepath=grid)
    ops.import_model(filepath=grid, crs="EPSG:32631")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert selected_model().crs == "EPSG:32631"
    ops.export_model(filepath=str(tmp_path / "top.ts"))
    written = sm.read(tmp_path / "top.ts")
    assert written.crs == "EPSG:32631" and written.bounds[0].tolist() == pytest.approx([500000, 0, 1], abs=1e-6)
    ops.import_model(filepath=grid, crs="EPSG:32632")
    bpy.ops.object.select_all(action="SELECT")
    with pytest.raises(sm.InvalidModelError, match="different systems"):
        selected_model()


def test_a_map_keeps_its_system_and_a_3d_grid_is_refused(tmp_path):
    ops.import_model(filepath=str(saved(tmp_path, "a.geojson", GEOJSON)))
    survey = read_survey(bpy.context)[0]
    assert survey.crs == "EPSG:32631" and [each.name for each in survey.outlines] == ["Creek", "Grès"]
    with pytest.raises(RuntimeError, match="3D grid"):
        ops.import_model(filepath=str(saved(tmp_path, "a.grdecl", GRDECL)))
