"""Set Properties in real Blender: in place, through a saved file, and into a recipe."""

import json

import bpy
import numpy as np
import pytest
from preset_meshes import boxed
from property_cells import assert_same_values, faulted_model
from scene_helpers import add

import stratamesh as sm
from stratamesh.scene import volumes

ops = bpy.ops.stratamesh
TABLE = {"k": {"along": "2 * n", "across": 1}, "h": {"on": "nodes", "value": "z"}, "a": {"on": "faults", "value": 3}}


def stored():
    volumes._last.clear()
    return volumes.read_volume(volumes.at_hand(bpy.context))


@pytest.mark.parametrize("kind", ["tet", "layered"])
def test_values_equal_the_functions_and_survive_saving(kind, tmp_path):
    add(faulted_model())
    ops.mesh_volume(cells=kind, size=250, cell_properties='{"n": 0.5}')
    before, objects = stored(), len([obj for obj in bpy.data.objects if volumes.CELLS in obj])
    ops.set_properties(cell_properties=json.dumps(TABLE))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert_same_values(stored(), sm.set_properties(before, TABLE))
    assert stored().report == before.report and sum(volumes.CELLS in obj for obj in bpy.data.objects) == objects
    with pytest.raises(RuntimeError, match="no value in layer"):
        ops.set_properties(cell_properties='{"n": 9, "new": {"Sand": 1}}')
    assert (stored().properties["n"] == 0.5).all()
    ops.set_properties(cell_properties='{"new": {"Sand": 1}}', default="2", remove="k; h")
    assert list(stored().properties) == ["n", "new"] and set(stored().properties["new"]) == {1, 2}


def test_a_file_beside_the_blend_goes_into_the_recipe(tmp_path):
    (tmp_path / "m.asc").write_text("ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 1000\n0 1\n0 1\n")
    sm.write(faulted_model(), tmp_path / "model.ml")
    ops.import_model(filepath=str(tmp_path / "model.ml"))
    ops.mesh_volume(size=250)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    ops.set_properties(cell_properties='{"v": {"map": "//m.asc"}}')
    ops.export_cells(filepath=str(tmp_path / "cells.vtu"))
    ops.save_recipe(filepath=str(tmp_path / "r.toml"))
    (tmp_path / "cells.vtu").unlink()
    assert str(tmp_path) not in (tmp_path / "r.toml").read_text()
    sm.run_recipe(tmp_path / "r.toml")
    again = sm.read(tmp_path / "cells.vtu")
    assert np.allclose(again.properties["v"], again.centres[:, 0] / 1000)


def test_what_a_simulator_will_not_take_is_a_warning(tmp_path, capfd):
    add(boxed(one=np.s_[3], other=np.s_[:, 3]))
    ops.mesh_volume(sites=200)
    ops.export_cells(filepath=str(tmp_path / "m.exo"), solver="pylith")
    assert "Warning: Faults 'one' and 'other' cross at" in capfd.readouterr().out
