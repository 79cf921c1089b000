"""Cells in real Blender: the operator, the cut-away, and saving."""

from unittest.mock import MagicMock

import bpy
import meshio
import numpy as np
import pytest
from scene_helpers import add, scene_state, values

import stratamesh as sm
from stratamesh.panels import cells as panels
from stratamesh.scene import records, volumes

ops = bpy.ops.stratamesh


def test_cells_equal_the_functions_and_survive_saving(example, tmp_path):
    add(example)
    ops.mesh_volume(sites=600, split_faults=True, cell_properties='{"k": {"Shale": 1e-18, "*": 2}}')
    wanted = sm.mesh_volume(example, sites=600, split_faults=True, properties={"k": {"Shale": 1e-18, "*": 2}})
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    volumes._last.clear()
    ops.check()
    ops.export_model(filepath=str(tmp_path / "a.vtu"))
    sm.write(wanted, tmp_path / "b.vtu")
    assert (tmp_path / "a.vtu").read_bytes() == (tmp_path / "b.vtu").read_bytes()
    ops.export_cells(filepath=str(tmp_path / "c.vtu"), solver="ogs")
    assert "MaterialIDs" in meshio.read(tmp_path / "c.vtu").cell_data


def test_the_cut_moves_and_the_worst_cells_show(example):
    add(example)
    ops.mesh_volume(sites=600)
    obj, meshes = bpy.context.active_object, len(bpy.data.meshes)
    mesh = volumes.read_volume(obj)
    ops.cut_cells(axis="X", position=0.0, color_by="QUALITY")
    assert len(obj.data.polygons) == (mesh.face_side >= 0).sum()
    obj.stratamesh_cutaway.position = 0.5
    cell, x = values(obj, "cell").ravel(), mesh.centres[:, 0]
    assert x[cell].min() >= (x.min() + x.max()) / 2
    assert np.array_equal(values(obj, "region").ravel(), mesh.region[cell]) and not values(obj, "cell_type").any()
    ops.show_worst_cells(count=10)
    assert np.allclose(np.unique(values(obj, "quality")), np.sort(sm.quality(mesh).quality)[:10])
    ops.cut_cells()
    assert len(bpy.data.meshes) == meshes
    layout = MagicMock()
    for method in ("row", "column", "split", "box", "grid_flow"):
        getattr(layout, method).return_value = layout
    for panel in (panels.STRATAMESH_PT_cells, panels.STRATAMESH_PT_cell_quality):
        panel.draw(MagicMock(layout=layout), bpy.context)
    assert all(hasattr(*call.args) for call in layout.prop.call_args_list) and layout.progress.called
    assert sum(records.load(obj, volumes.CELLS)["histograms"]["tetra"]) == len(mesh)


def test_a_plain_cube_takes_a_well_from_a_file(tmp_path):
    bpy.ops.mesh.primitive_cube_add(size=100)
    (tmp_path / "w.csv").write_text("well,md,x,y,z\nA,0,1,2,60\nA,90,1,2,-30\n")
    ops.mesh_volume(size=20, wells=str(tmp_path / "w.csv"))
    mesh = volumes.read_volume(bpy.context.active_object)
    assert np.allclose(mesh.points[mesh.wells["A"][[0, -1]]], [[1, 2, 50], [1, 2, -30]])


def test_a_refused_size_changes_nothing(example):
    add(example)
    before = scene_state()
    with pytest.raises(RuntimeError, match="GB of memory"):
        ops.mesh_volume(size=0.01)
    assert scene_state() == before


def test_cells_of_a_newer_release_are_refused(example, tmp_path):
    add(example)
    ops.mesh_volume(sites=300)
    obj = bpy.context.active_object
    records.amend(obj, volumes.CELLS, digest="", cells={"version": 99})
    with pytest.raises(RuntimeError, match="newer Stratamesh"):
        ops.export_model(filepath=str(tmp_path / "a.vtu"))
